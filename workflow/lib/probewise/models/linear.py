"""Weighted least squares for every feature at once, with missing values and spot weights."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from probewise import parallel
from probewise.arrays import Mask, Matrix, Vector, ratio, row_dots, row_sums

NO_VARIANCE = 1e-15
"""A residual variance below this is rounding error."""

_SINGULAR = 1e-10
_LARGEST_SWEEP = 12


def column_space(design: Matrix) -> Matrix:
    """Return an orthonormal basis of the design's columns, whatever their coding or scale."""
    return np.linalg.qr(design)[0]


def residual_space(design: Matrix) -> Matrix:
    """Return an orthonormal basis of what the design cannot fit (arrays x degrees of freedom)."""
    return np.linalg.qr(design, mode="complete")[0][:, design.shape[1] :]


def contrast_direction(design: Matrix, contrast: Vector) -> Vector:
    """Return the weight of each array in the contrast's unweighted estimate: X (X'X)^-1 c."""
    basis, triangle = np.linalg.qr(design)
    return basis @ np.linalg.solve(triangle.T, contrast)


def observed(values: Matrix, spot_weights: Matrix | None) -> Matrix:
    """Return the values with NaN wherever the spot's weight is zero."""
    return values if spot_weights is None else np.where(spot_weights > 0, values, np.nan)


def _sweep(matrices: Matrix, tolerance: Vector) -> tuple[Matrix, Vector, Vector]:
    """Invert by Gauss-Jordan steps across the whole stack, passing over empty pivots."""
    work = matrices.transpose(1, 2, 0).copy()
    rank, log_determinant = np.zeros(len(matrices)), np.zeros(len(matrices))
    for k in range(len(work)):
        usable = work[k, k] > tolerance
        pivot = np.where(usable, work[k, k], 1.0)
        column = work[k] * (usable / pivot)
        work -= column[:, None] * work[k]
        work[k] = work[:, k] = column
        work[k, k] = -(usable / pivot)
        rank += usable
        log_determinant += np.log(pivot)
    return np.ascontiguousarray(-work.transpose(2, 0, 1)), rank, log_determinant


def invert_each(matrices: Matrix, scale: Vector) -> tuple[Matrix, Vector, Vector]:
    """Return generalised inverses, ranks and log-determinants of semi-definite matrices.

    `scale` is the size of an ordinary diagonal element of each; pivots far below it count as zero.
    """
    size, tolerance = matrices.shape[-1], _SINGULAR * scale
    if size <= _LARGEST_SWEEP:
        return _sweep(matrices, tolerance)
    # LAPACK is faster for large matrices, but takes only the regular ones.
    lifted = matrices + (1e-3 * tolerance + 1e-300)[:, None, None] * np.eye(size)
    pivots = np.linalg.cholesky(lifted).diagonal(axis1=1, axis2=2) ** 2
    regular = pivots.min(axis=1) > 1e3 * tolerance + 1e-290
    inverse, rank = np.empty_like(matrices), np.full(len(matrices), float(size))
    log_determinant = np.log(pivots).sum(axis=1)
    inverse[regular] = np.linalg.inv(matrices[regular])
    if not regular.all():
        rest = ~regular
        inverse[rest], rank[rest], log_determinant[rest] = _sweep(matrices[rest], tolerance[rest])
    return inverse, rank, log_determinant


