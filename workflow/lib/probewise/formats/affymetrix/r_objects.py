"""The layouts in Bioconductor's *cdf packages (an environment) and *probe packages (a table)."""

from typing import Any

import numpy as np

from probewise.core import notes
from probewise.core.arrays import Index, encode, labels
from probewise.errors import InputError, counted, listed
from probewise.formats.affymetrix.cel import MOST_CELLS
from probewise.formats.affymetrix.probes import (
    Kind,
    Layout,
    arranged,
    as_sequences,
    positions_of,
    unpaired_layout,
    whole_numbers,
)
from probewise.formats.files.source import Source
from probewise.formats.r_data import rvalues

_PROBE_COLUMNS = {"x", "y", "Probe.Set.Name"}
_INTEGERS, _NA = np.dtype(">i4"), -(2**31)


def layout_among(objects: dict[str, Any], path: Source) -> Layout:
    """Return the layout among the objects of an R data file."""
    with rvalues.interpreting(path):
        found = [name for name, value in objects.items() if _is_layout(value)]
        if len(found) != 1:
            raise InputError(
                f"{path}: holds {listed(objects) or 'nothing'}, and not the one environment of a "
                "cdf package or the one table of a probe package. Check that it is the right file."
            )
        name, value = found[0], objects[found[0]]
        if not isinstance(value, rvalues.Environment):
            return arranged(_probe_layout(name, _parts(value), path), path)
        sizes = [parts for parts in map(_parts, objects.values()) if "NCOL" in parts]
        size = [sizes[0][side].values[0] for side in ("NCOL", "NROW")] if sizes else [0, 0]
        columns, rows = whole_numbers(size, "of the chip's dimensions", path).tolist()
        return arranged(_cdf_layout(name, value.bindings, columns, rows, path), path)


def _is_layout(value: Any) -> bool:
    if isinstance(value, rvalues.Environment):
        return "NCOL" not in value.bindings
    return _PROBE_COLUMNS.issubset(_parts(value))


def _parts(value: Any) -> dict[str, Any]:
    if isinstance(value, rvalues.Environment):
        return value.bindings
    is_list = isinstance(value, rvalues.Vector) and "names" in value.attributes
    return value.named() if is_list else {}


def _cdf_layout(name: str, sets: dict[str, Any], columns: int, rows: int, path: Source) -> Layout:
    """Each set is a matrix of 1-based cells: the perfect matches, then the mismatches."""
    matrices: list[rvalues.Numbers] = list(sets.values())
    # Matrices of one size share their attributes, which so need checking only once.
    shapes = {(id(m.attributes), len(m.stored), m.kind.itemsize): m for m in matrices}.values()
    for matrix in shapes:
        if matrix.attributes["dim"].values.tolist() != [len(matrix.values) / 2, 2]:
            raise ValueError("not a matrix of pm and mm")
    lengths = np.array([len(m.stored) // m.kind.itemsize for m in matrices], dtype=np.intp)
    cells: Index
    if all(matrix.kind == _INTEGERS for matrix in shapes):
        cells = np.frombuffer(b"".join([m.stored for m in matrices]), _INTEGERS).astype(np.int32)
    else:
        numbers = np.nan_to_num(np.concatenate([matrix.values for matrix in matrices]))
        cells = whole_numbers(np.where(numbers == _NA, 0, numbers), "cells", path)
    cells[cells == _NA] = 0
    cells -= 1
    is_pm = np.repeat(np.tile([True, False], len(lengths)), np.repeat(lengths // 2, 2))
    pm, mm, codes = cells[is_pm], cells[~is_pm], np.repeat(np.arange(len(lengths)), lengths // 2)
    if columns > MOST_CELLS or cells.min(initial=0) < -1 or cells.max(initial=0) >= MOST_CELLS:
        raise ValueError("not a cell of any chip")
    if not (given := pm >= 0).all():
        notes.tell(f"{path}: {counted((~given).sum(), 'probe')} have no cell, and are left out.")
        pm, mm, codes = pm[given], mm[given], codes[given]
    width = _numbering_width(pm, mm, columns, rows, path)
    return Layout(
        name=name,
        columns=columns,
        rows=rows,
        probesets=labels(list(sets)),
        sets=codes,
        pm=positions_of(pm, width),
        mm=positions_of(mm, width),
        kind=Kind.CDF_PACKAGE,
    )


def _numbering_width(pm: Index, mm: Index, columns: int, rows: int, path: Source) -> int:
    """From a text CDF, makecdfenv numbers cells x + rows * y, which is wrong for an oblong chip."""
    if columns == rows or not rows:
        return columns
    if (mm >= 0).any():
        by_rows = (np.abs(mm - pm)[mm >= 0] == rows).mean() > 0.9
    else:
        by_rows = rows > columns and len(pm) > 1000 and (pm % rows < columns).all()
    if by_rows and rows < columns:
        raise InputError(
            f"{path}: numbers its cells as if the chip had {rows} columns, not {columns}, so that "
            "some share a number. Use the CDF file that it was made from."
        )
    if by_rows:
        notes.tell(f"{path}: numbers its cells in lines of {rows}, not {columns}, and is so read.")
    return rows if by_rows else columns


def _probe_layout(name: str, table: dict[str, Any], path: Source) -> Layout:
    pm = np.column_stack([whole_numbers(table[axis].values, "positions", path) for axis in "xy"])
    distinct, sets = encode(_texts(table["Probe.Set.Name"]))
    names = labels([rvalues.decoded(text) for text in distinct])
    sequences = None
    if "sequence" in table:
        sequences = as_sequences([text or b"" for text in _texts(table["sequence"])])
    if len(sets) != len(pm) or (sequences is not None and len(sequences) != len(pm)):
        raise ValueError("columns of unequal lengths")
    return unpaired_layout(
        Kind.PROBE_PACKAGE,
        name=name,
        probesets=names,
        sets=sets,
        pm=pm,
        sequences=sequences,
    )


def _texts(column: rvalues.Vector | rvalues.Numbers) -> Any:
    if "levels" in column.attributes:
        return labels(column.attributes["levels"].values)[column.values - 1]
    if isinstance(column.values, list):
        return column.values
    return [b"%.15g" % number for number in column.values.tolist()]
