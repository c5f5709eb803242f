"""Text as people type it: one spelling for cells, and one key for the names of columns."""

import re
import unicodedata
from collections.abc import Sequence


def clean(cell: str) -> str:
    """Trim a cell, and spell its accents and spaces one way."""
    if cell.startswith(("'=", "'@", "'+", "'-")):
        cell = cell[1:]  # The apostrophe that keeps a spreadsheet from running it.
    if cell.isascii():
        return cell.strip()
    return (
        unicodedata.normalize("NFC", cell)
        .replace("\u00a0", " ")
        .strip()
        .strip("\u200b\ufeff")
        .strip()
    )


def clean_all(cells: list[str]) -> list[str]:
    whole = "".join(cells)
    return list(map(str.strip if whole.isascii() and "'" not in whole else clean, cells))


def key(name: str, ignored: str = "#") -> str:
    """Return a column's name without case, spacing or the `ignored` marks.

    A hyphen counts unless it is asked for here: the samples CD4 and CD4- are different ones.
    """
    return re.sub(rf"[\s_.{re.escape(ignored)}]+", "", clean(name)).casefold()


def matching(wanted: str, names: Sequence[str], ignored: str = "#") -> list[int]:
    """Return the places of the names that are `wanted`; failing those, that have its key."""
    text, loose = clean(wanted), key(wanted, ignored)
    exact = [place for place, name in enumerate(names) if name == text]
    return exact or [place for place, name in enumerate(names) if key(name, ignored) == loose]
