"""Many numbers as text at once, each exactly as `"%.10g" % number` writes it, and NaN as NA.

By hand, because formatting them one by one was a third of the time of testing a contrast. Each
number gets a fixed row of slots, and the slots that it does not need are dropped at the end.
"""

from typing import Any

import numpy as np

from probewise.core.arrays import Matrix, Vector

DIGITS = 10
_EMPTY = 0
_WIDEST_EXPONENT = 290


def rows_as_text(values: Matrix) -> list[str]:
    """Return each row's numbers, separated by tabs."""
    flat = values.ravel() + 0.0  # Adding 0 turns -0 into 0.
    significand, exponent, certain = _rounded(np.abs(flat))
    slots = _slots(flat < 0, significand, exponent)
    # Zeros, infinities, the tiniest numbers and near ties are few, or few of them differ.
    rest, which = np.unique(flat[~certain], return_inverse=True)
    texts = np.array([f"{x:.{DIGITS}g}".replace("nan", "NA") for x in rest], f"S{slots.shape[1]}")
    slots[~certain] = texts.view(np.uint8).reshape(-1, slots.shape[1])[which]
    slots[:, -1] = ord("\t")
    slots[values.shape[1] - 1 :: values.shape[1], -1] = ord("\n")
    return slots.tobytes().translate(None, bytes([_EMPTY])).decode().split("\n")[:-1]


def _rounded(size: Vector) -> tuple[Any, Any, Any]:
    """Return the ten digits as an integer, the first one's power of ten, and if both are sure."""
    usual = (size > 10.0**-_WIDEST_EXPONENT) & (size < 10.0**_WIDEST_EXPONENT)
    size = np.where(usual, size, 1)
    exponent = np.floor(np.log10(size)).astype(np.int16)
    powers = 10.0 ** (DIGITS - 1 - np.arange(-_WIDEST_EXPONENT - 1, _WIDEST_EXPONENT + 1))
    scaled = size * powers[exponent + _WIDEST_EXPONENT + 1]
    whole = np.rint(scaled)
    # Scaling errs by under 1e-5, which cannot turn a rounding that is this far from a tie.
    clear = np.abs(scaled - whole) < 0.499
    in_range = (scaled >= 10.0 ** (DIGITS - 1)) & (whole < 10.0**DIGITS)
    return whole.astype(np.int64), exponent, usual & clear & in_range


def _slots(negative: Any, significand: Any, exponent: Any) -> Any:
    """Return, as a row for each number: -, 0.000, the digits with a point after any, e+000."""
    scientific = (exponent < -4) | (exponent >= DIGITS)
    units = np.where(scientific, 0, exponent).astype(np.int8)  # The digit that the point follows.

    def mark(letter: str, where: Any) -> Any:
        return where * np.uint8(ord(letter))

    slots = [mark("-", negative), mark("0", units < 0), mark(".", units < 0)]
    slots += [mark("0", units < -zeros) for zeros in (1, 2, 3)]
    halves = np.divmod(significand, 10 ** (DIGITS // 2))
    digits = [digit for half in halves for digit in _digits(half.astype(np.int32), DIGITS // 2)]
    backwards, more = [], np.zeros(len(units), bool)
    for place in reversed(range(DIGITS)):
        backwards.append(mark(".", more & (units == place)))
        more = more | (digits[place] != ord("0"))
        backwards.append(digits[place] * (more | (units >= place)))
    slots += reversed(backwards)
    hundreds, tens, ones = _digits(np.abs(exponent), 3)
    sign = mark("-", exponent < 0) + mark("+", exponent >= 0)
    tail = (np.uint8(ord("e")), sign, hundreds * (hundreds != ord("0")), tens, ones)
    slots += [slot * scientific for slot in tail]
    return np.ascontiguousarray(np.array([*slots, np.zeros_like(ones)]).T)


def _digits(number: Any, count: int) -> list[Any]:
    leading = [(number // 10**power).astype(np.uint8) for power in range(count, -1, -1)]
    # Bytes wrap around, which leaves this difference as it is.
    return [leading[n + 1] - 10 * leading[n] + ord("0") for n in range(count)]
