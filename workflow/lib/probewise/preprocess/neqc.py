"""The normexp model with its noise taken from negative controls (Shi, Oshlack and Smyth 2010)."""

import numpy as np

from probewise.core.arrays import Vector
from probewise.errors import InputError
from probewise.preprocess.background import Convolution

OFFSET = 16
_LEAST_SIGNAL = 10


def _model(mean: float, sd: float, probes: Vector) -> Convolution:
    if not sd > 0:
        raise InputError(
            "its negative controls have no spread, so they say nothing of the noise. Export the "
            "raw intensities, or set preprocess.background to normexp."
        )
    return Convolution(mean=mean, sd=sd, signal_mean=max(np.nanmean(probes) - mean, _LEAST_SIGNAL))


def fit_to_controls(probes: Vector, negatives: Vector) -> Convolution:
    negatives = negatives[~np.isnan(negatives)]
    if len(negatives) < 2:
        raise InputError("its negative controls are missing. Remove it from the sample sheet.")
    return _model(negatives.mean(), negatives.std(ddof=1), probes)


def fit_to_detection(probes: Vector, below: Vector) -> Convolution:
    """Infer the controls from `below`, the share of them that each probe exceeds.

    Where that share steps up between two neighbouring probes, so many controls lie between them.
    """
    known = ~np.isnan(probes + below)
    order = np.lexsort((probes[known], below[known]))
    values, steps = probes[known][order], np.diff(below[known][order])
    places = ((values[1:] + values[:-1]) / 2)[steps > 0]
    counts = steps[steps > 0] / max(steps[steps > 0].min(), 1e-300)
    mean = np.average(places, weights=counts)
    variance = np.average((places - mean) ** 2, weights=counts) / (1 - 1 / counts.sum())
    return _model(mean, np.sqrt(variance), probes)


def share_below(probes: Vector, detection: Vector) -> Vector | None:
    """Turn detection p-values, or older exports' 1 - p, into a share that rises with intensity.

    Return None if they are not such: out of range, too few, or not a function of the intensities.
    """
    known = ~np.isnan(probes + detection)
    shares = detection[known][np.argsort(probes[known])]
    if len(np.unique(shares)) < 5 or shares.min() < 0 or shares.max() > 1 or np.ptp(shares) < 0.5:
        return None
    # Were they unrelated to intensity, neighbours would differ as much as any two.
    if np.mean(np.diff(shares) ** 2) > shares.var():
        return None
    half = len(shares) // 2
    return detection if shares[half:].mean() > shares[:half].mean() else 1 - detection
