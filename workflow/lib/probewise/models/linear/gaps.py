"""Missing values, as corrections to a quadratic form that all features share.

Keeping only the combinations of y that put no weight on the missing arrays S turns the form F into
F - F[:, S] F[S, S]^- F[S, :]. That costs little where few values are missing.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from probewise.core.arrays import Index, Mask, Matrix, Vector
from probewise.models.linear.inverses import invert_each


@dataclass(frozen=True)
class Gaps:
    """The form F, and the correction to it for each row's missing values."""

    form: Matrix
    patterns: list[tuple[Index, Index, Matrix]]
    """For each number k of gaps: the rows, their columns S (rows x k), and F[S, S]^-."""
    lost: Vector
    """The dimensions that each row loses."""
    log_determinant: Vector

    @classmethod
    def of(cls, form: Matrix, missing: Mask) -> Self:
        patterns: list[tuple[Index, Index, Matrix]] = []
        lost, log_determinant = np.zeros((2, len(missing)))
        counts = missing.sum(axis=1) if missing.any() else lost
        for count in np.unique(counts[counts > 0]):
            rows = np.flatnonzero(counts == count)
            columns = np.nonzero(missing[rows])[1].reshape(len(rows), count)
            parts, scale = form[columns[:, :, None], columns[:, None, :]], np.diag(form).mean()
            inverse, lost[rows], log_determinant[rows] = invert_each(
                parts, np.full(len(rows), scale)
            )
            patterns.append((rows, columns, inverse))
        return cls(form=form, patterns=patterns, lost=lost, log_determinant=log_determinant)

    def fill(self, values: Matrix) -> Matrix:
        """Give the missing values whatever minimises y' F y."""
        filled = values.copy() if self.patterns else values
        for rows, columns, inverse in self.patterns:
            filled[rows[:, None], columns] = 0
            gradient = np.take_along_axis(filled[rows] @ self.form, columns, axis=1)
            filled[rows[:, None], columns] = -np.einsum("gkl,gl->gk", inverse, gradient)
        return filled

    def loss(self, loadings: Matrix) -> Matrix:
        """Return what each row's gaps take from g' F g, for each column F g of the loadings."""
        loss = np.zeros((len(self.lost), loadings.shape[1]))
        for rows, columns, inverse in self.patterns:
            loss[rows] = (loadings[columns] * (inverse @ loadings[columns])).sum(axis=1)
        return loss

    def joint_loss(self, loadings: Matrix) -> Matrix:
        """Return the same for each two columns (rows x columns x columns); one row if no gaps."""
        size = loadings.shape[1]
        loss = np.zeros((len(self.lost) if self.patterns else 1, size, size))
        for rows, columns, inverse in self.patterns:
            loss[rows] = loadings[columns].transpose(0, 2, 1) @ inverse @ loadings[columns]
        return loss

    def avoiding(self, estimator: Vector) -> Matrix:
        """Return, for each row, the closest estimator without weight on its gaps, if any."""
        estimators = np.tile(estimator, (len(self.lost), 1))
        for rows, columns, inverse in self.patterns:
            shares = np.einsum("gkl,gl->gk", inverse, estimator[columns])
            estimators[rows] -= np.einsum("gk,gkj->gj", shares, self.form[columns])
        return estimators
