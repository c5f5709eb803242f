"""A competitive test of gene sets that allows for their genes' correlation (Wu and Smyth 2012)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from probewise.core import parallel
from probewise.core.arrays import Index, Matrix, Vector, ratio, row_dots
from probewise.models.classical.moderated_t import moderated_t
from probewise.models.fitted import FittedModel
from probewise.models.gene_sets.results import Membership, SetScores
from probewise.models.linear.least_squares import NO_VARIANCE, LinearModel
from probewise.models.scores import two_sided

FEWEST_GENES = 2


@dataclass(frozen=True)
class Evidence:
    """What the fitted model says of each feature."""

    z: Matrix
    """Parts of the contrast x features: the moderated t, as a normal score."""
    log2_fc: Matrix
    residuals: Matrix
    """Features x arrays, of length 1, so that the product of two rows is their correlation."""
    df: Vector
    """The dimensions that each feature's residuals span."""


def evidence(model: FittedModel, contrast: Matrix, trend: bool, robust: bool) -> Evidence:
    tests = [
        moderated_t(model.estimate(part), model.intensity if trend else None, robust).scores
        for part in np.atleast_2d(contrast.T)
    ]
    z = [-np.sign(t.statistic) * ndtri(np.maximum(t.p_value / 2, 1e-300)) for t in tests]
    return Evidence(
        np.array(z), np.array([t.log2_fc for t in tests]), *unit_residuals(model.linear)
    )


def unit_residuals(model: LinearModel) -> tuple[Matrix, Vector]:
    """Return residuals freed of the weights and the blocks' correlation, and their dimensions."""
    units, df = np.empty(model.values.shape), np.empty(len(model.values))

    def fill(rows: slice) -> None:
        values, projection = model.project(rows)
        white = (values - projection.fitted(values)) * np.sqrt(projection.weights)
        if model.random:
            # Within a block of n, the inverse root of R is a multiple of I - k 11'.
            blocks, rho = model.random.members, model.random.correlation
            present = np.sign(projection.weights)
            n = np.maximum(present @ blocks, 1)
            k = (1 - np.sqrt((1 - rho) / (1 + (n - 1) * rho))) / n
            white -= present * ((white @ blocks * k) @ blocks.T)
        squares = row_dots(white, white)
        length = np.sqrt(np.where(squares > NO_VARIANCE * white.shape[1], squares, 0))
        units[rows], df[rows] = ratio(white, length[:, None], 0.0), projection.df

    parallel.each(fill, model.blocks())
    return units, df


def competitive_test(
    genes: Evidence, sets: Membership, correlation: float | None = None
) -> SetScores:
    """Compare each set's mean z with that of the other genes.

    The correlation is estimated from each set's residuals, unless it is given. Of a contrast with
    several parts, each set reports its strongest, with Bonferroni's correction.
    """
    tested = ~np.isnan(genes.z.sum(axis=0)[sets.features])
    z, total = np.where(tested, genes.z[:, sets.features], 0).T, int(tested.sum())
    inside = csr_array(
        (tested[sets.members].astype(float), sets.members, sets.starts),
        shape=(len(sets.starts) - 1, len(tested)),
    )
    size = inside.sum(axis=1)
    m = np.where((size >= FEWEST_GENES) & (size < total), size, np.nan)

    df = total - 2.0
    if correlation is None:
        summed = inside @ genes.residuals[sets.features]
        rho = (row_dots(summed, summed) / m - 1) / (m - 1)
        df = min(df, float(np.median(genes.df[sets.features][tested])) if total else 0)
        # A negative estimate is mostly chance, and would make the test liberal.
        inflation = 1 + (m - 1) * np.maximum(rho, 0)
    else:
        rho = np.where(np.isnan(m), np.nan, correlation)
        inflation = 1 + (m - 1) * rho

    t = _two_sample_t(z, inside @ z, m[:, None], total, inflation[:, None])
    part: Index = np.abs(t).argmax(axis=1)
    strongest = t[np.arange(len(t)), part]
    p_value = np.minimum(t.shape[1] * two_sided(strongest, np.full(len(t), df)), 1)
    return SetScores(size.astype(np.intp), rho, strongest, p_value, part, df)


def _two_sample_t(z: Matrix, sums: Matrix, m: Matrix, total: int, inflation: Matrix) -> Matrix:
    """Return sets x parts, for sets of m among `total` genes. Untested genes have a z of 0."""
    rest, mean = total - m, z.sum(axis=0) / max(total, 1)
    difference = (sums / m - mean) * total / rest
    squares = (z * z).sum(axis=0) - total * mean**2
    pooled = (squares - difference**2 * m * rest / total) / (total - 2)
    return ratio(difference, np.sqrt(np.maximum(pooled, 0) * (inflation / m + 1 / rest)))
