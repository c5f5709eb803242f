"""What LMW reports for a contrast, from the fits that its estimate and its evidence rest on."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from probewise.core.arrays import Vector
from probewise.models.fdr_weights import fdr_weights
from probewise.models.lmw import Choice, Lmw
from probewise.models.scores import Scores, benjamini_hochberg
from probewise.models.shrinkage import shrinkage


@dataclass(frozen=True)
class Fits:
    """Under a named covariance, one fit gives both the estimate and the evidence."""

    estimate: Lmw
    """Gives the fold change and its standard error."""
    evidence: Lmw
    """Gives the p-value."""
    reason: str
    averaged: bool = False
    """Whether the p-value is the harmonic mean of the two fits'."""

    @property
    def choice(self) -> Choice:
        weights = self.estimate.choice.contrast_weights
        return replace(self.evidence.choice, reason=self.reason, contrast_weights=weights)

    def map(self, change: Callable[[Lmw], Lmw]) -> "Fits":
        estimate = change(self.estimate)
        same = self.evidence is self.estimate
        return replace(
            self, estimate=estimate, evidence=estimate if same else change(self.evidence)
        )


def lmw_scores(fits: Fits, intensity: Vector | None, threshold: float, weigh_fdr: bool) -> Scores:
    """Without `intensity`, the features are all weighed and shrunk alike."""
    scores, estimate = _tested(fits, threshold), fits.estimate
    # A threshold changes the question, but not what is known of the changes.
    p_value = _tested(fits, 0).p_value if threshold else scores.p_value
    level = np.zeros(len(p_value)) if intensity is None else intensity
    if not estimate.fit.rank:
        scores = replace(scores, log2_fc_shrunk=scores.log2_fc * shrinkage(p_value, level))
    weights = np.where(np.isnan(p_value), np.nan, 1.0)
    if weigh_fdr and intensity is not None and not np.isnan(p_value).all():
        weights = fdr_weights(p_value, intensity, estimate.variance / estimate.prior_variance)
    return replace(scores, fdr=benjamini_hochberg(scores.p_value / weights), fdr_weight=weights)


def _tested(fits: Fits, threshold: float) -> Scores:
    estimate = fits.estimate.scores(threshold)
    if fits.evidence is fits.estimate:
        return estimate
    scores = with_fold_change(fits.evidence.scores(threshold), estimate.log2_fc)
    statistic, p_value = scores.statistic, scores.p_value
    if fits.averaged:
        statistic = np.where(p_value < estimate.p_value, statistic, estimate.statistic)
        both = np.maximum([estimate.p_value, np.nan_to_num(p_value, nan=1)], np.finfo(float).tiny)
        p_value = 2 / (1 / both).sum(axis=0)
    return replace(estimate, statistic=statistic, p_value=p_value)


def with_fold_change(scores: Scores, log2_fc: Vector) -> Scores:
    """Give the scores another fit's fold changes. Evidence for the opposite sign is none."""
    opposite = scores.log2_fc * log2_fc < 0
    return Scores.of(
        log2_fc, np.where(opposite, 0, scores.statistic), np.where(opposite, 1, scores.p_value)
    )
