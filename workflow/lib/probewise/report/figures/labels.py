"""Names beside points, none of which covers another name or a named point.

`namePoints` in scripts/axes.js does the same in the page. Lengths are in points.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from probewise.core.arrays import Matrix
from probewise.report.figures.rulers import text_width

SIZE, HEIGHT, CLEARANCE, GAP_PER_NEIGHBOUR = 7, 9, 2.5, 4
DISTANCES = (5, 12, 22, 34, 48, 64, 82)
"""From a point to its name."""
_ANGLES = np.radians(
    [0, 180, *(side * up for up in (30, 150, 90, 60, 120, 15, 165) for side in (1, -1))]
)
_ALONG_LINE = np.linspace(0.1, 0.9, 12)[:, None]


class PointNames(Artist):
    """They are placed as they are drawn, since only then is the panel's size known."""

    zorder = 4

    def __init__(self, points: Matrix, names: Sequence[str]) -> None:
        super().__init__()
        self.points, self.names = points, names
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        for part in self.parts():
            part.draw(renderer)

    def parts(self) -> Iterator[Artist]:
        axes: Any = self.axes
        to_pixels = Affine2D().scale(axes.figure.dpi / 72)
        points = (axes.transData - to_pixels).transform(self.points)
        frame = axes.bbox.transformed(to_pixels.inverted()).get_points()
        widths = [SIZE * text_width(name) for name in self.names]
        for number, end, middle in _places(points, widths, frame):
            text = Text(
                middle[0],
                middle[1],
                self.names[number],
                size=SIZE,
                ha="center",
                va="center_baseline",
            )
            for part in (text, Line2D(*np.c_[points[number], end], color="#52606d", lw=0.4)):
                part.set(figure=axes.figure, transform=to_pixels)
                yield part


def _places(points: Matrix, widths: list[float], frame: Matrix) -> Iterator[tuple[int, Any, Any]]:
    """Yield, for each name that finds room, its number, where its line ends, and its middle."""
    directions = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]
    offsets = np.concatenate([distance * directions for distance in DISTANCES])
    sides = np.tile(directions / np.abs(directions).max(axis=1)[:, None], (len(DISTANCES), 1))
    taken = np.c_[points, np.full_like(points, CLEARANCE)]  # Boxes: the middle, and half the size.
    names = np.empty((0, 4))
    for number, (point, width) in enumerate(zip(points, widths, strict=True)):
        half = np.array([width / 2 + 1, HEIGHT / 2])
        middles = point + offsets + sides * half
        lines = point + offsets[:, None] * _ALONG_LINE
        inside = ((middles - half >= frame[0]) & (middles + half <= frame[1])).all(axis=1)
        # Names close around a crowd would leave no way out for the lines of the others.
        neighbours = (np.hypot(*(points - point).T) < HEIGHT).sum() - 1
        inside &= np.hypot(*offsets.T) >= min(GAP_PER_NEIGHBOUR * neighbours, DISTANCES[3] - 1)
        free = inside & ~_touch(middles, half, taken) & ~_touch(lines, 0, names).any(axis=1)
        if free.any():
            best = free.argmax()
            names = np.r_[names, [[*middles[best], *half]]]
            taken = np.r_[taken, names[-1:], np.c_[lines[best], np.ones_like(lines[best])]]
            yield number, point + offsets[best], middles[best]


def _touch(middles: Matrix, half: Any, boxes: Matrix) -> Any:
    apart = np.abs(middles[..., None, :] - boxes[:, :2])
    return (apart < half + boxes[:, 2:]).all(axis=-1).any(axis=-1)
