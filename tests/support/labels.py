"""Studies with right and with wrong labels, for the search for swaps."""

import numpy as np

from probewise.models.quality.overview import variable_features
from probewise.models.quality.swaps import possible_swaps
from support.studies import features

LAYOUTS = ("two groups", "batches", "pairs", "cells", "additive", "factor left out")


def swaps(y, groups, nuisance=None):
    nuisance = np.zeros((len(groups), 0)) if nuisance is None else nuisance
    return possible_swaps(variable_features(y), np.array(groups), nuisance)


def exchanged(y, first, second):
    y = y.copy()
    y[:, [first, second]] = y[:, [second, first]]
    return y


def add_effect(rng, y, pattern, count, sd=1.5):
    y[rng.choice(len(y), count, replace=False)] += np.outer(rng.normal(0, sd, count), pattern)


def factorial(rng, layout, size):
    """Return values, groups and other columns, with up to two hidden factors and a noisy array."""
    levels = 1 if layout in LAYOUTS[:3] else rng.choice([2, 3])
    first, second = np.divmod(np.repeat(np.arange(2 * levels), size), levels)
    arrays = len(first)
    variances = np.ones(arrays)
    variances[rng.integers(arrays)] = rng.choice([1, 1, 4, 9])
    y = features(rng, first, 3000, variances)
    for pattern in (first, *(second == level for level in range(1, levels))):
        add_effect(rng, y, pattern, rng.choice([20, 100, 300]))
    for _ in range(rng.integers(3)):
        hidden = rng.integers(2, size=arrays) if rng.random() < 0.7 else rng.normal(0, 0.5, arrays)
        add_effect(rng, y, hidden, rng.choice([30, 110, 400]))
    place = np.arange(arrays)
    blocks = {"batches": place % 2, "pairs": place % size, "additive": second}.get(
        layout, 0 * place
    )
    nuisance = np.eye(blocks.max() + 1)[blocks][:, 1:]
    if layout != "additive":
        for block in nuisance.T:
            add_effect(rng, y, block, 1000, 1)
    return y, first * levels + second if layout == "cells" else first, nuisance
