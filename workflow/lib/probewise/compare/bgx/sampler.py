"""One Markov chain of BGX: Metropolis within Gibbs, each move for all elements at once.

The data say little about a dim probe's S, so it stays near its mu, and mu near the mean of its S:
moved in turn, they only creep. Two further moves therefore carry a mu and all its S together: a
shift, and a stretch that takes sigma along. They leave the posterior as it is.

What is kept for each pair has single precision, which halves the time of a sweep.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import log_ndtr, ndtr, ndtri

from probewise.compare.bgx.model import HIGHEST_MU, LAMBDA_VARIANCE, VAGUE, Pairs, VariancePrior
from probewise.core import notes
from probewise.core.arrays import Mask, Matrix, Vector

MOST_DRAWS = 1024
TARGET_ACCEPTANCE = 0.44
"""The best for a random walk in one dimension."""
TUNING_SWEEPS = 25
STEP_IN_SDS = 2.4
"""The step that has that acceptance on a normal density."""
FIRST_PHI = (0.05, 0.35)
"""Chains start far apart, so that their agreement means something."""
FIRST_NOISE_SD = 45.0
PIVOT_IN_SDS = 2.0
"""A signal of this many SDs of the noise is pinned by its data, so a stretch leaves it in place."""

LogPrior = Callable[[Matrix, Matrix], Matrix]
"""Of a mean and a log SD."""


@dataclass(frozen=True, kw_only=True)
class Draws:
    """One chain's, along the first axis."""

    mu: Matrix
    """Draws x conditions x sets."""
    phi: Vector
    error_variances: Matrix
    """Draws x arrays: tau^2."""