@dataclass(frozen=True)
class Projection:
    """The weighted fit of one design to a block of features.

    Where all features have the same weights, `weights` has one row and `inverse` one matrix.
    """

    basis: Matrix
    weights: Matrix
    inverse: Matrix
    df: Vector
    log_determinant: Vector

    @classmethod
    def of(cls, basis: Matrix, weights: Matrix) -> Self:
        arrays, size = basis.shape
        normal = (basis.T * weights) @ basis if len(weights) == 1 else weights @ _outer_rows(basis)
        scale = row_sums(weights) / arrays
        inverse, rank, log_determinant = invert_each(normal.reshape(-1, size, size), scale)
        df = row_sums(np.sign(weights)) - rank
        return cls(basis, weights, inverse, df, log_determinant)

    @property
    def shared(self) -> bool:
        return len(self.weights) == 1

    def fitted(self, values: Matrix) -> Matrix:
        """Return the fitted values. Missing values must hold a number; it is ignored."""
        if self.shared:
            return values @ ((self.basis * self.weights.T) @ self.inverse[0]) @ self.basis.T
        moments = (values * self.weights) @ self.basis
        return np.einsum("gkl,gl->gk", self.inverse, moments) @ self.basis.T

    def leverage(self) -> Matrix:
        """Return the hat matrix's diagonal; 0 for a missing value."""
        if self.shared:
            return self.weights * row_dots(self.basis @ self.inverse[0], self.basis)
        flat = self.inverse.reshape(len(self.inverse), -1)
        return self.weights * (flat @ _outer_rows(self.basis).T)

    def estimator(self, direction: Vector) -> Matrix:
        """Return each array's weight in the contrast's estimate; NaN where not estimable."""
        contrast = direction @ self.basis
        estimator = self.weights * ((self.inverse @ contrast) @ self.basis.T)
        bias = estimator @ self.basis - contrast
        estimator[row_dots(bias, bias) > 1e-10 * (contrast @ contrast)] = np.nan
        return estimator

    def sum_of_squares(self, residuals: Matrix) -> Vector:
        if self.shared:
            return (residuals * residuals) @ self.weights[0]
        return row_dots(residuals * self.weights, residuals)


def _outer_rows(basis: Matrix) -> Matrix:
    return (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)


@dataclass(frozen=True)
class LinearModel:
    """Values (features x arrays, NaN for missing), their design and their weights."""

    values: Matrix
    design: Matrix
    array_weights: Vector
    spot_weights: Matrix | None = None

    def blocks(self) -> list[slice]:
        arrays, size = self.design.shape
        return parallel.blocks(len(self.values), max(arrays, size * size // 4))

    def block(self, rows: slice | np.ndarray) -> tuple[Matrix, Matrix]:
        """Return a block's values with 0 for missing, and its weights: one row if all alike."""
        values, weights = self.values[rows], self.array_weights[None, :]
        if self.spot_weights is not None:
            weights = weights * self.spot_weights[rows]
        if np.isnan(values.sum()):
            missing = np.isnan(values)
            values, weights = np.where(missing, 0.0, values), np.where(missing, 0.0, weights)
        return values, weights

    def complete(self) -> Mask:
        """Return which features have a value of positive weight on every array."""
        complete = ~np.isnan(row_sums(self.values))
        if self.spot_weights is not None:
            complete &= (self.spot_weights > 0).all(axis=1)
        return complete


@dataclass(frozen=True)
class LinearFit:
    """Per feature: the residual sum of squares, its degrees of freedom, and one contrast."""

    sum_of_squares: Vector
    df: Vector
    estimate: Vector
    unit_variance: Vector
    """The estimate's variance for a residual variance of 1."""

    @property
    def variance(self) -> Vector:
        return ratio(self.sum_of_squares, self.df)

    @property
    def varies(self) -> Mask:
        """Which features say anything about their own variance."""
        return (self.df > 0) & (self.sum_of_squares > NO_VARIANCE * self.df)


def fit_linear(model: LinearModel, contrast: Vector | None = None) -> LinearFit:
    """Fit every feature, and estimate the contrast from each feature's own covariance."""
    basis = column_space(model.design)
    direction = None if contrast is None else contrast_direction(model.design, contrast)
    squares, df, estimate, unit_variance = np.full((4, len(model.values)), np.nan)
    common = Projection.of(basis, model.array_weights[None, :])

    def fit_block(rows: slice) -> None:
        values, weights = model.block(rows)
        plain = len(weights) == 1 and np.array_equal(weights, common.weights)
        projection = common if plain else Projection.of(basis, weights)
        squares[rows] = projection.sum_of_squares(values - projection.fitted(values))
        df[rows] = projection.df
        if direction is not None:
            estimator = projection.estimator(direction)
            estimate[rows] = row_dots(np.broadcast_to(estimator, values.shape), values)
            # A missing value has no weight in the estimator, so any divisor serves there.
            unit_variance[rows] = row_dots(estimator / (weights + (weights == 0)), estimator)

    parallel.each(fit_block, model.blocks())
    return LinearFit(np.where(df > 0, squares, 0.0), df, estimate, unit_variance)
