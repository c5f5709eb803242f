"""Showing the arrays by group, legibly from 4 of them to 200."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from probewise.core.arrays import Index, Matrix, Vector, encode
from probewise.report.figures.rulers import name_ticks
from probewise.report.figures.style import legend_above, short
from probewise.report.names import GROUP_COLOURS, INK

MOST_LABELS = 50
MOST_GROUPS = 14
_MARKERS = "osD^vPX"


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

    def look(self, group: int) -> dict[str, Any]:
        kinds = len(GROUP_COLOURS)
        return {
            "color": GROUP_COLOURS[group % kinds],
            "marker": _MARKERS[(group + group // kinds) % kinds],
        }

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

    def points(self, axes: Axes, x: Vector | None, y: Vector, **style: Any) -> None:
        """Mark one point per array; without x, side by side."""
        x = np.argsort(self.order).astype(float) if x is None else x
        style.setdefault("ms", 6 if len(y) <= MOST_LABELS else 3.5)
        for group in range(len(self.names)):
            members = self.groups == group
            axes.plot(x[members], y[members], ls="", **self.look(group), **style)

    def boxes(self, axes: Axes, quantiles: Matrix) -> None:
        """Draw each array's five quantiles as a slim box plot."""
        places, ordered = np.arange(len(self.order)), quantiles[self.order]
        colours = [self.look(group)["color"] for group in self.groups[self.order]]
        width = float(np.clip(230 / len(places), 0.8, 10))
        axes.vlines(places, ordered[:, 0], ordered[:, 4], colours, lw=min(width / 3, 1))
        axes.vlines(places, ordered[:, 1], ordered[:, 3], colours, lw=width)
        axes.plot(places, ordered[:, 2], "_", color=INK, ms=width + 2, mew=1.2)
        axes.set_xlim(-0.7, len(places) - 0.3)
