"""`probewise init` knows every kind of input, and the files beside it, whatever their names."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

from probewise import InputError
from probewise.cli.draft.project import initialise
from probewise.formats.affymetrix.cel import Chip
from probewise.simulate.affymetrix import write_cel
from support import layout_files as layouts
from support import scanner_files as scanners
from support import table_files as files
from support.awkward import SAMPLES, log_values
from support.running import prepare

pytestmark = pytest.mark.usefixtures("folder")

LOGS = log_values(60)
LINEAR = (2**LOGS).round(2)
GENES = pd.DataFrame({"ID": LOGS.index, "Gene Symbol": "S" + LOGS.index})
SETS = {f"{100 + n}": [(2 * n + k, 0) for k in (0, 1)] for n in range(5)}


def drafted(content, extra=()):
    layouts.write(
        {n: c.encode() if isinstance(c, str) else c for n, c in content.items()}, Path("in")
    )
    before = sorted(Path("in").rglob("*"))
    printed = initialise(Path("in"), Path(), extra)
    assert sorted(Path("in").rglob("*")) == before
    sheet = pd.read_csv("config/samples.tsv", sep="\t", dtype=str, keep_default_na=False)
    return yaml.safe_load(Path("config/config.yaml").read_text()), sheet, printed


def prepared(config, sheet):
    groups = ["ab"[2 * row >= len(sheet)] for row in range(len(sheet))]
    sheet.assign(group=groups).to_csv("config/samples.tsv", sep="\t", index=False)
    return prepare(config | {"preprocess": {"background": "none", "normalize": "none"}})


def scans(*names):
    for seed, name in enumerate(names):
        write_cel(np.random.default_rng(seed).uniform(50, 900, 30), Chip("Toy", 10, 3), "made")
        yield name, Path("made").read_bytes()


@pytest.mark.parametrize(
    ("text", "kind", "column"),
    [
        (files.family(LOGS), "geo", "cell_type"),
        (files.dataset(LOGS), "geo", "disease_state"),
        (files.gct(LOGS), "matrix", None),
        (files.gct(LOGS, traits={"Cell line": "cccttt"}), "matrix", "cell_line"),
        (files.magetab(RMA=LOGS), "matrix", None),
        (files.tsv(LINEAR.round().astype(int).assign(Symbol="A")), "matrix", None),
        (files.profile({"PROBE_ID": LOGS.index}, LINEAR, LOGS * 0), "illumina", None),
        (files.non_normalized(LINEAR, LOGS * 0), "illumina", None),
    ],
    ids=range(8),
)
def test_a_table_is_drafted_with_the_annotation_that_fits_it(text, kind, column):
    other = files.platform(GENES.assign(ID="x" + LOGS.index))
    config, sheet, _ = drafted({"1": other, "2": text, "3": files.platform(GENES)})
    assert (config["input"]["format"], config["annotation"]) == (kind, "in/3")
    assert list(sheet["sample"]) == SAMPLES
    assert not column or list(sheet[column]) == list("cccttt")
    result = prepared(config, sheet)
    assert_allclose(result.values, LOGS, atol=0.05)
    assert result.study.annotation["symbol"][7] == "Sg7"


def test_the_control_profile_is_that_of_the_same_arrays():
    kinds = {"TargetID": ["NEGATIVE"] * 60}
    config, _, _ = drafted(
        {
            "1": files.profile(kinds, LINEAR.add_prefix("other")),
            "2": files.profile(kinds, LINEAR),
            "3": files.profile({"PROBE_ID": LOGS.index}, LINEAR),
        }
    )
    assert (config["input"]["path"], config["input"]["controls"]) == ("in/3", "in/2")


CDF_PACKAGE = layouts.package("toycdf", {"data/toycdf.rda": layouts.cdf_rda(SETS, 10, 3)})
OTHER = layouts.package("acdf", {"data/acdf.rda": layouts.cdf_rda({"x": [(0, 0)]}, 10, 3, "a")})
LIBRARY = {
    "a": layouts.pgf(SETS, 10),
    "sub/b": layouts.clf(10, 3),
    "c": layouts.mps({"100": ["1", "2"], "102": ["3"]}),
}


@pytest.mark.parametrize(
    ("layout", "count"),
    [
        ({"acdf_1.tar.gz": layouts.tar(OTHER), "toycdf_1.tar.gz": layouts.tar(CDF_PACKAGE)}, 5),
        (CDF_PACKAGE, 5),
        ({"x": layouts.database(layouts.pd_tables({n: [(int(n) - 100, 1)] for n in SETS}, 10))}, 5),
        (LIBRARY, 2),
    ],
    ids=["tarball", "folder", "pd", "pgf"],
)
def test_cel_files_get_their_layout_and_symbols(layout, count):
    packages = {
        "y": files.chip_database([(name, f"9{name}") for name in SETS]),
        "z": files.organism_database({f"9{name}": f"S{name}" for name in SETS}),
    }
    config, sheet, _ = drafted(dict(scans(*"1234")) | layout | packages)
    study = prepared(config, sheet).study
    assert len(study.features) == count
    assert list(study.annotation["symbol"]) == [f"S{name}" for name in study.features]


@pytest.mark.parametrize("pack", [layouts.tar, layouts.zipped])
def test_an_archive_is_unpacked_and_described_by_the_series(pack):
    members = dict(scans("GSM10_x.CEL", "GSM2.CEL", "plain.CEL"))
    series = scanners.geo(
        LOGS.iloc[:0, :3].set_axis(["GSM3", "GSM10", "GSM2"], axis=1),
        characteristics=[["dose: 3", "dose: 10", "dose: 2"]],
        supplementary_file=["ftp://host/plain.CEL.gz", "", ""],
    )
    Path("series").write_bytes(series)
    content = {"GSE1_RAW.tar": pack(members), "GSM2.CEL": members["GSM2.CEL"]}
    _, sheet, _ = drafted(content, [Path("series")])
    assert dict(zip(sheet["file"], sheet["dose"], strict=True)) == {
        "in/GSM2.CEL": "2",
        "unpacked/GSE1_RAW/GSM10_x.CEL": "10",
        "unpacked/GSE1_RAW/plain.CEL": "3",
    }


def test_an_sdrf_describes_the_files():
    columns = [("Source Name", "pq"), ("Array Data File", ["2.CEL", "1.CEL"])]
    sdrf = files.sdrf(*columns, ("Factor Value[cell type]", "TB"))
    _, sheet, _ = drafted(dict(scans("1.CEL", "2.CEL")) | {"about": sdrf})
    assert list(sheet["cell_type"]) == ["B", "T"]


def test_a_bad_archive_leaves_nothing_behind():
    whole = layouts.tar(dict(scans("1.CEL", "2.CEL")))
    escaping = layouts.tar(dict(scans("1.CEL", "../2.CEL")))
    for content, message in ((whole[:1200], "truncated"), (escaping, "points outside")):
        with pytest.raises(InputError, match=message):
            drafted({"raw.tar": content})
        shutil.rmtree("in")
        assert [path.name for path in Path().iterdir()] == ["made"]
