"""What must not change a result."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import probewise as pw
from probewise.core import parallel
from probewise.models.linear.least_squares import LinearModel, fit_linear
from probewise.models.scores import Scores
from support.studies import probes

DESIGN, CONTRAST = np.repeat(np.eye(3), [3, 2, 3], axis=0), np.array([-1.0, 1, 0])


def analyse(y, sets, design, contrast, covariance):
    weights = pw.array_weights(y, design).weights
    return [
        pw.moderated_t(y, design, contrast, weights=weights).table.sort_index(),
        pw.lmw(y, design, contrast, covariance=covariance).table.sort_index(),
        pw.plw(y, sets, design, contrast, covariance=covariance).table.sort_index(),
    ]


def reversed_contrast(table):
    signed = table.columns.isin(["log2_fc", "statistic", "ci_low", "ci_high", "log2_fc_shrunk"])
    return (table * np.where(signed, -1, 1)).rename(
        columns={"ci_low": "ci_high", "ci_high": "ci_low"}
    )


def study(seed):
    y, sets, _ = probes(np.random.default_rng(seed), DESIGN, 150, regulated=0.05, missing=0.01)
    return pd.DataFrame(y), sets


@pytest.mark.parametrize("covariance", ["auto", "full", "array_weights"])
@settings(max_examples=4)
@given(seed=st.integers(0, 10_000))
def test_order_and_coding_change_nothing_and_reversal_only_the_sign(covariance, seed):
    (y, sets), rng = study(seed), np.random.default_rng(seed)
    plain = analyse(y, sets, DESIGN, CONTRAST, covariance)
    rows, columns, recoding = rng.permutation(len(y)), rng.permutation(8), rng.normal(size=(3, 3))
    variants = [
        (1, analyse(y.iloc[rows], sets[rows], DESIGN, CONTRAST, covariance)),
        (1, analyse(y.iloc[:, columns], sets, DESIGN[columns], CONTRAST, covariance)),
        (1, analyse(y, sets, DESIGN @ recoding, CONTRAST @ recoding, covariance)),
        (-1, analyse(y, sets, DESIGN, -CONTRAST, covariance)),
    ]
    for sign, tables in variants:
        for table, expected in zip(tables, plain, strict=True):
            table = table if sign > 0 else reversed_contrast(table)
            assert_allclose(table[expected.columns], expected, atol=1e-5)


@settings(max_examples=5)
@given(seed=st.integers(0, 10_000))
def test_array_weights_ignore_each_features_scale_and_mean(seed):
    y, rng = study(seed)[0].to_numpy(), np.random.default_rng(seed)
    changed = y * rng.uniform(0.1, 10, (len(y), 1)) + rng.normal(0, 5, (len(y), 3)) @ DESIGN.T
    assert_allclose(
        pw.array_weights(changed, DESIGN).weights, pw.array_weights(y, DESIGN).weights, rtol=1e-6
    )


def test_the_number_of_threads_changes_no_bit_and_the_input_is_left_alone():
    y, sets, _ = probes(np.random.default_rng(1), DESIGN, 5000, missing=0.01)
    y.setflags(write=False)
    results = []
    for count in (1, 3):
        with parallel.threads(count):
            results.append(np.concatenate(analyse(y, sets, DESIGN, CONTRAST, "auto"), axis=None))
    assert_array_equal(*results)


def test_an_f_test_of_many_levels_equals_the_difference_of_two_fits():
    rng = np.random.default_rng(2)
    design = np.tile(np.c_[np.ones(40), np.eye(40)[:, 1:]], (3, 1))
    values, weights = rng.normal(size=(500, 120)), rng.uniform(0.5, 2, 120)
    values[::7, 5] = np.nan
    fit = fit_linear(LinearModel(values, design, weights), np.eye(40)[:, 1:])
    full, mean = (fit_linear(LinearModel(values, x, weights)) for x in (design, design[:, :1]))
    assert_allclose(39 * fit.mean_square, mean.sum_of_squares - full.sum_of_squares)


@given(st.lists(st.tuples(*[st.sampled_from([0, 0.5, -0.5, 1, np.nan])] * 2), max_size=40))
def test_features_rank_by_p_value_then_by_statistic_then_in_their_order(rows):
    p_value, statistic = np.reshape(rows, (-1, 2)).T
    scores = Scores(log2_fc=statistic, statistic=statistic, p_value=p_value, fdr=p_value)
    assert_array_equal(scores.ranking(), np.lexsort((-np.abs(statistic), p_value)))
