"""Many numbers as text at once, each exactly as `"%.10g" % number` writes it, and NaN as NA.

By hand, because formatting them one by one took longer than all tests of a contrast. A number is
cut into groups of digits, and each group's text is looked up. Empty bytes pad the texts to whole
words, and are dropped at the end:

    -123   .456   7890   1234   56 or e-123, and a tab
"""

from functools import cache
from typing import Any

import numpy as np

from probewise.core.arrays import Index, Mask, Matrix, Vector

DIGITS = 10
_WIDEST_EXPONENT = 290
_PLAIN_EXPONENTS = range(-4, 3)
"""From 0.0001 to under 1000. Larger numbers are rare in these tables."""
_DECIMALS = DIGITS - 1 - _PLAIN_EXPONENTS[0]
_WORDS = 6
_LONGEST = 4 * _WORDS - 1


def rows_as_text(values: Matrix) -> list[str]:
    """Return each row's numbers, separated by tabs."""
    flat = values.ravel() + 0.0  # Adding 0 turns -0 into 0.
    significand, exponent, usual = _rounded(np.abs(flat))
    scientific = (exponent < _PLAIN_EXPONENTS[0]) | (exponent >= DIGITS)
    usual &= scientific | (exponent <= _PLAIN_EXPONENTS[-1])
    shift = (exponent * (usual & ~scientific)) - _PLAIN_EXPONENTS[0]
    fixed = significand * usual * np.take(10 ** np.arange(len(_PLAIN_EXPONENTS)), shift)
    letters = _words(flat < 0, fixed, exponent * scientific).view(np.uint8)

    # Zeros, infinities, the tiniest numbers and near ties are few, or few of them differ.
    rest = np.flatnonzero(~usual)
    distinct, which = np.unique(flat[rest], return_inverse=True)
    texts = np.array([f"{x:.{DIGITS}g}".replace("nan", "NA") for x in distinct], f"S{_LONGEST}")
    letters[rest, :-1] = texts.view(np.uint8).reshape(-1, _LONGEST)[which]
    letters[values.shape[1] - 1 :: values.shape[1], -1] = ord("\n")
    return letters.tobytes().translate(None, b"\0").decode().split("\n")[:-1]


def _rounded(size: Vector) -> tuple[Index, Index, Mask]:
    """Return the ten digits as an integer, the first one's power of ten, and if both are sure."""
    usual = (size > 10.0**-_WIDEST_EXPONENT) & (size < 10.0**_WIDEST_EXPONENT)
    size = np.where(usual, size, 1)
    exponent = np.floor(np.log10(size)).astype(np.intp)
    powers = 10.0 ** (DIGITS - 1 - np.arange(-_WIDEST_EXPONENT - 1, _WIDEST_EXPONENT + 1))
    scaled = size * powers.take(exponent + _WIDEST_EXPONENT + 1)
    whole = np.rint(scaled)
    # Scaling errs by under 1e-5, which cannot turn a rounding that is this far from a tie.
    clear = np.abs(scaled - whole) < 0.499
    in_range = (scaled >= 10.0 ** (DIGITS - 1)) & (whole < 10.0**DIGITS)
    return whole.astype(np.int64), exponent, usual & clear & in_range


def _words(negative: Mask, fixed: Index, exponent: Index) -> Any:
    """Return numbers x words. `fixed` is the number times 10^13; an exponent of 0 is left out."""
    words = np.empty((len(fixed), _WORDS), np.uint32)
    whole, rest = _divided(fixed, 10**_DECIMALS)
    words[:, 0] = _wholes().take(whole + 1000 * negative)
    for word, (digits, later) in enumerate(((3, 10), (4, 6), (4, 2)), 1):
        group, rest = _divided(rest, 10**later)
        words[:, word] = _groups(digits).take(group + 10**digits * (rest == 0))
    # A number with an exponent has only nine decimals, which leaves this word free.
    ending = np.where(exponent == 0, rest, 100 + _WIDEST_EXPONENT + 1 + exponent)
    words.view(np.uint64)[:, -1] = _endings().take(ending)
    return words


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
    exponents = [f"e{n:+03}" for n in range(-_WIDEST_EXPONENT - 1, _WIDEST_EXPONENT + 1)]
    texts = [text.ljust(7, "\0") + "\t" for text in decimals + exponents]
    return np.array(texts, "S8").view(np.uint64)
