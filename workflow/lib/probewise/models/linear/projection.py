"""The weighted least-squares fit of one design to a block of features.

There are three ways to the same answers: one matrix for all where features share their weights,
corrections to it where they differ only by gaps, and else a matrix for each. Correlated arrays
take a fourth, generalised least squares.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from probewise.core.arrays import Index, Matrix, Vector, ratio, row_dots, row_sums
from probewise.models.linear.gaps import Gaps
from probewise.models.linear.inverses import LARGEST_SWEEP, invert_each


@dataclass(frozen=True)
class RandomBlocks:
    """Arrays of one block, such as a patient's, share one correlation (Smyth et al. 2005)."""

    codes: Index
    correlation: float

    @cached_property
    def members(self) -> Matrix:
        """Z: arrays x blocks."""
        return np.eye(int(self.codes.max()) + 1)[self.codes]

    def matrix(self) -> Matrix:
        """Return R, the correlation between each two arrays."""
        rho = self.correlation
        return rho * self.members @ self.members.T + (1 - rho) * np.eye(len(self.codes))


class Projection(ABC):
    """`basis` spans the design. `weights` is 0 for a missing value, and has one row if shared."""

    df: Vector
    log_determinant: Vector
    """Of X'WX."""

    def __init__(self, basis: Matrix, weights: Matrix) -> None:
        self.basis, self.weights = basis, weights

    @staticmethod
    def of(basis: Matrix, weights: Matrix, random: RandomBlocks | None = None) -> "Projection":
        if random:
            return _Correlated(basis, weights, random)
        if len(weights) == 1:
            return _Shared(basis, weights)
        # For a small design, a matrix for each feature is the faster way even with gaps alone.
        if (
            basis.shape[1] > LARGEST_SWEEP
            and ((weights == 0) | (weights == weights.max(axis=0))).all()
        ):
            return _WithGaps(basis, weights)
        return _Separate(basis, weights)

    @abstractmethod
    def fitted(self, values: Matrix) -> Matrix:
        """Return the fitted values. Missing values must hold a number; it is ignored."""

    @abstractmethod
    def leverage(self) -> Matrix:
        """Return the hat matrix's diagonal; 0 for a missing value."""

    @abstractmethod
    def unexplained(self, covariates: Matrix) -> Matrix:
        """Return each column's residual sum of squares, under each row's weights."""

    @abstractmethod
    def _estimator(self, contrast: Vector) -> Matrix: ...

    def estimator(self, direction: Vector) -> Matrix:
        """Return each array's weight in the contrast's estimate; NaN where not estimable."""
        contrast = direction @ self.basis
        estimator = self._estimator(contrast)
        bias = estimator @ self.basis - contrast
        estimator[row_dots(bias, bias) > 1e-10 * (contrast @ contrast)] = np.nan
        return estimator

    def sum_of_squares(self, residuals: Matrix) -> Vector:
        return row_dots(self.weigh(residuals), residuals)

    def weigh(self, values: Matrix) -> Matrix:
        """Multiply each row by the inverse of the arrays' covariance."""
        return values * self.weights

    def spread(self, estimators: Matrix) -> Matrix:
        """Multiply each row by the arrays' covariance."""
        # A missing value has no weight in an estimator, so any divisor serves there.
        return estimators / (self.weights + (self.weights == 0))

    def _invert(self, normal: Matrix) -> Matrix:
        arrays, size = self.basis.shape
        scale = row_sums(self.weights) / arrays
        inverse, rank, self.log_determinant = invert_each(normal.reshape(-1, size, size), scale)
        self.df = row_sums(np.sign(self.weights)) - rank
        return inverse


class _Shared(Projection):
    def __init__(self, basis: Matrix, weights: Matrix) -> None:
        super().__init__(basis, weights)
        weighted = basis * weights.T
        self.solver = weighted @ self._invert(basis.T @ weighted)[0]

    def residual_form(self) -> Matrix:
        return (np.eye(len(self.basis)) - self.solver @ self.basis.T) * self.weights

    def fitted(self, values: Matrix) -> Matrix:
        return values @ self.solver @ self.basis.T

    def leverage(self) -> Matrix:
        return row_dots(self.solver, self.basis)[None, :]

    def unexplained(self, covariates: Matrix) -> Matrix:
        return self.sum_of_squares(covariates.T - self.fitted(covariates.T))[None, :]

    def _estimator(self, contrast: Vector) -> Matrix:
        return (self.solver @ contrast)[None, :]

    def sum_of_squares(self, residuals: Matrix) -> Vector:
        return (residuals * residuals) @ self.weights[0]


