"""Output of the image analysis program Spot."""

from collections.abc import Collection

from probewise.formats.files.source import Source
from probewise.formats.scanners.channels import present_channels
from probewise.formats.scanners.spots import (
    Scan,
    Spots,
    grid_features,
    grid_positions,
    scan_of,
    text_columns,
)
from probewise.formats.tables.margins import without_margins
from probewise.formats.tables.table import read_table

_GRID = ("grid.r", "grid.c", "spot.r", "spot.c")
_USUAL = {
    "red": "Rmean",
    "green": "Gmean",
    "red_background": "morphR",
    "green_background": "morphG",
}


def read_spot(path: Source, columns: dict[str, str], wanted: Collection[str] = ()) -> Scan:
    """Read mean foregrounds and morphological backgrounds. Blocks are numbered row by row."""
    table = without_margins(read_table(path, _GRID))
    columns = present_channels(table, _USUAL, columns, "a Spot file")
    down, along, row, column = (table.integers(table.require(name), least=1) for name in _GRID)
    across = int(along.max(initial=1))
    block = (down - 1) * across + along
    positions = grid_positions(block, row, column, across)
    spots = Spots(
        features=grid_features(block, row, column),
        annotation=text_columns(table, wanted),
        blocks=block,
        positions=positions,
    )
    return scan_of(table, spots, columns, usual=_USUAL)
