import numpy as np
import pytest
from numpy.testing import assert_allclose

import probewise as pw
from probewise.models.linear.least_squares import Hypothesis, contrast_direction, residual_space
from probewise.models.lmw.full_covariance import (
    JointCovariance,
    generalised_effects,
    generalised_residuals,
)
from support.studies import features, probes, two_groups


@pytest.mark.parametrize("regulated", [0.02, 0.3])
@pytest.mark.slow
def test_the_realised_fdr_stays_near_the_nominal(regulated):
    rng, design, shares = np.random.default_rng(1), two_groups(4), []
    for _ in range(8):
        y, sets, effects = probes(rng, design, 3000, regulated, missing=0.01)
        by_set, by_probe = pw.plw(y, sets, design, [0, 1]), pw.lmw(y, design, [0, 1])
        for result, true in ((by_set, effects != 0), (by_probe, effects[sets] != 0)):
            called = result.table.fdr.to_numpy() <= 0.05
            shares.append([(called & ~true).sum() / called.sum(), called[true].mean()])
    (plw_fdr, plw_power), (lmw_fdr, lmw_power) = np.reshape(shares, (8, 2, 2)).mean(axis=0)
    assert max(plw_fdr, lmw_fdr) <= 0.07
    assert plw_power > 0.75
    assert lmw_power > 0.3


def _designs():
    pairs, factorial = np.repeat(np.eye(4), 2, axis=0), np.indices((2, 2, 3)).reshape(3, -1)[:2].T
    return {
        "groups of two": two_groups(2),
        "paired": np.c_[pairs, np.tile([0, 1], 4)],
        "interaction": np.c_[np.ones(12), factorial, factorial.prod(axis=1)],
        "covariate": np.c_[np.ones(7), [10, 20, 30, 50, 70, 90, 200]],
        "200 arrays": two_groups(100),
    }


@pytest.mark.parametrize("covariance", ["auto", "array_weights"])
@pytest.mark.parametrize("name", _designs())
def test_null_p_values_are_uniform_in_any_design(name, covariance):
    design = _designs()[name]
    y, sets, _ = probes(np.random.default_rng(2), design, 2500, missing=0.002)
    contrast = np.eye(design.shape[1])[-1]
    for result in (
        pw.plw(y, sets, design, contrast, covariance=covariance),
        pw.lmw(y, design, contrast, covariance=covariance),
    ):
        assert 0.035 < (result.table.p_value < 0.05).mean() < 0.065
        assert 0.46 < (result.table.p_value < 0.5).mean() < 0.54
        assert max(result.prior.iterations, result.choice.iterations) <= 30


@pytest.mark.parametrize("covariance", ["full", "array_weights"])
def test_plw_is_calibrated_for_small_and_large_sets_with_many_gaps(covariance):
    design = two_groups(4)
    y, sets, _ = probes(np.random.default_rng(3), design, 9000, missing=0.08)
    p, sizes = (
        pw.plw(y, sets, design, [0, 1], covariance=covariance).table.p_value,
        np.bincount(sets),
    )
    for chosen in (sizes <= 4, sizes >= 16):
        assert 0.035 < (p[chosen] < 0.05).mean() < 0.065


def test_the_strongest_sets_do_not_tie():
    design = two_groups(20)
    y, sets, _ = probes(np.random.default_rng(4), design, 600)
    y += np.outer(np.where(sets < 40, 1 + sets, 0), design[:, 1])
    p = pw.plw(y, sets, design, [0, 1]).table.p_value[:40][np.bincount(sets)[:40] > 1]
    assert p.is_unique
    assert p.min() > 0
    assert p.max() < 1e-8


def test_auto_keeps_its_power_when_many_genes_are_regulated():
    rng, design = np.random.default_rng(5), two_groups(3)
    y = features(rng, design)
    y[:800, 3:] += rng.normal(0, 2, (800, 1))
    auto, full = pw.lmw(y, design, [0, 1]), pw.lmw(y, design, [0, 1], covariance="full")
    assert auto.choice.covariance == "mixture"
    assert (auto.table.fdr < 0.05).sum() > 1.5 * (full.table.fdr < 0.05).sum()


def test_a_feature_with_gaps_is_tested_on_the_combinations_that_avoid_them():
    rng, design = np.random.default_rng(6), two_groups(4)
    y, space = features(rng, design, 3), residual_space(design)
    y[0, [1, 6]], y[1, :4], y[2, 1:7] = np.nan, np.nan, np.nan
    mixing = rng.standard_normal((8, 8))
    between_arrays = mixing @ mixing.T + np.eye(8)
    transform = np.c_[space, contrast_direction(design, np.array([0.0, 1]))]
    joint = JointCovariance(transform, transform.T @ between_arrays @ transform, 0, True)
    hypothesis, shares = Hypothesis.of(design, np.array([0.0, 1])), np.ones((3, 1))
    fit = hypothesis.fit(
        generalised_residuals(y, space, (space.T @ between_arrays @ space)[None], shares),
        generalised_effects(y, [joint], shares, hypothesis),
    )

    # That is generalised least squares on the arrays that remain.
    seen = ~np.isnan(y[0])
    x, inverse = design[seen], np.linalg.inv(between_arrays[np.ix_(seen, seen)])
    unscaled = np.linalg.inv(x.T @ inverse @ x)
    coefficients = unscaled @ x.T @ inverse @ y[0, seen]
    residuals = y[0, seen] - x @ coefficients
    expected = coefficients[1], unscaled[1, 1], residuals @ inverse @ residuals, 4
    assert (
        fit.estimate[0],
        fit.unit_variance[0],
        fit.sum_of_squares[0],
        fit.df[0],
    ) == pytest.approx(expected)
    assert np.isnan(fit.estimate[1])
    assert (fit.estimate[2], fit.df[2]) == pytest.approx((y[2, 7] - y[2, 0], 0))


def test_zero_weights_are_missing_values_and_graded_ones_rule_out_the_full_covariance():
    rng, design = np.random.default_rng(7), two_groups(4)
    y = features(rng, design)
    weights = rng.random(y.shape) > 0.02
    masked = pw.lmw(np.where(weights, y, np.nan), design, [0, 1])
    assert_allclose(pw.lmw(y, design, [0, 1], weights=weights).table, masked.table, atol=1e-6)
    graded = rng.uniform(0.1, 1, y.shape)
    assert "graded" in pw.lmw(y, design, [0, 1], weights=graded).choice.reason
    with pytest.raises(pw.InputError, match="graded"):
        pw.lmw(y, design, [0, 1], weights=graded, covariance="full")


def test_auto_falls_back_for_few_features_and_for_copied_arrays():
    design = two_groups(4)
    y = features(np.random.default_rng(8), design)
    assert "too few" in pw.lmw(y[:50], design, [0, 1]).choice.reason
    y[:, 1] = y[:, 0]
    assert "copies" in pw.lmw(y, design, [0, 1]).choice.reason


@pytest.mark.parametrize("covariance", ["full", "array_weights"])
def test_the_prior_degrees_of_freedom_may_be_infinite(covariance):
    rng, design = np.random.default_rng(9), two_groups(3)
    y = rng.uniform(4, 12, (3000, 1)) + rng.uniform(-1, 1, (3000, 6))
    y[:20] = 7.0
    result = pw.lmw(y, design, [0, 1], covariance=covariance)
    assert result.prior.df == np.inf
    assert result.prior.features == 2980
    assert result.prior.iterations <= 30
    assert np.isfinite(result.table.p_value).all()
