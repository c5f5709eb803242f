"""An axis's ticks, their texts and its label beside a box: the room they take, and their marks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from probewise.core.arrays import Vector
from probewise.report.drawing.axis import Axis
from probewise.report.drawing.lettering import LABEL_SIZE, LINE, text_width
from probewise.report.drawing.marks import HANGING, SLATE, Anchor, Box, Line, Mark, Text

Side = Literal["left", "bottom", "right"]

TICK, GAP, THICKNESS = 3.5, 3.5, 0.8
_STEP_ACROSS, _STEP_UP = 3, 2
"""The least distance between numbered ticks, over their texts' size."""
_STEP_OF_NAMES, _STEP_TO_SLANT = 1.2, 2.5
"""The same for names, and for names that are slanted and not upright."""
_SMALLEST_SIZE = 5


@dataclass(frozen=True)
class Ruler:
    side: Side
    shares: Vector
    texts: list[str]
    size: float
    angle: float
    tick: float
    """The length of the ticks."""
    label: str

    @classmethod
    def of(cls, axis: Axis, side: Side, length: float, tick: float = TICK) -> "Ruler":
        """Choose the ticks for an axis of about this length, and fit their names to it."""
        size, angle, across = axis.size, 0.0, side == "bottom"
        shares, texts = axis.marked(int(length / size / (_STEP_ACROSS if across else _STEP_UP)))
        if axis.names and texts:
            step = length / len(texts)
            size = max(min(size, step / _STEP_OF_NAMES), _SMALLEST_SIZE)
            closest = length * np.abs(np.diff(shares)).min(initial=1)
            if across and max(text_width(text, size) for text in texts) + GAP > closest:
                angle = axis.slant if step > _STEP_TO_SLANT * size else 90
        return cls(side, shares, texts, size, angle, tick, axis.label)

    @property
    def _widths(self) -> Vector:
        return np.array([text_width(text, self.size) for text in self.texts])

    @property
    def _ticks_depth(self) -> float:
        if not self.texts:
            return self.tick * bool(len(self.shares))
        turn = np.radians(self.angle if self.side == "bottom" else 90)
        extent = self._widths.max() * np.sin(turn) + LINE * self.size * np.cos(turn)
        return float(self.tick + GAP + extent)

    @property
    def depth(self) -> float:
        """How far it all reaches out from the box."""
        return self._ticks_depth + (GAP + LINE * LABEL_SIZE) * bool(self.label)

    def overhang(self, length: float) -> tuple[float, float]:
        """Return how far the texts reach past the two ends of an axis of this length."""
        if not self.texts:
            return 0, 0
        before = after = np.full(len(self.texts), LINE * self.size / 2)
        if self.side == "bottom" and self.angle:
            before = after + self._widths * np.cos(np.radians(self.angle))
        elif self.side == "bottom":
            before = after = self._widths / 2
        at = self.shares * length
        return np.max(before - at, initial=0), np.max(at + after - length, initial=0)

    def marks(self, box: Box) -> Iterator[Mark]:
        if self.tick:
            distances, shares = np.meshgrid([0, self.tick], self.shares)
            yield Line(*self._beside(box, shares, distances), SLATE, THICKNESS)
        for share, text in zip(self.shares, self.texts, strict=False):
            yield self._text(*self._beside(box, share, self.tick + GAP), text)
        if self.label:
            x, y = self._beside(box, 0.5, self.depth - LINE * LABEL_SIZE / 2)
            yield Text(x, y, self.label, LABEL_SIZE, angle=0 if self.side == "bottom" else 90)

    def _text(self, x: float, y: float, text: str) -> Text:
        if self.side != "bottom":
            anchor: Anchor = "end" if self.side == "left" else "start"
            return Text(x, y, text, self.size, anchor)
        if not self.angle:
            return Text(x, y, text, self.size, drop=HANGING)
        # A turned text hangs by the middle of its end, so its upper corner needs room.
        corner = self.size / 2 * np.cos(np.radians(self.angle))
        return Text(x, y + corner, text, self.size, "end", angle=self.angle)

    def _beside(self, box: Box, share: Any, distance: Any) -> tuple[Any, Any]:
        """Return the place that lies so far along the side, and so far out from it."""
        if self.side == "bottom":
            return box.left + share * box.width, box.bottom + distance
        x = box.left - distance if self.side == "left" else box.right + distance
        return x, box.bottom - share * box.height
