"""Heat maps' cells and clouds of points, as images with a palette, which are small and quick."""

from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
from matplotlib.colors import Colormap
from PIL import Image

from probewise.core.arrays import Index, Matrix
from probewise.report.drawing.marks import Box, Cloud

MISSING = "#d9dde1"
DIVERGING = mpl.colormaps["RdBu_r"].with_extremes(bad=MISSING)
_SHADES = 255
"""With one colour for missing values, they fill a byte."""
_FEWEST_PIXELS = 128
"""Along a side. Some programs smooth an image, which would blur cells of one pixel each."""
_PIXELS_PER_POINT, _OPACITIES, _SUBPIXELS = 3, 16, 4
_FULL_COVER = 255
"""In subpixels: sixteen dots, under which nothing shows of the faintest cloud's background."""


@dataclass(frozen=True)
class ColourScale:
    colours: Colormap
    low: float
    high: float
    label: str = ""

    @classmethod
    def diverging(cls, limit: float, label: str) -> "ColourScale":
        return cls(DIVERGING, -limit, limit, label)

    def shares(self, values: Matrix) -> Matrix:
        return ((values - self.low) / (self.high - self.low or 1)).clip(0, 1)

    def image(self, values: Matrix) -> Image.Image:
        levels = np.rint(self.shares(values) * (_SHADES - 1))
        levels[np.isnan(levels)] = _SHADES
        palette = self.colours(np.r_[np.linspace(0, 1, _SHADES), np.nan], bytes=True)[:, :3]
        image = Image.fromarray(levels.astype(np.uint8))
        image.putpalette(palette.tobytes())
        return enlarged(image)

    def ramp(self) -> Image.Image:
        """Return all of its colours, from left to right."""
        return self.image(np.linspace(self.low, self.high, _FEWEST_PIXELS)[None])


def enlarged(image: Image.Image) -> Image.Image:
    across, down = (count * -(-_FEWEST_PIXELS // count) for count in image.size)
    return image.resize((across, down), Image.Resampling.NEAREST)


def cloud_image(cloud: Cloud) -> tuple[Image.Image, Box]:
    """Return a transparent image of the dots, and the part of the cloud's box that it covers."""
    dots, box = cloud.dots, cloud.box
    rows = ((np.asarray(dots.y) - box.top) * _PIXELS_PER_POINT).astype(np.int32)
    columns = ((np.asarray(dots.x) - box.left) * _PIXELS_PER_POINT).astype(np.int32)
    disc = _disc(_PIXELS_PER_POINT * dots.size)
    cover = _cover(rows - rows.min(), columns - columns.min(), disc)

    layers = np.arange(_FULL_COVER + 1) / _SUBPIXELS**2
    shades = np.rint((1 - (1 - dots.opacity) ** layers) * (_OPACITIES - 1)).astype(int)
    top, left = rows.min() - len(disc) // 2, columns.min() - len(disc) // 2
    last_row, last_column = (round(side * _PIXELS_PER_POINT) for side in (box.height, box.width))
    inside = cover[max(-top, 0) : last_row - top, max(-left, 0) : last_column - left]
    image = Image.fromarray(inside.clip(max=_FULL_COVER).astype(np.uint8)).point(shades.tolist())
    colour, opacities = bytes.fromhex(dots.colour[1:]), np.linspace(0, 255, _OPACITIES, dtype=int)
    image.putpalette(b"".join(colour + bytes([opacity]) for opacity in opacities), "RGBA")
    x, y, width, height = np.array([max(left, 0), max(top, 0), *image.size]) / _PIXELS_PER_POINT
    return image, Box(box.left + x, box.top + y, width, height)


def _disc(diameter: float) -> Index:
    """Return how many of each pixel's subpixels a dot covers."""
    size = 2 * round(diameter / 2) + 1
    fine = (np.arange(size * _SUBPIXELS) + 0.5) / _SUBPIXELS - size / 2
    inside = np.hypot(fine, fine[:, None]) < diameter / 2
    return inside.reshape(size, _SUBPIXELS, size, _SUBPIXELS).sum(axis=(1, 3), dtype=np.uint16)


def _cover(rows: Index, columns: Index, disc: Index) -> Index:
    """Add up copies of the disc, given the top left pixel of each."""
    height, width = int(rows.max()) + len(disc), int(columns.max()) + len(disc)
    corners, counts = np.unique(rows * width + columns, return_counts=True)
    # More dots on one pixel would look no darker, and could overflow the sum.
    counts = counts.clip(max=np.iinfo(np.uint16).max // int(disc.sum())).astype(np.uint16)
    cover, corners = np.zeros(height * width, np.uint16), corners.astype(np.intp)
    for down, across in np.argwhere(disc):
        np.add.at(cover[down * width + across :], corners, disc[down, across] * counts)
    return cover.reshape(height, width)
