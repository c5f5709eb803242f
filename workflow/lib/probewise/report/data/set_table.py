"""The data behind the report's tables of gene sets, within a budget."""

import numpy as np

from probewise.core.arrays import Index
from probewise.models.gene_sets.results import MatchedSets, SetResults
from probewise.report.data.packing import floats, integers, logarithm, steps
from probewise.report.summary import Json

MOST_SETS, MOST_MEMBERS = 5000, 400_000
"""Over all contrasts."""


def set_features(sets: MatchedSets | None) -> Index:
    """Return the features that stand for a gene in any collection."""
    each = [own.features for own in sets.collections] if sets else []
    return np.unique(np.concatenate([np.empty(0, np.intp), *each]))


def set_data(sets: MatchedSets, contrasts: list[SetResults], place: Index) -> Json:
    """Return the strongest sets of each contrast, their genes, and the scores of all genes."""
    features = set_features(sets)
    # Collections that name their genes alike are compared with the same ones.
    backgrounds = {own.features.tobytes(): own.features for own in sets.collections}
    homes = [
        (list(backgrounds).index(own.features.tobytes()), own.of_set(number))
        for own in sets.collections
        for number in range(len(own.starts) - 1)
    ]
    listed = [_strongest(results, len(contrasts)) for results in contrasts]
    carried = np.unique(np.concatenate(listed))
    return {
        "features": integers(place[features]),
        "backgrounds": [integers(np.searchsorted(features, own)) for own in backgrounds.values()],
        "sets": [
            {
                "name": sets.names[number],
                "description": sets.descriptions[number][:300],
                "background": homes[number][0],
                "members": integers(homes[number][1]),
            }
            for number in carried
        ],
        "contrasts": [
            _table(results, rows, carried, features)
            for results, rows in zip(contrasts, listed, strict=True)
        ],
    }


def _strongest(results: SetResults, contrasts: int) -> Index:
    rows = results.scores.tested()[: MOST_SETS // contrasts]
    fitting = (np.cumsum(results.scores.size[rows]) <= MOST_MEMBERS // contrasts).sum()
    return rows[: max(fitting, 10)]


def _table(results: SetResults, rows: Index, carried: Index, features: Index) -> Json:
    scores = results.scores
    return {
        "sets": integers(np.searchsorted(carried, rows)),
        "size": integers(scores.size[rows]),
        "part": integers(scores.part[rows]),
        "statistic": floats(scores.statistic[rows]),
        "correlation": floats(scores.correlation[rows]),
        "log_p": floats(logarithm(scores.p_value[rows])),
        "log_fdr": steps(logarithm(scores.fdr[rows])),
        "tested": len(scores.tested()),
        "z": [floats(part[features]) for part in results.z],
        "log2_fc": [floats(part[features]) for part in results.log2_fc],
    }
