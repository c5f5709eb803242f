"""What was found in several studies, and the content of their summary.json and provenance.json."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from probewise.config import Config
from probewise.core.notes import Note
from probewise.design.model import Design
from probewise.formats.output.writing import plain
from probewise.models.combining.results import Combined
from probewise.models.gene_sets.results import MatchedSets, SetScores
from probewise.report.provenance import Provenance
from probewise.report.set_summary import moved
from probewise.report.summary import FORMAT_VERSION, Json

_NAMED = 5
"""How many of the strongest genes."""


@dataclass(frozen=True, kw_only=True)
class CombinedProvenance(Provenance):
    studies: dict[str, Config]
    """Each study's own config, with every default filled in."""


@dataclass(frozen=True, kw_only=True)
class CombinedFindings:
    designs: dict[str, Design]
    """By study, each with the one contrast that was combined."""
    summaries: dict[str, Json]
    combined: Combined
    sets: MatchedSets | None
    set_scores: SetScores | None
    fdr: float
    notes: list[Note]


def summarize(found: CombinedFindings) -> Json:
    pooled, symbols = found.combined.pooled, found.combined.genes.symbols
    called, order = pooled.fixed.fdr <= found.fdr, pooled.ranking()
    sets, scores = found.sets, found.set_scores
    summary = {
        "format_version": FORMAT_VERSION,
        "fdr": found.fdr,
        "studies": {name: _study(found, name, place) for place, name in enumerate(found.designs)},
        "genes": {
            "tested": len(symbols),
            "significant": called.sum(),
            "up": (called & (pooled.fixed.effect > 0)).sum(),
            "down": (called & (pooled.fixed.effect < 0)).sum(),
            "also_by_random_effects": (called & (pooled.random.fdr <= found.fdr)).sum(),
            "median_i2": np.median(pooled.i2[called]) if called.any() else None,
            "strongest": symbols[order[called[order]][:_NAMED]],
        },
        "gene_sets": moved(sets, scores, found.fdr, "split") if sets and scores else None,
        "warnings": [note.text for note in found.notes if note.level == "warning"],
        "notices": [note.text for note in found.notes if note.level == "notice"],
    }
    return dict(plain(summary))


def _study(found: CombinedFindings, name: str, place: int) -> Json:
    design, own, combined = found.designs[name], found.summaries[name], found.combined
    ((contrast, asked),) = design.contrasts.items()
    return {
        "contrast": contrast,
        "description": asked.description,
        "design": design.description,
        "arrays": len(design.groups),
        "groups": Counter(design.groups),
        "genes": (~np.isnan(combined.effects[:, place])).sum(),
        "significant_alone": own["contrasts"][contrast]["genes"]["significant"],
        "poor_arrays": own["array_weights"]["poor_arrays"],
        "warnings": own["warnings"],
        "correlations": dict(
            zip(found.designs, combined.agreement.correlation[place], strict=True)
        ),
        "reversed": combined.agreement.reversed[place],
        "unrelated": combined.agreement.unrelated[place],
    }
