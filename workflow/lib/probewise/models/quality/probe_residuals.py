"""What the probes say of each array, once the probe's and the array's effects are fitted.

Within a probe set, log2 value = probe effect + array effect + error. A real change moves all
probes of a set alike and goes into the array's effect, so the errors show technical quality alone.
"""

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import (
    Index,
    Matrix,
    groups_by_size,
    ratio,
    sorted_median,
    thinned,
)

HUBER = 1.345
"""Residuals beyond so many SDs lose weight, which costs 5% of efficiency at the normal."""
NORMAL_MAD = 0.6745
MOST_ITERATIONS, TOLERANCE = 20, 1e-3
"""The weights have settled when their mean change is below the tolerance."""
NUSE_SETS = 2000
"""Enough for an array's median NUSE to within about 0.003."""
FEWEST_PROBES = 3
"""Of two probes that disagree, neither is the outlier."""
REFERENCE_ARRAYS = 15
"""Their median adds about 5% to the SD of a residual."""


def huber_weights(tables: Matrix) -> Matrix:
    """Fit each table (sets x probes x arrays) by Huber's M-estimator, and return its weights.

    Each iteration takes the scale from the median absolute residual, and sweeps the weighted means
    out of the probes and then out of the arrays. A missing value has weight 0.
    """
    present = ~np.isnan(tables)
    residuals, weights = np.where(present, tables, 0), present.astype(float)
    final, active = weights.copy(), np.arange(len(tables))
    for _ in range(MOST_ITERATIONS):
        totals = np.einsum("spa,spa->sp", weights, residuals)
        residuals -= ratio(totals, np.einsum("spa->sp", weights), 0)[:, :, None]
        totals = np.einsum("spa,spa->sa", weights, residuals)
        residuals -= ratio(totals, np.einsum("spa->sa", weights), 0)[:, None, :]
        sizes = np.where(present, np.abs(residuals), np.nan)
        scale = sorted_median(sizes.reshape(len(sizes), -1), axis=1) / NORMAL_MAD
        bound = np.maximum(HUBER * scale, 1e-9)[:, None, None]
        previous, weights = weights, np.where(present, bound / np.maximum(sizes, bound), 0)
        final[active] = weights
        going = np.abs(weights - previous).mean(axis=(1, 2)) > TOLERANCE
        if not going.any():
            break
        if not going.all():
            active, present = active[going], present[going]
            residuals, weights = residuals[going], weights[going]
    return final


def nuse(values: Matrix, sets: Index) -> Matrix:
    """Return the normalised unscaled standard errors (sets x arrays) of evenly spaced probe sets.

    An array's effect has the unscaled standard error 1 / sqrt(total weight of its probes). Each is
    divided by the set's median over the arrays.
    """
    arrays, large = values.shape[1], np.flatnonzero(np.bincount(sets) >= FEWEST_PROBES)
    rows = np.flatnonzero(np.isin(sets, large[thinned(len(large), NUSE_SETS)]))
    tasks = [
        rows[members[block]]
        for _, members in groups_by_size(sets[rows])
        for block in parallel.blocks(len(members), members.shape[1] * arrays)
    ]

    def normalised(probes: Index) -> Matrix:
        errors = ratio(1, np.sqrt(huber_weights(values[probes]).sum(axis=1)))
        return errors / sorted_median(errors, axis=1)[:, None]

    found = np.vstack([np.empty((0, arrays)), *parallel.each(normalised, tasks)])
    return found[~np.isnan(found).all(axis=1)]


def probe_residuals(values: Matrix, sets: Index, arrays: Index) -> Matrix:
    """Return every probe's residual on some arrays, from one sweep of a median polish."""
    reference = thinned(values.shape[1], REFERENCE_ARRAYS)
    residuals = np.empty((len(values), len(arrays)))

    def without_probe_effects(rows: slice) -> None:
        block = values[rows]
        residuals[rows] = block[:, arrays] - sorted_median(block[:, reference], axis=1)[:, None]

    parallel.each(without_probe_effects, parallel.blocks(*values.shape))
    for _, members in groups_by_size(sets):
        if members.shape[1] == 1:
            residuals[members] = np.nan
        else:
            residuals[members] -= sorted_median(residuals[members], axis=1)[:, None]
    return residuals
