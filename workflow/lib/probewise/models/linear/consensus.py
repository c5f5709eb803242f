"""One correlation for all features (Smyth, Michaud and Scott 2005, Bioinformatics 21:2067).

Each feature's correlation maximises its restricted likelihood. The consensus is their trimmed mean
on the atanh scale.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from probewise.core import parallel
from probewise.core.arrays import Index, Matrix, Vector
from probewise.errors import InputError
from probewise.models.linear.least_squares import NO_VARIANCE, LinearModel, residual_space
from probewise.models.linear.projection import RandomBlocks
from probewise.models.variance.spline import natural_basis

TRIM = 0.15
LARGEST = 0.99
MOST_FEATURES = 50_000
_STEP = 0.35
"""Of the grid on which the likelihood is evaluated. A spline through it is 40 times finer."""


def consensus(deviance: Callable[[float], Vector], largest_block: int) -> float:
    """`deviance` gives each feature's at a correlation. Where it is flat or NaN, it has no say."""
    # The likelihood is smoothest in Fisher's z for blocks of n, which are singular at -1 / (n - 1).
    n, ends = largest_block, np.array([1 / (1 - largest_block) + 1 - LARGEST, LARGEST])
    low, high = np.log((1 + (n - 1) * ends) / (1 - ends)) / 2
    grid = np.linspace(low, high, int((high - low) / _STEP) + 2)
    fine = np.linspace(low, high, 40 * len(grid))

    def correlation(z: Vector) -> Vector:
        return np.expm1(2 * z) / (np.exp(2 * z) + n - 1)

    curves = np.transpose([deviance(rho) for rho in correlation(grid)])
    curves, spline = curves[np.ptp(curves, axis=1) > 1e-6], natural_basis(fine, grid).T
    if not len(curves):
        raise InputError("No feature has the replicates that a correlation needs.")
    blocks = parallel.blocks(len(curves), len(fine))
    best = np.concatenate(
        parallel.each(lambda rows: (curves[rows] @ spline).argmin(axis=1), blocks)
    )
    own, cut = np.sort(np.arctanh(correlation(fine))[best]), int(TRIM * len(best))
    return float(np.tanh(own[cut : len(own) - cut].mean()))


def restricted_deviance(model: LinearModel) -> Vector:
    """Return -2 times each feature's restricted log-likelihood, but for the weights' own term."""
    deviance = np.empty(len(model.values))

    def fill(rows: slice) -> None:
        values, projection = model.project(rows)
        squares = projection.sum_of_squares(values - projection.fitted(values))
        df = projection.df
        if model.within:
            squares = squares + model.within.squares[rows] @ model.array_weights
            df = df + model.within.df[rows]
        usable = (df > 2) & (squares > NO_VARIANCE * df)
        deviance[rows] = df * np.log(np.where(usable, squares, np.nan)) + projection.log_determinant

    parallel.each(fill, model.blocks())
    return deviance


def require_estimable(design: Matrix, codes: Index, name: str) -> None:
    """The residuals must have directions that differ in how much the blocks add to them."""
    loadings = residual_space(design).T @ RandomBlocks(codes, 0).members
    if loadings.shape[0] < 3:
        raise InputError(
            f"{name}: a correlation needs 3 residual degrees of freedom, and the design has "
            f"{loadings.shape[0]}. Add arrays, or fit the blocks in the design instead."
        )
    if np.ptp(np.linalg.eigvalsh(loadings @ loadings.T)) < 1e-8:
        raise InputError(
            f"{name}: its correlation cannot be estimated, because the design already fits every "
            "block, or no block has two arrays. A column is either a term of the design or its "
            "block."
        )


def block_correlation(model: LinearModel, codes: Index) -> float:
    """Estimate the correlation between the arrays of one block (codes 0, 1, ...)."""
    rows = model.sample(MOST_FEATURES)
    # Complete features share one fit if they stand together.
    rows = rows[np.argsort(model.complete()[rows], kind="stable")]
    sample = model.subset(rows)

    def deviance(rho: float) -> Vector:
        return restricted_deviance(replace(sample, random=RandomBlocks(codes, rho)))

    return consensus(deviance, int(np.bincount(codes).max()))
