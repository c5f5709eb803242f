"""multi-mgMOS (Liu et al. 2005): probe-set summaries with standard errors, from raw intensities.

For pair k of a set on array j, with gammas given by shape and rate:

    PM_kj ~ Gamma(a_j + alpha_j, b_k),   MM_kj ~ Gamma(a_j, b_k),   b_k ~ Gamma(c, d).

The rates b_k integrate out. What remains is a Dirichlet's likelihood in the 2J + 1 shapes
(a + alpha, a, c), in which log d is to c what the mean log intensities are to the others.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import digamma, erfcx, gammaln, polygamma

from probewise.core import parallel
from probewise.core.arrays import Index, Mask, Matrix, Vector, groups_by_size, row_dots, row_sums

MOST_ITERATIONS, MOST_HALVINGS = 100, 30
TOLERANCE = 1e-9
"""Of the rise in log-likelihood per pair that Newton's step promises."""
RESOLUTION = 1e-14
"""Of the log-likelihood, over the sum of the shapes: rounding hides any smaller rise."""
LARGEST_TOTAL = 1e10
"""Of the shapes. Beyond it the intensities have no noise, and the likelihood has no maximum."""
FIRST_SHAPE, FIRST_C = 20.0, 2.0
"""Typical of real chips."""
LONGEST_STEP = 1.0
"""In the log of any parameter."""
SMALLEST_DIFFERENCE = 0.01
"""Of PM - MM in a set of one pair, which has no fit."""


@dataclass(frozen=True, kw_only=True)
class PairSums:
    """All that the likelihood needs of the intensities."""

    log_pm: Matrix
    """Sets x arrays: the mean log intensity of the perfect matches."""
    log_mm: Matrix
    totals: Vector
    """Each pair's PM + MM, summed over the arrays."""

    @classmethod
    def of(cls, pm: Matrix, mm: Matrix, sets: Index) -> Self:
        """Take pairs x arrays. An intensity of 0 has no log, and counts as 1."""
        pm, mm = np.where(pm > 0, pm, 1), np.where(mm > 0, mm, 1)
        log_pm, log_mm = (
            np.transpose([np.bincount(sets, np.log(array)) / np.bincount(sets) for array in side.T])
            for side in (pm, mm)
        )
        return cls(log_pm=log_pm, log_mm=log_mm, totals=(pm + mm).sum(axis=1))

    @classmethod
    def joined(cls, batches: list[Self]) -> Self:
        return cls(
            log_pm=np.hstack([batch.log_pm for batch in batches]),
            log_mm=np.hstack([batch.log_mm for batch in batches]),
            totals=np.sum([batch.totals for batch in batches], axis=0),
        )


@dataclass(frozen=True, kw_only=True)
class Summaries:
    values: Matrix
    """Sets x arrays, log2, with every array's median at the first's."""
    errors: Matrix
    """Their standard errors."""
    converged: Mask


def mgmos(sums: PairSums, sets: Index) -> Summaries:
    values = np.log2(np.maximum(np.exp(sums.log_pm) - np.exp(sums.log_mm), SMALLEST_DIFFERENCE))
    errors, converged = np.zeros_like(values), np.ones(len(values), bool)

    def summarize(block: tuple[Index, Index]) -> None:
        rows, pairs = block
        values[rows], errors[rows], converged[rows] = _summarize(
            sums.log_pm[rows], sums.log_mm[rows], sums.totals[pairs]
        )

    blocks = [
        (rows[part], pairs[part])
        for rows, pairs in groups_by_size(sets)
        if pairs.shape[1] > 1
        for part in parallel.blocks(len(rows), 2 * values.shape[1])
    ]
    parallel.each(summarize, blocks)
    medians = np.median(values, axis=0)
    return Summaries(values=values - (medians - medians[0]), errors=errors, converged=converged)


def _summarize(log_pm: Matrix, log_mm: Matrix, totals: Matrix) -> tuple[Matrix, Matrix, Mask]:
    """Fit sets of one size, and give each alpha a normal posterior that is cut at 0."""
    arrays, pairs = log_pm.shape[1], totals.shape[1]
    # At the maximum a shape rises with its mean log intensity. So alpha is at its bound of 0 just
    # where the mismatches are brighter, and pooling the two means there removes the constraint.
    pooled = (log_pm + log_mm) / 2
    logs = np.hstack([np.maximum(log_pm, pooled), np.minimum(log_mm, pooled)])
    shapes, log_d, converged = _maximise(logs, totals)
    of_pm, of_mm, c = shapes[:, :arrays], shapes[:, arrays:-1], shapes[:, -1:]
    variance = 1 / (pairs * (polygamma(1, of_pm) - polygamma(1, row_sums(shapes))[:, None]))
    slope_at_bound = pairs * (log_pm - pooled)
    mode = np.where(log_pm > log_mm, of_pm - of_mm, variance * slope_at_bound)
    mean, variance = _cut_normal_moments(mode, variance)
    # The expansion would divide its second term by log 2. We follow puma, which takes the square.
    second_order = polygamma(2, mean) * variance / (2 * np.log(2) ** 2)
    values = (digamma(mean) + log_d[:, None] - digamma(c)) / np.log(2) + second_order
    return values, polygamma(1, mean) * np.sqrt(variance) / np.log(2), converged


