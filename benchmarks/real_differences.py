"""The league's parts on the eight large two-group studies."""

import itertools
from dataclasses import astuple

import numpy as np

from probewise.compare import league
from probewise.compare.replication import Agreement, Experiment, replicate, transplant
from probewise.core.arrays import Vector
from probewise.models.scores import Scores
from studies import load_two_groups
from tabulation import SEED, header, on_all_cores, rates, row

TUNING = ("breast-colon", "prostate-singh", "heart", "head-neck")
CONFIRMING = ("lymphoma", "sarcoma", "t-cells", "prostate-yu")
"""No constant or rule may be chosen by looking at these."""
STUDIES = TUNING + CONFIRMING
REPLICATION_DRAWS, TRANSPLANT_DRAWS, DESIGN_DRAWS = 20, 32, 8
EXPERIMENTS = {
    **{f"{size} against {size}": Experiment.groups(size, size) for size in (3, 5, 8, 2)},
    "3 against 9": Experiment.groups(9, 3),
    "4 pairs": Experiment.pairs(4),
    "F-test, 3 groups of 3": Experiment.groups(3, 3, 3),
}
USUAL, OTHER = list(EXPERIMENTS)[:3], list(EXPERIMENTS)[3:]

Run = tuple[dict[str, tuple[int, int, int]], dict[str, float]]
"""Each test's calls, and the share of its intervals that cover the true change."""


def _replicate(name: str) -> dict[str, Agreement]:
    return replicate(load_two_groups(name), REPLICATION_DRAWS, SEED)


def replication() -> None:
    title = "Agreement with the arrays left out, times limma's."
    header(title, "study", "test", "confirmed calls", "top 200", "correlation", "squared error")
    for name, tests in zip(STUDIES, on_all_cores(_replicate, STUDIES), strict=True):
        for test, agreement in tests.items():
            row(name, test, *(f"{ratio:.3f}" for ratio in astuple(agreement)))


def _coverage(scores: Scores, changes: Vector) -> float:
    columns = scores.columns()
    if "se" not in columns:
        return np.nan
    covered = (columns["ci_low"] <= changes) & (changes <= columns["ci_high"])
    return float(covered[~np.isnan(columns["se"])].mean())


def _transplant(task: tuple[str, str, int]) -> list[Run]:
    study, experiment, runs = load_two_groups(task[0]), EXPERIMENTS[task[1]], []
    draws = task[2] if len(experiment.design) <= max(study.sizes) else 0
    for percent, draw in itertools.product((2, 10, 30), range(draws)):
        rng = np.random.default_rng([SEED, len(experiment.design), percent, draw])
        tests, changes = transplant(rng, study, experiment, percent / 100)
        coverage = {name: _coverage(scores, changes) for name, scores in tests.items()}
        runs.append((league.count_calls(tests, changes != 0), coverage))
    return runs


def _transplant_rows(kind: str, tasks: dict[str, list[tuple[str, str, int]]]) -> None:
    title = "Transplanted changes, at a nominal 5%. Percent ± Monte Carlo error."
    header(title, kind, "test", "FDR", "floods", "power", "times limma's power", "95% interval")
    for name, own in tasks.items():
        runs = list(itertools.chain(*on_all_cores(_transplant, own)))
        tests = league.tally(calls for calls, _ in runs)
        for test, calls in tests.items():
            covered = np.mean([coverage[test] for _, coverage in runs])
            row(name, test, *rates(calls, tests["limma"]), f"{100 * covered:.1f}")


def transplants() -> None:
    tasks = {
        study: [(study, experiment, TRANSPLANT_DRAWS) for experiment in USUAL] for study in STUDIES
    }
    _transplant_rows("study", tasks)


def designs() -> None:
    tasks = {
        experiment: [(study, experiment, DESIGN_DRAWS) for study in STUDIES] for experiment in OTHER
    }
    _transplant_rows("design", tasks)
