"""An SDRF, the sample table of MAGE-TAB, as the columns of a sample sheet."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

from probewise.core import notes
from probewise.core.arrays import labels
from probewise.core.text import key
from probewise.design.units import is_unit_header, needs_units, units_of, with_units
from probewise.errors import InputError, listed
from probewise.formats.tables.identifiers import made_unique, sample_name
from probewise.formats.tables.table import Table

Columns = dict[str, list[str]]

_VALUE = re.compile(r"(factorvalue|characteristics?|parametervalue|comment)\[.*")
_SIGNS = re.compile(
    r"protocolref.*|arraydesignref|labell?edextractname|(factorvalue|characteristics)\[.*"
)
_ONTOLOGY = re.compile(r"term(sourceref|accessionnumber).*")
_MATERIALS = ("Source Name", "Sample Name", "Extract Name")
_ASSAYS = ("Assay Name", "Hybridization Name", "Hybridisation Name")
_NAMES = (
    "Source Name",
    *_ASSAYS,
    "Scan Name",
    "Normalization Name",
    "Extract Name",
    "Labeled Extract Name",
)
NODES = (*_NAMES, "Sample Name", "Array Data File")
"""The steps from a source to its data. An SDRF may start at any of them."""
_FILES = ("file", "Array Data File")
_UNSTATED = {"", "na", "n/a", "not applicable", "not specified"}
_SKIPPED_STEP = "->"


@dataclass
class _Attribute:
    name: str
    cells: list[str]
    unit_header: str = ""
    units: list[str] = field(default_factory=list)


def is_sdrf(header: list[str]) -> bool:
    keys = set(map(key, header))
    if "sourcename" in keys and keys & set(map(key, _ASSAYS)):
        return True
    return bool(keys & set(map(key, NODES))) and any(map(_SIGNS.fullmatch, keys))


def factors(columns: Columns) -> list[str]:
    """Return the experimental factors that vary."""
    return [n for n, c in columns.items() if key(n).startswith("factorvalue[") and len(set(c)) > 1]


def read_sdrf(table: Table, in_matrix: Callable[[], Collection[str]]) -> tuple[Columns, list[int]]:
    """Return one row for each array, and its first line. `in_matrix` gives a matrix's headers."""
    table = _first_table(table)
    columns, repeats = _distinct_columns(table)
    arrays: dict[object, list[int]] = {}
    parts = [cells for names in (_ASSAYS, _FILES) if (cells := _first(columns, names))]
    for row in range(len(table.lines)):
        identity = tuple(cells[row] for cells in parts)
        arrays.setdefault(identity if any(identity) else row, []).append(row)
    rows = list(arrays.values())
    merged = {
        name: [_joined(cells[row] for row in own) for own in rows]
        for name, cells in columns.items()
    }
    if dyes := _dyes(columns, rows, table):
        merged = dyes | merged
    elif len(rows) < len(table.lines):
        notes.tell(f"{table.path}: rows that describe the same array were merged.")
    files = _first(merged, _FILES)
    roles = {"sample": _names(merged, repeats, in_matrix(), table.path)}
    roles |= {"file": files} if files else {}
    taken = set(map(key, (*_FILES, "sample")))
    others = {name: cells for name, cells in merged.items() if key(name) not in taken}
    return roles | others, [int(table.lines[own[0]]) for own in rows]


def _first_table(table: Table) -> Table:
    """Files that were pasted together have a second header, over other columns."""
    again = [row for row, cell in enumerate(table.text(0)) if row and cell == table.header[0]]
    if not again:
        return table
    notes.warn(
        f"{table.path}, line {table.lines[again[0]]}: starts a second table, which is not read. "
        "To use its arrays, move their rows into the first."
    )
    return table.rows(slice(again[0]))


def _first(columns: Columns, names: Collection[str]) -> list[str]:
    keyed = {key(name): cells for name, cells in columns.items() if any(cells)}
    return next((keyed[key(name)] for name in names if key(name) in keyed), [])


