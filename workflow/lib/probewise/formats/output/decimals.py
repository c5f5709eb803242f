"""Many numbers as text at once, each exactly as `"%.10g" % number` writes it, and NaN as NA.

By hand, because formatting them one by one took longer than all tests of a contrast. A number is
cut into groups of digits, and each group's text is looked up. Empty bytes pad the texts to whole
words, for the caller to drop:

    -123   .456   7890   1234   56 or e-123, and a tab
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from probewise.core.arrays import Index, Mask, Matrix, Vector

DIGITS = 10
_WIDEST_EXPONENT = 290
_EXPONENTS = np.arange(-_WIDEST_EXPONENT - 1, _WIDEST_EXPONENT + 2)
_POWERS, _SCALES = 10.0**_EXPONENTS, 10.0 ** (DIGITS - 1 - _EXPONENTS)
_MANTISSA_BITS = 52
_PLACE_OF_POWER_OF_TWO = np.searchsorted(_POWERS, 2.0 ** np.arange(-1023, 1024), "right") - 1
_PLAIN_EXPONENTS = range(-4, 3)
"""From 0.0001 to under 1000. Larger numbers are rare in these tables."""
_DECIMALS = DIGITS - 1 - _PLAIN_EXPONENTS[0]
_WORDS = 6
_LONGEST = 4 * _WORDS - 1
CELLS_AT_A_TIME = 16_000
"""So many numbers, with what is made of them, fit the processor's cache."""


def padded_text(values: Matrix) -> NDArray[np.uint8]:
    """Return each row's numbers as letters, with empty bytes among them and a tab after each."""
    flat = np.add(values, 0.0, order="C").ravel()  # Adding 0 turns -0 into 0.
    words = np.empty((len(flat), _WORDS), np.uint32)
    for start in range(0, len(flat), CELLS_AT_A_TIME):
        _write(flat[start : start + CELLS_AT_A_TIME], words[start : start + CELLS_AT_A_TIME])
    return words.view(np.uint8).reshape(len(values), -1)


def _write(flat: Vector, words: NDArray[np.uint32]) -> None:
    significand, exponent, usual = _rounded(np.abs(flat))
    scientific = (exponent < _PLAIN_EXPONENTS[0]) | (exponent >= DIGITS)
    usual &= scientific | (exponent <= _PLAIN_EXPONENTS[-1])
    shift = (exponent * (usual & ~scientific)) - _PLAIN_EXPONENTS[0]
    fixed = significand * usual * np.take(10 ** np.arange(len(_PLAIN_EXPONENTS)), shift)
    _look_up(flat < 0, fixed, exponent * scientific, words)

    # Zeros, infinities, the tiniest numbers and near ties are few, or few of them differ.
    rest = np.flatnonzero(~usual)
    distinct, which = np.unique(flat[rest], return_inverse=True)
    texts = np.array([f"{x:.{DIGITS}g}".replace("nan", "NA") for x in distinct], f"S{_LONGEST}")
    words.view(np.uint8)[rest, :-1] = texts.view(np.uint8).reshape(-1, _LONGEST)[which]


def _rounded(size: Vector) -> tuple[Index, Index, Mask]:
    """Return the ten digits as an integer, the first one's power of ten, and if both are sure."""
    usual = (size > 10.0**-_WIDEST_EXPONENT) & (size < 10.0**_WIDEST_EXPONENT)
    size = np.where(usual, size, 1)
    # A double's leading bits are its power of two, which leaves two powers of ten to choose from.
    place = _PLACE_OF_POWER_OF_TWO.take(size.view(np.int64) >> _MANTISSA_BITS)
    place += size >= _POWERS[1:].take(place)
    scaled = size * _SCALES.take(place)
    whole = np.rint(scaled)
    # Scaling errs by under 1e-5, which cannot turn a rounding that is this far from a tie.
    clear = np.abs(scaled - whole) < 0.499
    in_range = (scaled >= 10.0 ** (DIGITS - 1)) & (whole < 10.0**DIGITS)
    return whole.astype(np.int64), place + _EXPONENTS[0], usual & clear & in_range


def _look_up(negative: Mask, fixed: Index, exponent: Index, words: NDArray[np.uint32]) -> None:
    """Fill numbers x words. `fixed` is the number times 10^13; an exponent of 0 is left out."""
    whole, rest = _divided(fixed, 10**_DECIMALS)
    words[:, 0] = _wholes().take(whole + 1000 * negative)
    for word, (digits, later) in enumerate(((3, 10), (4, 6), (4, 2)), 1):
        group, rest = _divided(rest, 10**later)
        words[:, word] = _groups(digits).take(group + 10**digits * (rest == 0))
    # A number with an exponent has only nine decimals, which leaves this word free.
    ending = np.where(exponent == 0, rest, 100 - _EXPONENTS[0] + exponent)
    words.view(np.uint64)[:, -1] = _endings().take(ending)


def _divided(numbers: Index, divisor: int) -> tuple[Index, Index]:
    """As `np.divmod`, which is several times slower."""
    quotient = numbers // divisor
    return quotient, numbers - quotient * divisor


@cache
def _wholes() -> Any:
    return np.array([f"{sign}{n}" for sign in ("", "-") for n in range(1000)], "S4").view(np.uint32)


@cache
def _groups(digits: int) -> Any:
    """Return each group as it stands, and then as the last. One of three follows the point."""
    numbers, places = np.arange(10**digits)[:, None], 10 ** np.arange(3, -1, -1)
    letters = np.where(places < 10**digits, numbers // places % 10 + ord("0"), ord("."))
    trimmed = letters * (numbers % (10 * places) > 0)
    return np.vstack([letters, trimmed]).astype(np.uint8).view(np.uint32).ravel()


@cache
def _endings() -> Any:
    decimals = [f"{n:02}".rstrip("0") for n in range(100)]
    exponents = [f"e{n:+03}" for n in _EXPONENTS.tolist()]
    texts = [text.ljust(7, "\0") + "\t" for text in decimals + exponents]
    return np.array(texts, "S8").view(np.uint64)
