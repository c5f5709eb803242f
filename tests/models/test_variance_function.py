import numpy as np
import pytest
from numpy.testing import assert_allclose

import probewise as pw
from probewise.models.linear.least_squares import LinearModel
from probewise.models.variance.replicate_spots import Replicates, unbiased_squares, within_arrays
from probewise.models.variance.validation import validation_tests
from probewise.models.variance.variance_function import across_arrays
from probewise.simulate.papers import fan_intensity, fan_spots, fan_variance

POINTS = np.linspace(8, 15.5, 16)


def as_replicates(y, x):
    arrays, genes, count = y.shape
    return Replicates(
        y.reshape(arrays, -1).T, x.reshape(arrays, -1).T, np.repeat(np.arange(genes), count)
    )


def validate(spots):
    arrays = spots.values.shape[1]
    return validation_tests(spots, within_arrays(spots, np.ones((arrays, 1)), np.ones(arrays), 1.0))


def test_the_binned_smooth_equals_plain_local_linear_regression():
    (y,), (x,) = fan_spots(np.random.default_rng(1), 0, genes=10_000, arrays=1)
    z = unbiased_squares(y).ravel()
    kernels = [np.maximum(1 - np.abs(x.ravel() - at) ** 3, 0) ** 1.5 for at in POINTS]
    plain = [
        np.polyfit(x.ravel() - at, z, 1, w=w)[1] for at, w in zip(POINTS, kernels, strict=True)
    ]
    assert_allclose(pw.variance_function(y, x)(POINTS), plain, rtol=1e-3)


@pytest.mark.parametrize(("spots", "rho"), [(2, 0), (2, 0.6), (3, -0.4), (3, 0.8), (5, 0.4)])
def test_correlated_spots_give_the_true_variance_and_correlation(spots, rho):
    fit = pw.variance_function(*fan_spots(np.random.default_rng(2), rho, genes=30_000, spots=spots))
    assert fit.correlation == pytest.approx(rho, abs=0.01)
    assert_allclose(fit(POINTS), fan_variance(POINTS), rtol=0.1)


@pytest.mark.parametrize("spots", [2, 3])
def test_spots_that_share_their_intensity_give_the_true_variance(spots):
    rng = np.random.default_rng(3)
    x = np.repeat(fan_intensity(rng, (4, 20_000, 1)), spots, axis=2)
    noise = np.sqrt(0.6) * rng.standard_normal((4, 20_000, 1)) + np.sqrt(0.4) * rng.standard_normal(
        x.shape
    )
    fit = pw.variance_function(np.sqrt(fan_variance(x)) * noise, x)
    assert fit.correlation == pytest.approx(0.6, abs=0.01)
    assert_allclose(fit(POINTS), fan_variance(POINTS), rtol=0.1)


@pytest.mark.parametrize("sizes", [(3, 4), (2, 2)])
def test_any_design_with_array_weights_and_gaps_gives_the_true_variance(sizes):
    rng, design = np.random.default_rng(4), np.repeat(np.eye(2), sizes, axis=0)
    weights = np.linspace(0.5, 2, len(design))
    means = rng.uniform(6, 16, (40_000, 2)) @ design.T
    y = means + np.sqrt(fan_variance(means) / weights) * rng.standard_normal(means.shape)
    y[rng.random(y.shape) < 0.02] = np.nan
    fit = across_arrays(LinearModel(y, design, weights), None, 1.0)
    assert_allclose(fit(POINTS), fan_variance(POINTS), rtol=0.1)


def test_the_function_is_positive_on_sparse_data_and_flat_beyond_them():
    for seed in range(20):
        (y,), (x,) = fan_spots(np.random.default_rng(seed), 0, genes=15, arrays=1)
        fit = pw.variance_function(y, x)
        assert (fit(np.linspace(0, 25, 200)) > 0).all()
        assert fit(-100) == fit(x.min() - 0.1)


def test_treatments_do_not_pass_for_correlation():
    rng, design = np.random.default_rng(5), np.array([[1.0], [-1], [1], [-1]])
    y, x = fan_spots(rng, 0.3, genes=8000)
    y = y[:, 1000:]  # The genes without an effect of their own.
    y += design[:, :, None] * rng.normal(0, 1, (7000, 1))
    fit = within_arrays(as_replicates(y, x[:, 1000:]), design, np.ones(4), 1.0)
    assert fit.correlation == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize(("spots", "rho"), [(3, 0), (3, 0.6), (2, 0.6)])
@pytest.mark.slow
def test_each_validation_test_rejects_about_five_percent_of_sound_arrays(spots, rho):
    rng = np.random.default_rng(6)
    tests = [
        validate(as_replicates(*fan_spots(rng, rho, genes=1000, spots=spots))) for _ in range(250)
    ]
    rejected = (np.vstack([test.p_value for test in tests]) < 0.05).mean(axis=0)
    assert ((rejected >= 0.03) & (rejected <= 0.07)).all(), rejected


@pytest.mark.parametrize("rho", [0, 0.6])
def test_a_print_tip_bias_is_found_when_genes_differ_in_their_spots(rho):
    rng = np.random.default_rng(7)
    y, x = fan_spots(rng, rho, spots=4)
    y[2] += rng.normal(0, 0.25, 16)[rng.integers(16, size=y.shape[1:])]
    y[rng.random(y.shape) < 0.2] = np.nan
    tests = validate(as_replicates(y, x))
    assert (tests.p_value[2] < 1e-4).all()
    assert list(tests.suspect()) == [False, False, True, False]


def test_a_group_that_one_array_dominates_still_has_a_positive_variance():
    rng = np.random.default_rng(8)
    y = rng.standard_normal((3000, 3)) * [0.01, 1, 1]
    y[:, 2] = rng.normal(0, 0.3, 3000) - y[:, 1]
    model = LinearModel(y, np.ones((3, 1)), np.array([30, 0.2, 0.2]))
    assert (across_arrays(model, rng.uniform(6, 16, y.shape), 1.0).variance > 0).all()
