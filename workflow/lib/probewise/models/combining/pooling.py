"""Combining effects by inverse variances, with fixed and with random effects."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from probewise.core.arrays import Index, Matrix, Vector, ratio
from probewise.models.scores import benjamini_hochberg


@dataclass(frozen=True)
class Estimate:
    effect: Vector
    se: Vector

    @property
    def z(self) -> Vector:
        return self.effect / self.se

    @property
    def p_value(self) -> Vector:
        return np.asarray(2 * ndtr(-np.abs(self.z)))

    @property
    def fdr(self) -> Vector:
        return benjamini_hochberg(self.p_value)


@dataclass(frozen=True, kw_only=True)
class Pooled:
    studies: Index
    """How many have an effect for each gene."""
    fixed: Estimate
    random: Estimate
    tau2: Vector
    """The variance of the true effects between studies."""
    i2: Vector
    """That variance's share of the effects' whole variance, in percent."""

    def ranking(self) -> Index:
        """Return the genes strongest first, by fixed effects, which replicate best."""
        return np.argsort(-np.abs(self.fixed.z), kind="stable")


def inverse_variances(variances: Matrix) -> Matrix:
    """A study that lacks a gene gives it no weight."""
    return np.nan_to_num(1 / variances)


def pool(effects: Matrix, variances: Matrix) -> Pooled:
    """Combine genes x studies, with NaN for a gap. Each gene needs two studies.

    tau^2 is DerSimonian and Laird's (1986), and I^2 Higgins and Thompson's (2002).
    """
    studies, effects = (~np.isnan(effects)).sum(axis=1), np.nan_to_num(effects)
    weights = inverse_variances(variances)
    fixed, total = _weighted_mean(effects, weights), weights.sum(axis=1)
    q = (weights * (effects - fixed.effect[:, None]) ** 2).sum(axis=1)
    excess = np.maximum(q - (studies - 1), 0)
    tau2 = excess / (total - (weights**2).sum(axis=1) / total)
    return Pooled(
        studies=studies,
        fixed=fixed,
        random=_weighted_mean(effects, inverse_variances(variances + tau2[:, None])),
        tau2=tau2,
        i2=100 * ratio(excess, q, 0.0),
    )


def _weighted_mean(effects: Matrix, weights: Matrix) -> Estimate:
    total = weights.sum(axis=1)
    return Estimate((weights * effects).sum(axis=1) / total, 1 / np.sqrt(total))
