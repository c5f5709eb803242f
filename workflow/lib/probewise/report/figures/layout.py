"""Fitting a grid of panels, a legend above and a colour bar at the right into their figure.

By hand, because matplotlib's constrained layout measures every text twice and draws the figure
once more. Lengths are in points.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from probewise.core.arrays import Matrix, Vector
from probewise.report.figures.rulers import LABEL_SIZE, LINE, Ruler

_PAD, _TITLE, _LEGEND_ROW, _BAR = 3.5, 15, 12, 8
_SMALLEST_SHARE = 0.2
"""Of the room that the panels keep, however long the texts around them."""


def legend_columns(figure: Figure, texts: Sequence[str]) -> int:
    return max(int(figure.get_figwidth() * 15 / (np.mean(list(map(len, texts))) + 7)), 1)


def arrange(figure: Figure) -> None:
    """Give the panels the room that their texts leave, and draw their rulers."""
    panels = [axes for axes in figure.axes if axes.get_subplotspec()]
    if not panels:
        return  # It has laid itself out.
    bars = [axes for axes in figure.axes if axes not in panels]
    # The ticks depend on a panel's size, and its size on their texts.
    for _ in range(2):
        rulers = [_rulers(axes) for axes in panels]
        scales = [Ruler.of(bar, "right") for bar in bars]
        margins = np.array([_margins(*pair) for pair in rulers])
        _place(panels, margins, _frame(figure, scales))
    size = _size(figure)
    for bar, scale in zip(bars, scales, strict=True):
        beside, left = panels[-1].get_position(), size[0] - _PAD - scale.depth - _BAR
        bottom, height = beside.y0 + 0.1 * beside.height, 0.8 * beside.height
        bar.set_position((left / size[0], bottom, _BAR / size[0], height))
        bar.xaxis.set_visible(False)
    for ruler in (*(ruler for pair in rulers for ruler in pair), *scales):
        ruler.draw()


def _size(figure: Any) -> Vector:
    return np.asarray(72 * figure.get_size_inches())


def _rulers(axes: Axes) -> tuple[Ruler, Ruler]:
    """Of the panels that share an axis, the outer ones have its texts."""
    cell: Any = axes.get_subplotspec()
    own_x, own_y = (
        len(shared.get_siblings(axes)) == 1
        for shared in (axes.get_shared_x_axes(), axes.get_shared_y_axes())
    )
    x = Ruler.of(axes, "bottom", own_x or cell.is_last_row())
    return x, Ruler.of(axes, "left", own_y or cell.is_first_col())


def _margins(x: Ruler, y: Ruler) -> Vector:
    """Return the room that a panel needs to its left, right, top and bottom."""
    width, height = x.axes.get_position().size * _size(x.axes.figure)
    (left, right), (bottom, top) = x.overhang(width), y.overhang(height)
    title = _TITLE * bool(x.axes.get_title())
    return _PAD + np.array([max(y.depth, left), right, max(title, top), max(x.depth, bottom)])


def _frame(figure: Figure, scales: list[Ruler]) -> Vector:
    """Return the room that the figure's own parts take at its left, right, top and bottom."""
    (width, height), line, top = _size(figure), LINE * LABEL_SIZE, 0.0
    for legend in figure.legends:
        texts = [text.get_text() for text in legend.get_texts()]
        top += 2 * _PAD + _LEGEND_ROW * np.ceil(len(texts) / legend_columns(figure, texts))
    left = (0.02 * width + line) * bool(figure.get_supylabel())
    bottom = (0.01 * height + line) * bool(figure.get_supxlabel())
    return np.array([left, sum(3 * _PAD + _BAR + scale.depth for scale in scales), top, bottom])


def _place(panels: list[Axes], margins: Matrix, frame: Vector) -> None:
    cells: list[Any] = [axes.get_subplotspec() for axes in panels]
    width, height = _size(panels[0].figure)
    columns, rows = np.array([(cell.colspan.start, cell.rowspan.start) for cell in cells]).T
    lefts, across = _divide(width, frame[:2], columns, margins[:, :2])
    tops, down = _divide(height, frame[2:], rows, margins[:, 2:])
    for axes, column, row in zip(panels, columns, rows, strict=True):
        axes.set_position((lefts[column], 1 - tops[row] - down, across, down))


def _divide(length: float, ends: Vector, lanes: Any, margins: Matrix) -> tuple[Vector, float]:
    """Return where each column or row starts, and their common size, as shares of the length."""
    needs = np.zeros((lanes.max() + 1, 2))
    np.maximum.at(needs, lanes, margins)
    room = length - ends.sum()
    needs *= min(1, (1 - _SMALLEST_SHARE) * room / needs.sum())
    size = (room - needs.sum()) / len(needs)
    starts = ends[0] + np.cumsum(needs.sum(axis=1) + size) - size - needs[:, 1]
    return starts / length, size / length
