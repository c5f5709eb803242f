"""`probewise init` finds the study's own sample table, and never assigns an array wrongly."""

import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support import scanner_files as scanners
from support import table_files as files
from support.drafting import LOGS, drafted, matrix, planned, scans, table

pytestmark = pytest.mark.usefixtures("folder")

NAMES = ["s1", "s2", "s3", "s4", "s5", "s6"]
GROUPS = ["tumour", "normal", "tumour", "normal", "normal", "tumour"]
MATRIX = {"values.tsv": matrix(NAMES)}
SHEET = pd.DataFrame({"Sample ID": NAMES, "Tissue": GROUPS}).iloc[::-1]


def workbook(**sheets):
    with pd.ExcelWriter(data := io.BytesIO()) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        SHEET.to_csv(index=False),
        gzip.compress(SHEET.to_csv(index=False, sep=";").encode()),
        "# Made by hand\n\n" + SHEET.to_csv(index=False, sep="\t"),
        SHEET.to_csv(index=False, sep=" ", header=["FileName", "Target"]),
        SHEET.to_csv(index=False, sep="\t", header=False),
        SHEET.set_index("Sample ID").to_csv(sep="\t", index_label=False),
        SHEET.T.to_csv(sep="\t", header=False),
        SHEET.assign(Tissue="sex: F; tissue: " + SHEET.Tissue).to_csv(index=False),
        pd.concat([SHEET, SHEET]).to_csv(index=False),
        workbook(genes=pd.DataFrame({"gene": range(300), "p": 0.5}), samples=SHEET),
        "6 2 1\n# tumour normal\n0 1 0 1 1 0\n",
        "6 2 1\r\n# normal tumour\r\ntumour normal tumour normal normal tumour\r\n",
        "6\t2\t1\n#tumour\tnormal\nT\tN\tT\tN\tN\tT",
    ],
    ids=range(13),
)
def test_a_table_in_any_form_gives_the_groups_and_the_contrast(content):
    sheet, printed = drafted(MATRIX | {"about": content})
    assert sheet["group"] == GROUPS
    assert list(planned().contrasts) == ["tumour_vs_normal"]
    assert "tumour: 3 arrays" in printed
    assert "tumour against normal" in printed
    assert "Warning" not in printed


@pytest.mark.parametrize(
    ("arrays", "rows"),
    [
        ("a{}.CEL.gz", "a{}"),
        ("a{}.CEL", "C:\\scans\\A{}.cel.gz"),
        ("GSM10{}_a.CEL", "GSM10{}"),
        ("GSM10{0}_a{0}.CEL.gz", "a{}.CEL"),
        ("0{}-a_(HG-U133A).CEL", "X{}.a"),
        ("{}.CEL", "{}"),
    ],
)
def test_names_are_matched_however_they_are_spelt(arrays, rows):
    names = [rows.format(number) for number in range(6, 0, -1)]
    content = scans(*(arrays.format(number) for number in range(1, 7)))
    text = table(row=range(1, 7), sample=names, group=GROUPS[::-1])
    assert drafted(content | {"targets.txt": text})[0]["group"] == GROUPS


@pytest.mark.parametrize(
    ("arrays", "rows"),
    [("GSM1{0}_a{0}", "GSM2{0}_a{0}"), ("a{}_CD4+", "a{}_CD4-"), ("a1.{}", "a1{}")],
)
def test_names_that_are_only_alike_are_not_matched(arrays, rows):
    text = table(sample=[rows.format(n) for n in range(6)], group=GROUPS)
    sheet, printed = drafted({"m": matrix([arrays.format(n) for n in range(6)]), "about": text})
    assert not any(sheet["group"])
    assert "It is not used" in printed


def test_files_of_one_name_are_told_apart_by_their_folders():
    names = [f"{batch}/{number}.CEL" for batch in "ab" for number in (1, 2, 3)]
    content = scans(*names) | {"t.txt": table(file=names[::-1], group=GROUPS[::-1])}
    assert drafted(content)[0]["group"] == GROUPS


def test_illuminas_sheet_names_an_array_in_two_columns():
    linear = (2**LOGS).round(2).set_axis([f"4200270022_{letter}" for letter in "ABCDEF"], axis=1)
    about = pd.DataFrame(
        {"Sample_Group": GROUPS, "Sentrix_ID": 4200270022, "Sentrix_Position": list("ABCDEF")}
    ).assign(Sample_Name=NAMES)
    text = "[Header],,,\nDate,today,,\n[Data],,,\n" + about.iloc[::-1].to_csv(index=False)
    sheet, _ = drafted({"p": files.profile({"PROBE_ID": LOGS.index}, linear), "sheet.csv": text})
    assert sheet["group"] == GROUPS


def test_a_workbook_may_hold_both_the_matrix_and_its_samples():
    values = LOGS.set_axis(NAMES, axis=1).reset_index()
    assert drafted({"all.xlsx": workbook(values=values, samples=SHEET)})[0]["group"] == GROUPS


def two_colours(count=4):
    spots = (scanners.spots(np.random.default_rng(number)) for number in range(count))
    return {f"GSM{n}_a.gpr": scanners.genepix(own) for n, own in enumerate(spots, 1)}