def _cut_normal_moments(mode: Matrix, variance: Matrix) -> tuple[Matrix, Matrix]:
    """Return the mean and variance of a normal's part above 0."""
    z = mode / np.sqrt(variance)
    hazard = np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2))
    return mode + hazard * np.sqrt(variance), variance * (1 - hazard * (hazard + z))


def _maximise(logs: Matrix, totals: Matrix) -> tuple[Matrix, Vector, Mask]:
    """Return the shapes, log d and which sets converged, by Newton's method with step halving.

    Where the probes are alike, c and d grow without bound. The likelihood and the summaries have a
    limit all the same, so convergence is judged by the likelihood.
    """
    level = logs.mean(axis=1)
    shapes = np.c_[FIRST_SHAPE * np.exp(logs - level[:, None]), np.full(len(logs), FIRST_C)]
    point = np.c_[np.log(shapes), level + np.log(FIRST_C / FIRST_SHAPE)]
    converged, rows = np.zeros(len(logs), bool), np.arange(len(logs))
    for _ in range(MOST_ITERATIONS):
        step, promised = _newton_step(point[rows], logs[rows], totals[rows])
        total = row_sums(np.exp(point[rows, :-1]))
        converged[rows] = promised < TOLERANCE + RESOLUTION * total
        step *= LONGEST_STEP / np.maximum(np.abs(step).max(axis=1, keepdims=True), LONGEST_STEP)
        going = ~converged[rows] & (total < LARGEST_TOTAL)
        rows, step = rows[going], step[going]
        if not len(rows):
            break
        trying, before = rows, _log_likelihood(point[rows], logs[rows], totals[rows])
        for _ in range(MOST_HALVINGS):
            rose = _log_likelihood(point[trying] + step, logs[trying], totals[trying]) > before
            point[trying[rose]] += step[rose]
            trying, step, before = trying[~rose], step[~rose] / 2, before[~rose]
            if not len(trying):
                break
        rows = np.setdiff1d(rows, trying)
    return np.exp(point[:, :-1]), point[:, -1], converged


def _log_likelihood(point: Matrix, logs: Matrix, totals: Matrix) -> Vector:
    """Per pair, less a constant. A point holds the logs of the shapes, and log d."""
    shapes, log_d = np.exp(point[:, :-1]), point[:, -1:]
    log_shares = np.c_[logs, log_d] - np.log(np.exp(log_d) + totals).mean(axis=1, keepdims=True)
    return gammaln(row_sums(shapes)) - row_sums(gammaln(shapes)) + row_dots(shapes, log_shares)


def _newton_step(point: Matrix, logs: Matrix, totals: Matrix) -> tuple[Matrix, Vector]:
    """Return the step of the point, and twice the rise that it promises.

    The shapes' information is a diagonal less a constant, so the cost is linear in the arrays.
    """
    shapes, log_d = np.exp(point[:, :-1]), point[:, -1:]
    total, d = row_sums(shapes), np.exp(log_d)
    diagonal, constant = polygamma(1, shapes), polygamma(1, total)

    def solve(right: Matrix) -> Matrix:
        common = row_sums(right / diagonal) / (1 / constant - row_sums(1 / diagonal))
        return (right + common[:, None]) / diagonal

    log_shares = np.c_[logs, log_d] - np.log(d + totals).mean(axis=1, keepdims=True)
    slopes = digamma(total)[:, None] - digamma(shapes) + log_shares
    share_of_d = d / (d + totals)
    slope_of_d = shapes[:, -1] - total * share_of_d.mean(axis=1)
    mixed = np.eye(shapes.shape[1])[-1] - share_of_d.mean(axis=1, keepdims=True)
    at_fixed_d, along_d = solve(slopes), solve(mixed)
    # The profile likelihood of log d need not be concave. The absolute value keeps the step uphill.
    profile_slope = slope_of_d + row_dots(mixed, at_fixed_d)
    curvature = total * (share_of_d * (1 - share_of_d)).mean(axis=1) - row_dots(mixed, along_d)
    step_of_d = profile_slope / np.maximum(np.abs(curvature), TOLERANCE)
    step_of_d = np.clip(step_of_d, -LONGEST_STEP, LONGEST_STEP)
    steps = at_fixed_d + along_d * step_of_d[:, None]
    promised = row_dots(slopes, at_fixed_d) + profile_slope * step_of_d
    return np.c_[steps / shapes, step_of_d], promised
