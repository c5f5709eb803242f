"""Step 2 of the fit of Astrand et al. (2008), and estimates under the full covariance.

z = (A'y, B'y) holds a feature's residuals and its unweighted contrasts. Step 2 fits their joint
covariance Sigma_z as if no feature were regulated; the estimate is then generalised least squares.
"""

from dataclasses import dataclass

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Index, Matrix, Vector, row_dots
from probewise.models.linear.gaps import Gaps
from probewise.models.linear.inverses import invert_each
from probewise.models.linear.least_squares import Hypothesis, LinearFit
from probewise.models.optimise import covariance_step, maximise, spectral, whitening


@dataclass(frozen=True)
class JointCovariance:
    transform: Matrix
    """(A, B): arrays x (d + k)."""
    covariance: Matrix
    iterations: int
    converged: bool
    contrasts: int = 1
    """k."""

    def loadings(self) -> tuple[Matrix, Matrix]:
        """Return L and I, for which the contrasts' estimates are I^-1 L'y, of covariance I^-1."""
        last = np.linalg.inv(self.covariance)[:, -self.contrasts :]
        return self.transform @ last, last[-self.contrasts :]

    def contrast_weights(self) -> Matrix:
        """Return each array's weight in the estimates of a complete feature."""
        loadings, information = self.loadings()
        return loadings @ np.linalg.inv(information)

    def inflation(self, expected: Matrix) -> float:
        """Return the contrasts' fitted variance over what a covariance of arrays predicts."""
        predicted, d = self.transform.T @ expected @ self.transform, -self.contrasts
        residual, own = (
            np.diag(np.linalg.solve(predicted[part, part], self.covariance[part, part])).mean()
            for part in (slice(d), slice(d, None))
        )
        return float(own / residual)


def transformed(values: Matrix, rows: Index, transform: Matrix) -> Matrix:
    """Return `values[rows] @ transform` without a copy of the values."""
    result = np.empty((len(rows), transform.shape[1]))
    parallel.each(
        lambda block: np.matmul(values[rows[block]], transform, out=result[block]),
        parallel.blocks(len(rows), len(transform)),
    )
    return result


def fit_joint_covariance(
    z: Matrix, transform: Matrix, residual_covariance: Matrix, variance: Vector, prior_df: float
) -> JointCovariance:
    """Solve Sigma_z = mean of w z z', w = (m + d + k) / (m nu + z' Sigma_z^-1 z)."""
    (count, size), d = z.shape, len(residual_covariance)
    spread = 1 / prior_df
    # Working with a contrast of unit length makes the search the same for any scaling of it.
    units = np.append(np.ones(d), np.linalg.norm(transform[:, d:], axis=0))

    def evaluate(log_covariance: Vector) -> tuple[float, Vector]:
        whiten = whitening(log_covariance) / units[:, None]

        def block_terms(rows: slice) -> tuple[float, Matrix, float]:
            whitened = (whiten.T @ z[rows].T).T  # By columns, as in step 1.
            squares = row_dots(whitened, whitened) / variance[rows]
            damping = 1 / (1 + spread * squares)
            misfit = np.log1p(spread * squares).sum() / spread if spread else squares.sum()
            scatter = (whitened.T * (damping / variance[rows])) @ whitened
            return misfit, scatter, float(squares @ damping**2)

        misfit, scatter, curvature = parallel.total(
            block_terms, parallel.blocks(count, size // 2 + 1)
        )
        gain = (1 + spread * size) / count
        log_likelihood = -gain * misfit - log_covariance[:: size + 1].sum()
        shape = 1 + 2 * spread / (1 + spread * size)
        step = covariance_step(log_covariance, gain * scatter, shape, np.trace(scatter) / curvature)
        return log_likelihood, step

    start = np.eye(size)
    start[:d, :d] = residual_covariance
    optimum = maximise(evaluate, spectral(np.log, start).ravel(), "The covariance of the contrast")
    covariance = spectral(np.exp, optimum.point.reshape(size, size)) * np.outer(units, units)
    return JointCovariance(
        transform=transform,
        covariance=covariance,
        iterations=optimum.iterations,
        converged=optimum.converged,
        contrasts=size - d,
    )


def precision(transform: Matrix, covariance: Matrix) -> Matrix:
    """Return T Sigma^-1 T' (arrays x arrays): the quadratic form of T'y, as one of y."""
    return transform @ np.linalg.solve(covariance, transform.T)


def generalised_residuals(
    values: Matrix, space: Matrix, covariances: Matrix, shares: Matrix
) -> LinearFit:
    """Return Q = x' Sigma_A^-1 x, blended over the classes by each feature's shares in them."""
    whitenings = [space @ spectral(lambda roots: roots**-0.5, own) for own in covariances]
    forms = [precision(space, own) for own in covariances]
    squares, df = np.zeros((2, len(values)))

    def fit_block(rows: slice) -> None:
        block = values[rows]
        for share, whiten, form in zip(shares[rows].T, whitenings, forms, strict=True):
            own = slice(None) if share.all() else np.flatnonzero(share)
            gaps = Gaps.of(form, np.isnan(part := block[own]))
            whitened = gaps.fill(part) @ whiten
            squares[rows][own] += share[own] * row_dots(whitened, whitened)
            df[rows][own] += share[own] * (space.shape[1] - gaps.lost)

    parallel.each(fit_block, parallel.blocks(*values.shape))
    return LinearFit.of_residuals(squares, np.rint(df))


def generalised_effects(
    values: Matrix, joints: list[JointCovariance], shares: Matrix, hypothesis: Hypothesis
) -> Matrix:
    """Estimate the contrast under each class's Sigma_z (eq. 4), and blend likewise."""
    classes = [(precision(own.transform, own.covariance), *own.loadings()) for own in joints]
    effects = np.zeros((3, len(values)))

    def fit_block(rows: slice) -> None:
        missing = np.isnan(block := values[rows])
        for share, (form, loadings, full_information) in zip(shares[rows].T, classes, strict=True):
            gaps = Gaps.of(form, missing)
            information = full_information - gaps.joint_loss(loadings)
            scale = np.full(len(information), 100 * np.diag(full_information).mean())
            covariance, rank, _ = invert_each(information, scale)
            covariance[rank < hypothesis.rank] = np.nan
            estimates = np.einsum("...k,...kl->...l", gaps.fill(block) @ loadings, covariance)
            own = np.broadcast_arrays(*hypothesis.summarize(estimates, covariance))
            effects[:, rows] += np.where(share > 0, share * own, 0)

    # A value is used once for each class, so large blocks serve. But each feature with gaps has a
    # covariance of its own among the contrasts.
    width = max(values.shape[1], hypothesis.rank**2) // 4
    parallel.each(fit_block, parallel.blocks(len(values), width))
    return effects
