"""Figures that show the quality of each array."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from matplotlib.lines import Line2D

from probewise.models.quality.overview import Quality, Surfaces
from probewise.models.results import Weights
from probewise.models.study import Distributions
from probewise.report.figures.grouping import GroupedArrays
from probewise.report.figures.style import (
    DIVERGING,
    Plot,
    colour_bar,
    heat_map,
    level_line,
    name_points,
    panels,
    short,
    upper_limit,
)
from probewise.report.names import GREY, INK, RED, adjusted_label, adjusted_note, weight_title

_OTHER_WEIGHTS = (("_", 1), ("x", 0.55), ("+", 0.7))


def draw(quality: Quality, weights: Weights, distributions: Distributions) -> Iterator[Plot]:
    arrays = GroupedArrays.of(quality.samples, quality.groups)
    yield _weights(arrays, weights, quality)
    yield _relative(arrays, quality)
    yield _distributions(arrays, distributions, _unit(quality))
    yield _components(arrays, quality)
    yield _distances(arrays, quality)
    yield _ma(quality)
    if quality.surfaces:
        yield _spatial(quality.surfaces, quality.samples, weights)


def _unit(quality: Quality) -> str:
    return "log2 intensity" if quality.has_intensity and not quality.two_colour else "log2 ratio"


def _weights(arrays: GroupedArrays, weights: Weights, quality: Quality) -> Plot:
    figure, (axes,) = panels(wide=arrays.many)
    weight, places = weights.guarded.weights, np.argsort(arrays.order).astype(float)
    axes.vlines(places, 1, weight, GREY, lw=1, zorder=1)
    arrays.points(axes, None, weight)
    others = {
        name: column for name, column in weights.columns().items() if name != "guarded_weight"
    }
    extra, shown = [], np.concatenate([weight, *others.values()])
    size = max(3, min(11, 500 / len(weight)))
    for (name, column), (marker, scale) in zip(others.items(), cycle(_OTHER_WEIGHTS)):
        (marks,) = axes.plot(places, column, marker, color=INK, ms=size * scale, mew=0.9)
        extra.append((marks, "plain weight" if name == "weight" else weight_title(name)))
    level_line(axes, 1)
    axes.set_yscale("log", base=2)
    axes.set_ylim(min(float(shown.min()) / 1.3, 0.45), max(float(shown.max()) * 1.3, 2.2))
    axes.yaxis.set_major_formatter("{x:.3g}")
    axes.set(ylabel="guarded weight", xlim=(-0.7, len(weight) - 0.3))
    arrays.label(axes)
    if len(weight) > 50:
        worst = quality.poor[:5]
        name_points(axes, places[worst], weight[worst], [quality.samples[a] for a in worst])
    arrays.legend(figure, extra)
    caption = (
        "An array of weight 0.5 counts half as much as a typical one. A group whose samples vary "
        "more has lower weights throughout, which is no fault of its arrays."
    )
    return Plot(name="array_weights", title="Array weights", caption=caption, figure=figure)


def _distributions(arrays: GroupedArrays, distributions: Distributions, unit: str) -> Plot:
    rows, columns = (2, 1) if len(arrays.samples) > 25 else (1, 2)
    figure, both = panels(rows, columns, wide=True, height=1.6 + 1.8 * rows, sharex=True)
    stages = {"As read": distributions.before, "As analysed": distributions.after}
    for axes, (title, quantiles) in zip(both, stages.items(), strict=True):
        arrays.boxes(axes, quantiles)
        axes.set(title=title, ylabel=unit)
        if rows == 1 or axes is both[-1]:
            arrays.label(axes)
    arrays.legend(figure)
    caption = (
        "Each box holds the middle half of an array's values and each line 95% of them. "
        "As analysed, the arrays should look alike."
    )
    return Plot(
        name="distributions",
        title="Distributions before and after normalisation",
        caption=caption,
        figure=figure,
    )


def _relative(arrays: GroupedArrays, quality: Quality) -> Plot:
    figure, (axes,) = panels(wide=arrays.many)
    arrays.boxes(axes, quality.relative)
    level_line(axes)
    axes.set_ylabel("log2 value minus the feature's median")
    arrays.label(axes)
    arrays.legend(figure)
    caption = (
        "A sound array's box is narrow and centred on zero; a wide or shifted one is noisy or"
        " biased."
    )
    return Plot(
        name="relative_log_expression",
        title="Relative log expression",
        caption=caption,
        figure=figure,
    )


def _components(arrays: GroupedArrays, quality: Quality) -> Plot:
    figure, (axes,) = panels(height=4.3)
    x, y = quality.components.T[:2]
    arrays.points(axes, x, y)
    axes.margins(0.12)
    across = f"first component ({quality.explained[0]:.0%} of the variance)"
    axes.set_xlabel(adjusted_label(across, quality.adjusted_for))
    axes.set_ylabel(f"second component ({quality.explained[1]:.0%})")
    swapped = [quality.samples.index(sample) for sample in quality.swaps]
    axes.plot(x[swapped], y[swapped], "o", ms=13, mfc="none", mec=RED)
    everyone = range(len(x) if len(x) <= 24 else 0)
    named = list(dict.fromkeys([*swapped, *quality.poor[:10], *everyone]))
    name_points(axes, x[named], y[named], [quality.samples[array] for array in named])
    ring = Line2D([], [], ls="", marker="o", ms=10, mfc="none", mec=RED)
    arrays.legend(figure, [(ring, "possible swap")] if swapped else [])
    caption = (
        "Arrays that lie close are alike on the most variable features. Groups part only if many "
        "genes differ; other clusters suggest batches."
    ) + adjusted_note(quality.adjusted_for)
    return Plot(name="pca", title="Principal components", caption=caption, figure=figure)


def _distances(arrays: GroupedArrays, quality: Quality) -> Plot:
    figure, (axes,) = panels(height=4.3)
    ordered = quality.distances[np.ix_(arrays.order, arrays.order)]
    heat_map(
        axes,
        np.ma.masked_array(ordered, np.eye(len(ordered), dtype=bool)),
        adjusted_label("root mean square log2 difference", quality.adjusted_for),
    )
    arrays.label(axes, "x", most=24)
    arrays.label(axes, "y", most=24)
    caption = (
        "Arrays are sorted by group, and dark pairs are alike. A bright stripe is an array that "
        "is unlike all others."
    ) + adjusted_note(quality.adjusted_for)
    return Plot(name="distances", title="Distances between arrays", caption=caption, figure=figure)


def _ma(quality: Quality) -> Plot:
    count = len(quality.ma)
    columns = count if count <= 4 else 3 if count in (5, 6, 9) else 4
    rows = -(-count // columns)
    figure, grid = panels(rows, columns, wide=True, height=0.6 + 1.7 * rows)
    x = np.array([plot.a for plot in quality.ma])
    limit = 1.2 * upper_limit(np.array([plot.m for plot in quality.ma]), 0.998)
    span = float(np.nanmin(x)), float(np.nanmax(x)) + 1e-6
    for place, axes in enumerate(grid):
        if place >= count:
            axes.remove()
            continue
        plot = quality.ma[place]
        a, m = np.array([plot.a, plot.m])[:, ~np.isnan(plot.a + plot.m)]
        counts = np.histogram2d(m, a, (45, 80), [(-limit, limit), span])[0]
        shade = np.ma.masked_equal(np.log1p(counts), 0)
        box = (*span, -limit, limit)
        axes.imshow(
            shade,
            "Blues",
            aspect="auto",
            origin="lower",
            extent=box,
            vmin=-0.3 * np.log1p(counts.max()),
            interpolation="none",
        )
        axes.plot(*plot.trend, color=RED, lw=1.2)
        level_line(axes)
        axes.set_title(short(quality.samples[plot.array]))
        axes.locator_params(nbins=4)
    figure.supxlabel(
        "A: mean log2 intensity" if quality.has_intensity else "log2 ratio of the median array",
        size=9,
    )
    figure.supylabel(
        "M: log2(Cy5/Cy3)" if quality.two_colour else "M: log2 ratio to median array", size=9
    )
    which = "" if count == len(quality.samples) else f"The {count} noisiest arrays. "
    caption = (
        f"{which}The cloud should be narrow, and its running median (the red line) flat at zero."
    )
    return Plot(name="ma_arrays", title="MA plots of the arrays", caption=caption, figure=figure)


def _spatial(surfaces: Surfaces, samples: list[str], weights: Weights) -> Plot:
    figure, row = panels(1, len(surfaces.images), wide=True, height=2.9)
    limit = upper_limit(surfaces.images, 0.995)
    for axes, array, image in zip(row, surfaces.arrays, surfaces.images, strict=True):
        shown = axes.imshow(
            image, DIVERGING, vmin=-limit, vmax=limit, aspect="auto", interpolation="none"
        )
        axes.set(xticks=[], yticks=[], xlabel="across the array")
        axes.set_title(
            f"{short(samples[array], 16)}, weight {weights.guarded.weights[array]:.2f}",
        )
        axes.spines[:].set_visible(False)
    row[0].set_ylabel("down the array")
    colour_bar(shown, "mean residual (log2)")
    caption = (
        "The noisiest arrays. Even speckle is noise; patches, rings and stripes are flaws, "
        "whose faint negative also shows on their replicates."
    )
    return Plot(
        name="spatial_residuals",
        title="Residuals across the surface",
        caption=caption,
        figure=figure,
    )
