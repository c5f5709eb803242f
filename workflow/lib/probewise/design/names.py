"""Contrasts' names, as any file system and shell takes them."""

import re
import unicodedata
from collections.abc import Collection

_LONGEST = 80
_SPELT = {
    **{"\N{INCREMENT}": "Delta", "\N{MULTIPLICATION SIGN}": "x", "\N{MINUS SIGN}": "-"},
    **{"\N{FRACTION SLASH}": "of", "\N{MIDDLE DOT}": ".", "±": "+-", "‰": "permille"},
    **{"≥": "ge", "≤": "le", "♀": "female", "♂": "male"},
    **{"ß": "ss", "æ": "ae", "œ": "oe", "ð": "d", "þ": "th", "λ": "lambda"},
}
_CYRILLIC = "a b v g d e zh z i j k l m n o p r s t u f kh ts ch sh shch - y - e yu ya"
"""The sounds of the 32 letters from U+0430 on. The hard and soft signs have none."""
_SPELT |= {chr(0x430 + n): sound.strip("-") for n, sound in enumerate(_CYRILLIC.split())}
_MICRO = re.compile(r"(?<![^\W\d_])\N{GREEK SMALL LETTER MU}(?=[A-Za-z])")
"""The prefix of a unit, which labs write as u."""
_LETTER_NAME = re.compile(r"(?:GREEK|LATIN) SMALL LETTER (?:FINAL |DOTLESS )?(\w+)")
"""Unicode names these by what to write, as in LATIN SMALL LETTER O WITH STROKE."""


def file_names(names: Collection[str]) -> dict[str, str]:
    """Return a distinct name for each, in which what is not ASCII is left out."""
    taken: set[str] = set()
    return {name: _take(_safe(name), place, taken) for place, name in enumerate(names, 1)}


def default_names(names: Collection[str]) -> dict[str, str]:
    """Return the same with other letters spelt out: 10uM for 10µM, and not 10M.

    None takes the name that `file_names` gives another, so a target under such a name stays right.
    """
    found = file_names(names)
    taken = set(map(str.lower, found.values()))
    for place, name in enumerate(names, 1):
        if (spelt := _safe(_spelt_out(name))) != _safe(name):
            found[name] = _take(spelt, place, taken)
    return found


def _safe(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    joined = re.sub(r"[^A-Za-z0-9_.+-]+", "_", letters)
    return joined.lstrip("._+-").rstrip(".")[:_LONGEST] or "contrast"


def _take(stem: str, place: int, taken: set[str]) -> str:
    """Some file systems ignore case."""
    name = stem
    while name.lower() in taken:
        name = f"{stem}_{place}" if name == stem else f"{name}_"
    taken.add(name.lower())
    return name


def _spelt_out(name: str) -> str:
    return "".join(map(_spelt, _MICRO.sub("u", unicodedata.normalize("NFKD", name))))


def _spelt(sign: str) -> str:
    small, kind = sign.lower(), unicodedata.category(sign)
    if small in _SPELT:
        spelt = _SPELT[small]
    elif kind == "Pd":
        spelt = "-"
    elif sign.isascii() or not sign.isalnum():
        return sign
    elif described := _LETTER_NAME.match(unicodedata.name(small[0], "")):
        spelt = described[1].lower()
    else:
        return f"U{ord(sign):04X}"
    return spelt.capitalize() if sign.isupper() else spelt
