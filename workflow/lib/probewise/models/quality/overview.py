"""Descriptions of the arrays that help to judge them. Nothing here changes a result."""

from dataclasses import dataclass, field

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Index, Matrix, Vector, ratio, row_means, sorted_median, thinned
from probewise.models.linear.least_squares import LinearModel, column_space
from probewise.models.linear.projection import Projection

_MOST_FEATURES, _MOST_COMPONENTS = 5000, 5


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
    relative: Matrix
    """Arrays x quantiles of relative log expression."""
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
    """The terms that were taken out before the components and the distances."""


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


def residual_images(model: LinearModel, positions: Matrix, arrays: Index) -> Matrix:
    """Return the mean residual over a grid of patches (arrays x down x across)."""
    basis, known = column_space(model.design), ~np.isnan(positions).any(axis=1)
    residuals = np.empty((len(positions), len(arrays)))

    def fill(rows: slice) -> None:
        values, weights = model.block(rows)
        left = values - Projection.of(basis, weights).fitted(values)
        residuals[rows] = np.where(weights[:, arrays] > 0, left[:, arrays], np.nan)

    parallel.each(fill, model.blocks())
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