def _distinct_columns(table: Table) -> tuple[Columns, bool]:
    """Return one column for each header, and whether any header repeats.

    The values under a repeated header, such as two drugs given together, are joined. Other
    repeated columns, such as protocols, are kept only if they are equal.
    """
    alike: dict[str, list[_Attribute]] = {}
    for attribute in _attributes(table):
        alike.setdefault(key(attribute.name), []).append(attribute)
    columns: Columns = {}
    ambiguous = []
    for first, *others in alike.values():
        name = first.name
        if all((other.cells, other.units) == (first.cells, first.units) for other in others):
            columns[name] = first.cells
            # A bare number stays as it is, for design.numeric, unless it would pool two levels.
            if needs_units(first.cells, first.units):
                columns[name] = with_units(first.cells, first.units)
                notes.tell(f'{table.path}: "{name}" is read with its units, which differ.')
            if first.unit_header:
                header = made_unique(labels([*columns, first.unit_header]))[-1]
                columns[header] = first.units
        elif _VALUE.fullmatch(key(name)):
            parts = (with_units(part.cells, part.units) for part in (first, *others))
            columns[name] = [_joined(row) for row in zip(*parts, strict=True)]
            notes.tell(f'{table.path}: the columns that are called "{name}" were joined.')
        else:
            ambiguous.append(name)
    if ambiguous:
        notes.tell(f"{table.path}: the repeated columns {listed(ambiguous)} are not used.")
    keys = [key(name) for name in table.header if name]
    return columns, len(set(keys)) < len(keys)


def _attributes(table: Table) -> list[_Attribute]:
    """Return the named columns. A Unit belongs to the value before it."""
    found: list[_Attribute] = []
    for column, name in enumerate(table.header):
        cells = ["" if cell == _SKIPPED_STEP else cell for cell in table.text(column)]
        owner = next((a for a in reversed(found) if not _ONTOLOGY.fullmatch(key(a.name))), None)
        if is_unit_header(name) and owner and not owner.unit_header:
            owner.unit_header = name
            owner.units = units_of(owner.name, {owner.name: owner.cells, name: cells})
        elif name:
            found.append(_Attribute(name=name, cells=cells))
    return found


def _joined(cells: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, cells)))


def _names(columns: Columns, repeats: bool, in_matrix: Collection[str], path: str) -> list[str]:
    """Name the samples by a column that tells them apart, and that the matrix uses."""
    files = _first(columns, _FILES)
    stems = {"Array Data File": [sample_name(file) for file in files]}
    own = {name: _first(columns, [name]) for name in ("sample", "Sample Name")}
    nodes = {name: _first(columns, [name]) for name in _NAMES}
    # Without repeated headers this is also a plain sheet, whose files name its samples.
    options = [*(own | nodes | stems if repeats else own | stems | nodes).items()]
    options.append(("Array Data File", files))
    usable = [(n, c) for n, c in options if c and all(c) and len(set(c)) == len(c)]
    if not usable:
        raise InputError(
            f"{path}: none of the columns {listed(_NAMES[:3])} gives each array a name of its own. "
            'Add a column "sample" that does.'
        )
    known = set(map(key, in_matrix))
    name, cells = max(usable, key=lambda option: sum(key(cell) in known for cell in option[1]))
    notes.tell(f'{path}: is an SDRF, whose column "{name}" names the samples.')
    return cells


def _dyes(columns: Columns, arrays: list[list[int]], table: Table) -> Columns:
    """Return cy3 and cy5 if the arrays have a row for each: its factor values, or its source."""
    dyes = [key(label, "-") for label in _first(columns, ["Label"])]
    pairs = [{dyes[row] for row in rows} == {"cy3", "cy5"} for rows in arrays] if dyes else []
    if not any(pairs):
        return {}
    if not all(pairs):
        line = table.lines[arrays[pairs.index(False)][0]]
        raise InputError(
            f"{table.path}, line {line}: this array lacks a row for Cy3 or for Cy5, which the "
            "others have. Add the row, or remove the array."
        )
    sources = _first(columns, _MATERIALS) or [""] * len(dyes)
    # A common reference is often given the factor values of the sample that it was paired with.
    common = set.intersection(*({sources[row] for row in rows} for rows in arrays))
    varied = factors(columns)

    def target(row: int) -> str:
        levels = [columns[n][row] for n in varied if columns[n][row].lower() not in _UNSTATED]
        is_reference = len(common) == 1 and sources[row] in common
        return " ".join(levels) if levels and not is_reference else sources[row]

    notes.tell(f"{table.path}: cy3 and cy5 were taken from {listed(['Label', *varied])}.")
    return {
        dye: [_joined(target(row) for row in rows if dyes[row] == dye) for rows in arrays]
        for dye in ("cy3", "cy5")
    }
