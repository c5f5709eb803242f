"""What `probewise init` compares: the groups, the reference, typos and pairs."""

from itertools import permutations

import pytest

from probewise.cli.draft.comparison.levels import reference_of, typos
from probewise.cli.draft.comparison.titles import groups_in
from probewise.formats.geo.characteristics import tagged_values
from support import scanner_files as scanners
from support import table_files as files
from support.drafting import drafted, matrix, planned, table, values

pytestmark = pytest.mark.usefixtures("folder")


def series(titles=None, *characteristics):
    count = len(titles or characteristics[0])
    names = [f"GSM{number}" for number in range(count)]
    text = scanners.geo(values(names), characteristics=characteristics).decode()
    for name, title in zip(names, titles or [], strict=False):
        text = text.replace(f'"title of {name}"', f'"{title}"')
    return {"series": text}


@pytest.mark.parametrize(
    ("cell", "pairs"),
    [
        ("diet: chow; sex: M; age: 8 weeks", "diet=chow|sex=M|age=8 weeks"),
        ("Age:22,Gender:F;", "Age=22|Gender=F"),
        ("age=4 | cell type=T", "age=4|cell type=T"),
        ("Age (years): 45 Sex: M", "Age (years)=45|Sex=M"),
        ("BALB/c; weight (g): 20.5. diet: fat", "=BALB/c|weight (g)=20.5|diet=fat"),
        ("diagnosis: carcinoma, NOS, stage: II", "diagnosis=carcinoma, NOS|stage=II"),
        ("strain, sex: C57BL/6, male", "strain=C57BL/6|sex=male"),
        ("treatment: LPS; 10 ng/ml, diluted 1:100", None),
        ("line: wt, fli1:EGFP", None),
        ("drug: A (dose: 5; route: oral)", None),
        ("time: 12:30; see https://example.org", None),
        ("tumor stage: II", None),
    ],
)
def test_packed_characteristics_are_split_and_other_cells_kept_whole(cell, pairs):
    found = "|".join(map("=".join, tagged_values(cell)))
    assert found == (pairs or cell.replace(": ", "=", 1))


def test_packed_characteristics_become_columns_and_a_contrast():
    cells = [f"sex: {sex}; diet: {diet}" for diet in ("fat", "chow") for sex in "MFM"]
    sheet, printed = drafted(series(None, cells))
    assert sheet["sex"] == list("MFMMFM")
    assert list(planned().contrasts) == ["fat_vs_chow"]
    assert "~ sex, ~ diet" in printed


@pytest.mark.parametrize(
    "levels",
    [
        "normal|tumour|abnormal",
        "Adjacent NORMAL lung|lung adenocarcinoma",
        "non-tumour|tumour",
        "NonTumor liver|HCC",
        "healthy|non-small cell lung cancer|unhealthy",
        "untreated|treated",
        "not treated|treated with DMSO and drug",
        "vehicle treated|drug treated",
        "Wild-Type|non-wild-type|ko",
        "WT1|KO1",
        "siCtrl|siWT1",
        "WT|WT + LPS|KO + LPS",
        "WT mock|WT virus|KO mock",
        "Controls|uncontrolled asthma|positive control",
        "normal|normal-like|basal",
        "normal diet|high fat diet",
        "0|10|0.5",
        "0h|10h|20h",
        "day 0|day 10",
        "6 h|24 h",
        "0 uM|1.0 uM|100 uM",
        "Baseline|week 12",
        "pre|post",
        "control|pre-eclampsia",
        "non-responder|responder",
        "Apoe+/+|Apoe-/-|Apoe+/-",
        "N|T",
        "no|yes",
        "DMSO|drug in 0.1% DMSO",
        "healthy|HER2 0|triple negative",
    ],
)
def test_the_control_is_the_reference_in_any_order(levels):
    first, *others = levels.split("|")
    assert {reference_of(list(order))[0] for order in permutations([first, *others])} == {first}


@pytest.mark.parametrize("levels", ["abnormal|tumour", "A|B|C", "WT liver|WT brain", "basal|LumA"])
def test_without_a_control_the_reference_is_called_a_guess(levels):
    assert not reference_of(levels.split("|"))[1]


@pytest.mark.parametrize(
    "pair",
    [
        "control/contorl",
        "tumour/tumor",
        "normal/Normal",
        "treated/treatd",
        "control/controls",
        "ctrl/ctlr",
        "wild_type/wildtype",
        "healthy/helthy",
        "disease/desease",
        "treated/treated.",
    ],
)
def test_a_typo_is_found(pair):
    usual, slip = pair.split("/")
    assert typos([slip, usual, usual, slip, usual, "other"]) == {slip: usual}


