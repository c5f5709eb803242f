"""GCRMA's background correction (Wu et al. 2004), with affinities fitted to the study's own probes.

PM = O + N + S and MM = O + N'. O is optical noise. log N and log N', the unspecific binding, are
normal about h(affinity), with SD sigma and correlation 0.7. S is the signal.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Index, Matrix, Vector, thinned
from probewise.errors import InputError
from probewise.models.variance.spline import natural_basis
from probewise.preprocess.loess import lowess

CORRELATION = 0.7
LEAST_SIGNAL = 0.5
SPLINE_COEFFICIENTS = 5
PROBE_LENGTH, MIDDLE = 25, 12
_LEAST_SIGMA = 0.01
_SMOOTHED_PROBES = 25_000
_NODES, _NODES_PER_SD, _MOST_NODES = 1200, 12, 2000


def _letters(sequences: Any) -> Index:
    return np.ascontiguousarray(sequences).view(np.uint8).reshape(-1, PROBE_LENGTH)


def mismatched(sequences: Any) -> Any:
    """Return the sequences with their middle base complemented."""
    complement = np.frombuffer(bytes.maketrans(b"ACGT", b"TGCA"), np.uint8)
    letters = _letters(sequences).copy()
    letters[:, MIDDLE] = complement[letters[:, MIDDLE]]
    return letters.view(sequences.dtype)[:, 0]


def _base_terms(sequences: Any) -> Matrix:
    """Return a constant and, for A, C and G against T, a spline of the positions that hold it."""
    positions = np.arange(PROBE_LENGTH, dtype=float)
    basis = natural_basis(positions, np.linspace(0, PROBE_LENGTH - 1, SPLINE_COEFFICIENTS))
    letters = _letters(sequences)
    return np.hstack([np.ones((len(letters), 1)), *((letters == base) @ basis for base in b"ACG")])


def fit_bases(sequences: Any, log_values: Vector) -> Vector:
    """Return the least-squares coefficients of `affinities`."""

    def products(rows: slice) -> tuple[Matrix, Vector]:
        terms = _base_terms(sequences[rows])
        return terms.T @ terms, terms.T @ log_values[rows]

    gram, moments = parallel.total(products, parallel.blocks(len(sequences), PROBE_LENGTH))
    return np.linalg.lstsq(gram, moments, rcond=None)[0]


def affinities(sequences: Any, coefficients: Vector) -> Vector:
    """Return each probe's affinity; NaN where its sequence is not known."""
    blocks = parallel.blocks(len(sequences), PROBE_LENGTH)
    values = np.concatenate([_base_terms(sequences[rows]) @ coefficients for rows in blocks])
    return np.where(sequences == b"", np.nan, values)


def posterior_log_signal(total: Vector, mean: Vector, sd: float) -> Vector:
    """Return E[log S | N + S = total], for log N ~ Normal(mean, sd) and log S uniform above 0.5.

    In v = log(S / N) the posterior is proportional to phi((excess - log(1 + e^v)) / sd), where
    excess = log(total) - mean, and the total sets only the lower limit. So sums from the top down
    tabulate the integral for every probe at once.
    """
    excess = np.log(total) - mean
    lowest = np.log(LEAST_SIGNAL / (total - LEAST_SIGNAL))
    rows = int(np.clip(_NODES_PER_SD * np.ptp(excess) / sd, 2, _MOST_NODES))
    excesses = np.linspace(excess.min(), excess.max() + 1e-9, rows)
    ends = lowest.min(), max(excess.max(), 1) + 8 * sd
    nodes = int(np.clip(2 * (ends[1] - ends[0]) / sd, _NODES, _MOST_NODES))
    edges = np.linspace(*ends, nodes + 1)
    v = (edges[:-1] + edges[1:])[::-1] / 2
    log_density = -0.5 * ((excesses[:, None] - np.logaddexp(0, v)) / sd) ** 2
    shortfall = np.logaddexp(0, -v)  # log(total / S)
    log_moment = np.logaddexp.accumulate(log_density + np.log(shortfall), axis=1)
    table = np.exp(log_moment - np.logaddexp.accumulate(log_density, axis=1))[:, ::-1]
    return np.log(total) - _bilinear(table, excesses, edges[:-1], excess, lowest)


def _bilinear(table: Matrix, rows: Vector, columns: Vector, down: Vector, across: Vector) -> Vector:
    def place(grid: Vector, x: Vector) -> tuple[Index, Vector]:
        steps = (x - grid[0]) / (grid[1] - grid[0])
        before = np.minimum(steps.astype(np.intp), len(grid) - 2)
        return before, steps - before

    (i, s), (j, t) = place(rows, down), place(columns, across)
    upper = (1 - t) * table[i, j] + t * table[i, j + 1]
    return (1 - s) * upper + s * ((1 - t) * table[i + 1, j] + t * table[i + 1, j + 1])


@dataclass(frozen=True)
class Binding:
    """What all arrays share. Negatives are probes without a target: mismatches, or background."""

    affinity: Vector
    negative_affinity: Vector
    partners: Index
    """Each perfect match's place among the negatives; -1 if it has no mismatch."""

    def signal(self, pm: Vector, negatives: Vector) -> Vector:
        """Return one array's perfect matches, corrected."""
        optical = min(pm.min(), negatives.min()) - 1
        log_negatives = np.log(negatives - optical)
        known = np.flatnonzero(~np.isnan(self.negative_affinity))
        some = known[thinned(len(known), _SMOOTHED_PROBES)]
        curve = lowess(self.negative_affinity[some], log_negatives[some], np.ones(len(some)))
        typical = float(np.median(self.negative_affinity[known]))

        def h(affinity: Vector) -> Vector:
            return np.interp(np.nan_to_num(affinity, nan=typical), *curve)

        residuals = log_negatives - h(self.negative_affinity)
        # Mismatches catch some signal, but not those below the curve.
        below = residuals[known][residuals[known] < 0]
        sigma = float(np.sqrt((below**2).sum() / max(len(below), 1)))
        if sigma < _LEAST_SIGMA:
            raise InputError("its intensities have too little spread for GCRMA. Is the scan blank?")
        paired = self.partners >= 0
        mean = h(self.affinity) + CORRELATION * np.where(paired, residuals[self.partners], 0)
        log_signal = np.empty(len(pm))
        for probes, sd in ((paired, sigma * np.sqrt(1 - CORRELATION**2)), (~paired, sigma)):
            if probes.any():
                log_signal[probes] = posterior_log_signal(pm[probes] - optical, mean[probes], sd)
        return np.exp(log_signal)
