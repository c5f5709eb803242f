"""The z-test on either SIMEX's variance function, as in Fan et al. (2010), with equal weights."""

import numpy as np

from probewise.compare.permutation_simex import permutation_simex
from probewise.compare.simex import DRAWS, LINE, PARABOLA, simex
from probewise.core import notes
from probewise.core.arrays import Matrix, Vector, encode
from probewise.models.classical.z_test import z_test
from probewise.models.linear.least_squares import NO_VARIANCE, LinearModel, observed
from probewise.models.scores import Scores

FORMS = {
    "simex": ("SIMEX", simex, 2, LINE),
    "permutation_simex": ("Permutation SIMEX", permutation_simex, 3, PARABOLA),
}
"""Each form's title and function, the replicates that it needs, and the extrapolant that has the
smaller error in `reproduce`."""
SEED = 1


def simex_tests(model: LinearModel, contrast: Vector, draws: int = DRAWS) -> dict[str, Scores]:
    """Return the test of each form for which the design has enough replicates."""
    groups, tests = _replicates(model), {}
    for name, (title, form, fewest, degree) in FORMS.items():
        if usable := [values for values in groups if values.shape[1] >= fewest]:
            variance = form(usable, np.random.default_rng(SEED), draws=draws).extrapolated(degree)
            tests[name] = z_test(model, contrast, None, variance).scores
        else:
            notes.tell(f"{title} is left out, because it needs a group of {fewest} replicates.")
    return tests


def _replicates(model: LinearModel) -> list[Matrix]:
    """Return, for arrays with the same row of the design, the complete features that vary."""
    values, codes = observed(model.values, model.spot_weights), encode(map(tuple, model.design))[1]
    groups = (values[:, codes == code] for code in range(codes.max() + 1))
    return [own[varies] for own in groups if (varies := own.var(axis=1) > NO_VARIANCE).any()]
