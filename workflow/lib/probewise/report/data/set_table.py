"""The data behind the report's tables of gene sets, within a budget."""

import numpy as np

from probewise.core.arrays import Index, Vector
from probewise.models.gene_sets.folding import leaders
from probewise.models.gene_sets.over_representation import OverRepresentation
from probewise.models.gene_sets.results import MatchedSets, SetResults
from probewise.report.data.budget import Budget
from probewise.report.data.packing import floats, integers, logarithm, records, runs, steps
from probewise.report.summary import Findings, Json

FEWEST_ROWS, LONGEST_DESCRIPTION = 10, 300
OUTLINE = 100
"""Points on the curve of all genes' z."""


def set_features(found: Findings) -> Index:
    """Return the features that stand for a gene in any collection or list."""
    each = [own.features for own in found.sets.collections] if found.sets else []
    each += [own.members for own in found.over_representation.values()]
    return np.unique(np.concatenate([np.empty(0, np.intp), *each]))


def set_data(found: Findings, sets: MatchedSets, place: Index, budget: Budget) -> Json:
    """Return the strongest sets of each contrast and their genes, as places in the page."""
    contrasts = list(found.set_results.values())
    listed = [
        _within(own.scores.tested(), own.scores.size, budget.sets, budget.members)
        for own in contrasts
    ]
    carried = np.unique(np.concatenate(listed))
    members = dict(zip(carried.tolist(), sets.features_of(carried), strict=True))
    return {
        "sets": _named(sets, carried),
        "members": runs([place[own] for own in members.values()]),
        "contrasts": [
            _table(results, rows, members)
            | {"sets": integers(np.searchsorted(carried, rows))}
            | _rankings(sets, results, rows, members, place, budget.ranked_genes)
            for results, rows in zip(contrasts, listed, strict=True)
        ],
        "lists": [_lists(sets, own, place, budget) for own in found.over_representation.values()],
    }


def _named(sets: MatchedSets, numbers: Index) -> object:
    return records(
        [
            {
                "name": sets.names[number],
                "description": sets.descriptions[number][:LONGEST_DESCRIPTION],
                "address": sets.addresses[number] if sets.addresses else "",
            }
            for number in numbers
        ]
    )


def _within(rows: Index, size: Index, most: int, most_members: int) -> Index:
    fitting = min((np.cumsum(size[rows]) <= most_members).sum(), most)
    return rows[: max(fitting, FEWEST_ROWS)]


def _evidence(p_value: Vector, fdr: Vector, rows: Index) -> Json:
    return {
        "log_p": floats(logarithm(p_value[rows])),
        "log_fdr": steps(logarithm(fdr[rows])),
        "tested": int(np.count_nonzero(~np.isnan(p_value))),
    }


def _table(results: SetResults, rows: Index, members: dict[int, Index]) -> Json:
    scores = results.scores
    return _evidence(scores.p_value, scores.fdr, rows) | {
        "listable": len(scores.tested()),
        "leader": integers(leaders([members[row] for row in rows], scores.statistic[rows] > 0)),
        "size": integers(scores.size[rows]),
        "statistic": floats(scores.statistic[rows]),
        "correlation": floats(scores.correlation[rows]),
    }


def _rankings(
    sets: MatchedSets,
    results: SetResults,
    rows: Index,
    members: dict[int, Index],
    place: Index,
    most: int,
) -> Json:
    """Return where the genes of the first sets rank, for as many sets as `most` genes allow.

    A set is ranked among its collection's genes, in the part of the contrast where it moves most.
    """
    ends = np.cumsum([len(own.starts) - 1 for own in sets.collections])
    homes = np.searchsorted(ends, rows, side="right")
    wanted: dict[tuple[int, int], set[int]] = {}
    chosen = []
    for row, home in zip(rows, homes, strict=True):
        if sum(map(len, wanted.values())) > most:
            break
        ranking = home, results.scores.part[row]
        wanted.setdefault(ranking, set()).update(members[row].tolist())
        chosen.append(list(wanted).index(ranking))
    rankings = [
        _ranking(results, sets.collections[home].features, part, list(genes), place)
        for (home, part), genes in wanted.items()
    ]
    return {"ranking": integers(np.array(chosen, np.intp)), "rankings": rankings}


def _ranking(results: SetResults, among: Index, part: int, genes: list[int], place: Index) -> Json:
    z, among = results.z[part], among[~np.isnan(results.z[:, among]).any(axis=0)]
    ranked = among[np.argsort(-z[among], kind="stable")]
    ranks = np.flatnonzero(np.isin(ranked, genes))
    return {
        "part": int(part),
        "count": len(ranked),
        "outline": floats(z[ranked[np.linspace(0, len(ranked) - 1, OUTLINE).round().astype(int)]]),
        "ranks": integers(ranks),
        "features": integers(place[ranked[ranks]]),
        "z": floats(z[ranked[ranks]]),
        "log2_fc": floats(results.log2_fc[part, ranked[ranks]]),
    }


def _lists(sets: MatchedSets, found: OverRepresentation, place: Index, budget: Budget) -> Json:
    listable = found.with_called_genes()
    if not len(rows := _within(listable, found.called, budget.lists, budget.members)):
        return {}
    genes = list(map(found.of_row, rows))
    return _evidence(found.p_value, found.fdr, rows) | {
        "sets": _named(sets, found.sets[rows]),
        "directions": records(list(found.direction[rows])),
        "called": runs([place[own] for own in genes]),
        "listable": len(listable),
        "leader": integers(leaders(genes, found.direction[rows])),
        "size": integers(found.size[rows]),
        "expected": floats(found.expected[rows]),
    }
