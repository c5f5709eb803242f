"""The figures and the page of the target reproduce."""

import itertools
from collections.abc import Iterator

import numpy as np

from probewise.formats.output.writing import plain
from probewise.report.figures.style import Plot, legend_above, level_line, panels, save_figures
from probewise.report.names import BLUE, GREEN, INK, ORANGE
from probewise.report.page import render
from probewise.reproduce import fan, ritchie
from probewise.reproduce.experiments import Row
from probewise.reproduce.findings import Draws
from probewise.simulate.papers import fan_variance

_COLOURS = BLUE, ORANGE, GREEN


def _false_discoveries(draws: Draws, errors: str) -> Plot:
    figure, grid = panels(2, 3, wide=True, height=5.5, sharex=True, sharey=True)
    for number, axes in enumerate(grid):
        mean, entries = draws[f"false {number} {errors}"].mean(axis=0), []
        for (s, scheme), (t, statistic) in itertools.product(
            enumerate(ritchie.SCHEMES), enumerate(ritchie.STATISTICS)
        ):
            (line,) = axes.plot(ritchie.SELECTED, mean[s, t], ("-", "--")[t], color=_COLOURS[s])
            entries.append((line, f"{scheme}, {statistic}"))
        axes.set_title(f"variances {ritchie.SCENARIOS[number]}")
    figure.supxlabel("genes selected", size=9)
    figure.supylabel("false discoveries", size=9)
    legend_above(figure, entries)
    caption = "Lower is better. Array weights should never lie above the other two schemes."
    return Plot(
        name=f"ritchie_{errors}",
        title=f"Ritchie, Figures 2 and 3: {errors} errors",
        caption=caption,
        figure=figure,
    )


def _accuracy(draws: Draws) -> Plot:
    figure, row = panels(1, 3, wide=True, height=3, sharey=True)
    for axes, genes, gamma in zip(row, ritchie.GENES_SEEN, draws["gamma"][0], strict=True):
        axes.axline((0, 0), slope=1, color=INK, lw=0.7)
        axes.plot(np.linspace(-1, 1, len(gamma)), gamma, "o", color=BLUE)
        axes.set(title=f"after {genes:,} genes", xlabel="true log variance", xticks=[-1, 0, 1])
    row[0].set_ylabel("estimated log variance")
    caption = "The gene-by-gene estimates of the first data set close in on the line."
    return Plot(name="ritchie_accuracy", title="Ritchie, Figure 7", caption=caption, figure=figure)


def _correlated(draws: Draws) -> Plot:
    figure, row = panels(1, 4, wide=True, height=3, sharey=True)
    for axes, rho in zip(row, (-0.4, 0, 0.6, 0.8), strict=True):
        entries = [(axes.plot(fan.POINTS, fan_variance(fan.POINTS), color=INK)[0], "true")]
        for name, colour, dashes in (("corrected", BLUE, "--"), ("uncorrected", ORANGE, ":")):
            mean = draws[f"{name} {rho}"].mean(axis=0)
            entries.append((axes.plot(fan.POINTS, mean, dashes, color=colour, lw=2)[0], name))
        axes.set(title=f"correlation {rho}", xlabel="intensity")
    row[0].set_ylabel("variance")
    legend_above(figure, entries)
    caption = "Mean estimates. Without the correction, correlated spots bias the variance function."
    return Plot(name="fan_correlated", title="Fan, Table 2", caption=caption, figure=figure)


def _false_positives(draws: Draws) -> Plot:
    figure, (axes,) = panels()
    x, looks = (
        draws["intensity"].mean(axis=0),
        {"LMW": ("o-", BLUE), "constant prior": ("s--", ORANGE)},
    )
    lines = [
        (axes.plot(x, draws[name].mean(axis=0), look, color=colour)[0], name)
        for name, (look, colour) in looks.items()
    ]
    level_line(axes, 5)
    axes.set(xlabel="mean log2 intensity", ylabel="false positives (%)", ylim=(0, None))
    legend_above(figure, lines)
    caption = "Simulated null data. The rate should be 5% at every intensity."
    return Plot(name="astrand", title="Åstrand, Figure 2", caption=caption, figure=figure)


def _plots(results: dict[str, Draws]) -> Iterator[Plot]:
    for errors in ritchie.ERRORS:
        yield _false_discoveries(results["ritchie_weights"], errors)
    yield _accuracy(results["ritchie_accuracy"])
    yield _correlated(results["fan_correlated"])
    yield _false_positives(results["astrand"])


def reproduction_page(results: dict[str, Draws], rows: list[Row], folder: str) -> str:
    tables: dict[str, list[object]] = {}
    for row in rows:
        tables.setdefault(f"{row.paper}, {row.source}", []).append(plain(row))
    figures = save_figures(_plots(results), folder)
    return render("reproduce.html", rows=rows, tables=tables, figures=figures)
