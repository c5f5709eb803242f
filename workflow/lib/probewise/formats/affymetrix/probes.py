"""The layout that every reader gives: which cells belong to which probe set."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np

from probewise.core.arrays import Index, Labels, encode
from probewise.errors import InputError
from probewise.formats.affymetrix.cel import MOST_CELLS, Chip
from probewise.formats.files.source import Source

Sequences = Any
"""An array of 25 bytes per probe; empty where the sequence is not known."""
PROBE_LENGTH = 25
_PUNCTUATION_FIRST = bytes.maketrans(b"_-:./", b"\1\2\3\4\5")


class Kind(StrEnum):
    """The kind of file that a layout comes from."""

    CDF = "cdf"
    PROBE_TABLE = "probe table"
    CDF_PACKAGE = "cdf package"
    PROBE_PACKAGE = "probe package"
    PD_PACKAGE = "pd package"
    PGF = "pgf"
    CLF = "clf"
    MPS = "mps"


@dataclass(frozen=True)
class Layout:
    """Perfect-match probes, in the order of their sets. A size that the file lacks is 0."""

    name: str
    columns: int
    rows: int
    probesets: Labels
    sets: Index
    """Each probe's place in `probesets`."""
    pm: Index
    """Probes x (x, y). A cdf package without a size has all cells in one long row."""
    mm: Index
    """The same for each probe's mismatch; -1 where the layout gives none."""
    annotation: dict[str, Labels] = field(default_factory=dict)
    """What the layout says of each probe set."""
    aliases: list[str] = field(default_factory=list)
    """Further chip types that it serves."""
    kind: str = Kind.CDF
    sequences: Sequences | None = None
    background: Index | None = None
    """The (x, y) of probes that are made to match no transcript."""
    background_sequences: Sequences | None = None

    @property
    def lists_mismatches(self) -> bool:
        return self.kind not in (Kind.PROBE_TABLE, Kind.PROBE_PACKAGE)

    def extent(self) -> Index:
        """Return the least columns and rows that hold the probes."""
        return np.array(
            [max(self.pm[:, axis].max(), self.mm[:, axis].max()) + 1 for axis in (0, 1)]
        )

    def cells(self, chip: Chip) -> Index:
        return cells_at(self.pm, chip)

    def positions(self, chip: Chip) -> Index:
        return positions_of(self.cells(chip), chip.columns)

    def partners(self, chip: Chip) -> Index:
        """Return each probe's mismatch cell, or -1. A probe table's lie one row below."""
        if self.lists_mismatches:
            return np.where(self.mm[:, 0] < 0, -1, cells_at(self.mm, chip))
        below = self.cells(chip) + chip.columns
        if np.isin(below, self.cells(chip)).mean() > 0.01:
            return np.full_like(below, -1)
        return np.where(below < chip.columns * chip.rows, below, -1)

    def mismatch_cells(self, chip: Chip, method: str = "MAS5") -> Index:
        cells = self.partners(chip)
        if cells.min() < 0:
            raise InputError(
                f"{method} needs a mismatch probe for every probe, and this layout lacks some. "
                "Set preprocess.summarize to median_polish."
            )
        return cells


def cells_at(positions: Index, chip: Chip) -> Index:
    """Return the place in a CEL file's values of each (x, y)."""
    return positions[:, 0] + chip.columns * positions[:, 1].astype(np.intp)


def positions_of(cells: Index, columns: int) -> Index:
    """Return the (x, y) of cells that are numbered from 0, and -1 for a negative number."""
    width = columns or MOST_CELLS
    y = cells // width
    positions = np.column_stack([cells - width * y, y])
    positions[np.flatnonzero(cells < 0)] = -1
    return positions


def whole_numbers(values: Any, what: str, path: Source) -> Index:
    numbers = np.asarray(values, dtype=float)
    if not ((numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))).all():
        raise InputError(f"{path}: some {what} are missing or no whole numbers; it is damaged.")
    return numbers.astype(np.int64)


def as_sequences(texts: Sequence[bytes] | Sequences) -> Sequences:
    """Keep the sequences that have 25 known bases."""
    letters = np.array(texts, dtype=f"S{PROBE_LENGTH + 1}").view(np.uint8)
    letters = letters.reshape(-1, PROBE_LENGTH + 1) & ~np.uint8(ord("a") - ord("A"))
    is_base = np.isin(np.arange(256), list(b"ACGT"))
    known = is_base[letters[:, :-1]].all(axis=1) & (letters[:, -1] == 0)
    return (letters[:, :-1] * known[:, None]).view(f"S{PROBE_LENGTH}")[:, 0]


def look_up(wanted: Index, keys: Index) -> Index:
    """Return the place in `keys` of each wanted value, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    order = np.argsort(keys, kind="stable")
    places = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[places] == wanted, places, -1)


def members_of(sets: Index, wanted: Index, path: Source) -> tuple[Index, Index]:
    """Return the probes of each wanted set in turn, and the place in `wanted` that each is for."""
    order = np.argsort(sets, kind="stable")
    first, last = (np.searchsorted(sets[order], wanted, side) for side in ("left", "right"))
    sizes = last - first
    if sizes.sum() > 20 * len(sets):
        raise InputError(f"{path}: lists the same probe sets over and over; it is damaged.")
    owners = np.repeat(np.arange(len(wanted)), sizes)
    return order[np.arange(len(owners)) + (last - np.cumsum(sizes))[owners]], owners


def arranged(layout: Layout, path: Source) -> Layout:
    """Check the cells, drop sets without probes, and list the others as Bioconductor does.

    That is with punctuation before digits, whatever the case. Gene-by-gene array weights depend on
    the order, which so does not depend on the layout's file.
    """
    if not len(layout.sets):
        raise InputError(f"{path}: lists no perfect-match probes.")
    size = [layout.columns or MOST_CELLS, layout.rows or MOST_CELLS]
    if layout.pm.min() < 0 or (layout.extent() > size).any():
        raise InputError(f"{path}: some cells lie outside the chip; the file is damaged.")
    used = np.flatnonzero(np.bincount(layout.sets))
    names, codes = encode(layout.probesets[used])
    # The case decides between names that are otherwise equal.
    keys = [
        name.lower().translate(_PUNCTUATION_FIRST) + b"\0" + name.swapcase()
        for name in map(str.encode, names)
    ]
    ranked = np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp)
    places = np.zeros(len(layout.probesets), dtype=np.intp)
    places[used] = np.argsort(ranked)[codes]
    sets, sources = places[layout.sets], np.empty(len(names), dtype=np.intp)
    sources[places[used]] = used
    # NumPy sorts integers of 16 bits by radix, which is several times faster.
    order = np.argsort(sets.astype(np.min_scalar_type(len(names))), kind="stable")
    return replace(
        layout,
        probesets=names[ranked],
        sets=sets[order],
        pm=layout.pm.take(order, axis=0).astype(np.int32, copy=False),
        mm=layout.mm.take(order, axis=0).astype(np.int32, copy=False),
        annotation={name: column[sources] for name, column in layout.annotation.items()},
        sequences=None if layout.sequences is None else layout.sequences[order],
    )


def unpaired_layout(
    kind: Kind, *, name: str, probesets: Labels, sets: Index, pm: Index, sequences: Sequences | None
) -> Layout:
    """Return the layout of a list of probes, which gives neither a size nor mismatches."""
    return Layout(
        name=name,
        columns=0,
        rows=0,
        probesets=probesets,
        sets=sets,
        pm=pm,
        mm=np.full_like(pm, -1),
        kind=kind,
        sequences=sequences,
    )
