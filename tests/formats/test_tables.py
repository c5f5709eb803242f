"""Sheets and matrices as people save them."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from probewise import InputError
from probewise.core.arrays import labels
from probewise.formats.output.writing import write_table
from probewise.formats.tables.identifiers import made_unique
from probewise.formats.tables.table import read_table
from support.running import prepare
from support.studies import matrix_study

LEVELS = ["wild type"] * 3 + ["Müller-/-"] * 3


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def as_r_writes(text, delimiter):
    header, *rows = (line.split("\t") for line in text.splitlines())
    quoted = [
        [cell if re.fullmatch(r"[\d.]+", cell) else f'"{cell}"' for cell in row]
        for row in [header[1:], *rows]
    ]
    return "".join(delimiter.join(row) + "\n" for row in quoted)


SAVED = {
    "commas": lambda text: text.replace("\t", ","),
    "semicolons and decimal commas": lambda text: text.replace("\t", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(".", ","),
    "quoted decimal commas": each_line(
        lambda line: '"' + line.replace(".", ",").replace("\t", '","') + '"'
    ),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: text.replace("ü", "u\u0308"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "two encodings": lambda text: text.encode().replace("ü".encode(), b"\xfc", 1),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": lambda text: text.rstrip("\n"),
    "title": lambda text: "My study, run 2\n\n" + text.replace("\t", ","),
    "padded title": lambda text: "My study" + "\t" * text.split("\n")[0].count("\t") + "\n" + text,
    "comments": lambda text: "# sample, group and so on\n#\n" + text + "# the end\n",
    "blank rows": each_line(lambda line: line + "\n\n\t"),
    "padded cells": each_line(lambda line: " " + line.replace("\t", " \t\u00a0") + " "),
    "trailing cells": each_line(lambda line: line + "\t\t"),
    "other headers": lambda text: text.replace("sample\t", "Sample Name\t").replace(
        "group", "GROUP"
    ),
    "write.table": lambda text: as_r_writes(text, "\t"),
    "write.table's defaults": lambda text: as_r_writes(text, " "),
    "gzip under any name": lambda text: gzip.compress(text.encode()),
}


def edit(path, change):
    content = change(path.read_text())
    path.write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture
def study(folder):
    config, values = matrix_study(folder, LEVELS, count=60)
    return config | {
        "contrasts": {"c": {"factor": "group", "level": LEVELS[-1], "reference": LEVELS[0]}}
    }, values


def assert_reads_as(config, values):
    result = prepare(config)
    pd.testing.assert_frame_equal(result.values, values, check_names=False, check_index_type=False)
    assert result.plan.design.groups == LEVELS
    return result


@pytest.mark.parametrize("way", SAVED)
def test_a_resaved_sheet_and_matrix_read_like_the_clean_ones(folder, study, way):
    edit(folder / "samples.tsv", SAVED[way])
    edit(folder / "values.tsv", SAVED[way])
    assert_reads_as(*study)


def test_workbooks_read_like_text(folder, study):
    for name in ("samples.tsv", "values.tsv"):
        table = pd.read_csv(name, sep="\t")
        with xlsxwriter.Workbook(name) as book:
            sheet = book.add_worksheet()
            sheet.write(0, 0, "A title")
            for number, row in enumerate([table.columns, *table.to_numpy()], 2):
                sheet.write_row(number, 0, row)
    assert_reads_as(*study)


def test_samples_are_joined_by_id_and_other_text_is_annotation(study):
    config, values = study
    shuffled = values.iloc[:, ::-1].assign(unlisted=1.5)
    shuffled.insert(2, "symbol", ['5" end, "quoted"\nand broken', *["ABC"] * 59])
    shuffled.to_csv("values.tsv")
    result = assert_reads_as(config, values)
    assert list(result.study.annotation) == ["symbol"]
    assert result.study.annotation["symbol"][0] == '5" end, "quoted" and broken'
    assert '"unlisted"' in result.told


def test_row_numbers_in_front_of_the_ids_are_passed_over(study):
    config, values = study
    values.reset_index().to_csv("values.tsv")
    assert "row numbers" in assert_reads_as(config, values).told


def test_identifiers_are_kept_as_typed(study):
    config, values = study
    values.index = [
        *map(str, range(100, 154)),
        "001",
        "1e5",
        "NA",
        "KO-1",
        "1007_s_at",
        "AFFX-BioB-5_at",
    ]
    values.to_csv("values.tsv", sep="\t")
    assert_reads_as(config, values)


def test_every_spelling_of_missing_is_missing_and_counted(study):
    config, values = study
    written = values.astype(object)
    written.iloc[:7, 1] = ["NA", "NaN", "null", "#N/A", "", "Inf", "-Inf"]
    written.to_csv("values.tsv", sep="\t")
    values.iloc[:7, 1] = np.nan
    assert "7 missing values" in assert_reads_as(config, values).told


def test_repeated_ids_and_dates_are_kept_with_a_warning(study):
    config, values = study
    values.index = ["a", "a", "a.1", "1-Mar", *values.index[4:]]
    values.to_csv("values.tsv", sep="\t")
    result = prepare(config)
    assert list(result.values.index[:4]) == ["a", "a.2", "a.1", "1-Mar"]
    assert re.search("warning.*duplicate", result.told)
    assert re.search('warning.*"1-Mar".*dates', result.told)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-20], "line 61: has . cells where the header has 7"),
        (
            lambda text: re.sub(r"g3\t[\d.]+", "g3\t7.1x", text),
            'line 5, column "s1": "7.1x" is not a number',
        ),
        (lambda text: text.replace("s2", "s_two"), 'no column for sample "s2"'),
        (lambda text: text.replace("\ts6", "\ts5"), 'both called "s5"'),
        (lambda text: text.split("\n")[0], "no rows"),
        (lambda text: "", "is empty"),
        (lambda text: re.sub(r"(\.\d+)\n", r"\1\t1.5\n", text), "one cell more than the header"),
        (each_line(lambda line: line.partition("\t")[2]), "first column must hold the feature IDs"),
    ],
)
def test_a_wrong_matrix_is_refused_with_its_place(folder, study, change, message):
    edit(folder / "values.tsv", change)
    with pytest.raises(InputError, match=message):
        prepare(study[0])


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.5", "12.5"], [1234.5, 12.5]),
        (["1.234,5", "12,5"], [1234.5, 12.5]),
        (["7,123", "11,456"], [7.123, 11.456]),
        (["\u22121.5", "2e+002"], [-1.5, 200]),
        (["1,234", "856"], None),
    ],
)
def test_separators_are_read_only_where_they_are_unambiguous(folder, cells, numbers):
    (folder / "t").write_text("id\tx\n" + "".join(f"g\t{cell}\n" for cell in cells))
    if numbers is None:
        with pytest.raises(InputError, match="decimal comma or a thousands separator"):
            read_table("t").numbers([1])
    else:
        assert list(read_table("t").numbers([1])[:, 0]) == numbers


def test_a_linear_matrix_is_logged_with_a_notice_and_zeros_are_counted(study):
    config, values = study
    linear = 2**values
    linear.iloc[0, :2] = [0, -3]
    linear.to_csv("values.tsv", sep="\t")
    values.iloc[0, :2] = np.nan
    told = assert_reads_as(config, values).told
    assert "linear scale" in told
    assert "2 values of zero or less" in told


@pytest.mark.parametrize(
    ("scale", "logged", "message"),
    [("linear", True, "second log"), ("log2", False, "too large"), ("log10", True, "too large")],
)
def test_a_scale_at_odds_with_the_values_stops(study, scale, logged, message):
    config, values = study
    (values if logged else 2**values).to_csv("values.tsv", sep="\t")
    config["input"]["scale"] = scale
    with pytest.raises(InputError, match=message):
        prepare(config)


def test_centred_rows_have_no_intensity(study):
    config, values = study
    values.sub(values.mean(axis=1), axis=0).to_csv("values.tsv", sep="\t")
    result = prepare(config)
    assert not result.study.has_intensity
    assert "constant prior" in result.told


def test_a_probe_matrix_is_summarised_by_its_sets(study):
    config, values = study
    values.assign(set=np.arange(60) % 10, gene=[f"G{n % 10}" for n in range(60)]).to_csv(
        "values.tsv"
    )
    config["input"]["probeset_column"] = "Set"
    result = prepare(config)
    assert list(result.study.features) == list("0123456789")
    assert list(result.study.annotation["gene"][:2]) == ["G0", "G1"]
    assert_allclose(result.probes.values, values)
    assert "plw" in result.plan.methods


def test_annotation_is_joined_by_feature_and_may_exclude(folder, study):
    config, _ = study
    (folder / "genes.csv").write_text(
        "# comment\nProbe Set ID;Symbol;fdr\ng7;TP53;x\ng2;control\nother;X;y\n"
    )
    config |= {"annotation": "genes.csv"}
    config["input"]["exclude"] = {"symbol": ["control"]}
    result = prepare(config)
    assert list(result.study.annotation) == ["symbol", "Symbol", "fdr.1"]
    assert list(result.study.names()[6:8]) == ["g6", "TP53"]
    assert list(np.flatnonzero(result.excluded)) == [2]
    (folder / "genes.csv").write_text("id,symbol\nother,X\n")
    with pytest.raises(InputError, match="none of its IDs"):
        prepare(config)


TEXT = (
    st.text(st.sampled_from('ab1 ,;"=+-@(é<'), min_size=1, max_size=8)
    .map(str.strip)
    .filter(lambda text: text.strip(' ,;"'))
)


@given(st.lists(st.tuples(TEXT, st.floats(-1e9, 1e9) | st.just(np.nan)), min_size=1, max_size=8))
def test_a_written_table_reads_back_and_holds_no_formula(folder, rows):
    names, numbers = zip(*rows, strict=True)
    write_table({"feature": names, "value": np.array(numbers)}, "out.tsv")
    table = read_table("out.tsv", ["feature", "value"])
    assert list(table.text(0)) == list(names)
    assert_allclose(table.numbers([1])[:, 0], numbers, rtol=1e-9)
    cells = pd.read_csv("out.tsv", sep="\t", dtype=str, keep_default_na=False).feature
    assert not any(re.match(r"[=@].|[+-].*\(", cell) for cell in cells)


def test_cells_of_any_kind_are_written_in_their_places(folder):
    columns = {
        "id": labels(["100%b", "", "a\0b"]),
        "x": np.array([1.5, np.nan, -0.0]),
        "n": np.array([-12, 7, 7]),
        "mixed": labels([3, "%s", None]),
        "y": np.array([1e-30, 2e5, np.inf]),
    }
    write_table(columns, "out.tsv")
    assert (folder / "out.tsv").read_text().splitlines() == [
        "id\tx\tn\tmixed\ty",
        "100%b\t1.5\t-12\t3\t1e-30",
        "NA\tNA\t7\t%s\t200000",
        "a\0b\t0\t7\tNone\tinf",
    ]


@given(st.lists(st.sampled_from(["a", "b", "a.1", "a.2", "a.1.1"]), max_size=12))
def test_unique_names_keep_each_first_use(names):
    unique = list(made_unique(labels(names)))
    assert len(set(unique)) == len(names)
    assert all(unique[names.index(name)] == name for name in names)
