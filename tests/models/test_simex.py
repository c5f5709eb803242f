"""Both forms of SIMEX, against what their formulas imply."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from probewise.compare.permutation_simex import _left_out, permutation_simex
from probewise.compare.simex import LINE, PARABOLA, ZETAS, Means, Simulated, simex
from probewise.compare.simex_tests import simex_tests
from probewise.core import notes
from probewise.models.linear.least_squares import LinearModel
from support.studies import features, two_groups


@pytest.mark.parametrize("count", [2, 3, 6])
def test_the_noise_is_distributed_as_a_random_contrast_of_the_replicates(count):
    rng = np.random.default_rng(1)
    y, contrasts = rng.normal(size=count), rng.normal(size=(20_000, count))
    contrasts -= contrasts.mean(axis=1, keepdims=True)
    plain = contrasts @ y / np.linalg.norm(contrasts, axis=1) / np.sqrt(count)
    means = Means(np.zeros(20_000), np.full(20_000, count * y.var()), count)
    assert stats.ks_2samp(means.noise(rng).round(9), plain.round(9)).statistic < 0.02


def test_each_replicate_is_set_against_the_others():
    y = np.random.default_rng(2).normal(size=(5, 4))
    others = np.array([np.delete(row, place) for row in y for place in range(4)])
    means, response = _left_out(y)
    assert_allclose(means.mean, others.mean(axis=1))
    assert_allclose(means.squares, 3 * others.var(axis=1))
    assert_allclose(response(means.mean), (y.ravel() - means.mean) ** 2)


def test_a_constant_variance_is_recovered():
    rng = np.random.default_rng(3)
    y = rng.uniform(0, 30, (50_000, 1)) + np.sqrt(0.5) * rng.standard_normal((50_000, 3))
    for form, before in ((simex, 0.5), (permutation_simex, 0.5 * (1 + (1 + ZETAS) / 2))):
        found = form([y], rng, draws=10)
        inner = (found.grid > 8) & (found.grid < 22)
        assert_allclose(found.curves[:, inner].mean(axis=1), before, rtol=0.01)
        for degree in (LINE, PARABOLA):
            ours = found.extrapolated(degree).variance[inner].mean()
            assert ours == pytest.approx(0.5, abs=0.005)


def test_extrapolation_follows_the_curves_but_stays_positive():
    curves = np.c_[2 + ZETAS + 0.5 * ZETAS**2, 1 + 3 * ZETAS]
    assert_allclose(Simulated(np.arange(2), curves).extrapolated(PARABOLA).variance, [1.5, 0.1])


def test_the_z_tests_hold_their_level_where_variance_follows_intensity_alone():
    rng = np.random.default_rng(4)
    level = rng.uniform(4, 12, (8000, 1))
    y = level + (0.1 + 1 / level) * rng.standard_normal((8000, 7))
    y[:50, 0] = np.nan
    tests = simex_tests(LinearModel(y, two_groups(3, 4), np.ones(7)), np.array([0, 1.0]), 5)
    assert [np.mean(z.p_value < 0.05) for z in tests.values()] == pytest.approx(
        [0.05] * 2, abs=0.01
    )


def test_a_form_without_enough_replicates_is_left_out_in_words():
    design = two_groups(2)
    model = LinearModel(features(np.random.default_rng(5), design), design, np.ones(4))
    with notes.collect() as told:
        assert list(simex_tests(model, np.array([0, 1.0]), 2)) == ["simex"]
    assert "Permutation SIMEX is left out" in told[0].text
