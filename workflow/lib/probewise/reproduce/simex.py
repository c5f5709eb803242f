"""Both forms of SIMEX beside Fan's estimator: their errors, and Fan's Tables 10 and 11."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from probewise.compare.permutation_simex import permutation_simex
from probewise.compare.simex import LINE, PARABOLA, simex
from probewise.compare.simex_tests import simex_tests
from probewise.core.arrays import Matrix
from probewise.models.linear.least_squares import LinearModel, fit_linear
from probewise.models.scores import ordinary_t
from probewise.models.variance.variance_function import across_arrays
from probewise.reproduce.fan import LEVELS, POINTS, power_arrays
from probewise.reproduce.findings import Draws, Finding, around, estimate
from probewise.simulate.papers import fan_variance

GENES, DRAWS, REPLICATES = 10_000, 10, (3, 6)
CONSTANT, CONSTANT_TOLERANCE = 0.5, 0.005
FUNCTIONS: dict[str, tuple[Callable[[Matrix], Matrix], float]] = {
    "Fan's function": (fan_variance, 1.0),
    "a bump": (lambda x: 0.2 + 0.4 * np.exp(-((x - 10) ** 2) / 2), 0.6),
}
"""Each true variance function, with the bandwidth that it is smoothed by."""
_FORMS = {"SIMEX": simex, "permutation SIMEX": permutation_simex}
_PUBLISHED_GAINS = {
    "simex": ("Table 10, SIMEX", (2.78, 8.29, 11.38, 20.48)),
    "permutation_simex": ("Table 11, permutation SIMEX", (5.05, 11.26, 14.74, 24.55)),
}


def _estimates(rng: Generator, x: Matrix, variance: Matrix, count: int, bandwidth: float) -> Draws:
    """Return every estimator's curve at POINTS, for replicates about the true means x."""
    y = x + np.sqrt(variance) * rng.standard_normal((len(x), count))
    model = LinearModel(values=y, design=np.ones((count, 1)), array_weights=np.ones(count))
    curves = {
        "Fan's, on the true means": across_arrays(model, np.tile(x, count), bandwidth),
        "Fan's, on the sample means": across_arrays(model, None, bandwidth),
    }
    for name, form in _FORMS.items():
        simulated = form([y], rng, bandwidth, DRAWS)
        curves[f"{name}, line"] = simulated.extrapolated(LINE)
        curves[f"{name}, parabola"] = simulated.extrapolated(PARABOLA)
    return {name: curve(POINTS) for name, curve in curves.items()}


def draw_errors(rng: Generator) -> Draws:
    draws = {}
    for title, (truth, bandwidth) in FUNCTIONS.items():
        for count in REPLICATES:
            x = rng.uniform(POINTS[0], POINTS[-1], (GENES, 1))
            for name, curve in _estimates(rng, x, truth(x), count, bandwidth).items():
                squares = (curve - truth(POINTS)) ** 2
                draws[f"{title}, {count} replicates, {name}: MISE"] = 1000 * squares.mean()
    # The means reach well beyond POINTS, whose estimates then feel no edge.
    x = rng.uniform(POINTS[0] - 8, POINTS[-1] + 8, (5 * GENES, 1))
    curves = _estimates(rng, x, np.full_like(x, CONSTANT), REPLICATES[0], 1.0)
    return draws | {f"a constant, {name}: mean": curve.mean() for name, curve in curves.items()}


def error_findings(draws: Draws) -> Iterator[Finding]:
    source = "SIMEX beside Fan's estimator (MISE times 1000)"
    note = "The paper has no such simulation, and our SIMEX is from memory of its article."
    for name, values in draws.items():
        if name.endswith("MISE"):
            yield Finding(source, name, np.nan, *estimate(values), note=note)
        elif name.endswith("mean"):
            bounds = around(CONSTANT, CONSTANT_TOLERANCE)
            yield Finding(source, name, np.nan, *estimate(values), *bounds)


def draw_power(rng: Generator) -> Draws:
    """As in the paper, SIMEX sees the log-ratios alone, though the variance follows intensity."""
    model, contrast = power_arrays(rng)[0], np.ones(1)
    t = ordinary_t(fit_linear(model, contrast))
    return {
        name: 100 * np.array([(z.p_value < a).mean() - (t.p_value < a).mean() for a in LEVELS])
        for name, z in simex_tests(model, contrast, DRAWS).items()
    }


def power_findings(draws: Draws) -> Iterator[Finding]:
    source = "Tables 10 and 11, the gain in power of SIMEX's z-tests (points)"
    note = (
        "The paper's figures come from the MAQC arrays, where its SIMEX variances were near zero, "
        "and ours from the simulated arrays of Table 7."
    )
    for name, (title, published) in _PUBLISHED_GAINS.items():
        for level, gain, ours in zip(LEVELS, published, draws[name].T, strict=True):
            yield Finding(source, f"{title}: level {level}", gain, *estimate(ours), note=note)
