"""A figure without axes, drawn on in points from its top left corner."""

from typing import Any

import numpy as np
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from probewise.core.arrays import Matrix
from probewise.report.figures.images import Cells
from probewise.report.names import INK

TEXT_SIZE = 7
_SHADES = 255
"""With one colour for missing values, they fill a byte."""
_FEWEST_PIXELS = 150
"""Along a side. Some programs smooth an image, which would blur cells of one pixel each."""


class Canvas:
    """Its size is set last, from what was drawn."""

    def __init__(self) -> None:
        self.figure = Figure()
        self.figure.suppressComposite = True
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()

    def text(self, x: float, y: float, text: str, size: float = TEXT_SIZE, **look: Any) -> None:
        look.setdefault("va", "center_baseline")
        self.figure.text(x, y, text, size=size, transform=self.axes.transData, **look)

    def cells(self, shares: Matrix, colours: Colormap, box: tuple[float, ...]) -> None:
        """Fill a box (left, top, width, height) with the colours of shares from 0 to 1."""
        levels = np.nan_to_num(np.rint(shares.clip(0, 1) * (_SHADES - 1)), nan=_SHADES)
        palette = colours(np.r_[np.linspace(0, 1, _SHADES), np.nan], bytes=True)[:, :3]
        picture = Image.fromarray(levels.astype(np.uint8))
        picture.putpalette(palette.tobytes())
        self.picture(picture, box)

    def picture(self, picture: Image.Image, box: tuple[float, ...]) -> None:
        across, down = (count * -(-_FEWEST_PIXELS // count) for count in picture.size)
        enlarged = picture.resize((across, down), Image.Resampling.NEAREST)
        self.axes.add_image(Cells(self.axes, enlarged, box))

    def lines(self, x: Matrix, y: Matrix, width: float) -> None:
        """Draw a line through each row's points. One broken line is one path in a file."""
        x, y = (np.c_[part, np.full(len(part), np.nan)].ravel().round(2) for part in (x, y))
        self.axes.add_artist(Line2D(x, y, lw=width, color=INK))

    def finished(self, width: float, height: float) -> Figure:
        self.axes.set(xlim=(0, width), ylim=(height, 0))
        self.figure.set_size_inches(width / 72, height / 72)
        return self.figure
