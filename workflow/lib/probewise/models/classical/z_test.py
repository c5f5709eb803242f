"""The z-test of Fan et al. (2010): standard errors come from the variance function."""

from dataclasses import dataclass

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Matrix, Vector, ratio, row_sums
from probewise.models.linear.least_squares import Hypothesis, LinearModel, residual_space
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

    def test_block(rows: slice) -> None:
        values, projection = model.project(rows)
        x = projection.fitted(values) if intensity is None else intensity[rows]
        known = variance.at(x) / seen
        effects[:, rows] = np.broadcast_arrays(
            *hypothesis.estimate(values, projection, np.sqrt(known))
        )
        share = np.sign(projection.weights) - projection.leverage()
        assumed[rows] = ratio(row_sums(known * share), projection.df)

    parallel.each(test_block, model.blocks(hypothesis.rank))
    ones = np.ones(count)
    return ZTestResult(
        score(hypothesis.fit(ones, ones, effects), ones, np.inf * ones, threshold), assumed
    )


def _share_in_residuals(model: LinearModel) -> float:
    """Return the share of a value's variance that the variance function, blind to blocks, sees."""
    if not model.random:
        return 1.0
    space = residual_space(model.design * np.sqrt(model.array_weights)[:, None])
    return float(np.diag(space.T @ model.random.matrix() @ space).mean())
