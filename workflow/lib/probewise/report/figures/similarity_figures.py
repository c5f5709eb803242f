"""Figures that show which arrays are alike."""

import matplotlib as mpl
import numpy as np

from probewise.models.quality.clustering import above_diagonal, tree_of
from probewise.models.quality.overview import Quality
from probewise.report.drawing.axis import Axis, span
from probewise.report.drawing.images import MISSING, ColourScale
from probewise.report.drawing.layout import arrange
from probewise.report.drawing.marks import WHITE
from probewise.report.drawing.panel import Panel
from probewise.report.drawing.saving import Plot
from probewise.report.figures.clustered_map import clustered_map, coarsened
from probewise.report.figures.grouping import GroupedArrays, rings
from probewise.report.names import adjusted_label, adjusted_note


def components(arrays: GroupedArrays, quality: Quality) -> Plot:
    x, y = quality.components.T[:2]
    across = f"first component ({quality.explained[0]:.0%} of the variance)"
    panel = Panel(
        Axis(adjusted_label(across, quality.adjusted_for), margin=0.12),
        Axis(f"second component ({quality.explained[1]:.0%})", margin=0.12),
    )
    arrays.points(panel, x, y)
    legend, swapped = arrays.legend(), [quality.samples.index(name) for name in quality.swaps]
    if swapped:
        legend.append(("possible swap", panel.add(rings(x[swapped], y[swapped]))))
    everyone = range(len(x) if len(x) <= 24 else 0)
    named = list(dict.fromkeys([*swapped, *quality.poor[:10], *everyone]))
    panel.name_points(x[named], y[named], [quality.samples[array] for array in named])
    figure = arrange(panel, inches_high=4.3, legend=legend)
    caption = (
        "Arrays that lie close are alike on the most variable features. Groups part only if many "
        "genes differ; other clusters suggest batches."
    ) + adjusted_note(quality.adjusted_for)
    return Plot(name="pca", title="Principal components", caption=caption, figure=figure)


def distances(arrays: GroupedArrays, quality: Quality) -> Plot:
    ordered = quality.distances[np.ix_(arrays.order, arrays.order)]
    np.fill_diagonal(ordered, np.nan)
    cells = coarsened(ordered)
    label = adjusted_label("root mean square log2 difference", quality.adjusted_for)
    scale = ColourScale(mpl.colormaps["cividis"].with_extremes(bad=WHITE), *span(cells), label)
    figure = arrange(arrays.square(cells, scale), inches_high=4.3, colour_bar=scale)
    caption = (
        "Arrays are sorted by group, and dark pairs are alike. A bright stripe is an array that "
        "is unlike all others."
    ) + adjusted_note(quality.adjusted_for)
    return Plot(name="distances", title="Distances between arrays", caption=caption, figure=figure)


def correlations(arrays: GroupedArrays, quality: Quality) -> Plot:
    # Arrays that share no feature count as uncorrelated.
    tree = tree_of(1 - np.nan_to_num(above_diagonal(quality.correlations)), "average")
    ordered = quality.correlations[np.ix_(tree.order, tree.order)]
    np.fill_diagonal(ordered, np.nan)
    known = ordered[~np.isnan(ordered)]
    low, high = np.quantile(known, [0.01, 1]) if known.size else (0, 1)
    step = 10 ** np.floor(np.log10(max(high - low, 0.001) / 5)).clip(min=-3)
    scale = ColourScale(
        colours=mpl.colormaps["cividis_r"].with_extremes(bad=MISSING),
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
