"""Robust locally weighted regression (Cleveland 1979), and loess normalisation of log-ratios."""

from collections.abc import Callable

import numpy as np

from probewise.core.arrays import Index, Mask, Matrix, Vector

SPAN = 0.3
ROBUST_ITERATIONS = 3
FEWEST_SPOTS = 20
"""Below this, a window of 30% holds so few spots that the curve passes through them."""
KNOWN_WINDOW = 100
"""On few known spots the span widens until a window holds this many, or the curve follows noise."""
_BINS, _BINS_PER_RADIUS = 4096, 50
"""Over so small a part of a window the kernel is all but constant."""


def _anchors(x: Vector) -> Index:
    """Return the points at which the curve is fitted: at most 1% of the range apart."""
    gap, anchors = 0.01 * (x[-1] - x[0]), [0]
    while (last_tie := int(x.searchsorted(x[anchors[-1]], "right")) - 1) < len(x) - 1:
        within = int(x.searchsorted(x[anchors[-1]] + gap, "right")) - 1
        anchors.append(max(within, last_tie + 1))
    return np.array(anchors)


def _tricube(x: Vector, centres: Vector, radii: Vector) -> Matrix:
    u = np.abs(x - centres[:, None])
    u *= 1 / radii[:, None]
    weights = u * u
    weights *= u
    np.maximum(np.subtract(1, weights, out=u), 0, out=u)
    np.multiply(u, u, out=weights)
    weights *= u
    return weights


def _window_sums(x: Vector, centres: Vector, size: int, binned: bool) -> Callable[[Matrix], Matrix]:
    """Return a function that sums terms x points over each centre's window, by tricube weights."""
    starts = np.searchsorted((x[:-size] + x[size:]) / 2, centres)
    radii = np.maximum(centres - x[starts], x[starts + size - 1] - centres)
    radii = np.maximum(radii, 1e-12)
    if binned and len(x) > _BINS and radii.min() > _BINS_PER_RADIUS * (x[-1] - x[0]) / _BINS:
        firsts = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], _BINS)))
        middles = np.add.reduceat(x, firsts) / np.diff(firsts, append=len(x))
        kernel = _tricube(middles, centres, radii)
        return lambda terms: kernel @ np.add.reduceat(terms, firsts, axis=1).T
    ends = np.maximum(starts + size, np.searchsorted(x, centres, "right"))
    # BLAS multiplies two or three rows at half the speed of one, or of many.
    run, windows = 30_000 // size if size <= 7500 else 1, []
    for first in range(0, len(centres), run):
        rows = slice(first, first + run)
        points = slice(starts[rows][0], ends[rows][-1])
        windows.append((points, _tricube(x[points], centres[rows], radii[rows])))
    return lambda terms: np.vstack([window @ terms[:, points].T for points, window in windows])


def lowess(
    x: Vector, y: Vector, weights: Vector, span: float = SPAN, binned: bool = False
) -> tuple[Vector, Vector]:
    """Return points of the robust curve of y on x, to be joined by straight lines.

    With `binned`, close points share their kernel weight, which is several times faster.
    """
    order = np.argsort(x)
    shift = x[order[len(x) // 2]]
    x, y, weights = x[order] - shift, y[order], weights[order]
    anchors = _anchors(x)
    centres = x[anchors]
    sums = _window_sums(x, centres, int(np.clip(span * len(x) + 1e-7, 2, len(x))), binned)
    products = np.array([np.ones(len(x)), x, x * x, y, x * y]) * weights
    weighted = products
    for _ in range(ROBUST_ITERATIONS + 1):
        moments = sums(weighted)
        empty = moments[:, 0] <= 0
        mean_x, mean_xx, mean_y, mean_xy = (moments[:, 1:].T) / (moments[:, 0] + empty)
        spread = mean_xx - mean_x**2
        sloped = spread > (0.001 * (x[-1] - x[0])) ** 2
        slope = sloped * (mean_xy - mean_x * mean_y) / np.where(sloped, spread, 1)
        curve = np.where(empty, y[anchors], mean_y + slope * (centres - mean_x))
        residuals = np.abs(y - np.interp(x, centres, curve))
        limit = 6 * np.median(residuals)
        if limit <= 1e-7 * residuals.mean():
            break
        weighted = products * np.maximum(1 - (residuals / limit) ** 2, 0) ** 2
    return centres + shift, curve


def loess_normalize(
    ratios: Vector, intensity: Vector, weights: Vector, blocks: Index, known: Mask | None = None
) -> tuple[Vector, int]:
    """Subtract each block's curve of M on A. Spots of weight 0 are moved but do not shape it.

    Nor do those that are not `known`, if that is given.
    A block with too few usable spots takes the whole array's curve; their number is returned.
    """
    usable = ~np.isnan(ratios + intensity) & (weights > 0)
    if known is not None:
        usable &= known

    def trend(shaping: Mask, moved: Mask) -> Vector:
        span = SPAN if known is None else max(SPAN, KNOWN_WINDOW / shaping.sum())
        curve = lowess(intensity[shaping], ratios[shaping], weights[shaping], span)
        return np.interp(intensity[moved], *curve)

    normalized = ratios.copy()
    large = np.bincount(blocks, usable) >= FEWEST_SPOTS
    for block in np.flatnonzero(large):
        members = blocks == block
        normalized[members] -= trend(members & usable, members)
    rest = ~large[blocks]
    if rest.any() and usable.sum() >= FEWEST_SPOTS:
        normalized[rest] -= trend(usable, rest)
    return normalized, int((~large).sum())
