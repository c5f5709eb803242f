"""The z-test of Fan et al. (2010): standard errors come from the variance function."""

from dataclasses import dataclass

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Matrix, Vector, ratio, row_sums
from probewise.models.linear.least_squares import Hypothesis, LinearFit, LinearModel, residual_space
from probewise.models.scores import Scores, score
from probewise.models.variance.variance_function import VarianceFunction


@dataclass(frozen=True)
class ZTestResult:
    scores: Scores
    assumed_variance: Vector
    """The residual variance that the function predicts for each feature."""


def z_test(
    model: LinearModel,
    contrast: Matrix,
    intensity: Matrix | None,
    variance: VarianceFunction,
    threshold: float = 0,
) -> ZTestResult:
    """Test a contrast, taking sigma^2 as known. Without `intensity`, X is the fitted value."""
    hypothesis, count = Hypothesis.of(model.design, contrast), len(model.values)
    effects, assumed, seen = np.empty((3, count)), np.empty(count), _share_in_residuals(model)
    # Arrays with one row of the design share their fitted values.
    _, distinct, alike = np.unique(model.design, axis=0, return_index=True, return_inverse=True)

    def test_block(rows: slice) -> None:
        values, projection = model.project(rows)
        if intensity is None:
            known = (variance.at(projection.fitted(values)[:, distinct]) / seen).take(alike, axis=1)
        else:
            known = variance.at(intensity[rows]) / seen
        effects[:, rows] = np.broadcast_arrays(
            *hypothesis.estimate(values, projection, np.sqrt(known))
        )
        share = np.sign(projection.weights) - projection.leverage()
        assumed[rows] = ratio(row_sums(known * share), projection.df)

    parallel.each(test_block, model.blocks(hypothesis.rank))
    ones = np.ones(count)
    fit = hypothesis.fit(LinearFit.of_residuals(ones, ones), effects)
    return ZTestResult(score(fit, ones, np.inf * ones, threshold), assumed)


def _share_in_residuals(model: LinearModel) -> float:
    """Return the share of a value's variance that the variance function, blind to blocks, sees."""
    if not model.random:
        return 1.0
    space = residual_space(model.design * np.sqrt(model.array_weights)[:, None])
    return float(np.diag(space.T @ model.random.matrix() @ space).mean())
