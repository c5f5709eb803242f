"""PPLR (Liu et al. 2006) in a deterministic form, which is ours and not the paper's.

A summary's variance is its squared standard error plus a variance between arrays, one for each
feature. The paper fits that by a Monte Carlo EM, whose result depends on the draws. Here it is the
REML estimate, and the coefficients have flat priors: generalised least squares, for any design.
"""

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Matrix, Vector, row_dots, row_sums
from probewise.models.linear.least_squares import column_space, contrast_direction

BETWEEN_ARRAYS = np.r_[0, np.geomspace(1e-4, 30, 120)]
"""The variances that are tried, in squared log2 units. Each is 11% above the last."""


def pplr(values: Matrix, errors: Matrix, design: Matrix, contrast: Vector) -> Vector:
    """Return z. The probability of a positive log-ratio is Phi(z), which is no p-value."""
    basis = column_space(design)
    in_basis = contrast_direction(design, contrast) @ basis

    def fit(block: Matrix, variances: Matrix) -> tuple[Vector, Vector]:
        """Return twice the restricted log-likelihood, and z."""
        # A set of one pair has a standard error of 0.
        weights = 1 / np.maximum(variances, BETWEEN_ARRAYS[1])
        information = (weights[:, None] * basis.T) @ basis
        sides = np.stack(np.broadcast_arrays((weights * block) @ basis, in_basis), axis=-1)
        coefficients, spread = np.moveaxis(np.linalg.solve(information, sides), -1, 0)
        squares = row_dots(weights, (block - coefficients @ basis.T) ** 2)
        likelihood = row_sums(np.log(weights)) - squares - np.linalg.slogdet(information)[1]
        return likelihood, coefficients @ in_basis / np.sqrt(spread @ in_basis)

    def at_best_variance(rows: slice) -> Vector:
        fits = [fit(values[rows], errors[rows] ** 2 + between) for between in BETWEEN_ARRAYS]
        likelihoods, z = np.stack(fits, axis=-1)
        return z[np.arange(len(z)), likelihoods.argmax(axis=1)]

    return np.concatenate(parallel.each(at_best_variance, parallel.blocks(len(values), basis.size)))
