"""One row per gene from its replicate spots (Smyth, Michaud and Scott 2005).

The spots of a gene on one array are a random block. They share their row of the design, so
generalised least squares needs only their weighted mean, its precision and their scatter. That
holds for any number of spots.
"""

from dataclasses import dataclass

import numpy as np

from probewise.core.arrays import Index, Matrix, Vector, ratio
from probewise.errors import InputError
from probewise.models.linear.consensus import consensus, restricted_deviance
from probewise.models.linear.least_squares import LinearModel, Within


def gene_sums(values: Matrix, genes: Index) -> Matrix:
    return np.transpose([np.bincount(genes, column) for column in values.T])


def gene_means(values: Matrix, genes: Index) -> Matrix:
    """Return the mean of each gene's observed spots on each array."""
    return ratio(gene_sums(np.nan_to_num(values), genes), gene_sums(1.0 * ~np.isnan(values), genes))


@dataclass(frozen=True)
class _Sums:
    """Genes x arrays, over the spots, with weights w and values y centred on their plain mean."""

    centre: Matrix
    n: Matrix
    w: Matrix
    wy: Matrix
    wyy: Matrix
    root: Matrix
    root_y: Matrix

    @classmethod
    def of(cls, spots: LinearModel, genes: Index) -> "_Sums":
        w = ~np.isnan(spots.values) * (1.0 if spots.spot_weights is None else spots.spot_weights)
        centre = gene_means(np.where(w > 0, spots.values, np.nan), genes)
        y = np.where(w > 0, spots.values - centre[genes], 0)
        terms = np.sign(w), w, w * y, w * y * y, np.sqrt(w), np.sqrt(w) * y
        return cls(centre, *(gene_sums(term, genes) for term in terms))

    def merged(self, spots: LinearModel, rho: float) -> LinearModel:
        """With P the spots' precision: the mean 1'Py / 1'P1, its weight 1'P1, and what is left."""
        c = rho / (1 + (self.n - 1) * rho)
        weight = (self.w - c * self.root**2) / (1 - rho)
        total = (self.wy - c * self.root * self.root_y) / (1 - rho)
        squares = (self.wyy - c * self.root_y**2) / (1 - rho) - ratio(total**2, weight, 0.0)
        within = Within(np.maximum(squares, 0), np.maximum(self.n - 1, 0).sum(axis=1))
        means = self.centre + ratio(total, weight)
        return LinearModel(
            values=means,
            design=spots.design,
            array_weights=spots.array_weights,
            spot_weights=weight,
            within=within,
        )


def merge_spots(spots: LinearModel, genes: Index) -> tuple[LinearModel, float]:
    """Return the model of the genes (codes 0, 1, ...), and the consensus correlation of spots."""
    sums = _Sums.of(spots, genes)
    if sums.n.max() < 2:
        raise InputError("No gene has two replicate spots on any array, so none can be merged.")

    def deviance(rho: float) -> Vector:
        log_r = (sums.n - 1) * np.log1p(-rho) + np.log1p((sums.n - 1) * rho)
        return restricted_deviance(sums.merged(spots, rho)) + log_r.sum(axis=1)

    rho = consensus(deviance, int(sums.n.max()))
    return sums.merged(spots, rho), rho
