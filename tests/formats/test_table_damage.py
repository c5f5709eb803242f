"""A damaged table, export or annotation package gives a reading or an InputError that names it."""

from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from probewise import InputError
from probewise.cli.draft.recognise import recognise
from probewise.formats.annotation.feature_table import read_feature_table, read_symbols
from probewise.formats.geo.series_matrix import describe_geo, read_geo
from probewise.formats.illumina.beads import read_beads
from probewise.formats.matrices.matrix import read_matrix
from probewise.formats.tables.sheet import read_sheet
from support import layout_files as packed
from support import table_files as files
from support.damage import DAMAGE, damaged

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.slow]

VALUES = pd.DataFrame({"a": [70.5, 91, 300], "b": [80, 75.5, 410]}, ["x", "y", "z"])
GENES = pd.DataFrame({"ID": VALUES.index, "gene_assignment": "NM_1 // A // a // 1p // 7"})
KINDS = {"TargetID": ["NEGATIVE"] * 6}
CHIP = files.chip_database([("x", "7"), ("y", None)])
SDRF = [("Source Name", "pqrs"), ("Assay Name", "aabb"), ("Label", ["Cy3", "Cy5"] * 2)]


def geo(path):
    describe_geo(path).describe_samples()
    return read_geo(path, ["a", "b"]).values


def matrix(path):
    return read_matrix(path, ["a", "b"]).values


def beads(path):
    return read_beads([path], ["a", "b"])


FORMATS = {
    "family": (files.family(VALUES, GENES), geo),
    "dataset": (files.dataset(VALUES), geo),
    "GCT 1.2": (files.gct(VALUES), matrix),
    "GCT 1.3": (files.gct(VALUES, traits={"dose": "12"}), matrix),
    "MAGE-TAB": (files.magetab(Call=VALUES, Signal=VALUES), matrix),
    "SDRF": (files.sdrf(*SDRF, ("Factor Value[f]", "1212")), read_sheet),
    "final report": (
        f"[Sample Probe Profile]\n{files.profile({'PROBE_ID': VALUES.index}, VALUES, VALUES * 0)}"
        f"[Control Probe Profile]\n{files.profile(KINDS, pd.concat([VALUES] * 2))}",
        beads,
    ),
    "non-normalized": (files.non_normalized(VALUES, VALUES * 0), beads),
    "platform": (files.platform(GENES), read_feature_table),
    "chip database": (CHIP, read_feature_table),
    "chip package": (packed.tar({"a.db/extdata/a.sqlite": CHIP})[:3584], read_feature_table),
    "organism": (files.organism_database({"7": "A"}), read_symbols),
    "symbols": ("GeneID\tSymbol\n7\tA\n8\tB\n", read_symbols),
}


def content_of(name):
    content = FORMATS[name][0]
    return content if isinstance(content, bytes) else content.encode()


@pytest.mark.parametrize("name", FORMATS)
def test_every_truncation_is_refused_or_read_and_a_soft_file_never_loses_values(name):
    content, read = content_of(name), FORMATS[name][1]
    Path("file").write_bytes(content)
    whole = read("file")
    for length in range(0, len(content), 1 + len(content) // 250):
        Path("file").write_bytes(content[:length])
        with suppress(InputError):
            part = read("file")
            if read is geo:
                assert_array_equal(part, whole)


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=100)
@given(damage=st.lists(DAMAGE, min_size=1, max_size=3))
def test_corruption_raises_nothing_but_input_errors(name, damage):
    Path("file").write_bytes(damaged(content_of(name), damage))
    assert isinstance(recognise(Path("file")).role, str)
    try:
        assert FORMATS[name][1]("file") is not None
    except InputError as error:
        assert "file" in str(error)
