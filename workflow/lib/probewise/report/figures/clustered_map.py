"""A matrix with its dendrograms, the arrays' groups, and a key. Lengths are in points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from PIL import Image

from probewise.core.arrays import Matrix, ratio
from probewise.models.quality.clustering import Tree
from probewise.report.figures.canvas import TEXT_SIZE, Canvas
from probewise.report.figures.grouping import MOST_GROUPS, GroupedArrays
from probewise.report.figures.rulers import text_width
from probewise.report.figures.style import short
from probewise.report.names import INK

WIDTH = 510
"""180 mm, a journal's full width."""
MOST_NAMED_ROWS = 60
_SMALLEST, _LINE = 5, 11
_PAD, _TREE, _STRIP, _WIDEST_CELL, _NAMED_ROW, _HEIGHT, _BAR = 4, 48, 8, 30, 8.5, 380, 110
_MOST_CELLS = 400
"""Along a side that is averaged down. More would not show, and would swell the page."""
_CLOSEST_BRANCHES = 2
"""Closer ones would run together, so the tree of very many leaves shows only its upper joins."""
_MOST_NUMBERED = 10


@dataclass(frozen=True)
class Scale:
    colours: Colormap
    low: float
    high: float
    label: str


def coarsened(square: Matrix) -> Matrix:
    """Average neighbouring cells of a matrix of very many arrays."""
    if len(square) <= _MOST_CELLS:
        return square
    starts = np.arange(_MOST_CELLS) * len(square) // _MOST_CELLS
    totals, counts = (
        np.add.reduceat(np.add.reduceat(part, starts, axis=1, dtype=float), starts)
        for part in (np.nan_to_num(square), ~np.isnan(square))
    )
    return ratio(totals, counts)


def clustered_map(
    cells: Matrix,
    scale: Scale,
    arrays: GroupedArrays,
    columns: Tree,
    *,
    rows: Tree | None,
    row_names: Sequence[str],
    remark: str,
) -> Figure:
    """Draw cells that are already in the trees' order. Without a tree of rows, they are square,
    and a few show their numbers.
    """
    canvas, count = Canvas(), len(columns.order)
    names = [short(name, 28) for name in row_names] if len(row_names) <= MOST_NAMED_ROWS else []
    left = _PAD + (_TREE + 2) * bool(rows)
    beside = 2 * _PAD + TEXT_SIZE * max(map(text_width, [*names, "group"]))
    width = min(WIDTH - left - beside, _WIDEST_CELL * count)
    height = width if not rows else _NAMED_ROW * len(names) or _HEIGHT
    strip = _PAD + _TREE + 2
    top, step = strip + _STRIP + 2, width / count

    places, depths, thickness = _branches(columns, width)
    canvas.lines(left + places, strip - 2 - depths, thickness)
    groups = "".join(arrays.colours[group][1:] for group in arrays.groups[columns.order])
    canvas.picture(
        Image.frombytes("RGB", (count, 1), bytes.fromhex(groups)), (left, strip, width, _STRIP)
    )
    canvas.text(left + width + _PAD, strip + _STRIP / 2, "group")
    shares = (cells - scale.low) / (scale.high - scale.low)
    canvas.cells(shares, scale.colours, (left, top, width, height))
    if rows:
        places, depths, thickness = _branches(rows, height)
        canvas.lines(left - 2 - depths, top + places, thickness)
    elif count <= _MOST_NUMBERED:
        for row, column in np.argwhere(~np.isnan(cells)):
            x, y = left + step * (column + 0.5), top + step * (row + 0.5)
            colour = "white" if shares[row, column] > 0.45 else INK
            canvas.text(x, y, f"{cells[row, column]:.3f}", ha="center", color=colour)
    for place, name in enumerate(names):
        line = height / len(names)
        canvas.text(
            left + width + _PAD, top + line * (place + 0.5), name, min(TEXT_SIZE, 0.9 * line)
        )

    samples = [short(arrays.samples[array]) for array in columns.order]
    bottom = _name_columns(canvas, samples, left, step, top + height + _PAD)
    whole = max(left + width + beside, WIDTH / 2, 2 * _PAD + TEXT_SIZE * text_width(remark))
    bottom = _draw_groups(canvas, arrays, _draw_scale(canvas, scale, bottom + _PAD), whole)
    canvas.text(_PAD, bottom + _LINE / 2, remark)
    return canvas.finished(whole, bottom + _LINE + _PAD)


def _branches(tree: Tree, length: float) -> tuple[Matrix, Matrix, float]:
    """Return the joins' corners along a side of this length and away from it, and a thickness."""
    (places, heights), step = tree.branches(), length / len(tree.order)
    hidden = max(len(heights) - int(length / _CLOSEST_BRANCHES), 0)
    floor = heights[hidden - 1].max() if hidden else 0
    depths = (heights[hidden:] - floor).clip(min=0) / max(heights.max(initial=0) - floor, 1e-12)
    return step * (places[hidden:] + 0.5), _TREE * depths, float(np.clip(step / 6, 0.4, 0.7))


def _name_columns(canvas: Canvas, names: list[str], left: float, step: float, top: float) -> float:
    """Name the columns if there is room. Like the parts of the key, return where that ends."""
    if step < _SMALLEST:
        return top
    size, longest = min(TEXT_SIZE, step), max(map(text_width, names))
    turned = size * longest > step - 2
    look = {"ha": "right", "rotation": 90, "rotation_mode": "anchor"}
    for place, name in enumerate(names):
        x = left + step * (place + 0.5)
        canvas.text(x, top, name, size, **(look if turned else {"ha": "center", "va": "top"}))
    return top + size * (longest if turned else 1) + _PAD


def _draw_scale(canvas: Canvas, scale: Scale, top: float) -> float:
    canvas.cells(np.linspace(0, 1, 64)[None], scale.colours, (_PAD, top, _BAR, _STRIP))
    canvas.text(2 * _PAD + _BAR, top + _STRIP / 2, scale.label)
    for share, side in ((0, "left"), (0.5, "center"), (1, "right")):
        value = f"{scale.low + share * (scale.high - scale.low):.4g}"
        canvas.text(_PAD + share * _BAR, top + _STRIP + _LINE / 2, value, ha=side)
    return top + _STRIP + _LINE + _PAD


def _draw_groups(canvas: Canvas, arrays: GroupedArrays, top: float, width: float) -> float:
    if len(arrays.names) > MOST_GROUPS:
        canvas.text(_PAD, top + _LINE / 2, f"{len(arrays.names)} groups, too many to name")
        return top + _LINE
    x, y, places = float(_PAD), top + _LINE / 2, []
    for name in (short(name, 40) for name in arrays.names):
        room = _LINE + TEXT_SIZE * text_width(name)
        if x + room > width - _PAD:
            x, y = _PAD, y + _LINE
        canvas.text(x + _LINE, y, name)
        places.append((x + _STRIP / 2, y))
        x += room + 2 * _PAD
    across, down = np.transpose(places)
    canvas.axes.scatter(across, down, _STRIP**2, arrays.colours, marker="s", lw=0)
    return y + _LINE / 2
