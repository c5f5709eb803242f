"""The heat maps of one contrast."""

import numpy as np

from probewise.core.arrays import Index, row_means
from probewise.design.adjustment import adjusted
from probewise.design.model import Design
from probewise.models.genes.results import on_lists
from probewise.models.scores import Scores
from probewise.models.study import Study
from probewise.report.figures.grouping import GroupedArrays
from probewise.report.figures.rulers import name_ticks
from probewise.report.figures.style import Plot, heat_map, panels, short, upper_limit
from probewise.report.names import INK, adjusted_label, adjusted_note

HEAT_MAP_ROWS = 30


def heat_map_rows(strongest: Index, scores: Scores, fdr: float, size: float) -> tuple[Index, str]:
    """Return the strongest features, of the lists if a size is set, and what to say of them."""
    if not size:
        return strongest[:HEAT_MAP_ROWS], ""
    listed = strongest[on_lists(scores, fdr, size)[strongest]]
    which = f"called, with a log2 fold change of at least ±{size:g}."
    if len(listed):
        return listed[:HEAT_MAP_ROWS], f" All are {which}"
    return strongest[:HEAT_MAP_ROWS], f" None is {which}"


def top_features(study: Study, design: Design, top: Index, remark: str) -> Plot:
    figure, (axes,) = panels(wide=True, height=5.4)
    arrays = GroupedArrays.of(study.samples, design.groups)
    names = [short(name, 28) for name in study.names()[top]]
    spots = None if study.spot_weights is None else study.spot_weights[top]
    shown = Study(study.samples, top, study.values[top], spot_weights=spots)
    values, label = adjusted(shown, design.adjustment).values[:, arrays.order], "log2(Cy5/Cy3)"
    if study.intensities is None:
        values, label = values - row_means(values)[:, None], "log2 value minus the feature's mean"
    label = adjusted_label(label, design.adjusted_for)
    heat_map(axes, values, label, limit=upper_limit(np.nanmax(np.abs(values), axis=1), 0.8))
    for border in np.flatnonzero(np.diff(arrays.groups[arrays.order])):
        axes.axvline(border + 0.5, color=INK, lw=1)
    name_ticks(axes.yaxis, range(len(top)), names, size=7)
    arrays.label(axes)
    caption = (
        "Strongest at the top; lines part the groups. Replicates should share a colour. Grey is"
        f" missing.{remark}{adjusted_note(design.adjusted_for)}"
    )
    return Plot(
        name="heat_map", title=f"The top {len(top)} features", caption=caption, figure=figure
    )
