"""The covariance `auto`: which p-value goes with the fold change under guarded weights.

The mixture discounts whatever a contrast shares with the replicates' own variation. That is right
for a few scattered changes, and wrong for real differences between tissues, which move
co-expressed genes together. So it never touches the estimate, and has a say in the p-value only
where it keeps most of the calls.
"""

import numpy as np

from probewise.core.arrays import Matrix
from probewise.models.constants import BROAD, KEPT_SHARE
from probewise.models.evidence import Fits
from probewise.models.fitted import FittedModel
from probewise.models.lmw import Lmw, under_weights
from probewise.models.moderated_t import moment_prior, robust_prior
from probewise.models.scores import called


def guarded_alone(guarded: Lmw, because: str) -> Fits:
    return Fits(guarded, guarded, f"Guarded weights were used, because {because}.")


def choose(model: FittedModel, contrast: Matrix, guarded: Lmw, mixed: Lmw) -> Fits:
    """`model` is that under guarded weights."""
    if not mixed.choice.converged:
        return guarded_alone(guarded, "the mixture did not converge")
    if mixed.choice.breadth is not None and mixed.choice.breadth < BROAD:
        return guarded_alone(
            guarded, "so many features differ that the mixture would take the difference for noise"
        )
    if _calls(mixed) >= max(KEPT_SHARE * _calls(guarded), 1):
        reason = (
            "The p-values draw on the mixture, which learns from all features how the arrays err "
            "together. The fold changes use guarded weights."
        )
        return Fits(guarded, mixed, reason, averaged=True)
    if model.weights_estimated and _weights_widen(guarded, model, contrast):
        reason = (
            "The p-values use equal weights, because the array weights make the groups look more "
            "different, and not less noisy, which they can do by chance. The fold changes use "
            "guarded weights."
        )
        return Fits(guarded, _unweighted(model, contrast, guarded), reason)
    return guarded_alone(guarded, "the mixture finds little that stands out from the replicates")


def _calls(test: Lmw) -> int:
    return int(called(test.p_value).sum())


def _weights_widen(guarded: Lmw, model: FittedModel, contrast: Matrix) -> bool:
    """Say whether the fold changes scatter more under the weights than without.

    Discounting a noisy array narrows them. Discounting one that resembles the other group widens
    them, and so turns a factor that nearly parts the groups by chance into a flood of calls.
    """
    unweighted = model.unweighted.estimate(contrast).estimate / guarded.error
    return bool(np.nansum(guarded.statistic**2 - unweighted**2) > 0)


def _unweighted(model: FittedModel, contrast: Matrix, like: Lmw) -> Lmw:
    """Return limma's moderated t."""
    equal, trend = model.unweighted, model.intensity if len(like.prior.knots) else None
    prior = (robust_prior if like.prior.robust else moment_prior)(equal.estimate(contrast), trend)
    return under_weights(equal, contrast, prior, "equal_weights")
