"""The public functions.

Matrices are features x arrays, as ndarray or DataFrame, whose labels carry through. NaN is
missing. `weights` is a matrix of spot weights or one weight per array. Warnings go to the logger
"probewise".
"""

from probewise.api.estimates import array_weights, rma, variance_function
from probewise.api.sets import TestedSets, gene_sets
from probewise.api.tests import Tested, lmw, moderated_t, plw, pooled_lmw
from probewise.formats.affymetrix.cel import read_cel
from probewise.formats.affymetrix.layout import read_layout

__all__ = [
    "Tested",
    "TestedSets",
    "array_weights",
    "gene_sets",
    "lmw",
    "moderated_t",
    "plw",
    "pooled_lmw",
    "read_cel",
    "read_layout",
    "rma",
    "variance_function",
]
