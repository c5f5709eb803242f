"""Legends, above a figure's panels or within one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from probewise.report.drawing.lettering import TICK_SIZE, text_width
from probewise.report.drawing.marks import Box, Line, Mark, Markers, Text

Entry = tuple[str, *tuple[Line | Markers, ...]]
"""A text, and the marks that it explains."""

ROW = 12
_SYMBOL, _BEFORE_TEXT, _BETWEEN_COLUMNS, _PAD = 16, 4, 9, 4
_TYPICAL_LETTER, _LETTERS_PER_SYMBOL = 4.8, 7
_SMALLEST_MARKER, _LARGEST_MARKER = 6, 11
_PLACES_WITHIN = ((1, 1), (0, 0), (1, 0), (0, 1), (1, 0.5), (0.5, 1))
"""As shares of the spare room to the right and down, best first."""


@dataclass(frozen=True)
class Legend:
    entries: Sequence[Entry]
    columns: int = 1

    @classmethod
    def across(cls, entries: Sequence[Entry], width: float) -> "Legend":
        """Return a legend of as many columns as fit with ease."""
        letters = sum(len(entry[0]) for entry in entries) / max(len(entries), 1)
        columns = max(int(width / _TYPICAL_LETTER / (letters + _LETTERS_PER_SYMBOL)), 1)
        while columns > 1 and cls(entries, columns).width > width:
            columns -= 1
        return cls(entries, columns)

    @property
    def _columns(self) -> list[tuple[list[Entry], float]]:
        """Each column's entries and its width."""
        parts = np.array_split(np.arange(len(self.entries)), self.columns)
        columns = [[self.entries[number] for number in part] for part in parts if len(part)]
        around = _SYMBOL + _BEFORE_TEXT + _BETWEEN_COLUMNS
        return [(own, around + max(text_width(e[0], TICK_SIZE) for e in own)) for own in columns]

    @property
    def width(self) -> float:
        return sum(width for _, width in self._columns) - _BETWEEN_COLUMNS + 2 * _PAD

    @property
    def height(self) -> float:
        rows = -(-len(self.entries) // self.columns)
        return ROW * rows + 2 * _PAD if rows else 0

    def marks(self, left: float, top: float) -> Iterator[Mark]:
        x = left + _PAD
        for entries, width in self._columns:
            for row, (text, *symbols) in enumerate(entries):
                y = top + _PAD + ROW * (row + 0.5)
                yield from (_sample(symbol, x, y) for symbol in symbols)
                yield Text(x + _SYMBOL + _BEFORE_TEXT, y, text, TICK_SIZE, "start")
            x += width

    def at_top(self, width: float) -> Iterator[Mark]:
        """Yield its marks in the middle of the top of a figure of this width."""
        return self.marks((width - self.width) / 2, 0)


def _sample(mark: Line | Markers, left: float, y: float) -> Mark:
    if isinstance(mark, Line):
        return replace(mark, x=(left, left + _SYMBOL), y=(y, y))
    size = min(max(mark.size, _SMALLEST_MARKER), _LARGEST_MARKER)
    # A cloud's single dot would be too faint to match.
    opacity = 1 if mark.as_cloud else mark.opacity
    return replace(mark, x=[left + _SYMBOL / 2], y=[y], size=size, opacity=opacity)


def legend_within(entries: Sequence[Entry], box: Box, lines: Sequence[Line]) -> Iterator[Mark]:
    """Put a legend where it covers the fewest of the lines' points."""
    legend = Legend(entries)
    size = np.array([legend.width, legend.height])
    corners = (box.left, box.top) + np.array(_PLACES_WITHIN) * ((box.width, box.height) - size)
    points = np.concatenate([np.empty((0, 2)), *(line.points for line in lines)])[:, None]
    covered = ((points > corners) & (points < corners + size)).all(axis=2).sum(axis=0)
    return legend.marks(*corners[covered.argmin()])
