"""Descriptions of the arrays that help to judge them. Nothing here changes a result."""

from dataclasses import dataclass

import numpy as np

from probewise.arrays import Index, Matrix, Vector, ratio, sorted_median, thinned
from probewise.models.linear import LinearModel, Projection, column_space

POOR_WEIGHT = 0.5
"""An array is called poor if its weight is under this share of the median weight."""
SWAP_POSITION = 0.75
_MOST_FEATURES = 5000
_MARKERS = 50


@dataclass(frozen=True)
class Swap:
    array: int
    resembles: int
    position: float
    """Where the array lies, from its own group (0) to the other one (1)."""


def variable_features(values: Matrix) -> Matrix:
    """Return the most variable rows, centred, with missing values at the row's mean."""
    rows = values[thinned(len(values), 10 * _MOST_FEATURES)]
    present = ~np.isnan(rows)
    centres = ratio(np.nansum(rows, axis=1), present.sum(axis=1), 0.0)
    centred = np.where(present, rows - centres[:, None], 0.0)
    spread = (centred * centred).sum(axis=1)
    kept = np.argsort(-spread, kind="stable")[: min(_MOST_FEATURES, max((spread > 0).sum(), 1))]
    return centred[kept]


def principal_components(centred: Matrix) -> tuple[Matrix, Vector]:
    """Return the arrays' first two scores, and the share of variance that each explains."""
    variances, axes = np.linalg.eigh(centred.T @ centred)
    variances, axes = np.maximum(variances[::-1], 0), axes[:, ::-1][:, :2]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]])
    return axes * np.sqrt(variances[:2]), ratio(variances[:2], variances.sum(), 0.0)


def distances(centred: Matrix) -> Matrix:
    """Return the root mean square difference between each two arrays."""
    products = centred.T @ centred / len(centred)
    lengths = np.diag(products)
    return np.sqrt(np.maximum(lengths[:, None] + lengths - 2 * products, 0))


def relative_values(values: Matrix) -> Matrix:
    """Return a sample of rows minus their medians: relative log expression."""
    rows = values[thinned(len(values), 20_000)]
    return rows - sorted_median(rows, axis=1)[:, None]


def running_median(x: Vector, y: Vector) -> Matrix:
    """Return the medians of x and of y in up to 30 runs of equally many points along x."""
    points = np.array([x, y])[:, ~np.isnan(x + y)]
    runs = np.array_split(points[:, np.argsort(points[0])], np.clip(points.shape[1] // 30, 1, 30), axis=1)
    return np.array([np.median(run, axis=1) for run in runs if run.size]).reshape(-1, 2).T


def possible_swaps(centred: Matrix, groups: Index, nuisance: Matrix) -> list[Swap]:
    """Find arrays that lie with another group on the features that best separate the two.

    Each array is judged by features and group means that it had no part in. Where groups do not
    differ it then lands near the middle, which is not flagged.
    """
    members = np.eye(groups.max() + 1)[groups]
    if nuisance.shape[1]:
        effects = np.linalg.lstsq(np.c_[members, nuisance], centred.T, rcond=None)[0]
        centred = centred - (nuisance @ effects[members.shape[1] :]).T
    sizes = members.sum(axis=0)
    means = centred @ members / sizes
    residuals = centred - means[:, groups]
    squares, df = (residuals**2).sum(axis=1), max(len(groups) - len(sizes) - 1, 1)
    swaps = []
    for array, own in enumerate(groups):
        if sizes[own] < 2 or len(sizes) < 2:
            continue
        residual = residuals[:, array]
        centre = means[:, own] - residual / (sizes[own] - 1)
        spread = np.sqrt(np.maximum(squares - residual**2 * sizes[own] / (sizes[own] - 1), 0) / df)
        noise = spread + np.quantile(spread, 0.9) + 1e-9
        found = []
        for other in np.flatnonzero(np.arange(len(sizes)) != own):
            axis = means[:, other] - centre
            markers = np.argsort(-np.abs(axis) / noise)[:_MARKERS]
            position = ratio((centred[markers, array] - centre[markers]) * axis[markers], axis[markers] ** 2, 0.0)
            # Three quarters of the markers must put it on the other group's side.
            if np.quantile(position, 0.25) > 0.5 and np.median(position) > SWAP_POSITION:
                found.append(Swap(array, int(other), float(np.median(position))))
        swaps += sorted(found, key=lambda swap: -swap.position)[:1]
    return swaps


def residual_images(model: LinearModel, positions: Matrix, arrays: Index) -> Matrix:
    """Return the mean residual over a grid of patches (arrays x down x across)."""
    basis, known = column_space(model.design), ~np.isnan(positions).any(axis=1)
    residuals = np.empty((len(positions), len(arrays)))
    for rows in model.blocks():
        values, weights = model.block(rows)
        left = values - Projection.of(basis, weights).fitted(values)
        residuals[rows] = np.where(weights > 0, left, np.nan)[:, arrays]
    offsets = positions[known] - positions[known].min(axis=0)
    extent = np.maximum(offsets.max(axis=0), 1e-9)
    aspect = np.clip(extent[0] / extent[1], 0.1, 10)
    patches = np.sqrt(min(known.sum() / 4, 6400) * np.array([aspect, 1 / aspect]))
    shape = np.clip(patches, 1, [len(np.unique(axis)) for axis in offsets.T]).astype(int)
    across, down = (offsets / extent * (shape - 1e-6)).astype(int).T
    patch, images = down * shape[0] + across, []
    for column in residuals[known].T:
        total = np.bincount(patch, np.nan_to_num(column), shape.prod())
        images.append(ratio(total, np.bincount(patch, ~np.isnan(column), shape.prod())))
    return np.reshape(images, (len(arrays), shape[1], shape[0]))
