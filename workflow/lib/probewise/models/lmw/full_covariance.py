"""Step 2 of the fit of Astrand et al. (2008), and estimates under the full covariance.

z = (A'y, B'y) holds a feature's residuals and its unweighted contrasts. Step 2 fits their joint
covariance Sigma_z as if no feature were regulated; the estimate is then generalised least squares.
"""

from dataclasses import dataclass

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Index, Mask, Matrix, Vector, row_dots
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


def transformed(values: Matrix, used: Mask, transform: Matrix) -> Matrix:
    """Return `values[used] @ transform` without a copy of the values."""
    rows = np.flatnonzero(used)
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
            whitened = z[rows] @ whiten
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


def fit_generalised(
    values: Matrix,
    joint: JointCovariance,
    residual_covariance: Matrix,
    hypothesis: Hypothesis,
    rows: Index | None = None,
) -> LinearFit:
    """Estimate the contrast under Sigma_z (eq. 4), with Q from step 1's Sigma_A, for some rows."""
    count = len(values if rows is None else rows)
    space = joint.transform[:, : -joint.contrasts]
    whiten = space @ spectral(lambda roots: roots**-0.5, residual_covariance)
    residual_form = precision(space, residual_covariance)
    joint_form = precision(joint.transform, joint.covariance)
    loadings, full_information = joint.loadings()
    (squares, df), effects = np.empty((2, count)), np.empty((3, count))

    def fit_block(block: slice) -> None:
        part = values[block if rows is None else rows[block]]
        missing = np.isnan(part)
        residual_gaps, joint_gaps = Gaps.of(residual_form, missing), Gaps.of(joint_form, missing)
        whitened = residual_gaps.fill(part) @ whiten
        squares[block] = row_dots(whitened, whitened)
        df[block] = space.shape[1] - residual_gaps.lost
        information = full_information - joint_gaps.joint_loss(loadings)
        scale = np.full(len(information), 100 * np.diag(full_information).mean())
        covariance, rank, _ = invert_each(information, scale)
        covariance[rank < joint.contrasts] = np.nan
        estimates = np.einsum("...k,...kl->...l", joint_gaps.fill(part) @ loadings, covariance)
        effects[:, block] = np.broadcast_arrays(*hypothesis.summarize(estimates, covariance))

    # Each feature with gaps has a covariance of its own among the contrasts.
    parallel.each(fit_block, parallel.blocks(count, max(values.shape[1], joint.contrasts**2 // 4)))
    return hypothesis.fit(squares, df, effects)