class _WithGaps(Projection):
    def __init__(self, basis: Matrix, weights: Matrix) -> None:
        super().__init__(basis, weights)
        common = weights.max(axis=0, keepdims=True)
        self.whole = _Shared(basis, np.where(common > 0, common, 1.0))
        self.gaps = Gaps.of(self.whole.residual_form(), weights == 0)
        self.df = self.whole.df - self.gaps.lost
        absent = (weights == 0) @ np.log(self.whole.weights[0])
        self.log_determinant = self.whole.log_determinant + self.gaps.log_determinant - absent

    def fitted(self, values: Matrix) -> Matrix:
        return self.whole.fitted(self.gaps.fill(values))

    def leverage(self) -> Matrix:
        form = self.gaps.form
        return np.sign(self.weights) - ratio(
            np.diag(form) - self.gaps.loss(form), self.weights, 0.0
        )

    def unexplained(self, covariates: Matrix) -> Matrix:
        return self.whole.unexplained(covariates) - self.gaps.loss(self.gaps.form @ covariates)

    def _estimator(self, contrast: Vector) -> Matrix:
        return self.gaps.avoiding(self.whole.solver @ contrast) * np.sign(self.weights)


class _Separate(Projection):
    def __init__(self, basis: Matrix, weights: Matrix) -> None:
        super().__init__(basis, weights)
        self.products = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
        self.inverse = self._invert(weights @ self.products)

    def fitted(self, values: Matrix) -> Matrix:
        moments = (values * self.weights) @ self.basis
        return np.einsum("gkl,gl->gk", self.inverse, moments) @ self.basis.T

    def leverage(self) -> Matrix:
        return self.weights * (self.inverse.reshape(len(self.inverse), -1) @ self.products.T)

    def unexplained(self, covariates: Matrix) -> Matrix:
        crossed = (self.basis[:, :, None] * covariates[:, None, :]).reshape(len(self.basis), -1)
        overlap = (self.weights @ crossed).reshape(len(self.weights), self.basis.shape[1], -1)
        return self.weights @ covariates**2 - (overlap * (self.inverse @ overlap)).sum(axis=1)

    def _estimator(self, contrast: Vector) -> Matrix:
        return self.weights * ((self.inverse @ contrast) @ self.basis.T)


class _Correlated(Projection):
    """The covariance is W^-1/2 R W^-1/2. Within a block of n, R^-1 = (I - c 11') / (1 - rho)."""

    def __init__(self, basis: Matrix, weights: Matrix, random: RandomBlocks) -> None:
        super().__init__(basis, weights)
        self.roots, self.members, self.rho = np.sqrt(weights), random.members, random.correlation
        sizes = np.sign(weights) @ self.members
        common = 1 + (sizes - 1) * self.rho
        self.c = self.rho / common
        self.weighted_basis = self.weigh(basis.T[:, None, :]).transpose(1, 0, 2)
        self.inverse = self._invert(self.weighted_basis @ basis)
        # The restricted likelihood has log|R| beside it.
        self.log_determinant += row_sums((sizes - 1) * np.log1p(-self.rho) + np.log(common))

    def weigh(self, values: Matrix) -> Matrix:
        scaled = values * self.roots
        scaled -= (scaled @ self.members * self.c) @ self.members.T
        return scaled * (self.roots / (1 - self.rho))

    def spread(self, estimators: Matrix) -> Matrix:
        roots = self.roots + (self.roots == 0)
        scaled = estimators / roots
        return ((1 - self.rho) * scaled + self.rho * scaled @ self.members @ self.members.T) / roots

    def fitted(self, values: Matrix) -> Matrix:
        solver = self.inverse @ self.weighted_basis
        if len(solver) == 1:
            return values @ solver[0].T @ self.basis.T
        return np.einsum("gkj,gj->gk", solver, values) @ self.basis.T

    def leverage(self) -> Matrix:
        return np.einsum("gkj,jk->gj", self.inverse @ self.weighted_basis, self.basis)

    def unexplained(self, covariates: Matrix) -> Matrix:
        total = self.weights @ covariates**2
        for c, inside in zip(self.c.T, self.members.T > 0, strict=True):
            total -= c[:, None] * (self.roots[:, inside] @ covariates[inside]) ** 2
        overlap = self.weighted_basis @ covariates
        return total / (1 - self.rho) - (overlap * (self.inverse @ overlap)).sum(axis=1)

    def _estimator(self, contrast: Vector) -> Matrix:
        return np.einsum("gk,gkj->gj", self.inverse @ contrast, self.weighted_basis)
