"""The test of gene sets: against camera, against the slow way, and on sets that did not change."""

import numpy as np
import pandas as pd
import pytest

import probewise as pw
from probewise.models.gene_sets.competitive import unit_residuals
from probewise.models.linear.least_squares import LinearModel
from probewise.models.linear.projection import RandomBlocks
from support import FIXTURES, read
from support.studies import features, two_groups

GENES = read(FIXTURES / "linear_genes.tsv.gz", None)
ARRAYS = read(FIXTURES / "linear_arrays.tsv", None)
CAMERA = read(FIXTURES / "gene_sets.tsv")
Y, W = (GENES.filter(regex=rf"^{name}\.\d$").to_numpy() for name in "yw")
X = ARRAYS.filter(like="x.").to_numpy()
SETS = {name: list(map(int, rows.split())) for name, rows in CAMERA.rows.items()}


def table(y=Y, sets=SETS, contrast=(0, 1, 0), **options):
    return pw.gene_sets(y, X, contrast, sets, **options).table


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ("estimated", {}),
        ("fixed", {"correlation": 0.01}),
        ("weighted", {"weights": ARRAYS.reml}),
        ("trend", {"trend": True}),
        ("spot_weights", {"weights": W, "correlation": 0.01}),
    ],
)
def test_p_values_equal_cameras(column, options):
    assert list(table(**options).p_value) == pytest.approx(list(CAMERA[column]), rel=1e-4)


def test_the_other_columns_equal_cameras():
    found = table()
    assert list(found.index) == list(SETS)
    assert list(found["size"]) == list(map(len, SETS.values()))
    assert list(found.direction) == list(CAMERA.direction)
    assert np.allclose(found[["correlation", "fdr"]], CAMERA[["correlation", "fdr"]], atol=1e-5)


def test_a_gene_counts_once_however_often_it_is_measured_or_listed():
    dimmer = Y[:100, ::-1] - 5
    y = pd.DataFrame(np.r_[dimmer, Y], [*range(100), *range(len(Y))])
    untidy = {name: [*rows, rows[0], "absent"] for name, rows in SETS.items()}
    found, plain = table(y, untidy), table()
    pd.testing.assert_frame_equal(found[["size", "correlation"]], plain[["size", "correlation"]])
    pd.testing.assert_frame_equal(table(y.to_numpy(), genes=y.index), found)


def test_sets_may_be_arrays_or_python_sets():
    for kind in (np.array, set):
        pd.testing.assert_frame_equal(table(sets={n: kind(r) for n, r in SETS.items()}), table())


def test_sets_without_two_tested_genes_or_without_a_rest_are_left_untested():
    y = Y.copy()
    y[0, 4:] = np.nan
    found = table(y, SETS | {"none": [], "one": [0, 1], "all": range(len(Y))})
    assert list(found["size"][-3:]) == [0, 1, len(Y) - 1]
    assert found.iloc[-3:, 1:].isna().all(axis=None)
    assert found.iloc[:-3].notna().all(axis=None)


def test_an_f_test_takes_each_sets_strongest_part_and_pays_for_the_choice():
    parts = np.array([table(contrast=part).p_value for part in np.eye(3)[1:]])
    joint = table(contrast=np.eye(3)[:, 1:])
    assert np.allclose(joint.p_value, np.minimum(2 * parts.min(axis=0), 1))


def test_residuals_are_those_of_generalised_least_squares_on_the_values_present():
    y = np.where(np.random.default_rng(1).random(Y.shape) < 0.1, np.nan, Y)[:40]
    blocks, weights = RandomBlocks(np.array([0, 0, 1, 2, 0, 1, 2, 3]), 0.6), ARRAYS.reml.to_numpy()
    units, df = unit_residuals(LinearModel(y, X, weights, W[:40], blocks))
    for gene, values in enumerate(y):
        seen = ~np.isnan(values)
        sizes, axes = np.linalg.eigh(blocks.matrix()[np.ix_(seen, seen)])
        whiten = axes / np.sqrt(sizes) @ axes.T * np.sqrt(weights * W[gene])[seen]
        x, white = whiten @ X[seen], whiten @ values[seen]
        left = white - x @ np.linalg.lstsq(x, white)[0]
        assert np.allclose(units[gene, seen], left / np.linalg.norm(left))
        assert not units[gene, ~seen].any()
        assert df[gene] == seen.sum() - 3


@pytest.mark.parametrize("blocked", [False, True])
def test_correlated_sets_that_did_not_change_are_called_at_the_stated_rate(blocked):
    rng, design, patient = np.random.default_rng(2), two_groups(6), np.arange(12) // 2
    y = features(rng, design, 20_000, missing=0.03)
    y += np.repeat(rng.normal(0, 0.2, (1000, 12)), 20, axis=0)
    if blocked:
        y = (y + features(rng, design, 20_000)[:, patient]) / 2
        y += np.repeat(rng.normal(0, 0.1, (1000, 12)), 20, axis=0)[:, patient]
    sets = dict(enumerate(np.arange(20_000).reshape(-1, 20)))
    options = {"block": patient} if blocked else {}
    assert (pw.gene_sets(y, design, [0, 1], sets, **options).table.p_value < 0.05).mean() < 0.07
    careless = pw.gene_sets(y, design, [0, 1], sets, correlation=0.01, **options)
    assert (careless.table.p_value < 0.05).mean() > 0.2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sets": {"a": ["TP53", "MYC"]}}, r'0 of its 2 genes.*"TP53".*study has "\d+"'),
        ({"sets": [[1, 2]]}, "must map each set's name"),
        ({"sets": {"a": "TP53"}}, "must be a list"),
        ({"sets": {"a": Y[:, 0] > 8}}, "is a mask"),
        ({"correlation": 1}, "under 1"),
        ({"genes": ["a"]}, "each of the 400 rows"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(pw.InputError, match=message):
        table(**arguments)
