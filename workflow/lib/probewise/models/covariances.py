"""Which covariance between arrays LMW works under: step 1 for each, and the choice of `auto`."""

from dataclasses import dataclass, replace

import numpy as np

from probewise.core.arrays import Mask, Matrix, Vector, row_dots
from probewise.errors import InputError
from probewise.models.fitted import FittedModel
from probewise.models.full_covariance import transformed
from probewise.models.linear import LinearModel, residual_space
from probewise.models.lmw import Lmw, under_full, under_mixture, under_weights
from probewise.models.moderated_t import moment_prior, robust_prior
from probewise.models.prior import Prior, fit_prior, fit_prior_and_covariance, require_variances
from probewise.models.robust import robust_about_curve
from probewise.models.scores import benjamini_hochberg, posterior_variance, two_sided
from probewise.models.variance_classes import Classes, fit_classes

COVARIANCES = ("auto", "mixture", "guarded_weights", "full", "array_weights")
SUMMARY_KNOTS, PROBE_KNOTS = 6, 12
FEATURES_PER_ARRAY = {"auto": 60, "mixture": 10, "full": 2}
MOST_ARRAYS = 100
"""For `auto`. The mixture's cost grows with the square of the arrays, and its gain shrinks."""
BROAD = 0.001
KEPT_SHARE, FEWEST_CALLS = 0.5, 10
_SINGULAR = "some arrays are copies or exact combinations of others, or most values are tied"
_ASKED = {
    "mixture": "The mixture was used, as the settings ask.",
    "guarded_weights": "Guarded weights were used, as the settings ask.",
    "array_weights": "Array weights were used, as the settings ask.",
}


@dataclass(frozen=True)
class Priors:
    """Step 1: what all contrasts share."""

    covariance: str
    prior: Prior
    """Under the full covariance, the array weights or, for the rest, the guarded weights."""
    informative: Mask
    """The complete, varying features."""
    classes: Classes | None = None
    obstacle: str = ""
    """Why `auto` has no mixture to offer."""


def fit_priors(model: FittedModel, knots: Vector, covariance: str, robust: bool = False) -> Priors:
    """Features with no variance stay out of the fit."""
    model = _weighed(model, covariance)
    fit, linear, intensity = model.residuals, model.linear, model.intensity
    varying = fit.varies & ~np.isnan(intensity)
    count, informative = require_variances(varying), varying & linear.complete()
    obstacle = _obstacle(linear, informative, count, covariance)
    if covariance == "full":
        prior = None if obstacle else _full_prior(model, informative, knots, robust)
        if prior is None:
            raise _refusal(covariance, obstacle or _SINGULAR)
        return Priors(covariance, prior, informative)

    squares, df = fit.sum_of_squares[varying], fit.df[varying]
    prior = fit_prior(squares, df, intensity[varying], knots)
    if robust:
        prior = robust_about_curve(prior, squares, df, intensity[varying])
    classes = None
    if covariance in ("auto", "mixture") and not obstacle:
        classes = fit_classes(
            linear, informative, _log_variance(model, prior), intensity, knots, robust
        )
        obstacle = "" if classes else _SINGULAR
    if covariance == "mixture" and obstacle:
        raise _refusal(covariance, obstacle)
    return Priors(covariance, prior, informative, classes, obstacle)


