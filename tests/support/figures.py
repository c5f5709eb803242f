"""Where Matplotlib, which measures for itself, finds a figure's texts and panels."""

import matplotlib.figure
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.transforms import Bbox

from probewise.report.drawing.marks import Figure, Line, Picture, Text

_DPI = 720


def text_boxes(figure: Figure) -> list[tuple[str, Bbox]]:
    """Return each text and its extent, in points from the top left."""
    sheet = matplotlib.figure.Figure(dpi=_DPI)
    renderer, boxes = FigureCanvasAgg(sheet).get_renderer(), []
    for mark in (mark for mark in figure.marks if isinstance(mark, Text)):
        side = {"start": "left", "middle": "center", "end": "right"}[mark.anchor]
        look = {"size": mark.size, "ha": side, "rotation": mark.angle, "rotation_mode": "anchor"}
        around = sheet.text(0, 0, mark.text, **look).get_window_extent(renderer).get_points()
        (left, bottom), (right, top) = mark.on_baseline + around * (1, -1) * 72 / _DPI
        boxes.append((mark.text, Bbox.from_extents(left, top, right, bottom)))
    return boxes


def panel_boxes(figure: Figure) -> list[Bbox]:
    """Return the extents of the pictures, and of the frames, which are lines with one corner."""
    pictures = [Bbox.from_bounds(*mark.box) for mark in figure.marks if isinstance(mark, Picture)]
    lines = [mark.points for mark in figure.marks if isinstance(mark, Line)]
    frames = [p for p in lines if len(p) == 3 and p[0, 0] == p[1, 0] and p[1, 1] == p[2, 1]]
    return pictures + [Bbox(points[[0, 2]]) for points in frames]
