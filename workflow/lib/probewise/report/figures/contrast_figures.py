"""Figures of one contrast."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from probewise.core.arrays import Index, Vector
from probewise.design.model import Design
from probewise.models.methods import METHODS
from probewise.models.results import ContrastResults
from probewise.models.scores import Scores
from probewise.models.study import Study
from probewise.models.variance.diagnostics import PriorFit
from probewise.report.figures.heat_maps import HEAT_MAP_ROWS, heat_map_rows, top_features
from probewise.report.figures.rulers import name_ticks
from probewise.report.figures.style import (
    Plot,
    cloud,
    compress,
    heat_map,
    legend_above,
    level_line,
    name_points,
    panels,
    short,
    upper_limit,
)
from probewise.report.names import BLUE, GREY, INK, RED, SKY


def draw(
    study: Study,
    results: ContrastResults,
    strongest: Index,
    design: Design,
    fdr: float,
    list_log2_fc: float = 0,
) -> Iterator[Plot]:
    scores, method = results.leading, METHODS[results.lead].title
    top = strongest[:HEAT_MAP_ROWS]
    names = [short(name, 28) for name in study.names()[top]]
    yield _volcano(scores, fdr, method, top, names)
    yield _ma(study, scores, fdr)
    yield _p_values(scores, method)
    if len(results.tests) > 1:
        yield _agreement(results, fdr)
    yield top_features(study, design, *heat_map_rows(strongest, scores, fdr, list_log2_fc))
    if results.top_probes:
        yield _probes(results.top_probes, names)
    yield _weighting(results.unweighted, results.weighted, fdr)
    fits = {name: test.prior_fit for name, test in results.tests.items() if test.prior_fit}
    if fits:
        shown = results.lead if results.lead in fits else next(iter(fits))
        yield _prior(fits[shown], shown, study.has_intensity)


def _calls(axes: Axes, x: Vector, y: Vector, scores: Scores, fdr: float) -> list[tuple[Any, str]]:
    called = scores.fdr <= fdr
    cloud(axes, x[~called], y[~called])
    entries = []
    for word, colour, side in (("down", BLUE, scores.log2_fc < 0), ("up", RED, scores.log2_fc > 0)):
        chosen = called & side
        points = cloud(axes, x[chosen], y[chosen], colour, 4 if called.sum() < 500 else 2.4)
        entries.append((points, f"{chosen.sum():,} {word} at {100 * fdr:g}% FDR"))
    return entries


def _volcano(scores: Scores, fdr: float, method: str, top: np.ndarray, names: list[str]) -> Plot:
    figure, (axes,) = panels(height=4)
    height = -np.log10(np.clip(scores.weighted_p, 1e-300, 1))
    legend_above(figure, _calls(axes, scores.log2_fc, height, scores, fdr))
    reach = 1.15 * upper_limit(scores.log2_fc, 1)
    label = f"-log10 {'weighted ' * scores.weighs_fdr}p-value ({method})"
    axes.set(xlabel="log2 fold change", ylabel=label, xlim=(-reach, reach))
    axes.set_ylim(0, 1.1 * upper_limit(height, 1))
    name_points(axes, scores.log2_fc[top[:10]], height[top[:10]], names[:10])
    caption = "Higher is stronger evidence; farther from the middle is a larger change."
    return Plot(name="volcano", title="Volcano plot", caption=caption, figure=figure)


def _ma(study: Study, scores: Scores, fdr: float) -> Plot:
    figure, (axes,) = panels(height=4)
    legend_above(figure, _calls(axes, study.mean_intensity, scores.log2_fc, scores, fdr))
    level_line(axes)
    axes.set(
        xlabel=f"mean log2 {'intensity' if study.has_intensity else 'ratio'}",
        ylabel="log2 fold change",
    )
    caption = "Unchanged features should lie along zero from left to right; a bend suggests a bias."
    return Plot(name="ma", title="MA plot", caption=caption, figure=figure)


def _p_values(scores: Scores, method: str) -> Plot:
    figure, (axes,) = panels(height=4)
    counts, edges = np.histogram(scores.p_value[~np.isnan(scores.p_value)], 40, (0, 1))
    axes.stairs(counts, edges, fill=True, color=SKY)
    level_line(axes, counts.mean())
    axes.set(xlabel=f"p-value ({method})", ylabel="features", xlim=(0, 1))
    caption = (
        "Flat at the line means no change, and a peak at the left means real changes. A slope up to"
        " the right suggests a batch that the design lacks."
    )
    return Plot(name="p_values", title="P-values", caption=caption, figure=figure)


def _agreement(results: ContrastResults, fdr: float) -> Plot:
    figure, (axes,) = panels(height=4)
    called = np.array([test.scores.fdr <= fdr for test in results.tests.values()], dtype=int)
    shared, names = called @ called.T, [METHODS[method].title for method in results.tests]
    lowest = min(float(results.agreement.min()), 0.8)
    heat_map(
        axes, results.agreement, "rank correlation of statistics", cmap="Blues", vmin=lowest, vmax=1
    )
    for (row, column), count in np.ndenumerate(shared):
        dark = results.agreement[row, column] > (lowest + 1) / 2
        axes.text(
            column,
            row,
            f"{count:,}",
            ha="center",
            va="center",
            size=8,
            color="white" if dark else INK,
        )
    name_ticks(axes.xaxis, range(len(names)), names, angle=30)
    name_ticks(axes.yaxis, range(len(names)), names)
    caption = (
        "Each number counts the features that both tests call changed; darker tests rank more"
        " alike."
    )
    return Plot(name="agreement", title="Agreement among the tests", caption=caption, figure=figure)


def _probes(statistics: list[Vector], names: list[str]) -> Plot:
    figure, (axes,) = panels(wide=True, height=4.2)
    statistics = statistics[: len(names)]
    rows = np.repeat(np.arange(len(statistics)), list(map(len, statistics)))
    (dots,) = axes.plot(np.concatenate(statistics), rows, "o", ms=4, mew=0, color=BLUE, alpha=0.55)
    medians = [np.nanmedian(probes) for probes in statistics]
    (marks,) = axes.plot(medians, range(len(medians)), "|", ms=13, mew=2, color=RED)
    axes.axvline(0, color=INK, lw=0.7)
    compress(axes, "x", np.concatenate(statistics))
    name_ticks(axes.yaxis, range(len(medians)), names[: len(medians)], size=7)
    axes.set(xlabel="the probe's t statistic", ylim=(len(medians) - 0.4, -0.6))
    legend_above(figure, [(dots, "a probe"), (marks, "their median: PLW")])
    caption = "A convincing probe set has nearly all of its probes on one side of zero."
    return Plot(name="probes", title="The top sets, probe by probe", caption=caption, figure=figure)


def _weighting(equal: Scores, weighted: Scores, fdr: float) -> Plot:
    figure, (axes,) = panels(height=4)
    before, after = equal.fdr <= fdr, weighted.fdr <= fdr
    entries = []
    kinds = (
        ("same call", GREY, (before == after) & ~np.isnan(equal.fdr)),
        ("gained", RED, after & ~before),
        ("lost", BLUE, before & ~after),
    )
    for word, colour, chosen in kinds:
        size = 4 if chosen.sum() < 500 else 2.2
        points = cloud(axes, equal.statistic[chosen], weighted.statistic[chosen], colour, size)
        entries.append((points, f"{chosen.sum():,} {word}"))
    both = np.r_[equal.statistic, weighted.statistic]
    axes.plot(*[[np.nanmin(both), np.nanmax(both)]] * 2, color=INK, lw=0.7)
    compress(axes, "x", both)
    compress(axes, "y", both)
    axes.set(
        xlabel="moderated statistic, equal weights", ylabel="moderated statistic, array weights"
    )
    legend_above(figure, entries)
    caption = (
        "Points off the line were moved by the array weights; coloured ones crossed the FDR"
        " threshold."
    )
    return Plot(name="weighting", title="What weighting changed", caption=caption, figure=figure)


def _prior(fit: PriorFit, method: str, has_intensity: bool) -> Plot:
    figure, (left, right) = panels(1, 2, wide=True, height=3.4)
    noun = "probe" if METHODS[method].scores_probes else "feature"
    points = cloud(left, fit.points[0], fit.points[1])
    (curve,) = left.plot(*fit.curve, color=BLUE, lw=2)
    left.set(
        xlabel=f"mean log2 {'intensity' if has_intensity else 'ratio'}", ylabel="log2 variance"
    )
    left.set_ylim(bottom=min(np.quantile(fit.points[1], 0.002), fit.curve[1].min()) - 0.5)
    right.stairs(100 * fit.seen, fit.edges, fill=True, color=GREY)
    right.plot((fit.edges[1:] + fit.edges[:-1]) / 2, 100 * fit.expected, color=BLUE, lw=2)
    right.set(xlabel="log2 (variance / prior variance)", ylabel=f"% of {noun}s")
    legend_above(figure, [(points, f"{noun}s"), (curve, "the model")])
    caption = (
        f"Left: each {noun}'s variance is drawn towards the curve. Right: the test's p-values can"
        " be trusted as far as the line follows the histogram."
    )
    return Plot(
        name="prior",
        title=f"The variance prior of {METHODS[method].title}",
        caption=caption,
        figure=figure,
    )
