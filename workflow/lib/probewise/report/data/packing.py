"""Numbers for the page's scripts, packed small. scripts/data.js unpacks them."""

import base64
from typing import Any

import numpy as np

from probewise.core.arrays import Index, Matrix, Vector
from probewise.report.summary import Json

_MISSING, _MISSING_BYTE = 65535, 255


def _packed(values: Any, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=kind).tobytes()).decode()


def integers(values: Index) -> Json:
    width = 2 if values.max(initial=0) < 1 << 16 else 4
    return {"width": width, "bytes": _packed(values, f"<u{width}")}


def floats(values: Vector) -> str:
    """Keep the upper three bytes of single precision, which hold four to five digits."""
    # The page shows two decimals, and losing digits must not tip a value into the next.
    shown, room = values.round(2), np.maximum(0.005 - np.abs(values) / 60_000, 0)
    rounded = np.array(np.clip(values, shown - room, shown + room), "<f4").view("<u4") + np.uint32(
        0x80
    )
    return _packed(rounded.astype("<u4").view("u1").reshape(-1, 4)[:, 1:], "u1")


def logarithm(p_values: Vector) -> Vector:
    """The logs of tiny p-values fit single precision where the values would not."""
    return np.log10(np.maximum(p_values, 1e-300))


def steps(values: Vector) -> Json:
    """Pack values that mostly repeat, as the FDR does along a ranking, in full single precision."""
    ends = np.flatnonzero(np.diff(values, append=np.inf))
    return {"ends": integers(ends + 1), "values": _packed(values[ends], "<f4")}


def quantised(values: Matrix) -> Json:
    """Pack values into 16 bits each, finer than a figure can show."""
    low = float(np.nanmin(values))
    step = max(float(np.nanmax(values)) - low, 1e-9) / (_MISSING - 1)
    levels = np.nan_to_num(np.rint((values - low) / step), nan=_MISSING)
    return {"low": low, "step": step, "missing": _MISSING, "levels": _packed(levels, "<u2")}


def coarse_rows(values: Matrix) -> Json:
    """Pack values into a byte each, over their row's range: as fine as a scale of colours."""
    low = np.nan_to_num(np.fmin.reduce(values, axis=1, initial=np.nan))
    step = np.fmax(np.fmax.reduce(values, axis=1, initial=np.nan) - low, 1e-9) / (_MISSING_BYTE - 1)
    levels = np.nan_to_num(np.rint((values - low[:, None]) / step[:, None]), nan=_MISSING_BYTE)
    return {"low": floats(low), "step": floats(step), "levels": _packed(levels, "u1")}
