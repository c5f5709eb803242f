"""Default contrasts' names say what the levels said."""

import pytest

from probewise.design.names import default_names, file_names


@pytest.mark.parametrize(
    ("level", "name"),
    [
        ("10\N{MICRO SIGN}M", "10uM"),
        ("10 \N{GREEK SMALL LETTER MU}g", "10_ug"),
        ("TGF-β1", "TGF-beta1"),
        ("ΔNp63", "DeltaNp63"),
        ("λ", "lambda"),
        ("Größe", "Grosse"),
        ("печень", "pechen"),
        ("肝", "U809D"),
        ("wild type", "wild_type"),
    ],
)
def test_letters_are_spelt_out(level, name):
    assert default_names([f"{level}_vs_a"]) == {f"{level}_vs_a": f"{name}_vs_a"}


def test_no_contrast_takes_a_name_that_another_had():
    given = ["10µM", "10uM", "IFNβ", "IFNγ"]  # noqa: RUF001
    assert list(file_names(given).values()) == ["10M", "10uM", "IFN", "IFN_4"]
    assert list(default_names(given).values()) == ["10uM_1", "10uM", "IFNbeta", "IFNgamma"]
