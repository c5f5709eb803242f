"""Series of ratios against a common reference, which may stand above the line."""

from pathlib import Path

import pytest

from probewise.cli.draft.project import initialise
from support.awkward import as_file, as_matrix, log2_fc, log_ratios, warnings
from support.scanner_files import geo

pytestmark = pytest.mark.usefixtures("folder")

UPRIGHT = log_ratios()
TESTS = ["liver"] * 3 + ["treated liver"] * 3


def series(values, processing, dye="Cy5", channel=2, reference="Universal reference RNA"):
    """`dye` and `channel` are the reference's."""
    lines = {
        f"source_name_ch{channel}": [reference] * 6,
        f"label_ch{channel}": [dye] * 6,
        f"source_name_ch{3 - channel}": TESTS,
        f"label_ch{3 - channel}": [{"Cy5": "Cy3", "Cy3": "Cy5"}[dye]] * 6,
    }
    return geo(values, processing, **lines)


@pytest.mark.parametrize(
    ("processing", "options"),
    [
        ("log2 (Cy5/Cy3)", {}),
        ("log2 (Cy5/Cy3)", {"channel": 1}),
        ("log2 (Cy5/Cy3)", {"reference": "Stratagene mix"}),
        ("log2 (Cy3/Cy5)", {"dye": "Cy3"}),
        ("log2 (ch2/ch1)", {"dye": "Cy3"}),
        ("log2 (reference/test)", {"dye": "Cy3"}),
        ("log2 ratios", {}),
    ],
)
def test_a_reference_in_the_numerator_gets_a_warning_whose_remedy_works(processing, options):
    content = series(-UPRIGHT, processing, **options)
    assert "sign of every log2_fc is reversed" in warnings(as_file(content, "geo"))
    assert "set input.ratios to reference_over_test" in initialise(Path("values.txt"), Path())
    turned = as_file(content, "geo", input={"ratios": "reference_over_test"})
    assert (log2_fc(turned), warnings(turned)) == (pytest.approx(2, abs=0.15), "")


@pytest.mark.parametrize(
    ("processing", "dye", "declared"),
    [
        ("log2 (Cy5/Cy3)", "Cy3", None),
        ("log2 ratios", "Cy3", None),
        ("log2 (Cy3/Cy5)", "Cy5", None),
        ("log2 (test/reference)", "Cy5", None),
        ("-[INV_VALUE], log2 (Cy5/Cy3)", "Cy5", None),
        ("log2 (Cy5/Cy3)", "Cy5", "test_over_reference"),
    ],
)
def test_a_reference_in_the_denominator_gets_none(processing, dye, declared):
    result = as_file(series(UPRIGHT, processing, dye), "geo", input={"ratios": declared})
    assert (log2_fc(result), warnings(result)) == (pytest.approx(2, abs=0.15), "")


def test_no_sign_changes_unless_the_config_asks_for_it():
    result = as_file(series(-UPRIGHT, "log2"), "geo", input={"ratios": "cy5_over_cy3"})
    assert log2_fc(result) == pytest.approx(-2, abs=0.15)
    assert "is reversed" in warnings(result)


def test_reference_over_test_holds_for_a_sheet_of_dyes_too():
    sheet = {
        "cy3": ["pool", "c", "pool", "t", "pool", "t"],
        "cy5": ["c", "pool", "c", "pool", "t", "pool"],
    }
    upright, turned = (
        as_matrix(values, sheet=sheet, input={"ratios": ratios}).values
        for values, ratios in ((UPRIGHT, "test_over_reference"), (-UPRIGHT, "reference_over_test"))
    )
    assert turned.equals(upright)
