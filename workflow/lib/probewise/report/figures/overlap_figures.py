"""Which contrasts call the same features: a Venn diagram, or for more than three an UpSet plot."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from matplotlib.patches import Circle

from probewise.core.arrays import Mask
from probewise.report.figures.rulers import name_ticks
from probewise.report.figures.style import Plot, legend_above, panels, short
from probewise.report.names import BLUE, GREEN, GREY, INK, ORANGE
from probewise.report.overlap import MOST_COMBINATIONS, VENN, compared

_CAPTION = "Each number counts the features that pass in those contrasts and in no other."


def draw(calls: dict[str, Mask], rule: str) -> Iterator[Plot]:
    """`rule` says in a few words what passes."""
    names = compared({name: int(called.sum()) for name, called in calls.items()})
    table = np.array([calls[name] for name in names]).T
    digits = np.where(table[table.any(axis=1)], "1", "0").tolist()
    counts = Counter(map("".join, digits))
    titles = [f"{short(name, 32)} ({calls[name].sum():,})" for name in names]
    if len(names) < len(calls):
        rule += f"; the {len(names)} of {len(calls)} contrasts with most calls"
    yield (_venn if len(names) in VENN else _upset)(counts, titles, rule)


def _venn(counts: Counter[str], titles: list[str], rule: str) -> Plot:
    shape = VENN[len(titles)]
    figure, (axes,) = panels(height=3.4 if len(titles) == 2 else 4.4)
    circles = [
        axes.add_patch(Circle(centre, 1, facecolor=(colour, 0.22), edgecolor=colour))
        for centre, colour in zip(shape["centres"], (BLUE, ORANGE, GREEN), strict=False)
    ]
    for combination, (x, y) in shape["regions"].items():
        axes.text(x, y, f"{counts[combination]:,}", ha="center", va="center", size=10)
    axes.set(aspect="equal", xticks=[], yticks=[], xlabel=f"features at {rule}")
    axes.autoscale_view()
    axes.spines[:].set_visible(False)
    legend_above(figure, list(zip(circles, titles, strict=True)))
    return Plot(name="venn", title="Venn diagram", caption=_CAPTION, figure=figure)


def _upset(counts: Counter[str], titles: list[str], rule: str) -> Plot:
    largest = counts.most_common(MOST_COMBINATIONS)
    figure, (bars, dots) = panels(2, wide=True, height=1.4 + 0.4 * max(len(titles), 7))
    sizes, columns = [size for _, size in largest], np.arange(len(largest))
    bars.bar(columns, sizes, 0.7, color=BLUE)
    for column, (combination, size) in enumerate(largest):
        bars.text(column, size, f"{size:,}", ha="center", va="bottom", size=7)
        rows = [row for row, mark in enumerate(combination) if mark == "1"]
        dots.plot([column] * len(rows), rows, "o-", color=INK, ms=6, lw=1.5, zorder=3)
    grid = np.meshgrid(columns, range(len(titles)))
    dots.plot(grid[0].ravel(), grid[1].ravel(), "o", color=GREY, alpha=0.4, ms=6, mew=0)
    for axes in (bars, dots):
        axes.set(xlim=(-0.6, max(len(largest), 1) - 0.4), xticks=[])
    bars.set(ylabel="features in just these", ylim=(0, 1.12 * max(sizes, default=1)))
    bars.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    which = f"the {len(largest)} largest of {len(counts):,} " * (len(largest) < len(counts))
    dots.set(ylim=(len(titles) - 0.5, -0.5), xlabel=f"{which}combinations at {rule}")
    name_ticks(dots.yaxis, range(len(titles)), titles)
    dots.spines[:].set_visible(False)
    return Plot(name="upset", title="UpSet plot", caption=_CAPTION, figure=figure)
