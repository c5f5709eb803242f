"""Ranking methods from the literature, for comparison only. None of them weighs the arrays."""

import numpy as np
from scipy.special import chdtrc, stdtr

from probewise.core.arrays import Index, Matrix, Vector, group_medians, ratio, row_sums
from probewise.models.linear.least_squares import LinearFit, LinearModel, column_space
from probewise.models.linear.projection import Projection


def _standard_error(fit: LinearFit) -> Vector:
    return np.sqrt(fit.unit_variance * fit.variance)


def efron_t(fit: LinearFit) -> Vector:
    """Add the 90th percentile of the standard errors to each (Efron et al. 2001)."""
    error = _standard_error(fit)
    return fit.estimate / (error + np.nanquantile(error, 0.9))


def sam(fit: LinearFit) -> Vector:
    """Add the percentile that makes the statistic's spread most even (Tusher et al. 2001)."""
    error = _standard_error(fit)
    known = np.flatnonzero(~np.isnan(error + fit.estimate))
    windows = np.array_split(known[np.argsort(error[known])], np.clip(len(known) // 10, 1, 100))

    def unevenness(offset: float) -> float:
        statistics = [ratio(fit.estimate[rows], error[rows] + offset, 0.0) for rows in windows]
        spreads = [np.median(np.abs(part - np.median(part))) for part in statistics]
        return float(ratio(np.std(spreads), np.mean(spreads), np.inf))

    offset = min(np.quantile(error[known], np.linspace(0, 1, 21)).tolist(), key=unevenness)
    return ratio(fit.estimate, error + offset)


def shrinkage_t(model: LinearModel, fit: LinearFit) -> Vector:
    """Shrink the variances towards their median (Opgen-Rhein and Strimmer 2007)."""
    values, weights = model.block(slice(None))
    squares = (
        weights * (values - Projection.of(column_space(model.design), weights).fitted(values)) ** 2
    )
    count = row_sums(np.sign(weights))
    scatter = row_sums(squares**2) - ratio(row_sums(squares) ** 2, count)
    uncertainty = ratio(count * scatter, (count - 1) * fit.df**2)
    target = np.nanmedian(fit.variance)
    share = min(np.nansum(uncertainty) / np.nansum((fit.variance - target) ** 2), 1)
    return fit.estimate / np.sqrt(fit.unit_variance * (share * target + (1 - share) * fit.variance))


def median_t(probes: LinearFit, sets: Index) -> Vector:
    """Take the median of the probes' ordinary t (Hess and Iyer 2007)."""
    return group_medians(_ordinary(probes), sets)


def _ordinary(fit: LinearFit) -> Vector:
    return ratio(fit.estimate, np.where(fit.varies, _standard_error(fit), 0))


def combined_p(probes: LinearFit, sets: Index) -> Vector:
    """Combine the probes' one-sided p-values by Fisher's method, as if they were independent."""
    t = _ordinary(probes)
    count = np.bincount(sets, ~np.isnan(t))
    sums = [
        np.bincount(sets, -2 * np.nan_to_num(np.log(stdtr(probes.df, side)))) for side in (t, -t)
    ]
    return np.where(count > 0, np.minimum(2 * chdtrc(2 * count, np.maximum(*sums)), 1), np.nan)


def logit_values(intensity: Matrix) -> Matrix:
    """Return standardised logits between each array's extremes (Lemon et al. 2003)."""
    low, high = np.nanmin(intensity, axis=0), np.nanmax(intensity, axis=0)
    margin = 0.001 * (high - low)
    logits = np.log((intensity - low + margin) / (high + margin - intensity))
    return (logits - np.nanmean(logits, axis=0)) / np.nanstd(logits, axis=0)
