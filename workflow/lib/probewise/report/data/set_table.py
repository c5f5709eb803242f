"""The data behind the report's tables of gene sets, within a budget."""

import numpy as np

from probewise.core.arrays import Index, Vector
from probewise.models.gene_sets.folding import leaders
from probewise.models.gene_sets.over_representation import OverRepresentation
from probewise.models.gene_sets.results import MatchedSets, SetResults
from probewise.report.data.packing import floats, integers, logarithm, steps
from probewise.report.summary import Findings, Json

MOST_SETS, MOST_MEMBERS = 5000, 400_000
"""Over all contrasts."""
MOST_LISTS = 2000
"""Rows of over-representation, over all contrasts."""


def set_features(found: Findings) -> Index:
    """Return the features that stand for a gene in any collection or list."""
    each = [own.features for own in found.sets.collections] if found.sets else []
    each += [own.members for own in found.over_representation.values()]
    return np.unique(np.concatenate([np.empty(0, np.intp), *each]))


def set_data(found: Findings, sets: MatchedSets, place: Index) -> Json:
    """Return the strongest sets of each contrast, their genes, and the scores of all genes."""
    features, contrasts = set_features(found), list(found.set_results.values())
    # Collections that name their genes alike are compared with the same ones.
    backgrounds = {own.features.tobytes(): own.features for own in sets.collections}
    homes = []
    for own in sets.collections:
        background = list(backgrounds).index(own.features.tobytes())
        homes += [(background, own.of_set(number)) for number in range(len(own.starts) - 1)]
    listed = [
        _within_budget(own.scores.tested(), own.scores.size, MOST_SETS, len(contrasts))
        for own in contrasts
    ]
    carried = np.unique(np.concatenate(listed))
    return {
        "features": integers(place[features]),
        "backgrounds": [integers(np.searchsorted(features, own)) for own in backgrounds.values()],
        "sets": [
            _named(sets, number)
            | {"background": homes[number][0], "members": integers(homes[number][1])}
            for number in carried
        ],
        "contrasts": [
            _table(sets, results, rows, carried, features)
            for results, rows in zip(contrasts, listed, strict=True)
        ],
        "lists": [
            _lists(sets, own, len(contrasts), place) for own in found.over_representation.values()
        ],
    }


def _named(sets: MatchedSets, number: int) -> Json:
    return {"name": sets.names[number], "description": sets.descriptions[number][:300]}


def _within_budget(rows: Index, size: Index, most: int, contrasts: int) -> Index:
    rows = rows[: most // contrasts]
    fitting = (np.cumsum(size[rows]) <= MOST_MEMBERS // contrasts).sum()
    return rows[: max(fitting, 10)]


def _evidence(p_value: Vector, fdr: Vector, rows: Index) -> Json:
    return {
        "log_p": floats(logarithm(p_value[rows])),
        "log_fdr": steps(logarithm(fdr[rows])),
        "tested": int(np.count_nonzero(~np.isnan(p_value))),
    }


def _table(
    sets: MatchedSets, results: SetResults, rows: Index, carried: Index, features: Index
) -> Json:
    scores = results.scores
    return _evidence(scores.p_value, scores.fdr, rows) | {
        "sets": integers(np.searchsorted(carried, rows)),
        "listable": len(scores.tested()),
        "leader": integers(leaders(sets.features_of(rows), scores.statistic[rows] > 0)),
        "size": integers(scores.size[rows]),
        "part": integers(scores.part[rows]),
        "statistic": floats(scores.statistic[rows]),
        "correlation": floats(scores.correlation[rows]),
        "z": [floats(part[features]) for part in results.z],
        "log2_fc": [floats(part[features]) for part in results.log2_fc],
    }


def _lists(sets: MatchedSets, found: OverRepresentation, contrasts: int, place: Index) -> Json:
    listable = found.with_called_genes()
    if not len(rows := _within_budget(listable, found.called, MOST_LISTS, contrasts)):
        return {}
    features, genes = np.unique(found.members), list(map(found.of_row, rows))
    return _evidence(found.p_value, found.fdr, rows) | {
        "rows": [
            _named(sets, found.sets[row])
            | {"direction": found.direction[row], "genes": integers(np.searchsorted(features, own))}
            for row, own in zip(rows, genes, strict=True)
        ],
        "listable": len(listable),
        "leader": integers(leaders(genes, found.direction[rows])),
        "features": integers(place[features]),
        "size": integers(found.size[rows]),
        "expected": floats(found.expected[rows]),
    }
