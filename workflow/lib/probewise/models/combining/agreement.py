"""How far studies agree, and which of them stand apart."""

from dataclasses import dataclass

import numpy as np

from probewise.core.arrays import Index, Mask, Matrix, Vector, ratio

LEAST_AGREEMENT = 0.1
"""The correlation of z-scores that counts as agreeing or, if negative, as opposing.

Real studies of one question have 0.2 to 0.6, and one with nothing in common about 0.1 at most.
"""
FEWEST_SHARED = 20
"""With fewer genes in common, a correlation says nothing."""


@dataclass(frozen=True)
class Agreement:
    correlation: Matrix
    """Studies x studies, of the z-scores of the genes that both have; NaN on the diagonal."""
    shared: Matrix
    """How many genes those are."""

    @property
    def typical(self) -> Vector:
        """Each study's median correlation with the others; NaN if it has none."""
        return np.asarray(np.ma.median(np.ma.masked_invalid(self.correlation), 1).filled(np.nan))

    @property
    def reversed(self) -> Mask:
        """Mark the studies that mostly oppose the others, and more of them than they agree with."""
        opposed = (self.correlation <= -LEAST_AGREEMENT).sum(axis=1)
        return np.asarray((self.typical <= -LEAST_AGREEMENT) & (opposed > self._agreeing))

    @property
    def unrelated(self) -> Mask:
        """Mark the studies that agree with no other, and would not if they were turned round."""
        return np.asarray((self._agreeing == 0) & (self.typical > -LEAST_AGREEMENT))

    @property
    def _agreeing(self) -> Index:
        return np.asarray((self.correlation >= LEAST_AGREEMENT).sum(axis=1))


def agreement(z: Matrix) -> Agreement:
    """Correlate the columns of genes x studies, each pair over the genes that both have."""
    present, z = (~np.isnan(z)).astype(float), np.nan_to_num(z)
    shared = present.T @ present
    means = ratio(z.T @ present, shared)
    covariance = ratio(z.T @ z, shared) - means * means.T
    variances = np.maximum(ratio((z**2).T @ present, shared) - means**2, 0)
    correlation = ratio(covariance, np.sqrt(variances * variances.T))
    correlation[(shared < FEWEST_SHARED) | np.eye(len(shared), dtype=bool)] = np.nan
    return Agreement(correlation, shared)
