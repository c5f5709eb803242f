"""Background correction: an observed intensity is normal noise plus an exponential signal."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr

from probewise.core.arrays import Matrix, Vector, thinned
from probewise.core.binning import Bins
from probewise.errors import InputError

_DENSITY_POINTS = 16384


@dataclass(frozen=True)
class Convolution:
    """Noise N(mean, sd^2) plus a signal with the given mean."""

    mean: float
    sd: float
    signal_mean: float
    converged: bool = True

    def signal(self, observed: Vector) -> Vector:
        """Return the expected signal given the observation, which is always positive."""
        z = (observed - self.mean) / self.sd - self.sd / self.signal_mean
        # Far below zero the two terms cancel, and their sum tends to -1/z.
        return self.sd * np.where(z < -1e4, -1 / np.minimum(z, -1), z + _hazard(z))


def _hazard(z: Vector) -> Vector:
    """Return phi(z) / Phi(z), without the underflow of either."""
    hazard = np.zeros(len(z))
    near = z < 9
    hazard[near] = np.sqrt(2 / np.pi) / erfcx(-z[near] / np.sqrt(2))
    return hazard


def _require_spread(values: Vector) -> None:
    if len(values) < 3 or values.min() == values.max():
        raise InputError(
            "its intensities have too little spread to estimate a background. "
            "Check the scan, or set preprocess.background to none."
        )


def density_mode(ordered: Vector) -> float:
    """Return the highest point of an Epanechnikov density estimate of sorted values."""
    _require_spread(ordered)
    count = len(ordered)
    quartiles = np.interp([0.25 * (count - 1), 0.75 * (count - 1)], np.arange(count), ordered)
    sd = ordered.std(ddof=1)
    bandwidth = 0.9 * (min(sd, (quartiles[1] - quartiles[0]) / 1.34) or sd) * count**-0.2
    low, high = ordered[0], ordered[-1]
    grid = np.linspace(low - 7 * bandwidth, high + 7 * bandwidth, _DENSITY_POINTS)
    # The reference algorithm spaces its kernel by 2 * range / (2n - 1), not range / (n - 1).
    spacing = 2 * (grid[-1] - grid[0]) / (2 * _DENSITY_POINTS - 1) / (np.sqrt(5) * bandwidth)
    reach = min(int(1 / spacing), _DENSITY_POINTS // 2 - 1)
    kernel = 1 - (np.arange(-reach, reach + 1) * spacing) ** 2
    density = np.convolve(Bins.of(ordered, grid).sums(), kernel, mode="same")
    points = np.linspace(low - 3 * bandwidth, high + 3 * bandwidth, _DENSITY_POINTS)
    return float(points[np.interp(points, grid, density).argmax()])


def fit_rma(intensity: Vector) -> Convolution:
    """Estimate the parameters from modes, as RMA does (Irizarry et al. 2003)."""
    ordered = np.sort(intensity[~np.isnan(intensity)])
    mean = density_mode(ordered[ordered < density_mode(ordered)])
    below = ordered[ordered < mean] - mean
    if len(below) < 2:
        _require_spread(below)
    sd = np.sqrt(2 * (below @ below) / (len(below) - 1))
    return Convolution(mean=mean, sd=sd, signal_mean=density_mode(ordered[ordered > mean] - mean))


def _normexp_terms(point: Vector, x: Vector) -> tuple[float, Vector, Matrix]:
    """Return the mean log-likelihood of sorted x in (mean, log sd, log signal mean), with its
    gradient and Hessian.

    log f = -log a - u / a + k^2 / 2 + log Phi(z), with u = x - mean, k = sd / a, z = u / sd - k.
    """
    mean, sd, a = point[0], np.exp(point[1]), np.exp(point[2])
    k, count, excess = sd / a, len(x), (x.mean() - mean) / a
    # log Phi and its derivatives vanish for the spots that are well above the noise.
    v = (x[: np.searchsorted(x, mean + sd * (9 + k))] - mean) / sd
    z = v - k
    log_tail = log_ndtr(z)
    hazard = _hazard(z)
    dz = np.array([np.full(len(v), -1 / sd), -v - k, np.full(len(v), k)])
    total, moment = hazard.sum() / count, hazard @ z / count

    log_likelihood = -point[2] - excess + k * k / 2 + log_tail.sum() / count
    gradient = np.array([1 / a, k * k, excess - 1 - k * k]) + dz @ hazard / count
    across = k * total - 2 * k * k
    hessian = np.array(
        [
            [0, total / sd, -1 / a],
            [total / sd, 2 * k * k + moment, across],
            [-1 / a, across, -across - excess],
        ]
    )
    return log_likelihood, gradient, hessian - (dz * (hazard * (z + hazard))) @ dz.T / count


def _maximise_normexp(point: Vector, x: Vector, smallest_sd: float) -> tuple[Vector, bool]:
    log_likelihood, gradient, hessian = _normexp_terms(point, x)
    for _ in range(200):
        units = np.array([np.exp(point[1]), 1, 1])
        curvatures, axes = np.linalg.eigh(-hessian * np.outer(units, units))
        step = axes @ (axes.T @ (gradient * units) / np.maximum(np.abs(curvatures), 1e-12))
        size = np.abs(step).max()
        if size < 1e-6 or abs(step @ (gradient * units)) < 1e-13:
            return point, True
        step *= units / max(size, 1)
        for _ in range(40):
            trial = _normexp_terms(point + step, x)
            if trial[0] >= log_likelihood:
                break
            step /= 2
        point, (log_likelihood, gradient, hessian) = point + step, trial
        # The search may run towards no noise, or no signal, without end.
        if np.exp(point[1]) < smallest_sd or point[1] - point[2] > np.log(1e3):
            return point, True
    return point, False


def fit_normexp(net: Vector) -> Convolution:
    """Estimate the parameters by maximum likelihood (Silver, Ritchie and Smyth 2009)."""
    x = np.sort(net[~np.isnan(net)])
    _require_spread(x)
    scale = x.mean() - x[0]
    x = x / scale
    mean = x[len(x) // 20]
    sd = max(np.sqrt(np.mean((x[: len(x) // 20 + 1] - mean) ** 2)), 1e-3)
    point = np.array([mean, np.log(sd), np.log(max(x.mean() - mean, 1e-3))])
    if len(x) > 8000:
        point = _maximise_normexp(point, x[thinned(len(x), 4001)[1::2]], 1e-3)[0]
    point, converged = _maximise_normexp(point, x, 1e-5)
    # With no noise at all, x - min(x) is exponential with mean 1 here, and the mean log-likelihood
    # is -1. That edge can be the highest point, and a search may stop at a lower one before it.
    if _normexp_terms(point, x)[0] <= -1:
        return Convolution(mean=x[0] * scale, sd=1e-9 * scale, signal_mean=scale)
    sd, signal_mean = np.exp(point[1:]) * scale
    return Convolution(mean=point[0] * scale, sd=sd, signal_mean=signal_mean, converged=converged)
