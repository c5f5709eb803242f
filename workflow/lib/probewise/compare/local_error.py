"""Two rivals that take a feature's variance from others of like intensity."""

import numpy as np
from scipy.special import digamma, ndtr

from probewise.core.arrays import Matrix, Vector, sorted_median
from probewise.models.classical.moderated_t import inverse_trigamma, log_variance_moments
from probewise.models.linear.least_squares import LinearFit
from probewise.models.scores import Scores, posterior_variance, score


def _loess(x: Vector, y: Vector, at: Vector, span: float) -> Vector:
    """Return the local quadratic regression, fitted at 60 points and interpolated."""
    centres, curve = np.unique(np.quantile(x, np.linspace(0, 1, 60))), []
    for centre in centres:
        distance = np.abs(x - centre)
        roots = np.maximum(1 - (distance / (np.quantile(distance, span) + 1e-9)) ** 3, 0) ** 1.5
        terms = np.vander(x - centre, 3)[roots > 0] * roots[roots > 0, None]
        curve.append(np.linalg.lstsq(terms, (y * roots)[roots > 0], rcond=None)[0][-1])
    return np.interp(at, centres, curve)


def ibmt(fit: LinearFit, intensity: Vector) -> Scores:
    """The intensity-based moderated t (Sartor et al. 2006): a loess through the log variances."""
    used = fit.varies & ~np.isnan(intensity)
    bias, sampling_spread = log_variance_moments(fit.df[used])
    logs = np.log(fit.variance[used]) - bias
    curve = _loess(intensity[used], logs, intensity, span=0.3)
    excess = np.mean((logs - curve[used]) ** 2) - sampling_spread
    half_df = inverse_trigamma(max(excess, 1e-6))
    prior_variance = np.exp(curve + digamma(half_df) - np.log(half_df))
    return score(fit, posterior_variance(fit, prior_variance, 2 * half_df), fit.df + 2 * half_df)


def _baseline_variance(group: Matrix, at: Vector) -> Vector:
    """Pool the differences of all pairs of replicates within each percentile of their mean."""
    first, second = (group[:, side] for side in np.triu_indices(group.shape[1], 1))
    known = ~np.isnan(first + second)
    means, differences = ((first + second) / 2)[known], (first - second)[known]
    bins = np.array_split(np.argsort(means), np.clip(len(means) // 20, 1, 100))
    x = np.array([np.median(means[rows]) for rows in bins])
    variance = np.array([np.mean(differences[rows] ** 2) / 2 for rows in bins]) + 1e-12
    return np.exp(_loess(x, np.log(variance), at, span=0.3 if len(x) > 30 else 1))


def lpe(values: Matrix, direction: Vector) -> Scores | None:
    """The local-pooled-error test of two medians (Jain et al. 2003).

    `direction` weighs the arrays; None is returned unless it compares two replicated groups.
    """
    sides = [direction > 1e-9, direction < -1e-9]
    if any(side.sum() < 2 or np.ptp(direction[side]) > 1e-9 for side in sides):
        return None
    groups = [values[:, side] for side in sides]
    medians = [sorted_median(group, axis=1) for group in groups]
    variance = sum(
        np.pi
        / 2
        * _baseline_variance(group, median)
        / np.maximum((~np.isnan(group)).sum(axis=1), 1)
        for group, median in zip(groups, medians, strict=True)
    )
    z = (medians[0] - medians[1]) / np.sqrt(variance)
    return Scores.of(medians[0] - medians[1], z, 2 * ndtr(-np.abs(z)))
