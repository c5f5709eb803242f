"""The font, the room that a text takes in it, and names made fit to show."""

from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib.ft2font import FT2Font

FONT = "DejaVu Sans"
SMALL_SIZE, TICK_SIZE, LABEL_SIZE, TITLE_SIZE = 7, 8, 9, 9.5
LINE = 1.1
"""The height of a line of text, over its size."""
_MEASURED_SIZE, _FIXED_POINT = 100, 2**16


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf")))
    font.set_size(_MEASURED_SIZE, 72)
    return font


@cache
def _advance(letter: str) -> float:
    if not _font().get_char_index(ord(letter)):
        return 1.0  # The reader's fonts supply it, and the widest scripts are square.
    return _font().load_char(ord(letter)).linearHoriAdvance / _FIXED_POINT / _MEASURED_SIZE


def text_width(text: str, size: float) -> float:
    return size * sum(map(_advance, text))


def printable(text: str) -> str:
    """Put spaces for control characters, most of which XML forbids."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def short(name: object, most: int = 24) -> str:
    """Shorten a name in the middle, where names of a series differ least."""
    text = printable(str(name))
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
