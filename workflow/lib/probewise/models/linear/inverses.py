"""Inverting many small matrices at once, singular ones included."""

import numpy as np

from probewise.core.arrays import Matrix, Vector

LARGEST_SWEEP = 12
_SINGULAR = 1e-10


def _sweep(matrices: Matrix, tolerance: Vector) -> tuple[Matrix, Vector, Vector]:
    """Invert by Gauss-Jordan steps across the whole stack, passing over empty pivots."""
    work = matrices.transpose(1, 2, 0).copy()
    rank, log_determinant = np.zeros(len(matrices)), np.zeros(len(matrices))
    for k in range(len(work)):
        usable = work[k, k] > tolerance
        pivot = np.where(usable, work[k, k], 1.0)
        column = work[k] * (usable / pivot)
        work -= column[:, None] * work[k]
        work[k] = work[:, k] = column
        work[k, k] = -(usable / pivot)
        rank += usable
        log_determinant += np.log(pivot)
    return np.ascontiguousarray(-work.transpose(2, 0, 1)), rank, log_determinant


def invert_each(matrices: Matrix, scale: Vector) -> tuple[Matrix, Vector, Vector]:
    """Return generalised inverses, ranks and log-determinants of semi-definite matrices.

    `scale` is the size of an ordinary diagonal element of each; pivots far below it count as zero.
    """
    size, tolerance = matrices.shape[-1], _SINGULAR * scale
    if size <= LARGEST_SWEEP:
        return _sweep(matrices, tolerance)
    # LAPACK is faster for large matrices, but takes only the regular ones.
    lifted = matrices + (1e-3 * tolerance + 1e-300)[:, None, None] * np.eye(size)
    pivots = np.linalg.cholesky(lifted).diagonal(axis1=1, axis2=2) ** 2
    regular = pivots.min(axis=1) > 1e3 * tolerance + 1e-290
    inverse, rank = np.empty_like(matrices), np.full(len(matrices), float(size))
    log_determinant = np.log(pivots).sum(axis=1)
    inverse[regular] = np.linalg.inv(matrices[regular])
    if not regular.all():
        rest = ~regular
        inverse[rest], rank[rest], log_determinant[rest] = _sweep(matrices[rest], tolerance[rest])
    return inverse, rank, log_determinant
