"""Figures of what was fitted to the whole study."""

from collections.abc import Iterator

import numpy as np

from probewise.core.arrays import Matrix
from probewise.models.quality.overview import Quality
from probewise.models.variance.validation import Validation
from probewise.models.variance.variance_function import VarianceFunction
from probewise.report.figures.grouping import GroupedArrays
from probewise.report.figures.style import (
    Plot,
    cloud,
    heat_map,
    legend_above,
    level_line,
    panels,
    upper_limit,
)
from probewise.report.names import BLUE, RED


def draw(
    quality: Quality,
    variance: VarianceFunction,
    covariance: Matrix | None,
    validation: Validation | None,
) -> Iterator[Plot]:
    arrays = GroupedArrays.of(quality.samples, quality.groups)
    yield _variance(quality, variance, validation is not None)
    if covariance is not None:
        yield _covariance(arrays, covariance)
    if validation is not None:
        yield _validation(arrays, validation)


def _variance(quality: Quality, variance: VarianceFunction, from_spots: bool) -> Plot:
    figure, (axes,) = panels(height=4.3)
    x, sd = quality.variances[0], np.sqrt(quality.variances[1])
    points = cloud(axes, x, sd)
    (curve,) = axes.plot(variance.intensity, np.sqrt(variance.variance), color=BLUE, lw=2)
    top = max(np.quantile(sd, 0.995), np.sqrt(np.quantile(variance.variance, 0.9))) * 1.15
    axes.set(ylabel="standard deviation of log2 values", ylim=(0, top))
    axes.set_xlabel("mean log2 intensity" if quality.has_intensity else "mean log2 ratio")
    legend_above(figure, [(points, "a feature, across arrays"), (curve, "variance function")])
    caption = "The line is the noise expected at each intensity, on an array of weight 1"
    if not quality.has_intensity:
        caption = "These values carry no intensity, so the expected noise (the line) is constant"
    caption += "; it comes from the replicate spots." if from_spots else "."
    return Plot(name="variance_function", title="Variance function", caption=caption, figure=figure)


def _covariance(arrays: GroupedArrays, covariance: Matrix) -> Plot:
    figure, (axes,) = panels(height=4.3)
    ordered = covariance[np.ix_(arrays.order, arrays.order)]
    # Among many arrays the diagonal is a hairline, and the scale is better spent on the rest.
    limit = upper_limit(ordered, 1 if len(ordered) <= 24 else 1 - 1.5 / len(ordered))
    heat_map(axes, ordered, "covariance of residuals (relative)", limit=limit)
    arrays.label(axes, "x", most=24)
    arrays.label(axes, "y", most=24)
    caption = (
        "A strong diagonal cell is a noisy array; red off the diagonal marks arrays that err "
        "together. Replicates lean to blue by construction, dye swaps to red."
    )
    return Plot(
        name="covariance", title="Covariance between arrays", caption=caption, figure=figure
    )


def _validation(arrays: GroupedArrays, validation: Validation) -> Plot:
    figure, (axes,) = panels(wide=arrays.many)
    arrays.points(axes, None, validation.excess)
    places, suspect = np.argsort(arrays.order), validation.suspect()
    (rings,) = axes.plot(
        places[suspect], validation.excess[suspect], "o", ms=13, mfc="none", mec=RED
    )
    level_line(axes, 1)
    axes.set(ylabel="variance among spots / expected", xlim=(-0.7, len(places) - 0.3))
    axes.set_ylim(0, 1.2 * max(upper_limit(validation.excess, 1), 1))
    arrays.label(axes)
    arrays.legend(figure, [(rings, "needs more normalisation")] if suspect.any() else [])
    caption = (
        "Well above 1, an array's replicate spots disagree more than those of the study as a whole."
    )
    return Plot(name="validation", title="Validation tests", caption=caption, figure=figure)
