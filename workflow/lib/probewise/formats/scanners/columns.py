"""Any table with one row per spot, its signal columns named in the config."""

import re
from collections.abc import Collection

import numpy as np

from probewise.core.arrays import Matrix, labels
from probewise.core.text import key
from probewise.formats.files.source import Source
from probewise.formats.scanners.controls import control_flags
from probewise.formats.scanners.spots import (
    Key,
    Scan,
    Spots,
    grid_features,
    grid_positions,
    named_by,
    scan_of,
    text_columns,
)
from probewise.formats.tables.identifiers import is_id_header
from probewise.formats.tables.margins import without_margins
from probewise.formats.tables.numbers import plain_numbers
from probewise.formats.tables.table import Table, read_table

_FRACTION = re.compile(r"[.,]\d*[1-9]")
_PLACE = re.compile(r"(row|col|column|block|grid)$")
_AXES = (("x", "y"), ("column", "row"), ("col", "row"))
_LEAST_DENSITY = 0.05


def read_columns(path: Source, columns: dict[str, str], wanted: Collection[str] = ()) -> Scan:
    """Identify spots by Block, Row and Column; else by the columns that may hold IDs."""
    table = without_margins(read_table(path, columns.values()))
    signals = {table.require(name) for name in columns.values()}
    others = [column for column in range(len(table.header)) if column not in signals]
    texts = [table.header[column] for column in others if not table.is_numeric(column)]
    annotation = text_columns(table, ["ID", "Name", *wanted, *filter(None, texts)])
    controls = control_flags(table)
    grid = [table.find("Block"), table.find("Row"), table.find("Column", "Col")]
    block, row, column = (None if c is None else table.integers(c) for c in grid)
    if block is not None and row is not None and column is not None:
        features = grid_features(block, row, column)
        spots = Spots(
            features=features,
            annotation=annotation,
            blocks=block,
            positions=grid_positions(block, row, column),
            controls=controls,
        )
        return scan_of(table, spots, columns)
    annotation.pop("feature", None)
    keys = _keys(table, others)
    positions = None
    if lattice := _lattice(table, others):
        headers, positions = lattice
        keys = _with_lattice(keys, headers, positions)
    spots = Spots(
        features=named_by(keys, len(table.lines)),
        annotation=annotation,
        blocks=block,
        positions=positions,
        controls=controls,
        keys=keys,
    )
    return scan_of(table, spots, columns)


def _lattice(table: Table, others: list[int]) -> tuple[list[str], Matrix] | None:
    """Return the columns that number the spots across and down, as NimbleGen's X and Y do."""
    named = {key(table.header[column]): column for column in others}
    for pair in _AXES:
        axes = [named[name] for name in pair if name in named]
        parsed = [v for c in axes if (v := plain_numbers(table.columns[c])) is not None]
        if len(parsed) < 2 or not len(table.lines) or not (np.array(parsed) % 1 == 0).all():
            continue
        across, down = parsed
        # Pixels differ from scan to scan. They leave most of their rectangle empty.
        is_dense = len(across) >= _LEAST_DENSITY * (np.ptp(across) + 1) * (np.ptp(down) + 1)
        if is_dense and len(np.unique(across + 1j * down)) == len(across):
            return [table.header[column] for column in axes], np.column_stack(parsed)
    return None


def _with_lattice(keys: list[Key], headers: list[str], positions: Matrix) -> list[Key]:
    """Put the two coordinates together in the place of the first, for neither names a spot."""
    cells = labels([f"{x}_{y}" for x, y in positions.astype(int).tolist()])
    place = next((n for n, own in enumerate(keys) if own.header in headers), len(keys))
    rest = [own for own in keys[place:] if own.header not in headers]
    return [*keys[:place], Key(header=" and ".join(headers), cells=cells, sure=False), *rest]


def _keys(table: Table, others: list[int]) -> list[Key]:
    """Return the columns that may hold IDs, the likeliest first."""
    ranked = []
    for column in others:
        header, numeric = table.header[column], table.is_numeric(column)
        called_id = is_id_header(header)
        fractions = any(_FRACTION.search(c) for c in table.columns[column][:200].to_pylist())
        if numeric and not called_id and ((fractions and column) or "rank" in key(header)):
            continue
        cells = table.text(column)
        distinct = set(cells)
        varied = len(distinct) >= min(20, len(cells) / 2)
        if not (called_id or varied or _PLACE.search(key(header))):
            continue
        called_id = called_id and (varied or key(header) in ("feature", "id"))
        leading = column == 0 and varied and not numeric
        numbering = numeric and distinct - {"0", str(len(cells))} == set(
            map(str, range(1, len(cells)))
        )
        likelihood = (
            key(header) == "feature",
            key(header) == "id",
            leading and len(distinct) == len(cells),
            called_id and not numbering,
            leading,
            not numbering,
            len(distinct),
            not numeric,
        )
        ranked.append((likelihood, Key(header, cells, called_id or leading)))
    return [found for _, found in sorted(ranked, key=lambda pair: pair[0], reverse=True)]