def lmw(model: FittedModel, contrast: Matrix, priors: Priors) -> Lmw:
    """Test one contrast, and say why under that covariance."""
    covariance, model = priors.covariance, _weighed(model, priors.covariance)
    if covariance == "full":
        test = under_full(model, contrast, priors.prior, priors.informative)
        evidence = f"{test.choice.inflation:.2f} times as much as the replicates predict"
        return _because(
            test,
            f"The full covariance was used, as the settings ask; this contrast varies {evidence}.",
        )
    if covariance in ("array_weights", "guarded_weights"):
        return _because(
            under_weights(model, contrast, priors.prior, covariance), _ASKED[covariance]
        )

    def guarded(because: str) -> Lmw:
        test = under_weights(model, contrast, priors.prior, "guarded_weights")
        return _because(test, f"Guarded weights were used, because {because}.")

    if contrast.ndim > 1 or not priors.classes:
        return guarded(priors.obstacle or "the mixture has no F form")
    mixed = under_mixture(model, contrast, priors.classes, _log_variance(model, priors.prior))
    if covariance == "mixture":
        return _because(mixed, _ASKED[covariance])
    if not mixed.choice.converged:
        return guarded("the mixture did not converge")
    if is_broad(mixed):
        return guarded(
            "so many features differ that the mixture would take the difference for noise"
        )
    plain = _unweighted(model, contrast, priors.prior)
    if (found := _calls(plain)) >= FEWEST_CALLS and _calls(mixed) < KEPT_SHARE * found:
        return _because(
            plain,
            f"{'Equal' if model.weights_estimated else 'The given'} weights were used, because the "
            "groups differ in a way that replicates differ too. The mixture would take over half "
            "of that for noise, and the data cannot tell whether it is.",
        )
    return _because(
        mixed,
        "The mixture was used: it learns from all features how the arrays err together, and allows "
        "for some being regulated.",
    )


def is_broad(test: Lmw) -> bool:
    return test.choice.breadth is not None and test.choice.breadth < BROAD


def _weighed(model: FittedModel, covariance: str) -> FittedModel:
    model = model.between_arrays
    return model if covariance in ("full", "array_weights") else model.guarded


def _log_variance(model: FittedModel, prior: Prior) -> Vector:
    return np.log(posterior_variance(model.residuals, prior.variance(model.intensity), prior.df))


def _unweighted(model: FittedModel, contrast: Matrix, like: Prior) -> Lmw:
    """Return the moderated t with equal weights, which learns least from other features."""
    equal = model.unweighted if model.weights_estimated else model
    fit, trend = equal.estimate(contrast), model.intensity if len(like.knots) else None
    prior = (robust_prior if like.robust else moment_prior)(fit, trend)
    return under_weights(
        equal, contrast, prior, "equal_weights" if model.weights_estimated else "array_weights"
    )


def _calls(test: Lmw) -> int:
    """Count the calls at 5% FDR, whatever rate the user asks for."""
    t = np.abs(test.statistic)
    large = np.flatnonzero(t > 1.9)
    fdr = benjamini_hochberg(two_sided(t[large], test.df[large]))
    return int((fdr * (~np.isnan(t)).sum() <= 0.05 * len(large)).sum())


def _because(test: Lmw, reason: str) -> Lmw:
    return replace(test, choice=replace(test.choice, reason=reason))


def _obstacle(model: LinearModel, informative: Mask, varying: int, covariance: str) -> str:
    """Return why a covariance cannot be fitted, or (for `auto`) had better not be."""
    count, arrays, spots = int(informative.sum()), len(model.design), model.spot_weights
    if covariance not in FEATURES_PER_ARRAY:
        return ""
    if spots is not None and ((spots > 0) & (spots != spots.max())).any():
        return "the spot weights are graded, which a fitted covariance cannot take into account"
    if count < FEATURES_PER_ARRAY[covariance] * arrays:
        return f"{count:,} complete features are too few for a covariance among {arrays} arrays"
    if covariance == "auto" and 2 * count < varying:
        return f"only {count:,} of {varying:,} features have a value on every array"
    if covariance == "auto" and arrays > MOST_ARRAYS:
        return f"there are over {MOST_ARRAYS} arrays, for which the mixture is slow"
    return ""


def _refusal(covariance: str, obstacle: str) -> InputError:
    return InputError(
        f'The covariance "{covariance}" cannot be fitted: {obstacle}. Use "auto" or '
        '"guarded_weights".'
    )


def _full_prior(model: FittedModel, informative: Mask, knots: Vector, robust: bool) -> Prior | None:
    linear, intensity = model.linear, model.intensity[informative]
    residuals = transformed(linear.values, informative, residual_space(linear.design))
    prior = fit_prior_and_covariance(residuals, intensity, knots)
    if not (prior and robust):
        return prior
    assert prior.covariance is not None
    squares = row_dots(residuals @ np.linalg.inv(prior.covariance), residuals)
    return robust_about_curve(prior, squares, model.residuals.df[informative], intensity)
