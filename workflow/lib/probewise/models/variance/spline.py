"""Natural cubic splines of intensity."""

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Matrix, Vector


def natural_basis(x: Vector, knots: Vector) -> Matrix:
    """Return a basis of the cubic splines that are linear beyond the outer knots.

    Column k is the spline that is 1 at knot k and 0 at the others, so coefficients are the curve's
    values at the knots and the columns sum to 1. Fewer than two knots give a constant.
    """
    return natural_splines(x, knots, np.eye(len(knots))) if len(knots) > 1 else np.ones((len(x), 1))


def natural_splines(x: Vector, knots: Vector, values: Matrix) -> Matrix:
    """Return, at x, the spline through each column of values at two or more knots."""
    count, gaps = len(knots), np.diff(knots)
    chords = np.diff(values, axis=0) / gaps[:, None]
    curvature = np.zeros_like(values)
    if count > 2:
        beside = np.diag(gaps[1:-1], 1)
        continuity = np.diag(2 * (gaps[:-1] + gaps[1:])) + beside + beside.T
        curvature[1:-1] = np.linalg.solve(continuity, 6 * np.diff(chords, axis=0))
    slopes = chords - gaps[:, None] * (2 * curvature[:-1] + curvature[1:]) / 6
    third_derivatives = np.diff(curvature, axis=0) / gaps[:, None]

    curves = np.empty((len(x), values.shape[1]))

    def fill(rows: slice) -> None:
        inside = np.clip(x[rows], knots[0], knots[-1])
        piece = np.clip(np.searchsorted(knots, inside) - 1, 0, count - 2)
        # With the points along the rows, numpy's inner loops are long.
        value, slope, second, third = (
            terms.T.take(piece, axis=1) for terms in (values, slopes, curvature, third_derivatives)
        )
        along, beyond = inside - knots[piece], x[rows] - inside
        value += along * (slope + along * (second / 2 + along * third / 6))
        curves[rows] = (value + beyond * (slope + along * (second + along * third / 2))).T

    parallel.each(fill, parallel.blocks(*curves.shape))
    return curves


def quantile_knots(x: Vector, count: int, margin: float = 0.0) -> Vector:
    """Return up to `count` distinct knots at even quantiles, leaving `margin` at either end."""
    if count < 2:
        return np.empty(0)
    knots = np.quantile(np.sort(x), np.linspace(margin, 1 - margin, count))
    least_gap = max(1e-3 * (knots[-1] - knots[0]), 1e-6)
    knots = knots[np.diff(knots, prepend=-np.inf) > least_gap]
    return knots if len(knots) > 1 else np.empty(0)
