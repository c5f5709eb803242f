"""An axis's marks, their texts and its label, measured and drawn.

By hand, because matplotlib's ticks are five artists each, and measuring and drawing them took two
thirds of the figures' time. Where the ticks lie and what they say is still matplotlib's choice.
Lengths are in points.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT, TICKRIGHT
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import offset_copy

from probewise.core.arrays import Vector

Side = Literal["left", "bottom", "right"]

MARK, GAP = 3.5, 3.5
TICK_SIZE, LABEL_SIZE = 8, 9
LINE = 1.1
"""The height of a line of text, over its size."""
_MARKERS: dict[Side, Any] = {"left": TICKLEFT, "bottom": TICKDOWN, "right": TICKRIGHT}
_OUTWARD = {"left": (-1, 0), "bottom": (0, -1), "right": (1, 0)}


class _Names(FixedFormatter):
    def __init__(self, texts: Sequence[str], size: float, angle: float) -> None:
        super().__init__(texts)
        self.size, self.angle = size, angle


def name_ticks(
    axis: Axis, places: Any, texts: Sequence[str], size: float = TICK_SIZE, angle: float = 0
) -> None:
    """Put these texts at these places. Only those of an x-axis can be turned."""
    axis.set_major_locator(FixedLocator(places))
    axis.set_major_formatter(_Names(texts, size, angle))


@cache
def _advance(letter: str) -> float:
    """Return the room that a letter takes, over its size."""
    font = get_font(findfont(FontProperties()))
    if not font.get_char_index(ord(letter)):
        return 1.0  # The reader's fonts supply it, and the widest scripts are square.
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def text_width(text: str) -> float:
    """Return the room that a text takes, over its size."""
    return sum(map(_advance, text))


@dataclass(frozen=True)
class Ruler:
    axes: Axes
    side: Side
    places: Vector
    """From 0 to 1 along the axis."""
    texts: list[str]
    size: float
    angle: float
    mark: float
    label: str

    @classmethod
    def of(cls, axes: Axes, side: Side, has_texts: bool = True) -> "Ruler":
        """Return the ticks that are in view, at the size that the axes have now."""
        axis = axes.xaxis if side == "bottom" else axes.yaxis
        ends, values = axis.get_view_interval(), axis.get_majorticklocs()
        formatter = axis.get_major_formatter()
        start, end, *scaled = axis.get_transform().transform(np.r_[ends, values])
        places = (np.array(scaled) - start) / (end - start)
        seen = np.flatnonzero(np.abs(places - 0.5) <= 0.5 + 1e-9)
        texts = formatter.format_ticks(list(values))
        size, angle = getattr(formatter, "size", TICK_SIZE), getattr(formatter, "angle", 0)
        mark = MARK * (side == "right" or axes.spines[side].get_visible())
        shown = [texts[tick] if has_texts else "" for tick in seen]
        return cls(
            axes=axes,
            side=side,
            places=places[seen],
            texts=shown,
            size=size,
            angle=angle,
            mark=mark,
            label=axis.get_label_text(),
        )

    @property
    def _widths(self) -> Vector:
        return self.size * np.array([text_width(text) for text in self.texts])

    @property
    def _ticks_depth(self) -> float:
        if not any(self.texts):
            return self.mark * bool(self.texts)
        turn = np.radians(self.angle if self.side == "bottom" else 90)
        extent = self._widths.max() * np.sin(turn) + LINE * self.size * np.cos(turn)
        return float(self.mark + GAP + extent)

    @property
    def depth(self) -> float:
        """How far it all reaches out from the axes."""
        return self._ticks_depth + (GAP + LINE * LABEL_SIZE) * bool(self.label)

    def overhang(self, length: float) -> tuple[float, float]:
        """Return how far the texts reach past the two ends of an axis of this length."""
        before: Any
        after: Any
        before = after = LINE * self.size / 2
        if self.side == "bottom" and self.angle:
            before = after + self._widths * np.cos(np.radians(self.angle))
        elif self.side == "bottom":
            before = after = self._widths / 2
        at = self.places * length
        return np.max(before - at, initial=0), np.max(at + after - length, initial=0)

    def draw(self) -> None:
        axes, across = self.axes, self.side == "bottom"
        (axes.xaxis if across else axes.yaxis).set_visible(False)
        edge = np.full(len(self.places), float(self.side == "right"))
        x, y = (self.places, edge) if across else (edge, self.places)
        if self.mark:
            look: dict[str, Any] = {"ls": "", "ms": self.mark, "mew": 0.8, "color": "black"}
            marks = Line2D(x, y, marker=_MARKERS[self.side], transform=axes.transAxes, **look)
            axes.figure.add_artist(marks)

        turned = {"ha": "right", "va": "center", "rotation": self.angle, "rotation_mode": "anchor"}
        beside = {"ha": "left" if self.side == "right" else "right", "va": "center_baseline"}
        look = beside if not across else turned if self.angle else {"ha": "center", "va": "top"}
        # A turned text hangs by the middle of its end, so its upper corner needs room.
        corner = self.size / 2 * np.cos(np.radians(self.angle)) * bool(self.angle)
        look = look | {"size": self.size, "transform": self._out(self.mark + GAP + corner)}
        for at_x, at_y, text in zip(x, y, self.texts, strict=True):
            if text:
                axes.figure.text(at_x, at_y, text, **look)
        if self.label:
            axes.figure.text(
                0.5 if across else float(self.side == "right"),
                0 if across else 0.5,
                self.label,
                size=LABEL_SIZE,
                color=mpl.rcParams["axes.labelcolor"],
                ha="center",
                va="bottom" if self.side == "left" else "top",
                rotation=0 if across else 90,
                rotation_mode="anchor",
                transform=self._out(self._ticks_depth + GAP),
            )

    def _out(self, distance: float) -> Any:
        right, up = distance * np.array(_OUTWARD[self.side])
        figure: Any = self.axes.figure
        return offset_copy(self.axes.transAxes, figure, right, up, units="points")
