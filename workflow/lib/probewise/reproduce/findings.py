"""One reproduced figure, and its Monte Carlo error."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from probewise.core.arrays import Matrix

Draws = dict[str, Matrix]
"""Named results, each with the replicates along its first axis."""

_ERRORS_ALLOWED = 4


@dataclass(frozen=True)
class Finding:
    """A published figure beside ours, with the bounds that ours must keep."""

    source: str
    quantity: str
    published: float
    ours: float
    error: float
    low: float = -np.inf
    high: float = np.inf
    note: str = ""
    """For a figure without bounds: why it is shown but not checked."""

    def bounds(self, few_replicates: bool) -> tuple[float, float]:
        """With fewer replicates than the paper, allow for the Monte Carlo error that this adds."""
        slack = _ERRORS_ALLOWED * self.error * few_replicates
        return self.low - slack, self.high + slack

    def verdict(self, few_replicates: bool) -> str:
        low, high = self.bounds(few_replicates)
        if np.isinf([self.low, self.high]).all():
            return "unchecked"
        return "ok" if low <= self.ours <= high else "failed"


def estimate(draws: Matrix, statistic: Callable[[Matrix], Any] = np.mean) -> tuple[float, float]:
    """Return a statistic of the replicates, and its standard error by the grouped jackknife."""
    groups = min(len(draws), 50)
    group = np.arange(len(draws)) % groups
    without = [statistic(draws[group != left_out]) for left_out in range(groups)]
    return float(statistic(draws)), float(np.sqrt(groups - 1) * np.std(without))


def around(value: float, tolerance: float) -> tuple[float, float]:
    """Return the bounds that lie this far to either side of a value."""
    return value - tolerance, value + tolerance
