"""The trace that normalising on all features leaves where most changes go one way.

It takes the mean change off every feature. The largest calls still go the true way, and the
features that did not change lean the other way. benchmarks/known_features.py measures this rule.
"""

from dataclasses import dataclass

import numpy as np

from probewise.models.scores import NOMINAL, Scores

LARGEST = 0.25
"""Of the calls, the share that is looked at: the shift itself fills the others with false ones."""
LOPSIDED, SHIFTED = 0.75, 0.58
"""The shares of the largest calls that go one way, and of all other features that go the other."""
FEWEST_CALLS, FEWEST_FEATURES = 40, 500
"""With fewer, chance alone reaches those shares."""


@dataclass(frozen=True)
class OneWay:
    up: bool
    lopsided: float
    shifted: float


def one_way(scores: Scores) -> OneWay | None:
    """Return the pattern, if a contrast shows it."""
    moved = ~np.isnan(scores.fdr) & (scores.log2_fc != 0)
    changes, called = scores.log2_fc[moved], scores.fdr[moved] <= NOMINAL
    if called.sum() < FEWEST_CALLS or len(changes) < FEWEST_FEATURES:
        return None
    large = called & (np.abs(changes) >= np.quantile(np.abs(changes[called]), 1 - LARGEST))
    largest, rest = changes[large], changes[~large]
    sign = 1 if np.median(largest) > 0 else -1
    found = OneWay(sign > 0, float(np.mean(sign * largest > 0)), float(np.mean(sign * rest < 0)))
    return found if found.lopsided >= LOPSIDED and found.shifted >= SHIFTED else None
