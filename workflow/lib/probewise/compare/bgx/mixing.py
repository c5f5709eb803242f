"""Whether Markov chains are long enough and agree: split R-hat and the effective sample size."""

import numpy as np

from probewise.core.arrays import Matrix, Vector, ratio


def mixing(draws: Matrix) -> tuple[Vector, Vector]:
    """Return the effective sample size and R-hat of each quantity (chains x draws x quantities).

    Each chain is cut in two, so that a drift counts as disagreement, and disagreement counts as
    autocorrelation. That is summed over pairs of lags for as long as they are positive.
    """
    length = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :length], draws[:, -length:]]).astype(float)
    means = halves.mean(axis=1)
    spectrum = np.abs(np.fft.rfft(halves - means[:, None], 2 * length, axis=1)) ** 2
    covariances = np.fft.irfft(spectrum.mean(axis=0), axis=0)[:length] / length
    within = covariances[0] * length / (length - 1)
    overall = covariances[0] + means.var(axis=0, ddof=1)
    correlations = 1 - ratio(within - covariances, overall, 0.0)
    paired = correlations[: length - 1 : 2] + correlations[1::2]
    time = 2 * np.minimum.accumulate(np.maximum(paired, 0)).sum(axis=0) - 1
    return len(halves) * length / np.maximum(time, 1), np.sqrt(ratio(overall, within, np.inf))
