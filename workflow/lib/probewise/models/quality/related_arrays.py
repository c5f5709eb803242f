"""Sets of arrays that are far more alike than their group, as those of one subject are.

A test that takes them for independent replicates underestimates every error. Subtypes of a disease
make arrays alike too, but by degrees. So a set must stand apart: its tightness is the mean squared
distance within it, over that to the nearest other array, once the design has been fitted.
"""

from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import linkage

from probewise.core.arrays import Index, Matrix, ratio
from probewise.models.linear.least_squares import NO_VARIANCE, LinearModel
from probewise.models.quality.poor_arrays import expected_distances, plain_residuals, residual_maker

TIGHTNESS = {1: 0.15, 2: 0.3, 3: 0.45}
"""By the number of such sets: the more, the less likely is chance. Set on real studies."""
MOST_ARRAYS_TIGHTNESS = 0.65
"""For three or more sets that hold most of the arrays, as where every subject was repeated."""
_FEWEST_FEATURES, _MOST_FEATURES = 100, 5000
_FEWEST_OTHERS = 2
"""Left in each group of a set. A single one may just be a poor array."""


def related_arrays(model: LinearModel, groups: Index) -> list[Index]:
    """Return the sets, in the order of their first arrays."""
    residuals = plain_residuals(model.subset(model.sample(_MOST_FEATURES)))
    residuals = residuals[np.nansum(residuals**2, axis=1) > NO_VARIANCE]
    if len(residuals) < _FEWEST_FEATURES:
        return []
    sizes = np.bincount(groups)
    candidates = [
        (members, tightness)
        for members, tightness in _clusters(_distances(residuals, model.design, groups))
        if (sizes - np.bincount(groups[members], minlength=len(sizes)))[groups[members]].min()
        >= _FEWEST_OTHERS
    ]
    rules = [(MOST_ARRAYS_TIGHTNESS, 3, len(groups) / 2)]
    rules += [(TIGHTNESS[count], count, 0) for count in sorted(TIGHTNESS, reverse=True)]
    for limit, fewest_sets, covered in rules:
        sets = _outermost([members for members, tightness in candidates if tightness <= limit])
        if len(sets) >= fewest_sets and sum(map(len, sets)) > covered:
            return sorted(sets, key=min)
    return []


def _distances(residuals: Matrix, design: Matrix, groups: Index) -> Matrix:
    """Return squared distances that are about 1 between independent arrays; NaN if unknown."""
    covariance, known = residual_maker(design), (~np.isnan(residuals)).astype(float)
    residuals = np.nan_to_num(residuals)
    variances = ratio(
        np.bincount(groups, (residuals**2).sum(axis=0)),
        np.bincount(groups, np.diag(covariance) * known.sum(axis=0)),
    )
    scaled = ratio(residuals, np.sqrt(variances[groups]), 0.0)
    squares, shared = (scaled**2).T @ known, known.T @ known
    distances = ratio(squares + squares.T - 2 * scaled.T @ scaled, shared)
    distances /= expected_distances(covariance)
    return np.where(2 * shared < _FEWEST_FEATURES, np.nan, distances)


def _clusters(distances: Matrix) -> Iterator[tuple[Index, float]]:
    """Yield each cluster of single linkage with its tightness, a part before its whole."""
    known = np.isfinite(distances)
    if not known.any():
        return
    filled = np.where(known, np.maximum(distances, 0), distances[known].max())
    clusters = [np.array([array]) for array in range(len(distances))]
    # Each cluster's sum and count of distances follow from its parts'.
    terms = np.stack([np.where(known, distances, 0), known], axis=-1)
    totals = list(terms.diagonal().T)
    for first, second, gap, _ in linkage(filled[np.triu_indices(len(filled), 1)], "single"):
        a, b = int(first), int(second)
        across = terms[np.ix_(clusters[a], clusters[b])].sum(axis=(0, 1))
        clusters.append(np.sort(np.concatenate([clusters[a], clusters[b]])))
        totals.append(totals[a] + totals[b] + 2 * across)
        for part in (a, b):
            total, count = totals[part]
            if count and gap > NO_VARIANCE:
                yield clusters[part], float(total / count / gap)


def _outermost(nested: list[Index]) -> list[Index]:
    kept: list[Index] = []
    for members in reversed(nested):
        if not any(members[0] in whole for whole in kept):
            kept.append(members)
    return kept
