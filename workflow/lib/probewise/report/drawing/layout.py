"""Fitting a grid of panels, a legend above and a colour bar at the right into a figure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from PIL.Image import Transpose

from probewise.core.arrays import Matrix, Vector
from probewise.report.drawing.axis import Axis
from probewise.report.drawing.images import ColourScale
from probewise.report.drawing.legend import ROW, Entry, Legend
from probewise.report.drawing.lettering import LABEL_SIZE, LINE, text_width
from probewise.report.drawing.marks import INCH, Box, Figure, Mark, Picture, Text
from probewise.report.drawing.panel import TITLE_ROOM, Panel
from probewise.report.drawing.ruler import TICK, Ruler

HALF_WIDTH, FULL_WIDTH = 4.9 * INCH, 10 * INCH
_PAD, _BAR = 3.5, 8
_LABEL_ROOM = _PAD + LINE * LABEL_SIZE
_BAR_SHARE = 0.8
"""Of the height of the panel beside it, unless its label is longer."""
_FIRST_SHARE, _SMALLEST_SHARE = 0.8, 0.2
"""Of the room that the panels get: at a first guess, and however long the texts around them."""


def arrange(
    *panels: Panel,
    columns: int = 1,
    wide: bool = False,
    inches_high: float = 3.6,
    legend: Sequence[Entry] = (),
    colour_bar: ColourScale | None = None,
    share: str = "",
    x_label: str = "",
    y_label: str = "",
) -> Figure:
    """Return a figure of half or all of the page's width, with the panels row by row.

    `share` is "x", "y" or "xy": those axes get the same limits, and texts on the outside only.
    `x_label` and `y_label` stand beside the whole grid.
    """
    width, height = FULL_WIDTH if wide else HALF_WIDTH, inches_high * INCH
    key = Legend.across(legend, width)
    if (full_rows := len(legend) // key.columns) > 1:
        height += ROW * full_rows  # A long legend does not squeeze the panels.
    axes = zip(panels, _fitted(panels, "x", share), _fitted(panels, "y", share), strict=True)
    panels = tuple(replace(panel, x=x, y=y) for panel, x, y in axes)
    left, bottom = _LABEL_ROOM * bool(y_label), height - _LABEL_ROOM * bool(x_label)
    rows = -(-len(panels) // columns)

    # The ticks depend on a panel's size, and its size on their texts.
    box = Box(0, 0, _FIRST_SHARE * width / columns, _FIRST_SHARE * height / rows)
    for _ in range(2):
        rulers = list(_rulers(panels, box, columns, share))
        bar = _bar_ruler(colour_bar, box) if colour_bar else None
        right = width - (3 * _PAD + _BAR + bar.depth if bar else 0)
        room = Box(left, key.height, right - left, bottom - key.height)
        needs = [_needs(panel, *own, box) for panel, own in zip(panels, rulers, strict=True)]
        boxes = _grid(room, np.array(needs), columns)
        box = boxes[-1]

    marks: list[Mark] = []
    for panel, (x, y), own in zip(panels, rulers, boxes, strict=True):
        marks += [*panel.marks(own), *x.marks(own), *y.marks(own)]
    if colour_bar and bar:
        length = _bar_length(colour_bar, box)
        top = max(box.top + (box.height - length) / 2, room.top + 2 * _PAD)
        place = Box(room.right + 2 * _PAD, top, _BAR, length)
        marks += [Picture(colour_bar.ramp().transpose(Transpose.ROTATE_90), place)]
        marks += bar.marks(place)
    middle = (_LABEL_ROOM + _PAD) / 2
    if x_label:
        marks.append(Text((boxes[0].left + right) / 2, height - middle, x_label, LABEL_SIZE))
    if y_label:
        marks.append(Text(middle, (room.top + bottom) / 2, y_label, LABEL_SIZE, angle=90))
    return Figure(width, height, [*marks, *key.at_top(width)])


def _fitted(panels: Sequence[Panel], side: str, share: str) -> list[Axis]:
    values = [panel.values(side) for panel in panels]
    if side in share:
        values = [np.concatenate(values)] * len(panels)
    return [getattr(panel, side).fitted(own) for panel, own in zip(panels, values, strict=True)]


def _rulers(
    panels: Sequence[Panel], box: Box, columns: int, share: str
) -> Iterator[tuple[Ruler, Ruler]]:
    for place, panel in enumerate(panels):
        tick = TICK * panel.framed
        x = Ruler.of(panel.x, "bottom", box.width, tick)
        y = Ruler.of(panel.y, "left", box.height, tick)
        if "x" in share and place + columns < len(panels):
            x = replace(x, texts=[], label="")
        if "y" in share and place % columns:
            y = replace(y, texts=[], label="")
        yield x, y


def _bar_ruler(scale: ColourScale, beside: Box) -> Ruler:
    axis = Axis(scale.label, (scale.low, scale.high)).fitted(np.empty(0))
    return Ruler.of(axis, "right", _bar_length(scale, beside))


def _bar_length(scale: ColourScale, beside: Box) -> float:
    return max(_BAR_SHARE * beside.height, text_width(scale.label, LABEL_SIZE))


def _needs(panel: Panel, x: Ruler, y: Ruler, box: Box) -> Vector:
    """Return the room that a panel needs to its left, right, top and bottom."""
    (left, right), (bottom, top) = x.overhang(box.width), y.overhang(box.height)
    title = TITLE_ROOM * bool(panel.title)
    return _PAD + np.array([max(y.depth, left), right, max(title, top), max(x.depth, bottom)])


def _grid(room: Box, needs: Matrix, columns: int) -> list[Box]:
    row_of, column_of = np.divmod(np.arange(len(needs)), columns)
    lefts, width = _divide(room.width, column_of, needs[:, :2])
    tops, height = _divide(room.height, row_of, needs[:, 2:])
    corners = zip(room.left + lefts[column_of], room.top + tops[row_of], strict=True)
    return [Box(left, top, width, height) for left, top in corners]


def _divide(length: float, lanes: np.ndarray, needs: Matrix) -> tuple[Vector, float]:
    """Return where each column or row starts, and their common size."""
    margins = np.zeros((lanes.max() + 1, 2))
    np.maximum.at(margins, lanes, needs)
    margins *= min(1, (1 - _SMALLEST_SHARE) * length / margins.sum())
    size = (length - margins.sum()) / len(margins)
    return np.cumsum(margins.sum(axis=1) + size) - size - margins[:, 1], size
