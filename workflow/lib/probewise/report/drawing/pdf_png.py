"""A figure as PDF or PNG, for which Matplotlib draws the marks. It is slow to import."""

import warnings
from pathlib import Path

import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import Bbox, TransformedBbox
from PIL import Image

from probewise.report.drawing.lettering import FONT, printable
from probewise.report.drawing.marks import (
    INCH,
    Box,
    Cloud,
    Figure,
    Line,
    Mark,
    Markers,
    Picture,
    Text,
)

DPI = 300
"""What journals ask for."""
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}
_STYLE = {
    "font.family": FONT,
    "text.parse_math": False,  # A sample called $x$ is not mathematics.
    "lines.solid_capstyle": "butt",
    "pdf.fonttype": 42,
}


def save_as(kind: str, figure: Figure, path: str | Path) -> None:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Such a letter shows as a box here. The SVG file has it.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        sheet = matplotlib.figure.Figure((figure.width / INCH, figure.height / INCH), DPI)
        sheet.suppressComposite = True  # Images of one colour each are smaller than their blend.
        axes = sheet.add_axes((0, 0, 1, 1), xlim=(0, figure.width), ylim=(figure.height, 0))
        axes.set_axis_off()
        for order, mark in enumerate(figure.marks):
            _draw(axes, mark).set_zorder(order)
        if kind == "pdf":
            sheet.savefig(path, format=kind, metadata={"CreationDate": None})
        else:
            # `savefig` would add a channel of opacity, which only makes the file larger.
            pixels, size = FigureCanvasAgg(sheet).print_to_buffer()
            Image.frombytes("RGBA", size, pixels).convert("RGB").save(path, kind, dpi=(DPI, DPI))


def _draw(axes: Axes, mark: Mark) -> Artist:
    match mark:
        case Text():
            text = axes.text(*mark.on_baseline, printable(mark.text), rotation_mode="anchor")
            text.set(size=mark.size, color=mark.colour, rotation=mark.angle)
            text.set(horizontalalignment=_ALIGNMENTS[mark.anchor])
            return text
        case Line(filled=True):
            polygon = Polygon(mark.points, color=mark.colour, linewidth=0)
            return _clipped(axes, axes.add_artist(polygon), mark.clip)
        case Line():
            line = Line2D(*mark.points.T, color=mark.colour, linewidth=mark.width)
            line.set_dashes(mark.dashes)
            return _clipped(axes, axes.add_artist(line), mark.clip)
        case Markers():
            markers = Line2D(mark.x, mark.y, ls="", marker=mark.shape, color=mark.colour)
            markers.set(markersize=mark.size, markeredgewidth=mark.outline, alpha=mark.opacity)
            markers.set_markerfacecolor("none" if mark.outline else mark.colour)
            return axes.add_artist(markers)
        case Cloud():
            dots = _clipped(axes, _draw(axes, mark.dots), mark.box)
            dots.set_rasterized(True)
            return dots
        case Picture():
            box, pixels = mark.box, np.asarray(mark.image.convert("RGB"))
            extent = box.left, box.right, box.bottom, box.top
            return axes.imshow(pixels, extent=extent, aspect="auto", interpolation="none")


def _clipped(axes: Axes, artist: Artist, box: Box | None) -> Artist:
    if box:
        corners = Bbox.from_extents(box.left, box.bottom, box.right, box.top)
        artist.set_clip_box(TransformedBbox(corners, axes.transData))
    return artist
