"""The variance function by simulation and extrapolation (SIMEX; Carroll and Wang 2008).

The variance g is wanted at a feature's true mean, of which the replicates give a noisy estimate.
SIMEX adds more such noise, until the error variance is 1 + zeta times its own, smooths at each
zeta, and extrapolates to zeta = -1. These formulas are from memory of the article.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from probewise.core.arrays import Matrix, Vector
from probewise.core.binning import spanning
from probewise.models.variance.variance_function import VarianceFunction, bin_moments, smooth

ZETAS = np.array([0, 0.5, 1, 1.5, 2])
GRID, DRAWS = 256, 50
ENOUGH_POINTS = 2_000_000
"""Beyond so many simulated points at each zeta, more draws change nothing."""
FLOOR = 0.1
"""Extrapolation can give a negative variance, so it stops at this share of the naive one."""
LINE, PARABOLA = 1, 2


@dataclass(frozen=True)
class Simulated:
    """The smooths (ZETAS x grid), before extrapolation."""

    grid: Vector
    curves: Matrix

    def extrapolated(self, degree: int) -> VarianceFunction:
        at_no_error = np.polyval(np.polyfit(ZETAS, self.curves, degree), -1)
        return VarianceFunction(self.grid, np.maximum(at_no_error, FLOOR * self.curves[0]))


@dataclass(frozen=True)
class Means:
    """Means of `count` replicates each, with their sums of squared deviations."""

    mean: Vector
    squares: Vector
    count: int

    def noise(self, rng: Generator) -> Vector:
        """Return a random contrast of length 1 of each mean's replicates, over sqrt(count).

        That is the deviations' length times one coordinate of a random direction among them.
        """
        along = rng.standard_normal(len(self.mean))
        across = rng.gamma((self.count - 2) / 2, 2, len(self.mean))
        return along * np.sqrt(self.squares / (self.count * (along**2 + across)))


Response = Callable[[Vector], Vector]
"""From the noisy means W, what is smoothed on them."""


def simulate(
    parts: Sequence[tuple[Means, Response]], rng: Generator, bandwidth: float, draws: int
) -> Simulated:
    """Smooth the responses on W = mean + sqrt(zeta) noise, with the same draws at every zeta."""
    means = np.concatenate([own.mean for own, _ in parts])
    grid, moments = spanning(means, GRID), np.zeros((len(ZETAS), 3, GRID))
    draws = int(np.clip(ENOUGH_POINTS // len(means), 1, draws))
    for own, response in list(parts) * draws:
        noise = own.noise(rng)
        for total, zeta in zip(moments, ZETAS, strict=True):
            w = own.mean + np.sqrt(zeta) * noise
            inside = (w >= grid[0]) & (w <= grid[-1])
            total += bin_moments(grid, w[inside], response(w)[inside])
    return Simulated(grid, np.array([smooth(grid, total / draws, bandwidth) for total in moments]))


def simex(
    groups: Sequence[Matrix], rng: Generator, bandwidth: float = 1, draws: int = DRAWS
) -> Simulated:
    """Smooth each sample variance on W. `groups` are features x replicates, at least two."""

    def part(values: Matrix) -> tuple[Means, Response]:
        count, variance = values.shape[1], values.var(axis=1, ddof=1)
        return Means(values.mean(axis=1), (count - 1) * variance, count), lambda _: variance

    return simulate([part(values) for values in groups], rng, bandwidth, draws)
