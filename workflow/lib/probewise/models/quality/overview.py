"""Descriptions of the arrays that help to judge them. Nothing here changes a result."""

from dataclasses import dataclass, field

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Index, Matrix, Vector, ratio, row_means, sorted_median, thinned
from probewise.models.linear.least_squares import LinearModel, column_space
from probewise.models.linear.projection import Projection

MEDIAN = 2
"""Its place among an array's five quantiles."""
_MOST_FEATURES, _MOST_COMPONENTS = 5000, 5
_MOST_CORRELATED = 5_000_000
"""Values. Beyond them, the correlations come from evenly spaced features."""
_MOST_PATCHES, _FEWEST_IN_PATCH = 20_000, 4


@dataclass(frozen=True)
class MaPlot:
    array: int
    a: Vector
    m: Vector
    trend: Matrix


@dataclass(frozen=True)
class Surfaces:
    """Pictures of the arrays' residuals by their place on the array."""

    arrays: Index
    images: Matrix
    """Those arrays x down x across: the mean residual of each patch."""


@dataclass(frozen=True)
class Quality:
    samples: list[str]
    groups: list[str]
    two_colour: bool
    has_intensity: bool
    components: Matrix
    explained: Vector
    distances: Matrix
    correlations: Matrix
    relative: Matrix
    """Arrays x quantiles of relative log expression."""
    nuse: Matrix | None
    """Arrays x quantiles of the normalised unscaled standard error, if there are probes."""
    ma: list[MaPlot]
    surfaces: Surfaces | None
    variances: Matrix
    """(mean intensity, residual variance) x features."""
    noise: Vector
    """Each array's SD over that of its replicates."""
    poor: Index
    related: list[list[int]]
    """Sets of arrays that are far more alike than their group."""
    swaps: dict[str, str]
    """Each doubtful sample, and the group that it resembles."""
    scan_dates: list[str]
    """One for each array, empty where unknown; none if the files cannot have one."""
    adjusted_for: list[str] = field(default_factory=list)
    """The terms that were taken out before the components, distances and correlations."""


def variable_features(values: Matrix) -> Matrix:
    """Return the most variable rows, centred, with missing values at the row's mean."""

    def centred(rows: Index) -> Matrix:
        part = values[rows]
        return np.nan_to_num(part - row_means(part)[:, None])

    rows = thinned(len(values), 10 * _MOST_FEATURES)
    blocks = parallel.blocks(len(rows), values.shape[1])
    spread = np.concatenate([(centred(rows[block]) ** 2).sum(axis=1) for block in blocks])
    kept = np.argsort(-spread, kind="stable")[: min(_MOST_FEATURES, max((spread > 0).sum(), 1))]
    return centred(rows[kept])


def principal_components(centred: Matrix) -> tuple[Matrix, Vector]:
    """Return the arrays' first few scores, and the share of variance that each explains."""
    count = max(min(_MOST_COMPONENTS, centred.shape[1] - 1), 2)
    variances, axes = np.linalg.eigh(centred.T @ centred)
    variances, axes = np.maximum(variances[::-1], 0), axes[:, ::-1][:, :count]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(count)])
    return axes * np.sqrt(variances[:count]), ratio(variances[:count], variances.sum(), 0.0)


def components_among(distances: Matrix, arrays: Index) -> tuple[Matrix, Vector]:
    """Return the principal components of some arrays alone, by classical scaling."""
    centring = np.eye(len(arrays)) - 1 / len(arrays)
    variances, axes = np.linalg.eigh(-centring @ distances[np.ix_(arrays, arrays)] ** 2 @ centring)
    return principal_components((axes * np.sqrt(np.maximum(variances, 0) / 2)).T)


def distances(centred: Matrix) -> Matrix:
    """Return the root mean square difference between each two arrays."""
    products = centred.T @ centred / len(centred)
    lengths = np.diag(products)
    return np.sqrt(np.maximum(lengths[:, None] + lengths - 2 * products, 0))


def correlations(values: Matrix) -> Matrix:
    """Return Pearson's correlation of each two arrays, over the features that both have."""
    most = max(_MOST_CORRELATED // values.shape[1], _MOST_FEATURES)
    usable = np.flatnonzero(~np.isnan(row_means(values)))
    rows = values[usable[thinned(len(usable), most)]]
    present = ~np.isnan(rows)
    rows -= np.nan_to_num(row_means(rows.T))
    rows[~present] = 0
    products = rows.T @ rows
    squares = np.diag(products)[:, None]
    if not present.all():
        both = present.astype(float)
        counts, sums = both.T @ both, rows.T @ both
        products = products - ratio(sums * sums.T, counts)
        squares = (rows**2).T @ both - ratio(sums**2, counts)
    return ratio(products, np.sqrt(np.maximum(squares * squares.T, 0))).clip(-1, 1)


def relative_values(values: Matrix) -> Matrix:
    """Return a sample of rows minus their medians: relative log expression."""
    rows = values[thinned(len(values), 20_000)]
    return rows - sorted_median(rows, axis=1)[:, None]


def running_median(x: Vector, y: Vector) -> Matrix:
    """Return the medians of x and of y in up to 30 runs of equally many points along x."""
    points = np.array([x, y])[:, ~np.isnan(x + y)]
    runs = np.array_split(
        points[:, np.argsort(points[0])], np.clip(points.shape[1] // 30, 1, 30), axis=1
    )
    return np.array([np.median(run, axis=1) for run in runs if run.size]).reshape(-1, 2).T


def design_residuals(model: LinearModel, arrays: Index) -> Matrix:
    """Return every feature's residual on some arrays."""
    basis, residuals = column_space(model.design), np.empty((len(model.values), len(arrays)))

    def fill(rows: slice) -> None:
        values, weights = model.block(rows)
        left = values - Projection.of(basis, weights).fitted(values)
        residuals[rows] = np.where(weights[:, arrays] > 0, left[:, arrays], np.nan)

    parallel.each(fill, model.blocks())
    return residuals


def residual_images(residuals: Matrix, positions: Matrix) -> Matrix:
    """Return the mean residual over a grid of patches (arrays x down x across)."""
    known = ~np.isnan(positions).any(axis=1)
    offsets = positions[known] - positions[known].min(axis=0)
    extent = np.maximum(offsets.max(axis=0), 1e-9)
    aspect = np.clip(extent[0] / extent[1], 0.1, 10)
    count = min(known.sum() / _FEWEST_IN_PATCH, _MOST_PATCHES)
    patches = np.sqrt(count * np.array([aspect, 1 / aspect]))
    shape = np.clip(patches, 1, [len(np.unique(axis)) for axis in offsets.T]).astype(int)
    across, down = (offsets / extent * (shape - 1e-6)).astype(int).T
    patch, images = down * shape[0] + across, []
    for column in residuals[known].T:
        total = np.bincount(patch, np.nan_to_num(column), shape.prod())
        images.append(ratio(total, np.bincount(patch, ~np.isnan(column), shape.prod())))
    return np.reshape(images, (len(images), shape[1], shape[0]))
