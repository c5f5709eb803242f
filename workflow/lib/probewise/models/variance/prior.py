"""Step 1 of the fit of Astrand et al. (2008, BMC Bioinformatics 9:156): the variance prior.

A feature's residuals x are N(0, c Sigma_A), with c inverse-gamma(m/2, m nu(a)/2) and log nu a
natural spline in the mean intensity a. With Q = x' Sigma_A^-1 x and s = m nu, each feature gives

    lgamma((m+d)/2) - lgamma(m/2) - (d/2) log s - ((m+d)/2) log(1 + Q/s) - log|Sigma_A| / 2

None of this depends on the contrast.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from probewise.core import notes, parallel
from probewise.core.arrays import Mask, Matrix, Vector, row_dots
from probewise.core.binning import Bins, spanning
from probewise.core.deferred import special
from probewise.errors import InputError
from probewise.models.constants import KNOT_MARGIN
from probewise.models.optimise import covariance_step, maximise, spectral, whitening
from probewise.models.variance.spline import natural_basis, natural_splines, quantile_knots

_GRID = 4096
_LARGEST_DF = 2e4
"""An m that reaches this is infinite: the features share their prior variance exactly."""
_SMALLEST_DF = 0.05
SINGULAR = 1e9
"""A condition number beyond which a covariance is rounding error in some direction."""
_REACH = 25
"""How far log nu may stray from its median. Only among constant rows does a spline run so far."""


@dataclass(frozen=True)
class Prior:
    """The distribution of the features' variances: nu(a) and its degrees of freedom m."""

    knots: Vector
    log_variance: Vector
    """log nu at the knots; a single value where there are no knots."""
    df: float
    features: int
    iterations: int = 0
    converged: bool = True
    covariance: Matrix | None = None
    """Sigma_A with trace d, where it was fitted."""
    robust: bool = False
    """Whether features with outlying variances get fewer degrees of freedom."""

    def variance(self, intensity: Vector) -> Vector:
        """Return nu at each intensity; where that is unknown, at the middle knot."""
        if len(self.knots) < 2:
            return np.full(len(intensity), np.exp(self.log_variance[0]))
        known = np.nan_to_num(intensity, nan=self.knots[len(self.knots) // 2])
        grid = spanning(known, 4 * _GRID)
        curve = natural_splines(grid, self.knots, self.log_variance[:, None])[:, 0]
        middle = np.median(self.log_variance)
        curve = np.clip(curve, middle - _REACH, middle + _REACH)
        return np.exp(Bins.of(known, grid).at_points(curve))


def require_variances(used: Mask) -> int:
    count = int(used.sum())
    if count < 3:
        raise InputError(
            f"Only {count} features vary between replicates; a variance prior needs at least 3. "
            "Check that the arrays are replicated and are not copies of one another."
        )
    return count


def choose_knots(given: Sequence[float] | None, intensity: Vector, most: int) -> Vector:
    """Return the given knots, or else knots at quantiles with at least 100 features to each."""
    known = intensity[~np.isnan(intensity)]
    if given is None:
        return quantile_knots(known, min(most, len(known) // 100), margin=KNOT_MARGIN)
    knots = np.sort(np.asarray(given, dtype=float))
    if knots.ndim != 1 or not np.isfinite(knots).all() or (np.diff(knots) == 0).any():
        raise InputError("The knots must be a list of distinct intensities.")
    if len(knots) > 1 and len(known) and (knots[0] > known.max() or knots[-1] < known.min()):
        raise InputError(
            f"The knots ({knots[0]:g} to {knots[-1]:g}) lie outside the mean log2 intensities "
            f"({known.min():.3g} to {known.max():.3g})."
        )
    return knots if len(knots) > 1 else np.empty(0)


def _supported(knots: Vector, intensity: Vector) -> Vector:
    """Return no knots where the varying features have fewer distinct intensities than that."""
    if len(np.unique(intensity.round(6))) >= len(knots):
        return knots
    notes.tell("The variance prior is constant: the features have too few distinct intensities.")
    return np.empty(0)


class _Likelihood:
    """The likelihood in the spline and 1/m, and the Newton step on it, for given Q."""

    def __init__(self, intensity: Vector, df: Vector, knots: Vector, width: int) -> None:
        grid = spanning(intensity, _GRID)
        self.basis = natural_basis(grid, knots)
        self.blocks = parallel.blocks(len(df), width)
        self.bins = {rows.start: Bins.of(intensity[rows], grid) for rows in self.blocks}
        self.df = df
        self.counts = np.bincount(df.astype(np.intp))

    def start(self, squares: Vector) -> Vector:
        """Return a spline through the log variances, and m = 5."""
        logs = np.log(squares / self.df)
        logs = np.maximum(logs, np.median(logs) - 5) + 0.5 / self.df
        sums = sum(self.bins[rows.start].sums(logs[rows]) for rows in self.blocks)
        counts = sum(bins.sums() for bins in self.bins.values())
        normal = (self.basis.T * counts) @ self.basis + 1e-3 * np.eye(self.basis.shape[1])
        return np.append(np.linalg.solve(normal, sums @ self.basis + 1e-3 * logs.mean()), 0.2)

    def evaluate(
        self, point: Vector, block_squares: Callable[[slice], tuple[Vector, Matrix | None]]
    ) -> tuple[float, Vector, Matrix]:
        """Return the likelihood, the step, and the weighted scatter of the whitened residuals."""
        m = 1 / point[-1]
        log_scale = self.basis @ point[:-1] + np.log(m)

        def block_terms(rows: slice) -> tuple[Any, ...]:
            bins, df = self.bins[rows.start], self.df[rows]
            squares, whitened = block_squares(rows)
            log_s = bins.at_points(log_scale)
            s = np.exp(log_s)
            excess, share = np.log1p(squares / s), squares / (s + squares)
            weighted_squares = (m + df) * share
            scatter: float | Matrix = 0.0
            if whitened is not None:
                scatter = (whitened.T * (weighted_squares / squares)) @ whitened
            return (
                -(df @ log_s + (m + df) @ excess) / 2,
                excess.sum(),
                bins.sums(weighted_squares - df) / 2,
                np.bincount(bins.left, weighted_squares * (1 - share), _GRID) / 2,
                np.bincount(bins.left, share, _GRID) / 2,
                scatter,
            )

        log_likelihood, excess, slope, curvature, cross, scatter = parallel.total(
            block_terms, self.blocks
        )
        half = (m + np.arange(len(self.counts))) / 2
        log_likelihood += self.counts @ (special.gammaln(half) - special.gammaln(m / 2))
        slope_m = (self.counts @ (special.digamma(half) - special.digamma(m / 2)) - excess) / 2
        curvature_m = self.counts @ (special.polygamma(1, m / 2) - special.polygamma(1, half)) / 4
        step = self._newton(m, slope, curvature, cross, slope_m, curvature_m)
        return log_likelihood, step, scatter / len(self.df)

    def _newton(
        self,
        m: float,
        slope: Vector,
        curvature: Vector,
        cross: Vector,
        slope_m: float,
        curvature_m: float,
    ) -> Vector:
        """Turn derivatives in (log s, m) into a step in (spline, 1/m).

        The likelihood is close to quadratic in 1/m, also where m runs to infinity.
        """
        spline_curvature = (self.basis.T * curvature) @ self.basis
        spline_curvature += 1e-10 * np.trace(spline_curvature) * np.eye(len(spline_curvature))
        slope_log_m = m * slope_m + slope.sum()
        curvature_log_m = m * m * curvature_m - m * slope_m - 2 * m * cross.sum() + curvature.sum()
        coupling = -m * (curvature - m * cross) @ self.basis
        alone, induced = np.linalg.solve(spline_curvature, np.c_[slope @ self.basis, coupling]).T
        profile_slope = -m * slope_log_m - coupling @ alone
        profile_curvature = m * m * (curvature_log_m - slope_log_m) - coupling @ induced
        change = (
            profile_slope / profile_curvature
            if profile_curvature > 0
            else np.sign(profile_slope) / m
        )
        target = np.clip(1 / m + change, 0 if m > 20 else 0.25 / m, 3 / m + 0.05)
        change = np.clip(target, 1 / _LARGEST_DF, 1 / _SMALLEST_DF) - 1 / m
        step = np.append(alone - induced * change, change)
        return step / max(np.abs(self.basis[curvature > 0] @ step[:-1]).max() / 3, 1)


def _within_bounds(point: Vector) -> Vector:
    return np.append(point[:-1], np.clip(point[-1], 1 / _LARGEST_DF, 1 / _SMALLEST_DF))


def _prior_df(point: Vector) -> float:
    return np.inf if point[-1] < 1.01 / _LARGEST_DF else float(1 / point[-1])


def fit_prior(squares: Vector, df: Vector, intensity: Vector, knots: Vector) -> Prior:
    """Fit m and nu to residual sums of squares, for a known covariance between arrays."""
    knots = _supported(knots, intensity)
    likelihood = _Likelihood(intensity, df, knots, width=2)
    optimum = maximise(
        lambda point: likelihood.evaluate(point, lambda rows: (squares[rows], None))[:2],
        likelihood.start(squares),
        "The variance prior",
        _within_bounds,
    )
    point = optimum.point
    return Prior(
        knots=knots,
        log_variance=point[:-1],
        df=_prior_df(point),
        features=len(df),
        iterations=optimum.iterations,
        converged=optimum.converged,
    )


def fit_prior_and_covariance(residuals: Matrix, intensity: Vector, knots: Vector) -> Prior | None:
    """Fit Sigma_A, m and nu to residuals (features x d). Return None if Sigma_A is singular."""
    (count, d), knots = residuals.shape, _supported(knots, intensity)
    likelihood = _Likelihood(intensity, np.full(count, float(d)), knots, width=max(d // 2, 2))
    lengths = row_dots(residuals, residuals)
    (directions,) = parallel.total(
        lambda rows: ((residuals[rows].T / lengths[rows]) @ residuals[rows],), likelihood.blocks
    )
    if np.linalg.cond(directions) > SINGULAR:
        return None
    # Sigma_A keeps determinant 1 during the search, which leaves the scale to the spline alone.
    shape = spectral(lambda values: np.log(values) - np.log(values).mean(), directions).ravel()

    def evaluate(point: Vector) -> tuple[float, Vector]:
        log_covariance, whiten, m = point[: d * d], whitening(point[: d * d]), 1 / point[-1]
        if np.linalg.cond(whiten) ** 2 > SINGULAR:
            raise np.linalg.LinAlgError("Too many features lie in one subspace.")

        def block_squares(rows: slice) -> tuple[Vector, Matrix]:
            # Stored by columns, a few residuals to a feature give NumPy long inner loops.
            whitened = (whiten.T @ residuals[rows].T).T
            return row_dots(whitened, whitened), whitened

        log_likelihood, step, scatter = likelihood.evaluate(point[d * d :], block_squares)
        reach = (m + d + 2) / (m + d)
        return log_likelihood, np.append(covariance_step(log_covariance, scatter, reach, 0), step)

    start = np.append(shape, likelihood.start(lengths))
    try:
        optimum = maximise(evaluate, start, "The covariance between arrays", _within_bounds)
    except np.linalg.LinAlgError:
        return None
    covariance = spectral(np.exp, optimum.point[: d * d].reshape(d, d))
    scale = np.trace(covariance) / d
    return Prior(
        knots=knots,
        log_variance=optimum.point[d * d : -1] + np.log(scale),
        df=_prior_df(optimum.point),
        features=count,
        iterations=optimum.iterations,
        converged=optimum.converged,
        covariance=covariance / scale,
    )
