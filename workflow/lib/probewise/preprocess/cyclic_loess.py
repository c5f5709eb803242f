"""Cyclic loess between one-colour arrays, in its fast form (Ballman et al. 2004).

In each cycle, every array loses the loess curve of its differences from the mean array. Only the
`known` rows shape the curves, and a curve is flat beyond them.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Mask, Matrix, Vector, ratio, row_means
from probewise.preprocess.loess import lowess

CYCLES, SPAN = 3, 0.7
"""As in limma's normalizeCyclicLoess."""


def cyclic_loess(log_values: Matrix, known: Mask | None = None) -> None:
    """Normalise in place."""
    for _ in range(CYCLES):
        match_references(log_values, [row_means(log_values)], known)


def match_references(log_values: Matrix, references: Iterable[Vector], known: Mask | None) -> None:
    """Run one cycle towards each of these mean arrays, in place."""

    def remove_curve(reference: Vector, shaping: Mask, array: Vector) -> None:
        used = shaping & ~np.isnan(array)
        if used.any():
            x = reference[used]
            curve = lowess(x, array[used] - x, np.ones(len(x)), SPAN, binned=True)
            array -= np.interp(reference, *curve)

    shaping = np.ones(len(log_values), bool) if known is None else known
    for reference in references:
        parallel.each(partial(remove_curve, reference, shaping), log_values.T)


def find_references(batches: Callable[[], Iterable[Matrix]], known: Mask | None) -> Matrix:
    """Return each cycle's mean array, with one batch of arrays in memory at a time.

    `batches` gives the log values afresh for each cycle. With the result, `match_references`
    does to any batch what `cyclic_loess` does to the whole study.
    """
    references: list[Vector] = []
    for _ in range(CYCLES):
        total, count = np.zeros(1), np.zeros(1)
        for values in batches():
            match_references(values, references, known)
            total = total + np.nansum(values, axis=1)
            count = count + (~np.isnan(values)).sum(axis=1)
        references.append(ratio(total, count))
    return np.array(references)
