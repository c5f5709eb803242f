"""The split test of gene sets, on the combined z-scores of several studies."""

from collections.abc import Iterable

import numpy as np

from probewise.core.arrays import ratio, row_dots
from probewise.models.combining.alignment import ABSENT
from probewise.models.combining.effects import Residuals
from probewise.models.combining.pooling import inverse_variances
from probewise.models.combining.results import Combined
from probewise.models.gene_sets.competitive import Evidence, compare
from probewise.models.gene_sets.results import Membership, SetScores


def combined_set_scores(
    combined: Combined, studies: Iterable[Residuals], sets: Membership
) -> SetScores:
    """Test each set's mean z against the rest's, allowing for genes that vary together.

    A gene's z is the sum of its studies' z, each times the root of its share of the weight. The
    studies are independent, so the noise of a set's mean is the sum of what each one's residuals
    give under the same factors. Satterthwaite's rule gives that sum's degrees of freedom.
    """
    z, weights = combined.pooled.fixed.z[None], inverse_variances(combined.variances)
    factors = np.sqrt(weights / weights.sum(axis=1, keepdims=True))
    noise, uncertainty, inside = np.zeros((3, len(sets.starts) - 1, 1))
    for study, rows, factor in zip(studies, combined.genes.rows.T, factors.T, strict=True):
        scaled = study.units[rows] * factor[:, None]
        each = compare(Evidence(z, z, scaled, study.df[rows]), sets)
        noise += each.noise
        uncertainty += each.noise**2 / max(float(np.median(study.df[rows[rows != ABSENT]])), 1)
        inside += row_dots(each.inside_residuals, each.inside_residuals)[:, None]
    correlation = (each.m * inside - 1) / (each.m - 1)
    return each.split_scores(noise, ratio(noise**2, uncertainty, 1.0), correlation)
