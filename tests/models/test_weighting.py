import numpy as np
import pytest
from numpy.testing import assert_allclose

import probewise as pw
from probewise.models.array_weights.published import estimate_array_weights, indistinguishable_pairs
from probewise.models.linear.least_squares import LinearModel, fit_linear
from support.studies import features, two_groups


def one_feature(y, design, weights):
    """Return the weighted residuals, 1 - leverage and degrees of freedom, the obvious way."""
    root = np.sqrt(np.where(np.isnan(y), 0, weights))
    scaled = design * root[:, None]
    hat = scaled @ np.linalg.pinv(scaled, rcond=1e-9)
    values = np.nan_to_num(y) * root
    return values - hat @ values, (root > 0) - np.diag(hat), round((root > 0).sum() - np.trace(hat))


@pytest.fixture
def gappy():
    rng, design = np.random.default_rng(1), two_groups(3, 4)
    y = features(rng, design, 300, np.arange(1, 8), missing=0.15)
    y[0, :3], y[1], y[2] = np.nan, 5, np.nan
    return y, design, rng.uniform(0.2, 1, y.shape)


def test_reml_solves_the_score_equation_with_gaps_and_spot_weights(gappy):
    y, design, spots = gappy
    v = pw.array_weights(y, design, weights=spots).weights
    score = 10 * (v - 1)
    for row, weights in zip(y, spots, strict=True):
        e, share, df = one_feature(row, design, weights * v)
        if df >= 2 and e @ e > 1e-12:
            score += e**2 * df / (e @ e) - share
    assert np.ptp(score) < 1e-5
    assert np.log(v).sum() == pytest.approx(0, abs=1e-12)


def test_gene_by_gene_equals_the_plain_loop(gappy):
    y, design, spots = gappy
    coding = np.vstack([np.eye(6), -np.ones(6)])
    theta, information = np.zeros(6), 10 * coding.T @ coding
    for row, weights in zip(y, spots, strict=True):
        e, share, df = one_feature(row, design, weights * np.exp(-coding @ theta))
        if df >= 2 and e @ e > 1e-12:
            information += coding.T @ (np.diag(share) - np.outer(share, share) / df) @ coding
            theta += np.linalg.solve(information, coding.T @ (e**2 * df / (e @ e) - share))
    fit = pw.array_weights(y, design, weights=spots, method="gene_by_gene")
    assert_allclose(fit.weights, np.exp(-coding @ theta), rtol=1e-6)


@pytest.mark.parametrize("pairs", [3, 15])
def test_each_feature_is_fitted_as_if_alone(pairs):
    rng = np.random.default_rng(2)
    design = np.c_[np.repeat(np.eye(pairs), 2, axis=0), np.tile([0, 1], pairs)]
    y, spots = features(rng, design, 60, missing=0.25), rng.uniform(0.2, 1, (60, 2 * pairs))
    y[0, 1::2] = np.nan
    fit = fit_linear(LinearModel(y, design, np.ones(2 * pairs), spots), np.eye(pairs + 1)[-1])
    for g, row in enumerate(y):
        e, _, df = one_feature(row, design, spots[g])
        assert (fit.df[g], fit.sum_of_squares[g]) == pytest.approx((df, e @ e))
        # The estimate is a weighted mean of the differences within complete pairs.
        difference, weight = row[1::2] - row[::2], 1 / (1 / spots[g, 1::2] + 1 / spots[g, ::2])
        whole = ~np.isnan(difference)
        if whole.any():
            assert fit.estimate[g] == pytest.approx(
                np.average(difference[whole], weights=weight[whole])
            )
            assert fit.unit_variance[g] == pytest.approx(1 / weight[whole].sum())
        else:
            assert np.isnan(fit.estimate[g])


def test_one_residual_degree_of_freedom_gives_equal_weights_and_says_so(caplog):
    design = two_groups(2, 1)
    fit = pw.array_weights(features(np.random.default_rng(3), design), design)
    assert list(fit.weights) == [1, 1, 1]
    assert "all arrays count equally" in caplog.text


@pytest.mark.parametrize("prior_genes", [0, 10])
def test_two_replicates_share_one_weight(prior_genes):
    design = two_groups(2, 3)
    y = features(np.random.default_rng(4), design, variances=np.array([1, 9, 1, 1, 1]))
    fit = pw.array_weights(y, design, prior_genes=prior_genes)
    assert fit.converged
    assert fit.weights[0] == pytest.approx(fit.weights[1], rel=1e-4)
    assert indistinguishable_pairs(design) == [(0, 1)]


def test_gaps_in_a_large_design_give_what_a_matrix_per_feature_gives():
    rng = np.random.default_rng(5)
    design = np.c_[np.repeat(np.eye(14), 3, axis=0), np.tile([0, 1, 1], 14)]
    y = features(rng, design, 200, rng.uniform(1, 3, 42), missing=0.2)
    y[0, design[:, -1] == 1], y[1] = np.nan, np.nan
    # Spot weights that differ in their last digits rule out the way for gaps alone.
    results, sets = [], np.arange(200) // 4
    for spots in (None, 1 + 1e-13 * rng.random(y.shape)):
        weights = pw.array_weights(y, design, weights=spots)
        table = pw.plw(y, sets, design, np.eye(15)[-1], weights=spots, covariance="array_weights")
        results.append(np.r_[weights.weights, table.table.p_value, table.probes.statistic])
        assert weights.converged
    assert_allclose(*results, atol=1e-5)


def test_a_start_from_some_features_gives_the_same_weights_in_fewer_passes(monkeypatch):
    design = two_groups(4, 4)
    y = features(np.random.default_rng(1), design, 60_000, np.arange(1, 9))
    cold = estimate_array_weights(y, design)
    monkeypatch.setattr("probewise.models.array_weights.published._TRIAL_VALUES", 0)
    started = estimate_array_weights(y, design)
    assert_allclose(started.weights, cold.weights, rtol=1e-6)
    assert started.iterations < cold.iterations
