"""The scoring behind the targets compare and reproduce."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from probewise.compare import baselines, roc
from probewise.compare.local_error import ibmt, lpe
from probewise.compare.rankings import Ranking
from probewise.formats.output.writing import write_json
from probewise.models.linear.least_squares import LinearModel, fit_linear
from probewise.reproduce import experiments, schedule
from probewise.reproduce.findings import Finding, estimate
from support.running import run


def test_the_area_is_the_mean_share_found_before_each_false_positive():
    truth, fdr = np.isin(np.arange(300), [0, 11]), np.where(np.arange(300) < 4, 0.01, 1)
    rankings = {"best": Ranking(np.argsort(~truth)), "second": Ranking(np.arange(300), fdr)}
    table = roc.score_table(rankings, truth, 0.05)
    assert list(table["auc_25"]) == [100, 80]
    assert list(table["auc_100"]) == [100, 95]
    assert table["realised_fdr"][1] == 0.75


def test_the_baselines_follow_their_formulas():
    rng = np.random.default_rng(1)
    y, sets = rng.normal(size=(300, 8)) * rng.uniform(0.2, 3, (300, 1)), np.arange(300) // 5
    model = LinearModel(y, np.repeat(np.eye(2), 4, axis=0), np.ones(8))
    fit, plain = fit_linear(model, np.array([-1.0, 1])), stats.ttest_ind(y[:, 4:], y[:, :4], axis=1)
    error = fit.estimate / plain.statistic
    assert_allclose(
        baselines.median_t(fit, sets), np.median(plain.statistic.reshape(-1, 5), axis=1)
    )
    assert_allclose(baselines.efron_t(fit), fit.estimate / (error + np.percentile(error, 90)))
    sides = [stats.combine_pvalues(stats.t.cdf(s * plain.statistic[:5], 6)).pvalue for s in (1, -1)]
    assert baselines.combined_p(fit, sets)[0] == pytest.approx(2 * min(sides))
    offset = fit.estimate / baselines.sam(fit) - error
    assert np.ptp(offset) < 1e-9 < offset[0]
    shrunk = (fit.estimate / baselines.shrinkage_t(model, fit)) ** 2 / fit.unit_variance
    slope, intercept = np.polyfit(fit.variance, shrunk, 1)
    assert 0 < slope < 1
    assert intercept / (1 - slope) == pytest.approx(np.median(fit.variance))


@pytest.mark.parametrize("setting", ["paper", "quick", 77])
def test_the_jobs_share_out_every_replicate_once(setting):
    shares = [schedule.share_of(job, setting) for job in range(schedule.shares(setting))]
    for name in experiments.EXPERIMENTS:
        numbers = sorted(number for share in shares for number in share[name])
        assert numbers == list(range(schedule.replicates(name, setting)))


def test_a_replicate_does_not_depend_on_its_job():
    none = {name: [] for name in experiments.EXPERIMENTS}
    together, alone = (
        experiments.run_share(none | {"astrand": numbers}, 1) for numbers in ([0, 1], [1])
    )
    assert_array_equal(together["astrand"]["LMW"][1], alone["astrand"]["LMW"][0])


def test_monte_carlo_error_widens_a_bound_only_for_few_replicates():
    draws = np.random.default_rng(2).normal(size=40)
    assert estimate(draws)[1] == pytest.approx(stats.sem(draws))
    finding = Finding("", "", 1, ours=1.2, error=0.05, low=0.9, high=1.1)
    assert (finding.verdict(few_replicates=False), finding.verdict(few_replicates=True)) == (
        "failed",
        "ok",
    )


def test_reproduce_fails_when_a_figure_leaves_its_tolerance(folder):
    row = {"paper": "Fan 2010", "source": "Table 2", "quantity": "MISE", "ours": 9.0}
    write_json({"failed": [row]}, folder / "results/intermediate/reproduce/failures.json")
    printed = run(folder, "reproduce", "--allowed-rules", "reproduce", "judge_papers", ok=False)
    assert "MISE is 9, outside its tolerance" in printed


def test_ibmt_and_lpe_follow_a_known_variance_curve():
    rng, design = np.random.default_rng(3), np.repeat(np.eye(2), 4, axis=0)
    level = rng.uniform(4, 12, 6000)
    sd = 0.1 + 2 / level
    y = level[:, None] + sd[:, None] * rng.standard_normal((6000, 8))
    fit = fit_linear(LinearModel(y, design, np.ones(8)), np.array([-1.0, 1]))
    assert np.median(ibmt(fit, level).statistic * sd / fit.estimate) == pytest.approx(
        2**0.5, rel=0.03
    )
    pooled = lpe(y, design @ [-0.25, 0.25])
    assert_allclose(pooled.log2_fc, np.median(y[:, 4:], axis=1) - np.median(y[:, :4], axis=1))
    assert np.median(pooled.log2_fc / pooled.statistic / sd) == pytest.approx(
        (np.pi / 4) ** 0.5, rel=0.03
    )
    assert lpe(y, np.linspace(-1, 1, 8)) is None