@pytest.mark.parametrize(
    ("headers", "cy3", "cy5", "contrasts"),
    [
        (("Cy3", "Cy5"), "mu wt mu wt", "wt mu wt mu", ["mu_vs_wt"]),
        (("experiment Cy3", "experiment Cy5"), "Ref Ref Ref Ref", "ko ko wt wt", ["ko_vs_wt"]),
        (("green", "red"), "a wt b wt", "wt a wt b", ["a_vs_wt", "b_vs_wt"]),
        (("Cy3", "Cy5"), "wt pool wt pool", "pool wt pool wt", ["wt_vs_pool"]),
    ],
)
def test_two_colours_with_a_targets_file_need_no_edit(headers, cy3, cy5, contrasts):
    content = two_colours()
    dyes = dict(zip(headers, (cy3.split(), cy5.split()), strict=True))
    sheet, printed = drafted(content | {"t": table(Slide=range(4), FileName=content, **dyes)})
    assert (sheet["cy3"], sheet["cy5"]) == (cy3.split(), cy5.split())
    assert list(planned().contrasts) == contrasts
    assert printed.endswith("What is left to do:\n  1. Run `probewise run` here.")


def test_geo_gives_two_colour_scans_their_targets():
    series = scanners.geo(
        LOGS.iloc[:0, :4].set_axis(["GSM1", "GSM2", "GSM3", "GSM4"], axis=1),
        source_name_ch1=["mutant"] * 4,
        source_name_ch2=["wild type"] * 4,
        label_ch1=["Cy5", "Cy3"] * 2,
        label_ch2=["Cy3", "Cy5"] * 2,
    )
    assert drafted(two_colours() | {"series": series})[0]["cy5"] == ["mutant", "wild type"] * 2
    assert list(planned().contrasts) == ["mutant_vs_wild_type"]


def test_arrays_and_rows_without_a_partner_are_named():
    text = table(sample=[*NAMES[:5], "s9"], group=GROUPS)
    sheet, printed = drafted(MATRIX | {"about": text})
    assert sheet["group"] == [*GROUPS[:5], ""]
    assert "only 5 of the 6 arrays" in printed
    assert 'also lists "s9"' in printed
    assert 'fill in `group` for "s6"' in printed


@pytest.mark.parametrize(
    "rival",
    [
        table(sample=NAMES, group=GROUPS[::-1]),
        table(sample=NAMES, condition=GROUPS[1:] + GROUPS[:1]),
        "6 2 1\n# normal tumour\n0 1 0 1 1 0\n",
    ],
    ids=range(3),
)
def test_tables_that_disagree_leave_the_choice_to_the_user(rival):
    sheet, printed = drafted(MATRIX | {"a": table(sample=NAMES, group=GROUPS), "b": rival})
    assert (sheet["group"], sheet["group_a"]) == ([""] * 6, GROUPS)
    assert "a and b disagree about `group`" in printed


def test_tables_that_agree_add_up():
    content = {
        "first": table(sample=NAMES[:3], group=GROUPS[:3]),
        "second": table(sample=NAMES[3:], group=GROUPS[3:]),
    }
    assert drafted(MATRIX | content)[0]["group"] == GROUPS


@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize("given", ["in", "in/study1.tsv"])
def test_the_table_of_another_study_with_the_same_names_is_not_taken(own, given):
    content = {"study1.tsv": matrix(NAMES) + "last" + "\t1" * 6, "study10.tsv": matrix(NAMES)}
    content["study10_samples.tsv"] = table(sample=NAMES, group=GROUPS[::-1])
    content |= {"study1_samples.tsv": table(sample=NAMES, group=GROUPS)} if own else {}
    sheet, printed = drafted(content, Path(given))
    assert sheet["group"] == (GROUPS if own else [""] * 6)
    assert own or "named after study10.tsv" in printed


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5 2 1\n# a b\n0 0 0 1 1\n", "has 5 labels for 6 arrays"),
        ("6 2 1\n# a b\n0 0 0 1 1\n", "declares 6 samples"),
        ("6 2 1\n# a b\n0 0 1 1 2 2\n", "do not fit"),
        (table(sample=[*NAMES, "s1"], group=[*GROUPS, "normal"]), '"s1" more than once'),
        (table(sample=NAMES, rin=[7.1, 8.2, 9, 6.5, 7, 8]), "no column of it puts them"),
        (table(sample=["s1", "s2", *"abcd"], group=GROUPS), "only 2 of the 6 arrays"),
        (table(a=NAMES, b=NAMES[::-1], group=GROUPS), "which disagree"),
    ],
    ids=range(7),
)
def test_a_table_that_cannot_be_trusted_is_refused_in_words(content, message):
    sheet, printed = drafted(MATRIX | {"about": content})
    assert not any(sheet["group"])
    assert message in printed


def test_a_cls_that_programs_read_in_two_ways_gets_a_warning():
    sheet, printed = drafted(MATRIX | {"about": "6 2 1\n# normal tumour\n1 0 1 0 0 1\n"})
    assert sheet["group"] == GROUPS
    assert 'GSEA would read it as "normal"' in printed


def test_a_long_cls_is_not_taken_for_a_matrix_with_samples_in_rows():
    content = {"m": matrix([f"s{n}" for n in range(400)]), "c": "400 2 1\n# a b\n" + "0\t1\t" * 200}
    assert drafted(content)[0]["group"] == ["a", "b"] * 200


def test_a_cls_is_not_laid_over_files_in_the_order_of_their_names():
    sheet, printed = drafted(scans("x.CEL", "y.CEL") | {"about": "2 2 1\n# a b\n0 1\n"})
    assert not any(sheet["group"])
    assert "names no arrays" in printed


@pytest.mark.parametrize("names", [list("123456"), ["TP53", "MYC", "EGFR", "KRAS", "RB1", "PTEN"]])
def test_a_table_of_features_that_has_the_arrays_names_is_no_sheet(names):
    symbols = ["TP53", "MYC", "EGFR", "KRAS", "RB1", "PTEN", "APC", "VHL"]
    text = table(ID=range(1, 9), Symbol=symbols, Type=["control", "gene"] * 4)
    assert set(drafted({"m": matrix(names), "genes": text})[0]) == {"sample", "group"}
