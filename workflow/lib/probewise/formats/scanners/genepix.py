"""GenePix results (GPR) and array lists (GAL)."""

import re
from collections.abc import Collection

import numpy as np

from probewise.errors import InputError, listed
from probewise.formats.files.source import Source
from probewise.formats.scanners.controls import control_flags
from probewise.formats.scanners.spots import (
    Scan,
    Spots,
    grid_features,
    grid_positions,
    scan_of,
    text_columns,
)
from probewise.formats.tables.margins import without_margins
from probewise.formats.tables.table import Table, read_table

_GRID = ("Block", "Row", "Column")


def _spots(table: Table, wanted: Collection[str]) -> Spots:
    block, row, column = (table.integers(table.require(name), least=1) for name in _GRID)
    x, y = table.find("X"), table.find("Y")
    positions = (
        grid_positions(block, row, column) if x is None or y is None else table.numbers([x, y])
    )
    annotation = text_columns(table, ["ID", "Name", "GeneName", *wanted])
    features = grid_features(block, row, column)
    return Spots(
        features=features,
        annotation=annotation,
        blocks=block,
        positions=positions,
        controls=control_flags(table),
    )


def _usual_columns(table: Table) -> dict[str, str]:
    """Return foreground means and background medians. The longer wavelength is the red one."""
    found = [re.fullmatch(r"F(\d{1,4}) *Mean", name, re.IGNORECASE) for name in table.header]
    channels = [int(match[1]) for match in found if match]
    # Unused channels are numbered 3 and 4; some scanners number the used ones too, red first.
    chosen = sorted((c for c in channels if c > 100), reverse=True) or sorted(channels)[:2]
    if {635, 532} <= set(chosen):
        chosen = [635, 532]
    if not 1 <= len(chosen) <= 2:
        raise InputError(
            f"{table.path}: has the wavelengths {listed(chosen)}; name two in input.columns."
            if chosen
            else f'{table.path}: is not a GenePix results file: no column is like "F635 Mean".'
        )
    columns = {}
    for colour, wavelength in zip(("green", "red"), reversed(chosen), strict=False):
        columns[colour] = f"F{wavelength} Mean"
        columns[f"{colour}_background"] = f"B{wavelength} Median"
    return columns


def read_genepix(path: Source, columns: dict[str, str], wanted: Collection[str] = ()) -> Scan:
    """Read a GPR file. A spot with a negative flag gets weight 0."""
    table = without_margins(read_table(path, _GRID))
    if "red" not in columns and "green" not in columns:
        columns = _usual_columns(table) | columns
    flags = table.find("Flags")
    flagged = None if flags is None else np.nan_to_num(table.numbers([flags])[:, 0]) < 0
    return scan_of(table, _spots(table, wanted), columns, flagged)


def read_gal(path: Source, wanted: Collection[str] = ()) -> Spots:
    table = without_margins(read_table(path, _GRID, ragged=True))
    spots = _spots(table, wanted)
    if len(set(spots.features)) < len(spots.features):
        raise InputError(f"{path}: lists some block, row and column twice.")
    return spots
