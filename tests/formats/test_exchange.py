"""The formats in which repositories pass studies on: SOFT, GCT, MAGE-TAB and SDRF."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from probewise import InputError
from probewise.formats.tables.sheet import read_sheet
from support import table_files as files
from support.awkward import SAMPLES, as_file, as_matrix, log_ratios, log_values, warnings
from support.running import prepare

pytestmark = pytest.mark.usefixtures("folder")

LOGS = log_values(120)
TRAITS = {"dose": list("000999"), "kind": list("cccttt")}
SHAPES = {
    "family": ("geo", files.family(LOGS)),
    "dataset": ("geo", files.dataset(LOGS)),
    "dataset as matrix": ("matrix", files.dataset(LOGS)),
    "dataset in UTF-16": ("matrix", files.dataset(LOGS).encode("utf-16")),
    "GCT 1.2": ("matrix", files.gct(LOGS)),
    "GCT 1.3": ("matrix", files.gct(LOGS, traits=TRAITS)),
    "MAGE-TAB": ("matrix", files.magetab(RMA=LOGS)),
    "MAGE-TAB, three measures": (
        "matrix",
        files.magetab(CHPDetectionPvalue=LOGS * 0, CHPPairs=LOGS * 0 + 11, CHPSignal=LOGS),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_gives_the_plain_matrix(shape):
    kind, text = SHAPES[shape]
    result = as_file(text, kind)
    assert list(result.study.features) == list(LOGS.index)
    assert_allclose(result.values, LOGS)
    assert not warnings(result)


def test_a_stated_base_is_heeded():
    ratios = log_ratios(count=120)
    tens = ratios / np.log2(10)
    for kind, text in [
        ("geo", files.family(tens, legend="log10 ratio")),
        ("matrix", files.dataset(tens, value_type="log10 ratio")),
        ("matrix", files.magetab(**{"log10 ratio": tens})),
    ]:
        assert_allclose(as_file(text, kind).values, ratios)


def test_rows_that_a_sample_lacks_are_missing():
    gaps = LOGS.copy()
    gaps.iloc[5, 0] = gaps.iloc[9, 3] = np.nan
    assert_allclose(as_file(files.family(gaps), "geo").values.loc[LOGS.index], gaps)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (files.family(LOGS)[:-200], "truncated"),
        (files.dataset(LOGS)[:-200], "truncated"),
        (files.family(LOGS, platforms="AAABBB"), 'different platforms(?s:.*)B: "t1", "t2"'),
        (files.family(LOGS.iloc[:, 1:]), 'no sample "c1"'),
        (files.platform(LOGS.reset_index()), "name it as `annotation`"),
        (files.magetab(Signal=LOGS, Ratio=LOGS), "does not show which"),
        (files.gct(LOGS, traits=TRAITS).replace("\t1\t2\n", "\n", 1), "must have 4 counts"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_rightly_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        as_file(text)


def test_a_gct_that_lost_rows_gets_a_warning():
    cut = "".join(files.gct(LOGS).splitlines(keepends=True)[:-3])
    assert "declares 120 features, and it has 117" in warnings(as_file(cut))


def test_a_floor_gets_a_warning_and_rounding_does_not():
    values = log_values()
    assert "sit on a floor" in warnings(as_matrix(values.clip(lower=6)))
    assert "sit on a floor" in warnings(as_matrix(2 ** values.clip(lower=6)))
    own_floors = values.mask(values.mean(axis=1) < 6, values.mean(axis=1), axis=0)
    assert "sit on a floor" in warnings(as_matrix(own_floors))
    assert "floor" not in as_matrix(values).told + as_matrix((values * 4).round() / 4).told


def test_an_sdrf_names_the_samples_as_the_matrix_does():
    Path("values.tsv").write_text(files.tsv(LOGS))
    Path("sdrf").write_text(
        files.sdrf(
            ("Source Name", "uvwxyz"),
            ("Protocol REF", "111111"),
            ("Protocol REF", "222222"),
            ("Assay Name", SAMPLES[::-1]),
            ("Factor Value [dose]", "tttccc"),
        )
    )
    config = {"samples": "sdrf", "input": {"format": "matrix", "path": "values.tsv"}}
    for design in ({}, {"formula": "~ `Factor Value[dose]`"}):
        result = prepare(config | {"design": design})
        assert_allclose(result.values, LOGS.iloc[:, ::-1])
        assert list(result.contrasts) == ["c_vs_t"]


def test_an_sdrfs_two_rows_for_an_array_give_its_dyes():
    columns = {
        "Source Name": ["pool", "m1", "m2", "pool"],
        "Label": ["Cy3", "Cy5", "Cy3", "Cy5"],
        "Array Data File": ["1.gpr", "1.gpr", "2.gpr", "2.gpr"],
        "Factor Value[genotype]": ["ko", "ko", "wt", "wt"],
    }
    text = files.sdrf(*columns.items())
    Path("sdrf").write_text(text + "\nSource Name\tLabel\nother\tbiotin\n")
    sheet = pd.DataFrame(read_sheet("sdrf").columns)[["sample", "file", "cy3", "cy5"]]
    assert sheet.to_numpy().tolist() == [["1", "1.gpr", "pool", "ko"], ["2", "2.gpr", "wt", "pool"]]
    Path("sdrf").write_text(text.replace("pool\tCy5", "pool\tCy3"))
    with pytest.raises(InputError, match="line 4: this array lacks a row"):
        read_sheet("sdrf")
