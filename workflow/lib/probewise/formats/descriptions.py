"""What a file says about an array: how its values were made, and what its channels held."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from probewise.formats.assays import Assay

_CY5 = r"cy(?:anine)?[ -]?5|red|f?635|(?:alexa|hy)\D{0,8}(?:647|5\b)|rprocessedsignal"
_CY3 = r"cy(?:anine)?[ -]?3|green|f?532|(?:alexa|hy)\D{0,8}(?:555|546|3\b)|gprocessedsignal"
_TEST = r"test|sample|experiment(?:al)?|treated|treatment|mutant|tumou?r"
_REFERENCE = r"ref(?:erence)?|control|untreated|wild[ -]?type|wt|pool|normal"
_SIDES = {
    "cy5_over_cy3": (_CY5 + "|r", _CY3 + "|g"),
    "cy3_over_cy5": (_CY3 + "|g", _CY5 + "|r"),
    "test_over_reference": (_TEST, _REFERENCE),
    "reference_over_test": (r"ref(?:erence)?|pool", _TEST),
    "ch1_over_ch2": (r"ch(?:annel)? ?1", r"ch(?:annel)? ?2"),
    "ch2_over_ch1": (r"ch(?:annel)? ?2", r"ch(?:annel)? ?1"),
}
_OVER = (
    r"(?: (?:signal|channel|intensity|sample|rna))* ?(?:/|\bover\b|\bdivided by\b) ?"
    r"(?:(?:the|processed|common|universal) )*"
)


@dataclass(frozen=True)
class Description:
    processing: str = ""
    cy5_channel: int = 0
    """Which of GEO's two channels was labelled with Cy5; 0 if that is not known."""
    sources: tuple[str, str] = ("", "")
    """What the two channels held."""
    contents: tuple[str, str] = ("", "")
    """The same, with each channel's characteristics."""
    assay: Assay | None = None
    """What the file calls it, if not an expression array."""
    is_expression: bool = False
    """Whether the file calls it an expression array."""


def cy5_channel(first_label: str, second_label: str) -> int:
    def are(red: str, green: str) -> bool:
        return bool(re.search(_CY5, red.lower()) and re.search(_CY3, green.lower()))

    first, second = are(first_label, second_label), are(second_label, first_label)
    return 0 if first == second else 1 if first else 2


def stated_ratio(described: Iterable[Description]) -> str | None:
    """Return which way round the file says that its ratios are, if it says one way only."""
    text = " ".join({array.processing.lower() for array in described})
    # "Dye swaps were inverted" takes back a "Cy5/Cy3" beside it.
    # GEO writes -[INV_VALUE] where it has inverted the submitter's values itself.
    if re.search(r"(swap|flip|revers)[^.]{0,80}(invert|multiplied by -1|negated)|-\[inv_val", text):
        return "test_over_reference"
    found = [
        name
        for name, (above, below) in _SIDES.items()
        if re.search(rf"\b(?:{above}){_OVER}(?:{below})\b", text)
    ]
    return found[0] if len(found) == 1 else None
