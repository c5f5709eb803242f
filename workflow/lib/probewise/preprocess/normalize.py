"""Normalisation between arrays. The matrices are changed in place, for they can be very large."""

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Mask, Matrix, Vector, sorted_median


def _stretched(ordered: Vector, count: int) -> Vector:
    if len(ordered) == count:
        return ordered
    return np.interp(np.linspace(0, len(ordered) - 1, count), np.arange(len(ordered)), ordered)


def quantile_normalize(values: Matrix) -> None:
    """Give every array the mean of the sorted arrays (Bolstad et al. 2003).

    Ties take their average rank. An array with missing values is matched by quantile.
    """
    total, present = sorted_total(values)
    match_quantiles(values, total / max(present, 1))


def sorted_total(values: Matrix) -> tuple[Vector, int]:
    """Return the sum of the sorted arrays, and how many have any value."""
    count, arrays = values.shape

    def sorted_column(column: int) -> tuple[Vector, int]:
        ordered = np.sort(values[:, column])
        ordered = ordered[~np.isnan(ordered)]
        return (_stretched(ordered, count), 1) if len(ordered) else (np.zeros(count), 0)

    total, present = parallel.total(sorted_column, range(arrays), batch=8)
    return total, present


def match_quantiles(values: Matrix, target: Vector) -> None:
    count, arrays = values.shape
    rises = np.diff(target, append=target[-1])

    def replace_column(column: int) -> None:
        array = values[:, column]
        order = np.argsort(array)[: count - np.isnan(array).sum()]
        starts = np.flatnonzero(np.diff(array[order], prepend=-np.inf))
        lengths = np.diff(starts, append=len(order))
        ranks = (starts + (lengths - 1) / 2) * ((count - 1) / max(len(order) - 1, 1))
        below = ranks.astype(np.intp)
        array[order] = np.repeat(target[below] + (ranks - below) * rises[below], lengths)

    parallel.each(replace_column, range(arrays))


def median_normalize(log_values: Matrix, known: Mask | None = None) -> None:
    """Shift every array to the mean of the arrays' medians, over all rows or the `known` ones."""
    medians = column_medians(log_values, known)
    log_values -= medians - medians[~np.isnan(medians)].mean()


def column_medians(values: Matrix, rows: Mask | None = None) -> Vector:
    chosen = values if rows is None else values[rows]
    return np.array([sorted_median(column, axis=0) for column in chosen.T])


def drop_nonpositive(values: Matrix) -> int:
    """Make the values that have no log missing, and return their number."""
    lost = 0
    for column in values.T:
        unusable = column <= 0
        lost += int(unusable.sum())
        column[unusable] = np.nan
    return lost
