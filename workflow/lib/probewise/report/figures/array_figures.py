"""Figures that show the quality of each array."""

from collections.abc import Iterator
from itertools import cycle

import matplotlib as mpl
import numpy as np
from matplotlib.lines import Line2D

from probewise.core.arrays import Matrix
from probewise.models.quality.clustering import above_diagonal, tree_of
from probewise.models.quality.overview import MEDIAN, Quality, Surfaces
from probewise.models.results import Weights
from probewise.models.study import Distributions
from probewise.report.figures.clustered_map import Scale, clustered_map, coarsened
from probewise.report.figures.grouping import MOST_LABELS, GroupedArrays, upright_lines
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

HIGH_NUSE = 1.05
"""The customary line for an array's median: its standard errors are 5% above the typical."""
_OTHER_WEIGHTS = (("_", 1), ("x", 0.55), ("+", 0.7))


def draw(quality: Quality, weights: Weights, distributions: Distributions) -> Iterator[Plot]:
    arrays = GroupedArrays.of(quality.samples, quality.groups)
    yield _weights(arrays, weights, quality)
    yield _relative(arrays, quality)
    if quality.nuse is not None:
        yield _nuse(arrays, quality.nuse)
    yield _distributions(arrays, distributions, _unit(quality))
    yield _components(arrays, quality)
    yield _distances(arrays, quality)
    yield _correlations(arrays, quality)
    yield _ma(quality)
    if quality.surfaces:
        yield _spatial(quality.surfaces, quality, weights)


def _unit(quality: Quality) -> str:
    return "log2 intensity" if quality.has_intensity and not quality.two_colour else "log2 ratio"


def _weights(arrays: GroupedArrays, weights: Weights, quality: Quality) -> Plot:
    figure, (axes,) = panels(wide=arrays.many)
    weight, places = weights.guarded.weights, np.argsort(arrays.order).astype(float)
    upright_lines(axes, places, 1, weight, GREY, 1)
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


def _nuse(arrays: GroupedArrays, nuse: Matrix) -> Plot:
    figure, (axes,) = panels(wide=arrays.many)
    arrays.boxes(axes, nuse)
    level_line(axes, 1)
    limit = axes.axhline(HIGH_NUSE, color=INK, lw=0.7, ls="--")
    axes.set_ylabel("NUSE")
    arrays.label(axes)
    medians = nuse[:, MEDIAN]
    if len(nuse) > MOST_LABELS:
        high = [array for array in np.argsort(-medians)[:10] if medians[array] > HIGH_NUSE]
        places = np.argsort(arrays.order)[high].astype(float)
        name_points(axes, places, medians[high], [arrays.samples[array] for array in high])
    arrays.legend(figure, [(limit, f"{HIGH_NUSE}")])
    caption = (
        "How uncertain an array's probe sets are, against the typical array, in a robust fit to "
        f"the probes. A median above {HIGH_NUSE} suggests a technical flaw."
    )
    title = "Normalised unscaled standard errors (NUSE)"
    return Plot(name="nuse", title=title, caption=caption, figure=figure)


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
    np.fill_diagonal(ordered, np.nan)
    label, end = "root mean square log2 difference", len(ordered) - 0.5
    label = adjusted_label(label, quality.adjusted_for)
    heat_map(axes, coarsened(ordered), label, extent=(-0.5, end, end, -0.5))
    arrays.label(axes, "x", most=24)
    arrays.label(axes, "y", most=24)
    caption = (
        "Arrays are sorted by group, and dark pairs are alike. A bright stripe is an array that "
        "is unlike all others."
    ) + adjusted_note(quality.adjusted_for)
    return Plot(name="distances", title="Distances between arrays", caption=caption, figure=figure)


def _correlations(arrays: GroupedArrays, quality: Quality) -> Plot:
    # Arrays that share no feature count as uncorrelated.
    tree = tree_of(1 - np.nan_to_num(above_diagonal(quality.correlations)), "average")
    ordered = quality.correlations[np.ix_(tree.order, tree.order)]
    np.fill_diagonal(ordered, np.nan)
    known = ordered[~np.isnan(ordered)]
    low, high = np.quantile(known, [0.01, 1]) if known.size else (0, 1)
    step = 10 ** np.floor(np.log10(max(high - low, 0.001) / 5)).clip(min=-3)
    scale = Scale(
        colours=mpl.colormaps["cividis_r"].with_extremes(bad="#d9dde1"),
        low=step * (np.ceil(low / step) - 1),
        high=step * np.ceil(high / step),
        label=adjusted_label("Pearson's correlation, r", quality.adjusted_for),
    )
    figure = clustered_map(
        coarsened(ordered),
        scale,
        arrays,
        tree,
        rows=None,
        row_names=[quality.samples[array] for array in tree.order],
        remark=f"Average linkage on 1 - r; the last join is at r = {1 - tree.heights.max():.3f}",
    )
    caption = (
        "Dark pairs are alike, and join low in the tree. An array that joins last is unlike the "
        "others; a branch of mixed groups may be a batch or a subject."
        + " Dye swaps correlate negatively."
        * quality.two_colour
    ) + adjusted_note(quality.adjusted_for)
    title = "Dendrogram and correlations"
    return Plot(name="correlations", title=title, caption=caption, figure=figure)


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


def _spatial(surfaces: Surfaces, quality: Quality, weights: Weights) -> Plot:
    figure, row = panels(1, len(surfaces.images), wide=True, height=2.7)
    limit = upper_limit(surfaces.images, 0.995)
    for axes, array, image in zip(row, surfaces.arrays, surfaces.images, strict=True):
        shown = axes.imshow(
            image, DIVERGING, vmin=-limit, vmax=limit, aspect="auto", interpolation="none"
        )
        measures = f"weight {weights.guarded.weights[array]:.2f}"
        if quality.nuse is not None:
            measures = f"NUSE {quality.nuse[array, MEDIAN]:.3f}, {measures}"
        axes.set(xticks=[], yticks=[], xlabel=measures, title=short(quality.samples[array]))
        axes.spines[:].set_visible(False)
    colour_bar(shown, "mean residual (log2)")
    reading = "Even speckle is noise; patches, rings and stripes are flaws"
    caption = (
        f"The noisiest arrays. {reading}, whose faint negative also shows on their replicates."
    )
    if quality.nuse is not None:
        caption = f"The probes' residuals on the chips of highest NUSE. {reading}."
    return Plot(
        name="spatial_residuals",
        title="Residuals across the surface",
        caption=caption,
        figure=figure,
    )
