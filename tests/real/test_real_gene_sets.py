"""Gene sets on random splits of real tumours, where no set has changed but many move together."""

import numpy as np
import pytest

import probewise as pw
from support import read
from support.studies import two_groups

SPLITS, SETS, SIZE = 40, 100, 30


@pytest.fixture(scope="module", params=["lung-tumours", "cll"])
def values(data, request):
    if request.param == "cll":
        return read(data / "truth/cll/values.tsv.gz").to_numpy()
    files = sorted((data / "lung-tumours").glob("*.CEL.gz"))
    return np.asarray(pw.rma(files, data / "latin-square/HG-U95Av2_probe_tab.gz"))


def splits(values, rng):
    design = two_groups(values.shape[1] // 2, values.shape[1] - values.shape[1] // 2)
    return (rng.permutation(design) for _ in range(SPLITS))


def test_co_expressed_sets_are_called_no_more_often_than_they_should_be(values):
    rng, centred = np.random.default_rng(1), values - values.mean(axis=1, keepdims=True)
    units = centred / np.linalg.norm(centred, axis=1, keepdims=True)
    seeds = rng.choice(len(values), SETS, replace=False)
    sets = dict(enumerate(np.argsort(-units[seeds] @ units.T)[:, :SIZE]))
    split, estimated, fixed = np.mean(
        [
            [
                pw.gene_sets(values, x, [0, 1], sets, test=test).table.p_value < 0.05
                for test in ("split", "camera", "camera_fixed")
            ]
            for x in splits(values, rng)
        ],
        axis=(0, 2),
    )
    assert split <= 0.07
    assert estimated <= 0.07
    assert fixed > 0.3


def test_a_set_shifted_by_one_log2_unit_is_found(values):
    rng, found = np.random.default_rng(2), []
    for design in splits(values, rng):
        sets = {number: rng.choice(len(values), SIZE, replace=False) for number in range(SETS)}
        shifted = values.copy()
        shifted[sets[0]] += design[:, 1]
        table = pw.gene_sets(shifted, design, [0, 1], sets).table
        assert table.direction[0] == "up"
        found.append(table.fdr[0] < 0.05)
    assert all(found)
