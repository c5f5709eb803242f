"""Units that a sheet keeps in a column of their own, as an SDRF does."""

import re

from probewise.core.text import key

_UNIT = re.compile(r"units?(\[.*)?\d*")
_SHORT_FORMS = {"sec": "second", "min": "minute", "h": "hour", "hr": "hour", "d": "day"}
_SHORT_FORMS |= {"wk": "week", "mo": "month", "y": "year", "yr": "year"}


def is_unit_header(name: str) -> bool:
    return bool(_UNIT.fullmatch(key(name)))


def units_of(name: str, columns: dict[str, list[str]]) -> list[str]:
    """Return each cell's unit, from a column `<name> unit` or a `Unit` that follows; or nothing."""
    names = list(columns)
    found = [other for other in names if key(other).removesuffix("s") == f"{key(name)}unit"]
    found += filter(is_unit_header, names[names.index(name) + 1 :][:1])
    if not found:
        return []
    spelling: dict[str, str] = {}
    units = [spelling.setdefault(_spelt_out(unit), unit) for unit in columns[found[0]]]
    # Only a bare number takes a unit. A ward or a laboratory may be called a unit too.
    pairs = zip(columns[name], units, strict=True)
    return [unit * bool(re.fullmatch(r"[\d\s.,<>+eE-]*\d", cell)) for cell, unit in pairs]


def _spelt_out(unit: str) -> str:
    singular = re.sub(r"(?<=..)s$", "", unit.casefold())
    return _SHORT_FORMS.get(singular, singular)


def _quantities(cells: list[str], units: list[str]) -> set[tuple[str, str]]:
    """Return the distinct numbers with their units. Zero is the same in any unit."""
    pairs = zip(cells, units, strict=False)
    return {(cell, unit) for cell, unit in pairs if unit and cell.strip("0.,")}


def distinct_units(cells: list[str], units: list[str]) -> list[str]:
    return sorted({unit for _, unit in _quantities(cells, units)})


def needs_units(cells: list[str], units: list[str]) -> bool:
    """Say whether one number stands for several quantities, as in 2 hour and 2 day."""
    quantities = _quantities(cells, units)
    return len(quantities) > len({cell for cell, _ in quantities})


def with_units(cells: list[str], units: list[str]) -> list[str]:
    """Write each number with its unit. All zeros get the first one's, and so stay one level."""
    zeros: dict[str, str] = {}
    return [
        f"{cell} {unit if cell.strip('0.,') else zeros.setdefault(cell, unit)}".strip()
        for cell, unit in zip(cells, units or [""] * len(cells), strict=True)
    ]
