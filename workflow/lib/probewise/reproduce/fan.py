"""Fan, Feng and Niu (2010): Tables 1 to 3, and the power of the z-test (eq. 21)."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy.special import chdtri, ndtr, ndtri, stdtrit

from probewise.core.arrays import Matrix, Vector, ratio
from probewise.core.binning import spanning
from probewise.models.classical.z_test import z_test
from probewise.models.linear.least_squares import LinearModel, fit_linear
from probewise.models.scores import ordinary_t
from probewise.models.variance.replicate_spots import (
    Replicates,
    deviation_from_smooth,
    unbiased_squares,
    within_arrays,
)
from probewise.models.variance.variance_function import GRID, across_arrays, bin_moments, smooth
from probewise.reproduce.findings import Draws, Finding, around, estimate
from probewise.simulate.papers import (
    FAN_S1,
    FAN_S2,
    fan_density,
    fan_intensity,
    fan_spots,
    fan_variance,
)

POINTS = np.linspace(6, 16, 101)
CORRELATIONS = (-0.4, -0.2, 0, 0.2, 0.4, 0.6, 0.8)
LEVELS = np.array([0.05, 0.01, 0.005, 0.001])

_SHARES = fan_density(POINTS) / fan_density(POINTS).sum()
_POWER_ARRAYS = 5
# Each published row is (squared bias, variance, MISE), times 1000.
_TABLE_1 = {
    "naive, smooth effect": (0.01, 0.14, 0.15),
    "new, smooth effect": (0.57, 0.24, 0.80),
    "naive, non-smooth effect": (16.00, 1.47, 17.47),
    "new, non-smooth effect": (0.00, 0.22, 0.23),
}
_TABLE_2 = {
    "uncorrected": (
        (5.93, 1.48, 0.00, 1.48, 5.91, 13.31, 23.67),
        (0.44, 0.33, 0.24, 0.16, 0.10, 0.05, 0.02),
        (6.37, 1.81, 0.24, 1.64, 6.01, 13.37, 23.69),
    ),
    "corrected": (
        (0.00,) * 7,
        (0.27, 0.25, 0.24, 0.22, 0.20, 0.19, 0.20),
        (0.27, 0.25, 0.24, 0.22, 0.21, 0.19, 0.20),
    ),
    "oracle": (
        (0.00,) * 6 + (0.01,),
        (0.27, 0.25, 0.24, 0.22, 0.20, 0.18, 0.23),
        (0.27, 0.25, 0.24, 0.22, 0.20, 0.18, 0.24),
    ),
}
_TABLE_3_SQUARED_BIAS = (0.07, 0.04, 0.01, 0.00, 0.00, 0.00, 3.90)
_TABLE_3_MSE = {
    "rho": (7.97, 16.95, 28.66, 36.17, 35.68, 27.21, 24.35),
    "s1": (11.89, 11.75, 11.99, 12.60, 13.75, 15.59, 21.12),
    "s2": (10.47, 10.31, 10.57, 11.20, 12.32, 14.00, 16.83),
}
_TABLE_7 = {"expected": (3.19, 7.78, 10.36, 17.79), "observed": (3.58, 9.58, 12.88, 22.51)}
_UNKNOWN_POOLING = (
    "Variances depend on how the four arrays are combined, which the paper does not say; we pool"
    " them."
)


def _smoothed(x: Matrix, z: Matrix, at: Matrix = POINTS, lift: float = 0) -> Matrix:
    grid = spanning(x, GRID)
    return np.interp(
        at, grid, smooth(grid, bin_moments(grid, x.ravel(), z.ravel() + lift), 1.0) - lift
    )


def _integrated(curves: Matrix) -> list[tuple[float, float]]:
    """Return the squared bias, the variance and the MISE, times 1000, each with its error."""
    errors = curves - fan_variance(POINTS)
    return [
        estimate(errors, lambda e: 1000 * e.mean(axis=0) ** 2 @ _SHARES),
        estimate(errors, lambda e: 1000 * e.var(axis=0) @ _SHARES),
        estimate(errors, lambda e: 1000 * (e**2).mean(axis=0) @ _SHARES),
    ]


def draw_naive(rng: Generator) -> Draws:
    draws = {}
    for effect in ("smooth", "non-smooth"):
        y, x = fan_spots(rng, 0, smooth_effect=effect == "smooth")
        # The smoother keeps its result positive, so a mean is lifted clear of zero for it.
        draws[f"naive, {effect} effect"] = _smoothed(x, (y - _smoothed(x, y, at=x, lift=10)) ** 2)
        draws[f"new, {effect} effect"] = _smoothed(x, unbiased_squares(y))
    return draws


def naive_findings(draws: Draws) -> Iterator[Finding]:
    for name, published in _TABLE_1.items():
        bias, variance, mise = _integrated(draws[name])
        # The paper's own 100 replicates leave its biases uncertain by about a tenth.
        bounds = around(published[0], max(0.05, 0.15 * published[0]))
        yield Finding("Table 1", f"{name}: squared bias", published[0], *bias, *bounds)
        yield Finding(
            "Table 1", f"{name}: variance", published[1], *variance, note=_UNKNOWN_POOLING
        )
        yield Finding("Table 1", f"{name}: MISE", published[2], *mise, note=_UNKNOWN_POOLING)


def draw_correlated(rng: Generator) -> Draws:
    draws = {}
    for rho in CORRELATIONS:
        y, x = fan_spots(rng, rho)
        arrays, genes, count = y.shape
        spots = Replicates(
            y.reshape(arrays, -1).T, x.reshape(arrays, -1).T, np.repeat(np.arange(genes), count)
        )
        fit = within_arrays(spots, np.ones((arrays, 1)), np.ones(arrays), 1.0)
        eta2 = _smoothed(x, unbiased_squares(y), lift=FAN_S2)
        draws[f"uncorrected {rho}"], draws[f"corrected {rho}"] = eta2, fit(POINTS)
        draws[f"oracle {rho}"] = deviation_from_smooth(eta2, rho, FAN_S1) ** 2
        variances = fit(x)
        moments = np.array([fit.correlation, np.sqrt(variances).mean(), variances.mean()])
        draws[f"moments {rho}"] = moments - np.array([rho, FAN_S1, FAN_S2])
    return draws


def correlated_findings(draws: Draws) -> Iterator[Finding]:
    for name, table in _TABLE_2.items():
        for rho, (bias, variance, mise) in zip(CORRELATIONS, zip(*table, strict=True), strict=True):
            ours, what = _integrated(draws[f"{name} {rho}"]), f"{name}, rho {rho}"
            yield Finding(
                "Table 2",
                f"{what}: squared bias",
                bias,
                *ours[0],
                *around(bias, max(0.05, 0.05 * bias)),
            )
            yield Finding("Table 2", f"{what}: variance", variance, *ours[1], note=_UNKNOWN_POOLING)
            if name == "uncorrected":
                yield Finding("Table 2", f"{what}: MISE", mise, *ours[2], note=_UNKNOWN_POOLING)
            else:
                yield Finding("Table 2", f"{what}: MISE", mise, *ours[2], high=mise)
    for place, rho in enumerate(CORRELATIONS):
        errors, published = draws[f"moments {rho}"], 1e-3 * _TABLE_3_SQUARED_BIAS[place] ** 0.5
        yield Finding(
            "Table 3",
            f"rho {rho}: bias of rho (published: its size)",
            published,
            *estimate(errors[:, 0]),
            -0.005,
            0.005,
        )
        for column, (name, mse) in zip(errors.T, _TABLE_3_MSE.items(), strict=True):
            what = f"rho {rho}: mean squared error of {name}, times a million"
            yield Finding(
                "Table 3", what, mse[place], *estimate(1e6 * column**2), note=_UNKNOWN_POOLING
            )


@cache
def _power_gain() -> tuple[Vector, Matrix]:
    """Return a grid of effect / standard error, and the z-test's gain in power at each level."""
    shift, df = np.linspace(0, 40, 801), _POWER_ARRAYS - 1
    spreads = np.sqrt(chdtri(df, (np.arange(2000) + 0.5) / 2000) / df)

    def power(critical: Vector) -> Vector:
        return (ndtr(shift[:, None] - critical) + ndtr(-shift[:, None] - critical)).mean(axis=1)

    gains = [power(-ndtri([a / 2])) - power(-stdtrit(df, a / 2) * spreads) for a in LEVELS]
    return shift, np.array(gains)


