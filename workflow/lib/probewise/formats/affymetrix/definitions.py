"""From a chip definition file's cells, or a probe table's rows, to a layout."""

from collections import Counter

import numpy as np

from probewise.core import notes
from probewise.core.arrays import Labels, encode
from probewise.errors import InputError, counted, listed
from probewise.formats.affymetrix import cdf
from probewise.formats.affymetrix.probes import (
    Kind,
    Layout,
    arranged,
    as_sequences,
    unpaired_layout,
)
from probewise.formats.files.source import Source, read_bytes, reading
from probewise.formats.tables.table import read_table

SET_COLUMNS = ("Probe Set Name", "Probe Set ID", "Transcript Cluster ID")
LAYOUTS = "a CDF file, a probe table, a PGF file, or a cdf, probe or pd package"


def read_cdf_layout(path: Source) -> Layout:
    with reading(path):
        cells = cdf.read_cdf(read_bytes(path), path)
    if not len(cells.block):
        raise InputError(f"{path}: lists no probe sets.")
    if (cells.position < 0).any() or (cells.position >= [cells.columns, cells.rows]).any():
        raise InputError(f"{path}: some cells lie outside {cells.columns} x {cells.rows}; damaged.")
    # An atom is a probe pair, or on PM-only arrays a single probe.
    _, atom, sizes = np.unique(
        cells.block * 2**32 + cells.atom % 2**32, return_inverse=True, return_counts=True
    )
    perfect = (cells.probe_base != cells.target_base) | (sizes[atom] == 1)
    paired = sizes[atom] == 2
    mismatch = np.full((len(sizes), 2), -1)
    mismatch[atom[paired & ~perfect]] = cells.position[paired & ~perfect]
    probes = np.flatnonzero(perfect)[np.argsort(atom[perfect], kind="stable")]
    names = _block_names(cells, path)
    annotation = {"unit": cells.units} if (cells.units != names).any() else {}
    name, *aliases = cells.chips or [""]
    layout = Layout(
        name=name,
        columns=cells.columns,
        rows=cells.rows,
        probesets=names,
        sets=cells.block[probes],
        pm=cells.position[probes],
        mm=mismatch[atom[probes]],
        annotation=annotation,
        aliases=aliases,
    )
    return arranged(layout, path)


def _block_names(cells: cdf.Cells, path: Source) -> Labels:
    """Return the blocks' names, with their unit's where several units use the same ones."""
    units, names = len(set(cells.units)), cells.names
    if len(set(zip(cells.units, names, strict=True))) > len(set(names)):
        names = cells.units + ":" + names
        notes.tell(f'{path}: block names recur in several units, so features are "unit:block".')
    if units < len(set(names)):
        notes.tell(
            f"{path}: has {counted(units, 'unit')} (such as genes) of {len(names):,} blocks (such "
            'as exons). The blocks are the features; the column "unit" names the unit of each.'
        )
    if len(set(names)) < len(names):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        notes.warn(f"{path}: blocks that share a name are joined as one set: {listed(repeated)}.")
    return names


def read_probe_table(path: Source, with_sequences: bool) -> Layout:
    try:
        table = read_table(path, (*SET_COLUMNS, "Probe X", "Probe Y"))
        columns = table.require(*SET_COLUMNS), table.require("Probe X"), table.require("Probe Y")
    except InputError as error:
        raise InputError(f"{error} The layout must be {LAYOUTS}.") from None
    names, sets = encode(table.text(columns[0]))
    if not names.any():
        raise InputError(f"{path}: lists no probes with the name of their set.")
    if "" in names:
        where = table.where(int(np.argmax(names[sets] == "")), columns[0])
        notes.warn(f"{where}: is empty. The probes without a set's name are taken as one set.")
    pm, sequences = np.c_[table.integers(columns[1]), table.integers(columns[2])], None
    if with_sequences and (column := table.find("Probe Sequence", "Sequence")) is not None:
        sequences = as_sequences([text.encode() for text in table.text(column)])
    return arranged(
        unpaired_layout(
            Kind.PROBE_TABLE,
            name="",
            probesets=names,
            sets=sets,
            pm=pm,
            sequences=sequences,
        ),
        path,
    )
