"""The colours and titles that figures and pages share."""

from probewise.errors import counted

# Okabe and Ito's palette, which stays distinct under the common forms of colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, RED = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
INK, GREY = "#1f2933", "#a9b1ba"
GROUP_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#555555")


def weight_title(column: str) -> str:
    """Return the heading of a column of array_weights.tsv."""
    return "weight from the probes" if column == "probe_weight" else column.replace("_", " ")


def filter_in_words(rule: dict[str, float]) -> str:
    """Say what a feature needs to pass `preprocess.filter`."""
    arrays = f"on at least {counted(rule['arrays'], 'array')}"
    if "above" in rule:
        return f"a log2 intensity above {rule['above']:g} {arrays}"
    return f"a detection p-value under {rule['detection_p']:g} {arrays}"


def adjusted_note(terms: list[str]) -> str:
    """Return the end of the caption of a picture that shows adjusted values."""
    return f" The values are adjusted for {' and '.join(terms)}." if terms else ""


def adjusted_label(label: str, terms: list[str]) -> str:
    """Say so on an axis too, as a saved figure has no caption. There is room for one word."""
    return f"{label}, adjusted" if terms else label
