"""Numbers are written exactly as Python's own formatting writes them."""

import numpy as np
import pytest

from probewise.formats.output.decimals import padded_text

RNG = np.random.default_rng(1)
POWERS = np.array([float(f"1e{power}") for power in range(-323, 309)])
KINDS = {
    "any bits": RNG.integers(0, 0x7FF0 << 48, 40_000).view(float),
    "usual": RNG.normal(size=40_000) * 10.0 ** RNG.integers(-7, 13, 40_000),
    "short": RNG.integers(0, 2000, 40_000) * 10.0 ** RNG.integers(-9, 12, 40_000),
    "ties": (RNG.integers(10**9, 10**10, 40_000) + 0.5) * 10.0 ** RNG.integers(-20, 5, 40_000),
    "powers": np.outer(POWERS, [1, 1 - 1e-16, 1 + 3e-16, 1 - 4e-11, 1 - 5e-11, 1 - 6e-11]),
    "special": np.array([0, np.nan, np.inf, 5e-324, np.finfo(float).max, np.nan, 1]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_numbers_are_written_as_python_writes_them(kind):
    values = np.outer(KINDS[kind], [1, -1])
    expected = [f"{a + 0:.10g}\t{b + 0:.10g}\t".replace("nan", "NA") for a, b in values.tolist()]
    assert [row.tobytes().replace(b"\0", b"").decode() for row in padded_text(values)] == expected