@pytest.mark.parametrize(
    "pair",
    [
        "dose1/dose2",
        "responder/non-responder",
        "treated/untreated",
        "male/female",
        "ALL/AML",
        "CD4+/CD4-",
        "typical/atypical",
        "groupA/groupB",
        "druga/drugb",
        "stage_II/stage_III",
        "1.5h/15h",
        "siSMAD/shSMAD",
        "hypoxia/hyperoxia",
        "PDGFRA/PDGFRB",
        "normal/abnormal",
        "day-1/day1",
        "resistant/persistent",
        "adenoma/adenomas_2",
        "miRNA/mRNA",
    ],
)
@pytest.mark.parametrize("count", [1, 3])
def test_levels_that_are_meant_to_differ_are_no_typos(pair, count):
    first, second = pair.split("/")
    assert not typos([first] * 3 + [second] * (3 if first == "druga" else count))


def test_a_typo_is_pointed_out_but_neither_corrected_nor_the_reference():
    groups = ["contorl", "drug", "drug", "drug", "control", "control"]
    sheet, printed = drafted({"m": matrix(list("uvwxyz")), "t": table(id="uvwxyz", group=groups)})
    assert sheet["group"] == groups
    assert '"contorl" (1 array) looks like a typo of "control"' in printed
    assert list(planned().contrasts) == ["drug_vs_control"]


@pytest.mark.parametrize(
    ("titles", "groups"),
    [
        (
            "A375 24h Ctrl rep1|A375 24h Ctrl rep2|A375 24h Drug rep1|A375 24h Drug rep2",
            "Ctrl Drug",
        ),
        ("dose1_a|dose1_b|dose2_a|dose2_b", "dose1 dose2"),
        ("liver 0h 1|liver 0h 2|liver 6h 1|liver 6h 2", "0h 6h"),
        ("29M patient|31M patient|NM4 healthy|NM9 healthy", "patient healthy"),
        (
            "patient 7, normal|patient 9, normal|patient 7, tumour|patient 9, tumour",
            "normal tumour",
        ),
        ("array 1|array 2|array 3|array 4", ""),
        ("ctrl 0h|ctrl 6h|drug 0h|drug 6h", ""),
        ("ctrl day 1|ctrl day 2|drug day 1|drug day 2", ""),
    ],
)
def test_titles_give_groups_once_their_numbering_is_gone(titles, groups):
    assert groups_in(titles.split("|")) == [group for group in groups.split() for _ in "12"]


def test_two_crossed_factors_are_tested_one_at_a_time():
    genotypes = [f"genotype: {level}" for level in ("KO", "WT") for _ in range(4)]
    drafted(series(None, genotypes, ["agent: LPS", "agent: PBS"] * 4))
    assert {contrast.description for contrast in planned().contrasts.values()} == {
        "KO, LPS against WT, LPS",
        "KO, PBS against WT, PBS",
        "KO, LPS against KO, PBS",
        "WT, LPS against WT, PBS",
    }


def test_the_factor_that_an_sdrf_declares_is_the_question():
    sdrf = files.sdrf(
        ("Source Name", "uvwxyz"),
        ("Characteristics[disease]", ["normal", "asthma"] * 3),
        ("Factor Value[sex]", "MMMFFF"),
    )
    assert drafted({"m": matrix(list("uvwxyz")), "s": sdrf})[0]["group"] == list("MMMFFF")


TISSUES = ["tissue: tumour"] * 4 + ["tissue: normal"] * 4


@pytest.mark.parametrize(
    ("titles", "subjects", "formula", "block", "told"),
    [
        (None, "1 2 3 4 4 3 2 1", "~ patient_id + group", None, "There are 4 pairs"),
        (None, "1 2 3 4 1 2 3 5", "~ group", "patient_id", "There are 3 pairs"),
        (None, "1 1 2 2 3 3 4 4", "~ group", "patient_id", "random block"),
        ("Patient {} {}", None, "~ pair + group", None, "There are 4 pairs"),
        ("{}0{}", None, "~ group", None, "There may be 4 pairs"),
        ("{1} rep {0}", None, "~ group", None, ""),
        ("{1}_{0}", None, "~ group", None, ""),
    ],
)
def test_pairs_are_used_if_they_are_called_so_and_else_pointed_out(
    titles, subjects, formula, block, told
):
    titles = titles and [titles.format(n, tissue) for tissue in "TN" for n in range(1, 5)]
    columns = [[f"patient id: {number}" for number in subjects.split()]] if subjects else []
    _, printed = drafted(series(titles, TISSUES, *columns))
    assert (planned().description, planned().block) == (formula, block)
    assert told in printed if told else "share a subject" not in printed


def test_mice_of_two_genotypes_are_no_pairs_although_numbered_alike():
    genotypes = ["genotype: WT"] * 3 + ["genotype: KO"] * 3
    drafted(series(None, genotypes, [f"mouse: {number}" for number in "123123"]))
    assert (planned().description, planned().block) == ("~ group", None)


def test_a_design_that_would_not_run_is_said_at_once():
    text = table(sample="xyz", group=["a", "b", "c"])
    assert "There is no replication" in drafted({"m": matrix(list("xyz")), "t": text})[1]
