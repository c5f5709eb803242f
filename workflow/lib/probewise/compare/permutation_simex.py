"""Permutation SIMEX (Carroll and Wang 2008), from memory of the article.

Plain SIMEX is inconsistent, for its added noise is made of the residuals whose variance it smooths.
Here each replicate is left out in turn, and W is made from the others, of which it is independent.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from probewise.compare.simex import DRAWS, Means, Response, Simulated, simulate
from probewise.core.arrays import Matrix


def permutation_simex(
    groups: Sequence[Matrix], rng: Generator, bandwidth: float = 1, draws: int = DRAWS
) -> Simulated:
    """Smooth (Y - W)^2 on W. `groups` are features x replicates, at least three."""
    return simulate([_left_out(values) for values in groups], rng, bandwidth, draws)


def _left_out(values: Matrix) -> tuple[Means, Response]:
    count, mean = values.shape[1], values.mean(axis=1, keepdims=True)
    deviations = values - mean
    squares = (deviations**2).sum(axis=1, keepdims=True) - deviations**2 * count / (count - 1)
    others = mean - deviations / (count - 1)
    own = values.ravel()
    return Means(
        others.ravel(), np.maximum(squares, 0).ravel(), count - 1
    ), lambda w: (own - w) ** 2
