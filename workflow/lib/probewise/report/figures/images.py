"""Heat maps' cells and clouds of points, which an SVG file holds as images with a palette.

By hand, because Matplotlib stamps each point and compresses four bytes a pixel, which was 40% of
the figures' time. Other formats are left to it.
"""

import base64
import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from PIL import Image

from probewise.core.arrays import Index, Matrix

PIXELS_PER_POINT = 3
FEWEST_IN_IMAGE = 300
"""Fewer points stay vectors, and are no larger so."""
_OPACITIES = 16
_SUBPIXELS = 4


def _is_svg(renderer: Any) -> bool:
    return hasattr(renderer, "writer")


def _embed(renderer: Any, picture: Image.Image, box: tuple[float, ...], style: str = "") -> None:
    """Stretch a picture over a box (left, top, width, height), in points from the top left."""
    picture.save(png := io.BytesIO(), "png", compress_level=1)
    place = zip(("x", "y", "width", "height"), box, strict=True)
    attributes = {name: f"{length:.2f}" for name, length in place} | {
        "preserveAspectRatio": "none",
        "style": style,
        "xlink:href": "data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
    }
    renderer.writer.element("image", attrib=attributes)


class Cells(AxesImage):
    """An image on axes whose units are points from the figure's top left."""

    def __init__(self, axes: Axes, picture: Image.Image, box: tuple[float, ...]) -> None:
        left, top, width, height = box
        super().__init__(axes, interpolation="none", extent=(left, left + width, top + height, top))
        self.picture, self.box = picture, box

    def draw(self, renderer: Any) -> None:
        if _is_svg(renderer):
            crisp = "image-rendering:crisp-edges;image-rendering:pixelated"
            _embed(renderer, self.picture, self.box, crisp)
        else:
            self.set_data(np.asarray(self.picture.convert("RGB")))
            super().draw(renderer)


class Cloud(Line2D):
    """Round dots of one colour and size."""

    def draw(self, renderer: Any) -> None:
        if np.size(self.get_xdata()) < FEWEST_IN_IMAGE:
            super().draw(renderer)
        elif _is_svg(renderer):
            self._as_image(renderer)
        else:
            renderer.start_rasterizing()
            super().draw(renderer)
            renderer.stop_rasterizing()

    def _as_image(self, renderer: Any) -> None:
        assert self.axes
        box, places = self.axes.bbox, self.get_transform().transform(self.get_xydata())
        shape = np.ceil(PIXELS_PER_POINT * box.size[::-1]).astype(int)
        shares = (places[:, ::-1] - (box.y1, box.x0)) / (-box.height, box.width)
        centres = (shape * shares[((shares >= 0) & (shares < 1)).all(axis=1)]).astype(int)
        dots = _covering(centres, shape, PIXELS_PER_POINT * self.get_markersize())
        clear, shades = np.float32(1 - (self.get_alpha() or 1)), np.zeros(shape, np.uint8)
        shades[dots > 0] = np.rint((1 - clear ** dots[dots > 0]) * (_OPACITIES - 1))
        picture = Image.fromarray(shades)
        palette = [(*to_rgb(self.get_color()), own) for own in np.linspace(0, 1, _OPACITIES)]
        picture.putpalette(np.rint(255 * np.array(palette)).astype(np.uint8).tobytes(), "RGBA")
        _embed(renderer, picture, (box.x0, renderer.height - box.y1, box.width, box.height))


def _covering(centres: Index, shape: Index, diameter: float) -> Matrix:
    """Return how many dots cover each pixel, given the row and the column of each one's centre."""
    reach = round(diameter / 2)
    size, (rows, columns) = 2 * reach + 1, shape + 2 * reach
    fine = (np.arange(size * _SUBPIXELS) + 0.5) / _SUBPIXELS - size / 2
    inside = np.hypot(fine, fine[:, None]) < diameter / 2
    disc = inside.reshape(size, _SUBPIXELS, size, _SUBPIXELS).mean(axis=(1, 3), dtype=np.float32)
    corners, counts = np.unique(centres @ (columns, 1), return_counts=True)
    covered, weights = np.zeros(rows * columns, np.float32), counts.astype(np.float32)
    for down, across in np.argwhere(disc):
        covered[down * columns + across :][corners] += disc[down, across] * weights
    return covered.reshape(rows, columns)[reach : rows - reach, reach : columns - reach]
