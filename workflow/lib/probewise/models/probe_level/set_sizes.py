"""How a variance depends on the number of probes behind it."""

import numpy as np

from probewise.core.arrays import Index, Vector
from probewise.models.constants import SIZE_RIDGE


def size_factor(variance: Vector, sizes: Index | Vector) -> Vector:
    """Return each set's expected variance, relative to the others', from its size alone."""
    sizes, usable = np.maximum(sizes, 1), variance > 0
    terms = np.c_[np.log(sizes), 1 / sizes]
    terms -= terms[usable].mean(axis=0)
    normal = terms[usable].T @ terms[usable] + SIZE_RIDGE * np.eye(2)
    return np.exp(terms @ np.linalg.solve(normal, np.log(variance[usable]) @ terms[usable]))
