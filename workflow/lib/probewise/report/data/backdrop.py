"""What the page shows of the features whose rows it does not carry."""

import numpy as np

from probewise.core.arrays import Index, Vector
from probewise.models.scores import Scores
from probewise.report.data.packing import integers, logarithm
from probewise.report.summary import Json

ACROSS, UP = 160, 80
"""The cells of a grid, each smaller than a plotted point."""
BINS = 40


def backdrop(scores: Scores, rows: Index, means: Vector, calls: Index) -> Json:
    """Return the histogram of all p-values, and where the features beyond `rows` are plotted.

    Each plot has a grid for each value of `calls`: not called, up and down.
    """
    rest = ~np.isnan(scores.p_value)
    histogram = np.histogram(scores.p_value[rest], BINS, (0, 1))[0]
    rest[rows] = False
    fold, height = scores.log2_fc, -logarithm(scores.weighted_p.clip(max=1))
    kinds = [np.flatnonzero(rest & (calls == call)) for call in range(3)]
    return {
        "histogram": histogram.tolist(),
        "volcano": [_occupied(fold[own], height[own]) for own in kinds],
        "ma": [_occupied(means[own], fold[own]) for own in kinds],
    }


def _occupied(x: Vector, y: Vector) -> Json | None:
    """Mark the cells of a grid that hold a point, one bit each."""
    if not (known := np.isfinite(x + y)).any():
        return None
    points = np.array([x[known], y[known]])
    low = points.min(axis=1)
    step = np.maximum(np.ptp(points, axis=1), 1e-9) / (ACROSS - 1, UP - 1)
    column, row = np.rint((points - low[:, None]) / step[:, None]).astype(np.intp)
    cells = np.zeros((UP, ACROSS), bool)
    cells[row, column] = True
    bits = np.packbits(cells, bitorder="little").astype(np.intp)
    return {"low": low.tolist(), "step": step.tolist(), "across": ACROSS, "bits": integers(bits)}
