"""Scoring rankings against known truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from probewise.compare.rankings import Ranking
from probewise.core import notes
from probewise.core.arrays import Mask, Vector, labels
from probewise.errors import InputError
from probewise.formats.annotation.feature_table import read_feature_table
from probewise.models.study import Study

Table = dict[str, NDArray[Any]]

FALSE_POSITIVES = (25, 50, 100, 200)
USUAL_LIMIT = 100
"""The area by which the methods are ranked."""


def read_truth(path: str, study: Study) -> Mask:
    """Return which features the table lists as regulated, among those that have values."""
    features, ids = labels(study.features), study.annotation.get("ID")
    table = read_feature_table(path).keyed(features, ids)
    rows = table.places(features, ids)
    truth = (rows >= 0) & ~np.isnan(study.mean_intensity)
    if not truth.any():
        raise InputError(f"{path}: all of its features are excluded or have no values.")
    if absent := len(set(table.keys)) - len(set(rows[truth])):
        notes.warn(f"{path}: {absent:,} of its features are not in the study, and are not counted.")
    return truth


def curve(ranking: Ranking, truth: Mask) -> Vector:
    """Return the share of true features found with 0, 1, 2, ... false positives."""
    hits = truth[ranking.order]
    found = np.append(np.cumsum(hits)[~hits], hits.sum())
    return found[np.minimum(np.arange(max(FALSE_POSITIVES) + 1), len(found) - 1)] / truth.sum()


def curve_table(rankings: dict[str, Ranking], truth: Mask) -> Table:
    curves = {name: curve(ranking, truth) for name, ranking in rankings.items()}
    points = max(FALSE_POSITIVES) + 1
    return {
        "method": np.repeat(list(curves), points),
        "false_positives": np.tile(np.arange(points), len(curves)),
        "true_positive_rate": np.concatenate(list(curves.values())),
    }


def score_table(rankings: dict[str, Ranking], truth: Mask, fdr: float) -> Table:
    """Return the areas (100 if all true features come first), and the calls at the nominal FDR."""
    rows = []
    for ranking in rankings.values():
        areas = [100 * curve(ranking, truth)[:limit].mean() for limit in FALSE_POSITIVES]
        calls = [np.nan] * 3
        if ranking.fdr is not None:
            called = ranking.fdr <= fdr
            count, false = int(called.sum()), int((called & ~truth).sum())
            calls = [count, false, false / max(count, 1)]
        rows.append(areas + calls)
    names = [
        *(f"auc_{limit}" for limit in FALSE_POSITIVES),
        "called",
        "false_calls",
        "realised_fdr",
    ]
    return {"method": labels(list(rankings))} | dict(
        zip(names, np.array(rows, float).T, strict=True)
    )


@dataclass(frozen=True)
class Scored:
    areas: Table
    curves: Table


@dataclass(frozen=True, kw_only=True)
class ScoredSubset(Scored):
    features: int
    limit: int
    """Of `auc_scaled`: as large a share of its unregulated features as USUAL_LIMIT is of all."""


def on_all(rankings: dict[str, Ranking], truth: Mask, fdr: float) -> Scored:
    return Scored(score_table(rankings, truth, fdr), curve_table(rankings, truth))


def on_subset(
    rankings: dict[str, Ranking], truth: Mask, chosen: Mask, tested: Mask
) -> ScoredSubset:
    """Score the order in which each method puts the chosen features, which hold the true ones.

    Calls are not counted: with most unregulated features gone, their FDR would mean nothing.
    """
    within = {name: Ranking(own.order[chosen[own.order]]) for name, own in rankings.items()}
    share = (chosen & ~truth).sum() / max((tested & ~truth).sum(), 1)
    limit = max(round(USUAL_LIMIT * share), 1)
    limits = {"auc_scaled": limit} | {f"auc_{own}": own for own in FALSE_POSITIVES}
    found = np.array([curve(ranking, truth) for ranking in within.values()])
    areas = {name: 100 * found[:, :own].mean(axis=1) for name, own in limits.items()}
    return ScoredSubset(
        areas={"method": labels(list(within))} | areas,
        curves=curve_table(within, truth),
        features=int(chosen.sum()),
        limit=limit,
    )
