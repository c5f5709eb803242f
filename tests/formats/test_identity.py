"""Rows are joined by their IDs, wherever those stand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import yaml
from numpy.testing import assert_allclose

from probewise import InputError
from probewise.cli.draft.project import initialise
from probewise.compare.roc import read_truth
from probewise.formats.geo.series_matrix import read_series
from probewise.formats.tables.sheet import read_sheet
from support import scanner_files as files
from support.awkward import SAMPLES, as_file, as_matrix, as_scans, log_values, warnings
from support.running import prepare

pytestmark = pytest.mark.usefixtures("folder")
LOGS = log_values(120)
NUMBERS = 7_900_001 + 3 * np.arange(120)


def tables(order, shuffled=True, **columns):
    for seed, sample in enumerate(SAMPLES):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame(columns | {"signal": LOGS[sample].to_numpy()})
        table = table.assign(pixels=rng.integers(50, 9000, 120), call=rng.choice(list("PA"), 120))
        table = table.sample(frac=1, random_state=seed) if seed and shuffled else table
        yield table.assign(n=np.arange(1, 121), rank=table.signal.rank(method="first").astype(int))[
            order
        ]


def joined(made):
    return as_scans("columns", made, {"green": "signal"}, preprocess={"normalize": "none"})


@pytest.mark.parametrize(
    "ids", [NUMBERS, LOGS.index, np.arange(1, 121)], ids=["long", "text", "1-n"]
)
@pytest.mark.parametrize("header", ["ID_REF", "Sonde"])
@pytest.mark.parametrize(
    "order", [["*", "signal"], ["call", "signal", "*"], ["n", "pixels", "*", "signal"]]
)
def test_per_sample_tables_are_joined_by_id(ids, header, order):
    result = joined(tables([header if name == "*" else name for name in order], **{header: ids}))
    assert list(result.study.features) == list(map(str, ids))
    assert_allclose(result.values, LOGS)
    assert not warnings(result)


def test_a_ranking_is_not_taken_for_the_ids():
    assert_allclose(joined(tables(["rank", "signal", "x"], x=NUMBERS)).values, LOGS)
    assert_allclose(joined(tables(["rank", "signal"], shuffled=False)).values, LOGS)


def test_repeated_ids_are_told_apart_by_another_column_or_warned_of():
    ids = {"ID": NUMBERS // 9, "spot": np.arange(120) % 4}
    assert_allclose(joined(tables(["ID", "signal", "spot"], **ids)).values, LOGS)
    assert "no column tells the rows" in warnings(joined(tables(["ID", "signal"], **ids)))
    assert "duplicate feature ID" in warnings(joined(tables(["ID", "signal"], False, **ids)))


@pytest.mark.parametrize("order", [["signal"], ["n", "pixels", "call", "signal"]])
def test_tables_without_ids_are_joined_by_order_with_a_warning(order):
    result = joined(tables(order, shuffled=False))
    assert_allclose(result.values, LOGS)
    assert list(result.study.features[:2]) == ["1", "2"]
    assert "joined by their order" in warnings(result)


@pytest.mark.parametrize("header", ["ID_REF", "Sonde"])
def test_a_table_with_another_id_is_refused(header):
    *first, last = tables([header, "signal"], **{header: NUMBERS})
    with pytest.raises(InputError, match=r'only one of them has "5", "7900001"'):
        joined([*first, last.replace({header: {7_900_001: 5}})])


@pytest.mark.parametrize("ids", [LOGS.index, np.arange(1, 121)], ids=["text", "1-n"])
@pytest.mark.parametrize("order", [["symbol", "x"], ["n", "x", "symbol"], ["n", "symbol", "probe"]])
def test_annotation_and_truth_are_joined_by_the_column_that_holds_the_ids(ids, order):
    table = pd.DataFrame({"x": ids, "probe": ids, "symbol": [f"S{n}" for n in range(120)]})
    table = table[::-1].assign(n=np.arange(1, 121))[order]
    table.to_csv("genes.csv", index=False)
    table[:10].to_csv("truth.csv", index=False)
    study = as_matrix(LOGS.set_axis(ids), annotation="genes.csv").study
    assert list(study.annotation["symbol"]) == [f"S{n}" for n in range(120)]
    assert list(np.flatnonzero(read_truth("truth.csv", study))) == list(range(110, 120))


def test_a_repeated_feature_shares_its_annotation():
    Path("genes.csv").write_text("id,symbol\ng0,A\ng2,B\n")
    study = as_matrix(LOGS.rename({"g1": "g0"}), annotation="genes.csv").study
    assert list(study.annotation["symbol"][:4]) == ["A", "A", "B", ""]


def test_a_matrix_may_have_its_ids_last():
    result = as_file(LOGS.assign(ID_REF=NUMBERS).to_csv(index=False))
    assert list(result.study.features) == list(map(str, NUMBERS))
    assert_allclose(result.values, LOGS)


@pytest.mark.parametrize("hide", ["hide", "very_hidden"])
def test_a_hidden_worksheet_is_passed_over(hide):
    with xlsxwriter.Workbook("sheet.xlsx") as book:
        old, new = book.add_worksheet("old"), book.add_worksheet("new")
        for sheet, groups in ((old, "abab"), (new, "aabb")):
            sheet.write_column(0, 0, ["sample", *"wxyz"])
            sheet.write_column(0, 1, ["group", *groups])
        new.activate()
        getattr(old, hide)()
    assert read_sheet("sheet.xlsx").columns["group"] == list("aabb")


TURNED = LOGS.T.rename_axis("Sample ID")
WITH_TRAITS = pd.concat(
    [pd.DataFrame({"Treatment": list("cccttt"), "age": 40}, TURNED.index), TURNED], axis=1
)


@pytest.mark.parametrize(
    "text",
    [
        TURNED[::-1].to_csv(),
        TURNED.to_csv(sep=";", decimal=","),
        TURNED.to_csv(sep=" ", index_label=False),
        TURNED.reset_index().to_csv(),
        "A title\n\n" + WITH_TRAITS.to_csv(sep="\t"),
    ],
    ids=range(5),
)
def test_a_matrix_with_samples_in_rows_is_read_and_drafted(text):
    result = as_file(text)
    assert list(result.study.features) == list(LOGS.index)
    assert_allclose(result.values, LOGS)
    assert "transposed" in result.told
    assert "6 samples, one in each row" in initialise(Path("values.txt"), Path())
    assert sorted(read_sheet("config/samples.tsv").columns["sample"]) == SAMPLES


def test_the_samples_names_may_come_last_or_be_numbers_like_the_features():
    assert_allclose(as_file(TURNED.assign(name=SAMPLES).to_csv(index=False)).values, LOGS)
    numbered = LOGS.set_axis(range(1, 121)).set_axis(range(1, 7), axis=1)
    sheet = {"sample": range(1, 7), "group": list("cccttt")}
    for text in ("A title\n" * 8 + numbered.to_csv(), numbered.T.to_csv()):
        assert_allclose(as_file(text, sheet=sheet).values, LOGS)


def test_a_transposed_matrix_may_be_wider_than_a_table_and_names_a_bad_cell():
    wide = log_values(50_010)
    rows = [["", *wide.index], *([name, *map(str, wide[name])] for name in wide)]
    assert_allclose(as_file("\n".join(map("\t".join, rows))).values, wide)
    with pytest.raises(InputError, match=r'row "c2", column 5: "7x"'):
        as_file(TURNED.assign(g3=[1, "7x", 3, 4, 5, 6]).to_csv())


def test_init_drafts_geos_sample_tables():
    Path("raw").mkdir()
    for sample, table in zip(SAMPLES, tables(["ID_REF", "signal"], ID_REF=NUMBERS), strict=True):
        table.rename(columns={"signal": "VALUE"}).to_csv(f"raw/{sample}.txt", index=False)
    initialise(Path("raw"), Path())
    sheet = pd.read_csv("config/samples.tsv", sep="\t").assign(group=list("cccttt"))
    sheet.to_csv("config/samples.tsv", sep="\t", index=False)
    config = yaml.safe_load(Path("config/config.yaml").read_text())
    assert_allclose(prepare(config | {"preprocess": {"normalize": "none"}}).values, LOGS)


def test_geo_descriptions_are_kept_as_written():
    written = ['5" biopsy', '"mock" infection', "skin\r", "two\nlines", 'said ""so""', "a\tb"]
    Path("file").write_bytes(files.geo(LOGS, source_name_ch1=written))
    read = ['5" biopsy', '"mock" infection', "skin", "two lines", 'said "so"', "a\tb"]
    assert read_series("file").describe_samples()["source"] == read
