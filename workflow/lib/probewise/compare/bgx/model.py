"""What BGX is fitted to, and its priors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from probewise.core.arrays import Index, Matrix, Vector, ratio

HIGHEST_MU = 15.0
"""mu is uniform from 0 to this, and phi from 0 to 1."""
LAMBDA_VARIANCE = 1000.0
VAGUE = 0.001
"""The shape and the rate of the gamma priors of 1 / tau^2 and 1 / eta^2."""
LEAST_PRIOR_VARIANCE = 0.01
"""Of log sigma^2, for sets so few or so alike that they show none."""


@dataclass(frozen=True, kw_only=True)
class Pairs:
    pm: Matrix
    """Arrays x pairs, as scanned. The pairs of a set lie together."""
    mm: Matrix
    sizes: Index
    """The pairs in each set."""
    conditions: Index
    """Each array's, numbered from 0."""

    @cached_property
    def counts(self) -> Matrix:
        """Conditions x sets: how many signals share each mu."""
        return np.outer(np.bincount(self.conditions), self.sizes).astype(float)

    @cached_property
    def starts(self) -> Index:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def _members(self) -> Matrix:
        return np.eye(self.conditions.max() + 1)[:, self.conditions]

    def sums(self, values: Matrix) -> Matrix:
        """From arrays x pairs to conditions x sets."""
        return self._members @ np.add.reduceat(values, self.starts, axis=1)

    def expanded(self, values: Matrix) -> Matrix:
        """From conditions x sets to arrays x pairs, in single precision."""
        return np.repeat(values.astype(np.float32), self.sizes, axis=1)[self.conditions]


@dataclass(frozen=True)
class VariancePrior:
    """The normal of log sigma^2 in each condition."""

    mean: Vector
    variance: Vector


def variance_prior(pairs: Pairs) -> VariancePrior:
    """Take the prior from the sets' variances of log(PM - MM + 1), as the package bgx does.

    A negative PM - MM is replaced by the set's smallest positive one on that array, times the
    share that are positive.
    """
    differences = pairs.pm - pairs.mm
    positive = differences > 0
    shares = np.add.reduceat(1.0 * positive, pairs.starts, axis=1) / pairs.sizes
    least = np.minimum.reduceat(np.where(positive, differences, np.inf), pairs.starts, axis=1)
    imputed = np.repeat(np.where(shares > 0, least, 0) * shares, pairs.sizes, axis=1)
    logs = np.log1p(np.where(differences < 0, imputed, differences))
    squares = pairs.sums(logs**2) - pairs.sums(logs) ** 2 / pairs.counts
    variances = ratio(squares, pairs.counts - 1, 0.0)
    varies = variances > 1e-10
    smallest = np.min(variances, axis=1, where=varies, initial=1.0, keepdims=True)
    log_variances = np.log(np.where(varies, variances, smallest))
    spread = log_variances.var(axis=1, ddof=int(len(pairs.sizes) > 1))
    # The package centres the log precision on the mean log variance. Its results need this sign.
    return VariancePrior(-log_variances.mean(axis=1), np.maximum(spread, LEAST_PRIOR_VARIANCE))
