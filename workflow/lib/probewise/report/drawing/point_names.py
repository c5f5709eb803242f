"""Names beside points, none of which covers another name or a named point.

`namePoints` in scripts/axes.js does the same in the page. Lengths are in points.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from probewise.core.arrays import Matrix
from probewise.report.drawing.lettering import SMALL_SIZE, text_width
from probewise.report.drawing.marks import SLATE, Box, Line, Mark, Text

HEIGHT, CLEARANCE, GAP_PER_NEIGHBOUR, THICKNESS = 9, 2.5, 4, 0.4
DISTANCES = (5, 12, 22, 34, 48, 64, 82)
"""From a point to its name."""
_ANGLES = np.radians(
    [0, 180, *(side * up for up in (30, 150, 90, 60, 120, 15, 165) for side in (1, -1))]
)
_ALONG_LINE = np.linspace(0.1, 0.9, 12)[:, None]


def names_beside(points: Matrix, names: Sequence[str], box: Box) -> Iterator[Mark]:
    frame = np.array([[box.left, box.top], [box.right, box.bottom]])
    widths = [text_width(name, SMALL_SIZE) for name in names]
    for number, end, (x, y) in _places(points, widths, frame):
        across, down = np.column_stack([points[number], end])
        yield Line(across, down, SLATE, THICKNESS)
        yield Text(x, y, names[number], SMALL_SIZE)


def _places(points: Matrix, widths: list[float], frame: Matrix) -> Iterator[tuple[int, Any, Any]]:
    """Yield, for each name that finds room, its number, where its line ends, and its middle."""
    directions = np.c_[np.cos(_ANGLES), -np.sin(_ANGLES)]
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
        free = np.flatnonzero(inside & ~_touch(middles, half, taken))
        best = next((place for place in free if not _touch(lines[place], 0, names).any()), None)
        if best is not None:
            names = np.r_[names, [[*middles[best], *half]]]
            taken = np.r_[taken, names[-1:], np.c_[lines[best], np.ones_like(lines[best])]]
            yield number, point + offsets[best], middles[best]


def _touch(middles: Matrix, half: Any, boxes: Matrix) -> Any:
    reach = half + boxes[:, 2:]
    across, down = (np.abs(middles[:, [k]] - boxes[:, k]) < reach[:, k] for k in (0, 1))
    return (across & down).any(axis=1)
