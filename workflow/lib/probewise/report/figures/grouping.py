"""Showing the arrays by group, legibly from 4 of them to thousands."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from probewise.core.arrays import Index, Matrix, Vector, encode
from probewise.report.figures.layout import legend_columns
from probewise.report.figures.rulers import name_ticks
from probewise.report.figures.style import legend_above, short
from probewise.report.names import INK, group_colours

MOST_LABELS = 50
MOST_GROUPS = 60
"""In a legend."""
_MARKERS = "osD^vPX"
_LEGEND_ROW = 1 / 6
"""Inches. A long legend makes its figure taller, and does not squeeze it."""


@dataclass(frozen=True)
class GroupedArrays:
    """The arrays side by side, sorted by group, with each group's colour and marker."""

    samples: list[str]
    names: list[str]
    groups: Index
    order: Index

    @classmethod
    def of(cls, samples: list[str], groups: list[str]) -> "GroupedArrays":
        names, codes = encode(groups)
        return cls(
            samples=samples, names=list(names), groups=codes, order=np.argsort(codes, kind="stable")
        )

    @property
    def many(self) -> bool:
        return len(self.samples) > 12

    @cached_property
    def colours(self) -> list[str]:
        return group_colours(len(self.names))

    def look(self, group: int) -> dict[str, Any]:
        return {"color": self.colours[group], "marker": _MARKERS[group % len(_MARKERS)]}

    def label(self, axes: Axes, side: str = "x", most: int = MOST_LABELS) -> None:
        """Name the arrays along an axis or, if there are too many, their groups."""
        axis, places = getattr(axes, f"{side}axis"), np.arange(len(self.order), dtype=float)
        texts = [short(self.samples[array]) for array in self.order]
        if len(places) > most:
            shown = range(len(self.names) if len(self.names) <= most else 0)
            places = np.array([places[self.groups[self.order] == g].mean() for g in shown])
            texts = [short(self.names[group]) for group in shown]
            axis.set_label_text(f"{len(self.samples)} arrays, by group")
        inches = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
        upright = side == "y" or len(texts) * max(map(len, texts), default=0) < 11 * inches
        angle = 0 if upright else 45 if len(texts) < 3.5 * inches else 90
        name_ticks(axis, places, texts, 8 if len(texts) < 5 * inches else 6.5, angle)

    def legend(self, figure: Figure, extra: Sequence[tuple[Any, str]] = ()) -> None:
        shown = range(len(self.names) if 1 < len(self.names) <= MOST_GROUPS else 0)
        entries = [(Line2D([], [], ls="", **self.look(g)), short(self.names[g], 30)) for g in shown]
        legend_above(figure, [*entries, *extra])
        if entries:
            rows = len(entries) // legend_columns(figure, [text for _, text in entries])
            figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * rows * (rows > 1))

    def points(self, axes: Axes, x: Vector | None, y: Vector, **style: Any) -> None:
        """Mark one point per array; without x, side by side."""
        x = np.argsort(self.order).astype(float) if x is None else x
        style.setdefault("ms", 6 if len(y) <= MOST_LABELS else 3.5)
        for group in range(len(self.names)):
            members = self.groups == group
            axes.plot(x[members], y[members], ls="", **self.look(group), **style)

    def boxes(self, axes: Axes, quantiles: Matrix) -> None:
        """Draw each array's five quantiles as a slim box plot."""
        places, ordered = np.arange(len(self.order), dtype=float), quantiles[self.order]
        width = float(np.clip(230 / len(places), 0.8, 10))
        for group, colour in enumerate(self.colours):
            own = self.groups[self.order] == group
            lowest, lower, _, upper, highest = ordered[own].T
            upright_lines(axes, places[own], lowest, highest, colour, min(width / 3, 1))
            upright_lines(axes, places[own], lower, upper, colour, width)
        axes.plot(places, ordered[:, 2], "_", color=INK, ms=width + 2, mew=1.2)
        axes.set_xlim(-0.7, len(places) - 0.3)


def upright_lines(axes: Axes, x: Vector, low: Any, high: Any, colour: str, width: float) -> None:
    """Draw them as one broken line. `vlines` would save a path for each of thousands of arrays."""
    ends = np.column_stack(np.broadcast_arrays(low, high, np.nan))
    axes.plot(x.repeat(3), ends.ravel(), color=colour, lw=width, solid_capstyle="butt", zorder=1.8)