def power_arrays(rng: Generator) -> tuple[LinearModel, Matrix, Vector]:
    """Return log-ratios of the MAQC study's size, their intensities, and the true effects."""
    genes = 19_802
    x = np.repeat(fan_intensity(rng, (genes, 1)), _POWER_ARRAYS, axis=1)
    effects = rng.laplace(0, 1, genes)
    values = effects[:, None] + np.sqrt(fan_variance(x)) * rng.standard_normal(x.shape)
    ones = np.ones(_POWER_ARRAYS)
    return LinearModel(values=values, design=ones[:, None], array_weights=ones), x, effects


def draw_power(rng: Generator) -> Draws:
    (model, x, effects), contrast = power_arrays(rng), np.ones(1)
    variance = across_arrays(model, x, 1.0)
    z, t = z_test(model, contrast, x, variance).scores, ordinary_t(fit_linear(model, contrast))
    shift, (grid, gains) = (
        ratio(np.abs(effects), np.sqrt(variance(x[:, 0]) / _POWER_ARRAYS)),
        _power_gain(),
    )
    return {
        "expected": 100 * np.array([np.interp(shift, grid, gain).mean() for gain in gains]),
        "observed": (
            100 * np.array([(z.p_value < a).mean() - (t.p_value < a).mean() for a in LEVELS])
        ),
    }


def power_findings(draws: Draws) -> Iterator[Finding]:
    source = "Eq. 21 and Table 7, the z-test's gain in power (points)"
    note = (
        "The paper's figures come from the MAQC arrays and ours from simulated ones; only the"
        " pattern compares."
    )
    for place, level in enumerate(LEVELS):
        for name, published in _TABLE_7.items():
            yield Finding(
                source,
                f"level {level}: {name}",
                published[place],
                *estimate(draws[name][:, place]),
                note=note,
            )
        gap = draws["observed"][:, place] - draws["expected"][:, place]
        yield Finding(
            source, f"level {level}: observed minus expected", np.nan, *estimate(gap), -0.5, 0.5
        )
