"""BGX's sampler, and what it says of its own chains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from probewise.compare.bgx import posterior, sampler
from probewise.compare.bgx.mixing import mixing
from probewise.compare.bgx.model import Pairs, VariancePrior, variance_prior
from probewise.compare.bgx.sampler import Draws, sample
from probewise.core import notes
from support.pairs import bgx_pairs

CONDITIONS = np.array([0, 1, 0, 1])


def test_the_parameters_of_a_simulated_study_are_recovered():
    """With the true prior of sigma: the package's is off centre, and biases the dim sets."""
    rng, noise_sds = np.random.default_rng(1), np.array([40.0, 50, 60, 70])
    mu = rng.uniform(4, 8, (2, 60))
    pm, mm = bgx_pairs(rng, mu, CONDITIONS, 12, phi=0.2, noise_sds=noise_sds)
    pairs = Pairs(pm=pm, mm=mm, sizes=np.full(60, 12), conditions=CONDITIONS)
    known = VariancePrior(np.log([0.49, 0.49]), np.array([0.01, 0.01]))
    draws = sample(pairs, known, 1000, rng)
    assert draws.phi.mean() == pytest.approx(0.2, abs=0.005)
    assert_allclose(np.sqrt(draws.error_variances.mean(axis=0)), noise_sds, rtol=0.15)
    errors = draws.mu.mean(axis=0) - mu
    assert abs(errors.mean()) < 0.05
    assert 0.8 < np.std(errors / draws.mu.std(axis=0)) < 1.2


@pytest.mark.parametrize("move", ["move_groups", "shift", "stretch"])
def test_without_data_each_move_keeps_the_prior(move):
    """A wrong Jacobian or a forgotten cut would drift from it."""
    rng, sets, size = np.random.default_rng(2), 10_000, 3
    pairs = Pairs(pm=None, mm=None, sizes=np.full(sets, size), conditions=np.zeros(1, int))
    mean, log_sd = rng.uniform(0, 3, (1, sets)), rng.normal(0, 0.3, (1, sets))
    tries = rng.normal(pairs.expanded(mean), np.exp(pairs.expanded(log_sd)), (30, sets * size))
    logs = np.take_along_axis(tries, (tries > 0).argmax(axis=0)[None], axis=0)

    def prior(mean, log_sd):
        return np.where((mean > 0) & (mean < 3), -((log_sd / 0.3) ** 2) / 2, -np.inf)

    signal = sampler._Component(np.expm1(logs), pairs.sums, pairs.expanded, prior, rng)
    signal.values, signal.logs, signal.mean, signal.log_sd = np.expm1(logs), logs, mean, log_sd
    flat, walk = sampler._Normal(0, 0), sampler._Walk(np.ones_like(mean), rng)
    arguments = {"move_groups": (), "shift": (walk, flat), "stretch": (walk, flat, 3.0)}[move]
    signal.walk.widths *= 3
    for _ in range(60):
        signal.move_values(flat)
        getattr(signal, move)(*arguments)
    assert np.corrcoef(signal.mean, mean)[0, 1] < 0.9
    assert signal.mean.mean() == pytest.approx(1.5, abs=0.03)
    assert signal.log_sd.mean() == pytest.approx(0, abs=0.01)
    assert signal.logs.mean() == pytest.approx(logs.mean(), abs=0.03)


def test_empty_saturated_and_single_pair_sets_give_finite_draws():
    rng = np.random.default_rng(3)
    pm, mm = bgx_pairs(rng, np.full((4, 10), 6.0), np.arange(4), 4, 0.2, [30] * 4)
    pm[:, :4] = mm[:, :4] = 0
    pm[:, 4:8] = mm[:, 4:8] = 65535
    pairs = Pairs(pm=pm, mm=mm, sizes=np.array([4] * 9 + [3, 1]), conditions=np.arange(4))
    draws = sample(pairs, variance_prior(pairs), 400, rng)
    assert all(np.isfinite(own).all() for own in vars(draws).values())


def test_the_effective_size_of_an_autoregression_is_the_known_one():
    noise = np.random.default_rng(4).standard_normal((4, 1000, 50))
    effective, r_hat = mixing(lfilter([1], [1, -0.8], noise, axis=1))
    assert np.median(effective) == pytest.approx(4000 * 0.2 / 1.8, rel=0.1)
    assert r_hat.max() < 1.05


@pytest.mark.parametrize(
    ("length", "offset", "faults"),
    [(500, 0, []), (30, 0, ["too short"]), (500, 3, ["too short", "disagree"])],
)
def test_short_or_disagreeing_chains_get_a_warning(length, offset, faults):
    rng = np.random.default_rng(5)
    chains = [
        Draws(
            mu=rng.normal(level, 1, (length, 1, 40)),
            phi=rng.normal(level, 1, length),
            error_variances=rng.random((length, 1)),
        )
        for level in (0, offset)
    ]
    with notes.collect() as told:
        posterior.contrast_table(chains, np.ones(1), np.arange(40))
        posterior.parameter_table(chains, ["s1"])
    assert "effective sample size" in told[0].text
    for subject in ("probe sets", "phi"):
        said = " ".join(n.text for n in told if n.level == "warning" and subject in n.text)
        assert [fault for fault in ("too short", "disagree") if fault in said] == faults
