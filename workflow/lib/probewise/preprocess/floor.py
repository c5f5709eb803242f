"""The warning about matrices whose weak features were all raised to a floor."""

import numpy as np

from probewise.core.arrays import Matrix, sampled_rows

_FEWEST_FEATURES, _LEAST_SHARE = 100, 0.05


def find_floor(values: Matrix) -> str:
    """Return a warning if many weak features, but few strong ones, mostly have their least value.

    Rounding makes such ties at every intensity. A floor need not be one number: after GCRMA and
    median polish each gene has its own.
    """
    rows = sampled_rows(values)
    rows = rows[(~np.isnan(rows)).sum(axis=1) >= 3]
    if len(rows) < _FEWEST_FEATURES:
        return ""
    least, present = np.nanmin(rows, axis=1), (~np.isnan(rows)).sum(axis=1)
    ties = (rows - least[:, None] < 1e-9).sum(axis=1)
    floored = (2 * ties > present) & (ties >= 3)
    strong = np.argsort(np.nanmean(rows, axis=1), kind="stable")[-len(rows) // 4 :]
    if floored.mean() - 2 * floored[strong].mean() < _LEAST_SHARE:
        return ""
    return (
        f"{floored.mean():.0%} of the features sit on a floor: each has its lowest value "
        "on most arrays, as after GCRMA or a threshold. "
        "Their variances are near zero, which distorts the prior that the moderated tests share: "
        "true changes can be missed, and tiny ones near the floor look significant. Start from "
        "the raw files if you can, or remove those rows from the matrix."
    )