def sample(pairs: Pairs, prior: VariancePrior, sweeps: int, rng: Generator) -> Draws:
    """Burn in for a quarter as many sweeps, tuning the steps, and then draw at even intervals."""
    chain = _Chain(pairs, prior, rng)
    for sweep in range(1, sweeps // 4 + 1):
        chain.sweep()
        if sweep % TUNING_SWEEPS == 0:
            chain.tune(gain=min(2.0, 6 * np.sqrt(TUNING_SWEEPS / sweep)))
    notes.progress("Finished the burn-in")
    interval, kept = -(-sweeps // MOST_DRAWS), []
    for sweep in range(1, sweeps + 1):
        chain.sweep()
        if sweep % interval == 0:
            kept.append((chain.signal.mean.astype(np.float32), chain.phi, chain.error_variances))
    mu, phi, error_variances = map(np.array, zip(*kept, strict=True))
    return Draws(mu=mu, phi=phi, error_variances=error_variances[..., 0])


class _Walk:
    """Uniform random-walk proposals, with a width for each element."""

    def __init__(self, widths: Matrix, rng: Generator) -> None:
        self.widths, self.rng = widths.astype(np.float32), rng
        self.accepted = np.zeros(widths.shape, np.uint8)

    def propose(self) -> Matrix:
        return self.widths * (self.rng.random(self.widths.shape, np.float32) - 0.5)

    def accepts(self, log_ratio: Matrix) -> Mask:
        accepted = np.log(1 - self.rng.random(self.widths.shape, np.float32)) < log_ratio
        self.accepted += accepted
        return accepted

    def tune(self, gain: float) -> None:
        self.widths *= np.exp(gain * (self.accepted / TUNING_SWEEPS - TARGET_ACCEPTANCE))
        self.accepted[:] = 0


@dataclass(frozen=True)
class _Normal:
    """The likelihood of each pair's S given its H, or of its H given its S."""

    mean: Matrix
    precision: Matrix


class _Component:
    """S or H for each pair, and the cut normal of its log(value + 1) in each group of pairs."""

    def __init__(
        self,
        values: Matrix,
        sums: Callable[[Matrix], Matrix],
        expanded: Callable[[Matrix], Matrix],
        log_prior: LogPrior,
        rng: Generator,
    ) -> None:
        self.sums, self.expanded, self.log_prior, self.rng = sums, expanded, log_prior, rng
        self.values = np.maximum(values, 1).astype(np.float32)
        self.logs = np.log(self.values + 1)
        self.counts = sums(np.ones_like(self.values))
        self.mean = np.minimum(sums(self.logs) / self.counts, HIGHEST_MU)
        self.log_sd = np.zeros_like(self.mean)
        self.walk = _Walk(np.ones_like(self.values), rng)

    def move_values(self, likelihood: _Normal) -> None:
        """Walk in the log of each value."""
        change, logs, log_ratio = self._proposal(self.walk.propose(), likelihood)
        squares = (logs - self.logs) * (logs + self.logs - self.expanded(2 * self.mean))
        log_ratio -= squares * self.expanded(np.exp(-2 * self.log_sd) / 2)
        self._add(change * self.walk.accepts(log_ratio))

    def _log_density(self, mean: Matrix, log_sd: Matrix, squares: Matrix) -> Matrix:
        """Of each group's logs, whose sum of squares about the mean is given, with the prior."""
        sd = np.exp(log_sd)
        scale = self.counts * (log_sd + log_ndtr(mean / sd))
        return self.log_prior(mean, log_sd) - scale - squares / (2 * sd**2)

    def move_groups(self) -> None:
        """Walk in each group's mean, and then in its log SD."""
        centre, counts = self.mean, self.counts
        centred = self.logs - self.expanded(centre)
        first, second = self.sums(centred), self.sums(centred * centred)

        def density(mean: Matrix, log_sd: Matrix) -> Matrix:
            shift = mean - centre
            return self._log_density(mean, log_sd, second - shift * (2 * first - counts * shift))

        steps = STEP_IN_SDS * self.rng.standard_normal((2, *centre.shape)) / np.sqrt(counts)
        margins = self.rng.standard_exponential(steps.shape)
        mean, log_sd = centre + steps[0] * np.exp(self.log_sd), self.log_sd + steps[1] / np.sqrt(2)
        now, proposed = density(centre, self.log_sd), density(mean, self.log_sd)
        accepted = proposed > now - margins[0]
        self.mean, now = np.where(accepted, mean, centre), np.where(accepted, proposed, now)
        self.log_sd = np.where(density(self.mean, log_sd) > now - margins[1], log_sd, self.log_sd)

    def shift(self, walk: _Walk, likelihood: _Normal) -> None:
        """Add one step to a group's mean and to the logs of its values."""
        step = walk.propose()
        moved = self.expanded(step), self.mean + step, self.log_sd
        self._move_together(walk, likelihood, *moved, log_jacobian=0)

    def stretch(self, walk: _Walk, likelihood: _Normal, pivot: float) -> None:
        """Scale a group's SD, and the distances of its mean and its values' logs from a pivot."""
        step = walk.propose()
        growth = np.expm1(step)
        steps = self.expanded(growth) * (np.log(self.values) - pivot)
        moved = steps, self.mean + growth * (self.mean - pivot), self.log_sd + step
        self._move_together(walk, likelihood, *moved, log_jacobian=(self.counts + 1) * step)

    def _move_together(
        self,
        walk: _Walk,
        likelihood: _Normal,
        steps: Matrix,
        mean: Matrix,
        log_sd: Matrix,
        log_jacobian: Matrix | float,
    ) -> None:
        change, logs, log_ratios = self._proposal(steps, likelihood)
        before = self.sums((self.logs - self.expanded(self.mean)) ** 2)
        after = self.sums((logs - self.expanded(mean)) ** 2)
        log_ratio = self.sums(log_ratios) + log_jacobian + self._log_density(mean, log_sd, after)
        accepted = walk.accepts(log_ratio - self._log_density(self.mean, self.log_sd, before))
        self.mean = np.where(accepted, mean, self.mean)
        self.log_sd = np.where(accepted, log_sd, self.log_sd)
        self._add(change * self.expanded(1.0 * accepted))

    def _proposal(self, steps: Matrix, likelihood: _Normal) -> tuple[Matrix, Matrix, Matrix]:
        """For steps in log(value): the changes, the new logs, and the log acceptance ratios.

        These have the likelihood and the Jacobian from log(value + 1), but not the cut normal.
        """
        change = self.values * (np.exp(steps) - 1)
        logs = np.log(self.values + change + 1)
        rise = likelihood.precision * change * (likelihood.mean - self.values - change / 2)
        return change, logs, rise + steps - (logs - self.logs)

    def _add(self, change: Matrix) -> None:
        self.values += change
        self.logs = np.log(self.values + 1)


class _Chain:
    def __init__(self, pairs: Pairs, prior: VariancePrior, rng: Generator) -> None:
        self.pm, self.mm, self.rng = pairs.pm.astype(np.float32), pairs.mm.astype(np.float32), rng
        self.phi = rng.uniform(*FIRST_PHI)
        self.error_variances = np.full((len(self.pm), 1), FIRST_NOISE_SD**2, np.float32)

        def of_signal(mu: Matrix, log_sigma: Matrix) -> Matrix:
            normal = -((2 * log_sigma - prior.mean[:, None]) ** 2) / (2 * prior.variance[:, None])
            return np.where((mu >= 0) & (mu <= HIGHEST_MU), normal, -np.inf)

        def of_background(level: Matrix, log_eta: Matrix) -> Matrix:
            gamma = -VAGUE * (2 * log_eta + np.exp(-2 * log_eta))
            return gamma - level**2 / (2 * LAMBDA_VARIANCE)

        signal = np.maximum(self.pm - self.mm, 0) / (1 - self.phi)
        self.signal = _Component(signal, pairs.sums, pairs.expanded, of_signal, rng)
        self.background = _Component(
            self.pm - signal, _array_sums, lambda own: own.astype(np.float32), of_background, rng
        )
        self.shifts, self.stretches = (_Walk(self.signal.counts**-0.5, rng) for _ in range(2))
        self.pivot = float(np.log(PIVOT_IN_SDS * FIRST_NOISE_SD))

    def tune(self, gain: float) -> None:
        for walk in (self.signal.walk, self.background.walk, self.shifts, self.stretches):
            walk.tune(gain)
        self.pivot = float(np.log(PIVOT_IN_SDS * np.sqrt(self.error_variances)).mean())

    def sweep(self) -> None:
        signal, background, phi = self.signal, self.background, self.phi
        precision = 1 / self.error_variances
        best = (self.pm + phi * self.mm - (1 + phi) * background.values) / (1 + phi**2)
        likelihood = _Normal(best, precision * (1 + phi**2))
        signal.move_values(likelihood)
        signal.shift(self.shifts, likelihood)
        signal.stretch(self.stretches, likelihood, self.pivot)
        signal.move_groups()
        best = (self.pm + self.mm - (1 + phi) * signal.values) / 2
        background.move_values(_Normal(best, 2 * precision))
        background.move_groups()
        self._draw_phi(precision)
        self._draw_error_variances()

    def _draw_phi(self, precision: Matrix) -> None:
        """From a normal that is cut to [0, 1]."""
        signal, rest = self.signal.values, self.mm - self.background.values
        information = (precision * _array_sums(signal * signal)).sum()
        mean, sd = (precision * _array_sums(signal * rest)).sum() / information, information**-0.5
        share = self.rng.uniform(ndtr(-mean / sd), ndtr((1 - mean) / sd))
        # Far outside the interval the share rounds to 0 or 1, and the nearer end is the draw.
        self.phi = float(np.clip(mean + sd * ndtri(share) if 0 < share < 1 else mean, 0, 1))

    def _draw_error_variances(self) -> None:
        signal, background = self.signal.values, self.background.values
        of_pm, of_mm = self.pm - signal - background, self.mm - self.phi * signal - background
        rates = VAGUE + _array_sums(of_pm * of_pm + of_mm * of_mm) / 2
        gammas = self.rng.standard_gamma(VAGUE + self.pm.shape[1], rates.shape)
        self.error_variances = (rates / gammas).astype(np.float32)


def _array_sums(values: Matrix) -> Matrix:
    return values.sum(axis=1, keepdims=True).astype(float)
