"""The heat maps of one contrast."""

from collections.abc import Iterator

import numpy as np

from probewise.core.arrays import Index, row_means
from probewise.design.model import Design
from probewise.errors import counted
from probewise.models.genes.results import on_lists
from probewise.models.scores import Scores
from probewise.models.study import Study
from probewise.report.changed_genes import ClusteredGenes, pictured_values, scaled
from probewise.report.drawing.axis import Axis, upper_limit
from probewise.report.drawing.images import ColourScale
from probewise.report.drawing.layout import arrange
from probewise.report.drawing.lettering import SMALL_SIZE, short
from probewise.report.drawing.panel import Panel
from probewise.report.drawing.saving import Plot
from probewise.report.figures.clustered_map import clustered_map
from probewise.report.figures.grouping import GroupedArrays
from probewise.report.names import adjusted_label, adjusted_note

HEAT_MAP_ROWS = 30
SATURATED = 0.02
"""The share of a clustered map's cells that may lie beyond its colour scale."""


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
    arrays = GroupedArrays.of(study.samples, design.groups)
    names = [short(name, 28) for name in study.names()[top]]
    values, label = pictured_values(study, top, design.adjustment)[:, arrays.order], "log2(Cy5/Cy3)"
    if study.intensities is None:
        values, label = values - row_means(values)[:, None], "log2 value minus the feature's mean"
    limit = upper_limit(np.fmax.reduce(np.abs(values), axis=1), 0.8)
    scale = ColourScale.diverging(limit, adjusted_label(label, design.adjusted_for))
    x, y = arrays.axis(margin=0.5), Axis.of_rows(names, SMALL_SIZE)
    panel = Panel(x, y, image=scale.image(values), framed=False)
    for border in np.flatnonzero(np.diff(arrays.groups[arrays.order])):
        panel.vertical(border + 0.5, width=1)
    figure = arrange(panel, wide=True, inches_high=5.4, colour_bar=scale)
    caption = (
        "Strongest at the top; lines part the groups. Replicates should share a colour. Grey is"
        f" missing.{remark}{adjusted_note(design.adjusted_for)}"
    )
    return Plot(
        name="heat_map", title=f"The top {len(top)} features", caption=caption, figure=figure
    )


def clustered(
    study: Study, design: Design, genes: ClusteredGenes, fdr: float, list_log2_fc: float
) -> Iterator[Plot]:
    if not len(genes.features):
        return
    features = genes.features[genes.rows.order]
    values = scaled(study, pictured_values(study, features, design.adjustment))
    limit = float(f"{max(upper_limit(values, 1 - SATURATED), 0.01):.2g}")
    unit = "row z-score" if study.intensities is None else "log2(Cy5/Cy3)"
    figure = clustered_map(
        values[:, genes.arrays.order],
        ColourScale.diverging(limit, adjusted_label(unit, design.adjusted_for)),
        GroupedArrays.of(study.samples, design.groups),
        genes.arrays,
        rows=genes.rows,
        row_names=list(study.names()[features]),
        remark=_which(genes, fdr, list_log2_fc),
    )
    caption = (
        "Features and arrays are clustered by Euclidean distance and complete linkage. Grey is"
        f" missing.{adjusted_note(design.adjusted_for)}"
    )
    yield Plot(
        name="clustered_heat_map", title="Clustered heat map", caption=caption, figure=figure
    )


def _which(genes: ClusteredGenes, fdr: float, size: float) -> str:
    shown = len(genes.features)
    rule = f"changed at {100 * fdr:g}% FDR" + f" and |log2 FC| ≥ {size:g}" * bool(size)
    if shown == genes.changed:
        return f"{counted(shown, 'feature')} {rule}"
    if shown < genes.changed:
        return f"The strongest {shown:,} of {genes.changed:,} features {rule}"
    return f"The strongest {counted(shown, 'feature')}; {genes.changed or 'none'} {rule}"
