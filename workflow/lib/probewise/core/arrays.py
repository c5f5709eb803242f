"""Names for array types, and small operations on arrays that several methods share."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from probewise.core import parallel

Vector = NDArray[np.floating[Any]]
Matrix = NDArray[np.floating[Any]]
Index = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Labels = NDArray[np.object_]
Sparse = Any
"""SciPy's csr_array, which has no types to check."""

_SAMPLED_VALUES = 2_000_000


def labels(items: Any) -> Labels:
    """Return text as an array that can be indexed like the numbers beside it."""
    return np.array(items, dtype=object)


def ratio(numerator: Any, denominator: Any, otherwise: float = np.nan) -> Matrix:
    """Divide where the denominator is positive."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(denominator > 0, np.divide(numerator, denominator), otherwise)


def row_sums(matrix: Matrix) -> Vector:
    """Sum each row by a matrix product: for short rows, several times faster than `sum`."""
    return matrix @ np.ones(matrix.shape[-1])


def row_dots(left: Matrix, right: Matrix) -> Vector:
    return np.einsum("gj,gj->g", left, right)


def row_means(matrix: Matrix) -> Vector:
    """Return each row's mean over its observed values; NaN for a row with none."""
    means, step = np.empty(len(matrix)), max((1 << 18) // matrix.shape[1], 1)

    def fill(start: int) -> None:
        block, own = matrix[start : start + step], means[start : start + step]
        own[:] = row_sums(block) / block.shape[1]
        gaps = block[np.isnan(own)]
        own[np.isnan(own)] = ratio(np.nansum(gaps, axis=1), (~np.isnan(gaps)).sum(axis=1))

    parallel.each(fill, range(0, len(matrix), step))
    return means


def sorted_median(values: Matrix, axis: int) -> Matrix:
    """Return medians without NaN along a short axis, where sorting beats `np.nanmedian`."""
    ordered = np.sort(np.moveaxis(values, axis, -1), axis=-1)
    size = ordered.shape[-1]
    if not np.isnan(ordered[..., -1]).any():
        return (ordered[..., (size - 1) // 2] + ordered[..., size // 2]) / 2
    count = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    middle = np.concatenate([np.maximum(count - 1, 0) // 2, count // 2], axis=-1)
    return np.take_along_axis(ordered, middle, axis=-1).mean(axis=-1)


def encode(names: Any) -> tuple[Labels, Index]:
    """Return the distinct names in order of appearance, and each item's place among them."""
    seen: dict[Any, int] = {}
    codes = np.array([seen.setdefault(name, len(seen)) for name in names], dtype=np.intp)
    return np.fromiter(seen, dtype=object, count=len(seen)), codes


def groups_by_size(codes: Index) -> Iterator[tuple[Index, Index]]:
    """For each group size, yield the groups of that size and their members (groups x size).

    Ragged groups, such as probe sets, become a few rectangular arrays this way.
    """
    order = np.argsort(codes, kind="stable")
    sizes = np.bincount(codes)
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes[sizes > 0]):
        groups = np.flatnonzero(sizes == size)
        yield groups, order[starts[groups, None] + np.arange(size)]


def places_in_groups(codes: Index) -> Index:
    """Return each item's place within its group, from 0."""
    order, places = np.argsort(codes, kind="stable"), np.empty(len(codes), dtype=np.intp)
    places[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return places


def group_medians(values: Vector, codes: Index) -> Vector:
    medians = np.full(int(codes.max()) + 1, np.nan)
    for groups, members in groups_by_size(codes):
        medians[groups] = sorted_median(values[members], axis=1)
    return medians


def mid_ranks(values: Vector) -> Vector:
    """Return ranks between 0 and 1. Values that differ by rounding error alone share theirs."""
    _, which, counts = np.unique(values.round(8), return_inverse=True, return_counts=True)
    return ((np.cumsum(counts) - counts / 2) / len(values))[which]


def spread_along(key: Vector, rows: Index, most: int) -> Index:
    """Return at most `most` of these rows, evenly along their key: their order plays no part."""
    return (
        rows
        if len(rows) <= most
        else np.sort(rows[np.argsort(key[rows])[thinned(len(rows), most)]])
    )


def sampled_rows(values: Matrix, most: int = 20_000) -> Matrix:
    """Return evenly spaced rows, or values of a vector; fewer where the rows are long."""
    width = values.size // max(len(values), 1)
    return values[thinned(len(values), min(most, max(_SAMPLED_VALUES // max(width, 1), 1000)))]


def thinned(count: int, most: int) -> Index:
    """Return at most `most` evenly spaced positions among `count`."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
