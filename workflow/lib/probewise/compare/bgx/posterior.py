"""From BGX's chains to its tables, and what they say of their own precision."""

import numpy as np

from probewise.compare.bgx.mixing import mixing
from probewise.compare.bgx.sampler import Draws
from probewise.compare.roc import Table
from probewise.core import notes
from probewise.core.arrays import Labels, Mask, Matrix, Vector, labels, ratio
from probewise.errors import counted, listed

FEWEST_EFFECTIVE = 100
"""With fewer, the Monte Carlo error of a mean is over a tenth of its posterior SD."""
HIGHEST_R_HAT = 1.1
TOLERATED_SHARE = 0.05
"""Of the probe sets. Among hundreds, a few estimates of mixing are poor by chance."""


def contrast_table(chains: list[Draws], weights: Vector, features: Labels) -> Table:
    """Return the posterior of a contrast, which gives each condition's mu a weight."""
    draws = np.array([weights @ chain.mu for chain in chains]) / np.log(2)
    mean, sd, effective, r_hat = _described(draws)
    notes.tell(
        f"BGX's {counted(len(chains), 'chain')} have an effective sample size of "
        f"{np.median(effective):,.0f} for the median probe set's fold change, and "
        f"{effective.min():,.0f} for the worst."
    )
    for failed, fault in _faults(effective, r_hat):
        if failed.mean() > TOLERATED_SHARE:
            notes.warn(
                f"BGX's chains {fault} for {failed.sum():,} of {counted(len(failed), 'probe set')},"
                " so its ranking is partly noise. Raise compare.sweeps."
            )
    return {
        "feature": features,
        "log2_fc": mean,
        "sd": sd,
        "statistic": ratio(mean, sd),
        "effective_size": effective,
        "r_hat": r_hat,
    }


def parameter_table(chains: list[Draws], samples: list[str]) -> Table:
    """Return the posterior of what all sets share: phi, and each array's error variance."""
    draws = np.array([np.c_[chain.phi, chain.error_variances] for chain in chains])
    names = labels(["phi", *(f"error variance of {sample}" for sample in samples)])
    mean, sd, effective, r_hat = _described(draws)
    for failed, fault in _faults(effective, r_hat):
        if failed.any():
            notes.warn(f"BGX's chains {fault} for {listed(names[failed])}. Raise compare.sweeps.")
    return {"parameter": names, "mean": mean, "sd": sd, "effective_size": effective, "r_hat": r_hat}


def mean_expression(chains: list[Draws]) -> Matrix:
    """Return the posterior mean of mu (conditions x sets)."""
    return np.mean([chain.mu.mean(axis=0, dtype=float) for chain in chains], axis=0)


def _described(draws: Matrix) -> tuple[Vector, Vector, Vector, Vector]:
    return draws.mean(axis=(0, 1)), draws.std(axis=(0, 1), ddof=1), *mixing(draws)


def _faults(effective: Vector, r_hat: Vector) -> list[tuple[Mask, str]]:
    return [
        (effective < FEWEST_EFFECTIVE, f"are too short (under {FEWEST_EFFECTIVE} effective draws)"),
        (r_hat > HIGHEST_R_HAT, f"disagree (R-hat over {HIGHEST_R_HAT})"),
    ]
