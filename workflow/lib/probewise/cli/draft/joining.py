"""Which row of a table is which array, however each side spells the names."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath

from probewise.formats.tables.identifiers import sample_name

Columns = dict[str, list[str]]
Rows = list[int | None]
"""Each array's row, if it has one."""

_ACCESSION = re.compile(r"(?i)(?<![a-z0-9])gsm\d+")
_FILE = re.compile(r"(?i)\.(cel|gpr|spot|agi|txt|tsv|csv|xlsx|xys|pair|dat|gz)$")
_ADDED = re.compile(
    r"(?i)^avg_signal[-.]|[.:_ ]avg[._ ]signal$|_\((hg|mo|ra|hu|hta|clariom)[\w-]+\)$"
)
"""What GenomeStudio adds to an array's name, and the chip that Affymetrix's scanners add."""


def is_distinctive(name: str) -> bool:
    """Say whether a name is an accession or a file's, which nothing bears by chance."""
    return bool(_ACCESSION.search(name) or _FILE.search(name))


def _path(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def _stem(name: str) -> str:
    """A slash in a title is no folder."""
    return _FILE.sub("", sample_name(name)) if _FILE.search(name) else name


def _with_folder(name: str) -> str:
    return f"{_path(name).parent.name}/{_stem(name)}" if _FILE.search(name) else name


def _loosely(name: str) -> str:
    """Forget case, punctuation, leading zeros and R's X. Signs count, as in CD4+ and CD4-."""
    plain = re.sub(r"^x(?=\d)", "", _ADDED.sub("", _stem(name)).casefold())
    parts = re.findall(r"[^\W\d_]+|\d+|\+|-(?![^\W_])", plain)
    return " ".join(part.lstrip("0") or "0" for part in parts)


def _accession(name: str) -> str:
    found = _ACCESSION.search(_stem(name))
    return found[0].upper() if found else ""


def _without_accession(name: str) -> str:
    return _loosely(_ACCESSION.sub("", _stem(name)).lstrip("_-. "))


_SPELLINGS: tuple[Callable[[str], str], ...] = (
    _with_folder,
    _stem,
    _accession,
    _loosely,
    _without_accession,
)
"""The strictest first."""


class Arrays:
    """A draft's arrays by file, accession and title, in each spelling."""

    def __init__(self, sheet: Columns) -> None:
        columns = [sheet.get("file", sheet["sample"])]
        columns += [sheet[name] for name in ("accession", "title") if name in sheet]
        names = list(zip(*columns, strict=True))
        self.names, self.count = sheet["sample"], len(names)
        self._accessions = [{*map(_accession, own)} - {""} for own in names]
        self._places = [_places(names, spell) for spell in _SPELLINGS]

    def join(self, rows: Sequence[Sequence[str]]) -> Rows:
        """Join by the first spelling that means one array and one row alone."""
        joined: dict[int, int] = {}
        for spell, arrays in zip(_SPELLINGS, self._places, strict=True):
            taken = set(joined.values())
            places = _places(rows, spell)
            pairs = {(arrays[name], places[name]) for name in arrays.keys() & places.keys()}
            pairs = {(a, r) for a, r in pairs if a not in joined and r not in taken}
            pairs = {(a, r) for a, r in pairs if not self._contradicts(a, rows[r])}
            by_array, by_row = Counter(a for a, _ in pairs), Counter(r for _, r in pairs)
            joined |= {a: r for a, r in pairs if by_array[a] == by_row[r] == 1}
        return [joined.get(array) for array in range(self.count)]

    def without_row(self, *joins: Rows) -> list[str]:
        """Return the arrays that none of some tables has."""
        rows = zip(self.names, *joins, strict=True)
        return [name for name, *own in rows if all(row is None for row in own)]

    def knows(self, name: str) -> bool:
        pairs = zip(_SPELLINGS, self._places, strict=True)
        return any(spell(name) in places for spell, places in pairs)

    def _contradicts(self, array: int, names: Sequence[str]) -> bool:
        own, other = self._accessions[array], {*map(_accession, names)} - {""}
        return bool(own and other and not own & other)


def _places(names: Sequence[Sequence[str]], spell: Callable[[str], str]) -> dict[str, int]:
    """Return the place of each spelt name that has just one."""
    spelt = [{*map(spell, own)} - {""} for own in names]
    counts = Counter(name for own in spelt for name in own)
    return {name: place for place, own in enumerate(spelt) for name in own if counts[name] == 1}


def taken(cells: list[str], rows: Rows) -> list[str]:
    return ["" if row is None else cells[row] for row in rows]
