"""Arrays that are much noisier than their replicates.

Array weights cannot tell: tumours vary more than normal tissue, so all of them get low weights, and
an array that happens to lie at its group's centre makes the others look bad. So each array is
compared with its own group. The squared distance between two replicates is the sum of their
variances, so any three give v_i = (d_ij + d_ik - d_jk) / 2 (Grubbs's estimator), of which each
array takes the median.
"""

import numpy as np

from probewise.core.arrays import Index, Matrix, Vector, ratio, row_means, thinned
from probewise.models.array_weights.published import indistinguishable_pairs
from probewise.models.linear.least_squares import NO_VARIANCE, LinearModel, column_space

POOR_NOISE = 2.0
"""In SDs of its replicates. Real samples seldom differ so, and three times the noise exceeds it."""
_MOST_FEATURES, _MOST_REPLICATES = 5000, 30


def relative_noise(model: LinearModel, groups: Index, blocks: Index | None = None) -> Vector:
    """Return each array's SD over that of its replicates; NaN where nothing tells it."""
    sample = model.subset(model.sample(_MOST_FEATURES))
    residuals, covariance = plain_residuals(sample), residual_maker(model.design)
    blocks = np.arange(len(groups)) if blocks is None else blocks
    variances = np.full(len(groups), np.nan)
    for group in np.unique(groups):
        own = np.flatnonzero(groups == group)
        variances[own] = _within(residuals[:, own], covariance[np.ix_(own, own)], blocks[own])

    # With fewer than two replicates, only the other groups can show what is typical.
    sizes = ratio(_squared_size(residuals), _unless_fitted(np.diag(covariance)))
    pairs = indistinguishable_pairs(model.design)
    partner = dict(pairs) | {second: first for first, second in pairs}
    for array in np.flatnonzero(np.isnan(variances)).tolist():
        others = np.delete(sizes, [array, partner.get(array, array)])
        variances[array] = ratio(sizes[array], _median(others))

    for pair in map(list, pairs):
        parts = variances[pair].sum() * _shares(sample.values, residuals, groups, pair)
        variances[pair] = parts / np.maximum(parts[::-1], 1)
    return np.sqrt(np.maximum(variances, 0))


def poor_arrays(noise: Vector) -> Index:
    """Return the poor arrays, the worst first."""
    return np.argsort(-noise, kind="stable")[: (noise > POOR_NOISE).sum()]


def plain_residuals(model: LinearModel) -> Matrix:
    """Return features x arrays, with NaN where a value is missing."""
    parts = [np.empty((0, len(model.design)))]
    for rows in model.blocks():
        values, projection = model.project(rows)
        parts.append(np.where(projection.weights > 0, values - projection.fitted(values), np.nan))
    return np.vstack(parts)


def residual_maker(design: Matrix) -> Matrix:
    """Return I - H, the covariance of the residuals of independent arrays of variance 1."""
    basis = column_space(design)
    return np.eye(len(basis)) - basis @ basis.T


def expected_distances(covariance: Matrix) -> Matrix:
    """Return the variance of each two arrays' difference; NaN where the design fits it exactly."""
    return _unless_fitted(np.diag(covariance)[:, None] + np.diag(covariance) - 2 * covariance)


def _unless_fitted(variance: Matrix) -> Matrix:
    return np.where(variance > 1e-8, variance, np.nan)


def _within(residuals: Matrix, covariance: Matrix, blocks: Index) -> Vector:
    """Return the variance of each array of one group, over that of a typical one of the others."""
    shown = thinned(len(blocks), _MOST_REPLICATES)
    distances = np.transpose([_squared_size(residuals - residuals[:, [j]]) for j in shown])
    distances /= expected_distances(covariance)[:, shown]
    # The arrays of one block are closer than replicates.
    distances[blocks[:, None] == blocks[shown]] = np.nan
    own = np.array([_median(row[:, None] + row - distances[shown]) / 2 for row in distances])
    return ratio(own, np.array([_typical(np.delete(own, array)) for array in range(len(own))]))


def _typical(variances: Vector) -> float:
    """Return their mean, without those of arrays that are poor themselves."""
    sound = variances[variances <= POOR_NOISE**2 * _median(variances)]
    return float(sound.mean()) if sound.size else np.nan


def _shares(values: Matrix, residuals: Matrix, groups: Index, pair: list[int]) -> Vector:
    """Split the variance of two arrays whose residuals mirror each other, as in a group of two.

    The noisier of them lies farther from the rest of the study.
    """
    rest, away = ~np.isin(np.arange(len(groups)), pair), []
    if not rest.any():
        return np.full(2, 0.5)
    for array in pair:
        alike = rest & (groups == groups[array])
        away.append(values[:, array] - row_means(values[:, alike if alike.any() else rest]))
    first, second, both = row_means(np.square([*away, np.abs(residuals[:, pair]).sum(axis=1)]))
    excess = np.clip(ratio(first - second, both, 0.0), -1, 1)
    return np.array([1 + excess, 1 - excess]) / 2


def _squared_size(columns: Matrix) -> Vector:
    """Square the mean absolute value, which a few genes that are on or off do not rule."""
    known = (~np.isnan(columns)).sum(axis=0)
    size = ratio(np.nansum(np.abs(columns), axis=0), known) ** 2
    return np.where(size < NO_VARIANCE, 0.0, size)


def _median(values: Matrix) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan
