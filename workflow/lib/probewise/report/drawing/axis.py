"""An axis: where a value lies along it, and which values get a tick."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np
from matplotlib.scale import SymmetricalLogTransform
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike

from probewise.core.arrays import Matrix, Vector
from probewise.report.drawing.lettering import TICK_SIZE

Scale = Literal["linear", "log2", "symlog"]

_SYMLOG = SymmetricalLogTransform(base=10, linthresh=10, linscale=2)
_SYMLOG_TICKS = (-1000, -100, -30, -10, -5, 0, 5, 10, 30, 100, 1000)
_LARGEST_UNCOMPRESSED = 25
_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_NARROWEST, _WIDENING = 1e-9, 0.05
"""A range under the first share of its values' size is widened by the second."""
_MOST_DIGITS = 10
"""Longer numbers get an exponent."""
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Axis:
    label: str = ""
    limits: tuple[float | None, float | None] = (None, None)
    """The values at its left or lower end and at the other. None leaves an end to the data."""
    _: KW_ONLY
    scale: Scale = "linear"
    margin: float = 0.05
    """Beyond the data, as a share of their range."""
    ticks: ArrayLike | None = None
    """None leaves them to the scale."""
    most_steps: int = 9
    whole_numbers: bool = False
    names: Sequence[str] | None = None
    """What the ticks say, if not their values."""
    size: float = TICK_SIZE
    slant: float = 45
    """The angle of names that do not fit side by side."""

    @classmethod
    def of_rows(cls, names: Sequence[str], size: float = TICK_SIZE, label: str = "") -> "Axis":
        """Return a y-axis that names the rows 0, 1, … from the top."""
        count = len(names)
        return cls(label, (count - 0.5, -0.5), ticks=range(count), names=names, size=size)

    def fitted(self, values: Vector) -> "Axis":
        """Return the axis with both limits, and apart, whatever the values."""
        ends = self._scaled(np.array(self.limits, dtype=float))
        if not np.isfinite(ends).all():
            known = values[np.isfinite(values) & ((values > 0) | (self.scale != "log2"))]
            low, high = _apart(self._scaled([known.min(), known.max()]) if known.size else ends)
            margin = self.margin * (high - low)
            ends = np.where(np.isfinite(ends), ends, [low - margin, high + margin])
        start, end = self._unscaled(_apart(ends))
        return replace(self, limits=(start, end))

    def shares(self, values: ArrayLike) -> Matrix:
        """Return where values lie, from 0 to 1 between the limits. Infinities lie at the ends."""
        values = np.asarray(values, dtype=float)
        start, end = self._scaled(np.array(self.limits))
        shares = (self._scaled(values) - start) / (end - start)
        return np.where(np.isinf(values), values > 0, shares)

    def marked(self, steps: int) -> tuple[Vector, list[str]]:
        """Return the shares and the texts of the ticks in view, with room for so many steps."""
        values = np.asarray(self._ticks(min(max(steps, 1), self.most_steps)), dtype=float)
        texts = self._numbers(values) if self.names is None else self.names
        shares = self.shares(values)
        seen = np.flatnonzero(in_view(shares))
        return shares[seen], [texts[tick] for tick in seen.tolist()]

    def _ticks(self, steps: int) -> ArrayLike:
        low, high = np.sort(np.array(self.limits))
        if self.ticks is not None:
            return self.ticks
        if self.scale == "symlog":
            return _SYMLOG_TICKS
        if self.scale == "log2":
            return LogLocator(base=2, numticks=max(steps, 2)).tick_values(low, high)
        locator = MaxNLocator(steps, steps=_ROUND_STEPS, integer=self.whole_numbers)
        return locator.tick_values(low, high)

    def _numbers(self, values: Vector) -> list[str]:
        form = ".3g" if self.scale == "log2" else "g"
        if self.scale == "linear" and len(values) > 1:
            step = float(f"{values[1] - values[0]:.3g}")
            decimals = np.format_float_positional(step, trim="-").partition(".")[2]
            form = f"z.{len(decimals)}f"
            if abs(np.log10(step)) > _MOST_DIGITS:
                values, form = step * np.rint(values / step), f"z.{_MOST_DIGITS}g"
        return [format(value, form).replace("-", "\N{MINUS SIGN}") for value in values]

    def _scaled(self, values: ArrayLike) -> Matrix:
        values = np.asarray(values, dtype=float)
        if self.scale == "log2":
            return np.log2(np.where(values > 0, values, np.nan))
        if self.scale == "symlog":
            return _SYMLOG.transform(values.ravel()).reshape(values.shape)
        return values

    def _unscaled(self, values: Vector) -> Vector:
        if self.scale == "log2":
            return np.exp2(values)
        return _SYMLOG.inverted().transform(values) if self.scale == "symlog" else values


def _apart(ends: Vector) -> Vector:
    if not np.isfinite(ends).all():
        return np.array([0.0, 1.0])
    size = np.abs(ends).max()
    if np.ptp(ends) > _NARROWEST * size:
        return ends
    return ends + _WIDENING * (size or 1) * np.array([-1, 1])


def in_view(shares: Matrix) -> np.ndarray:
    return (shares >= -_TOLERANCE) & (shares <= 1 + _TOLERANCE)


def upper_limit(values: Matrix, share: float = 1) -> float:
    """Return a size that this share of the values stays within."""
    sizes = np.abs(values[np.isfinite(values)])
    if not sizes.size:
        return 1.0
    return max(float(sizes.max() if share == 1 else np.quantile(sizes, share)), 1e-6)


def span(values: Matrix) -> tuple[float, float]:
    """Return the least and the greatest finite value."""
    known = values[np.isfinite(values)]
    return (float(known.min()), float(known.max())) if known.size else (0, 1)


def scale_for(statistics: Vector) -> Scale:
    """Keep a few huge statistics from squeezing all the others."""
    return "symlog" if upper_limit(statistics) > _LARGEST_UNCOMPRESSED else "linear"
