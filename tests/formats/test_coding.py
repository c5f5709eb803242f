"""A sum of names is coded as formulaic would code it."""

import numpy as np
import pytest

from probewise.core.arrays import labels
from probewise.design.coding import parse, parse_any

FRAME = {
    "group": labels(["wt", "k o]", "1", "wt", "1", "k o]"]),
    "class": labels(list("zzzaaa")),
    "log": np.array([0.5, 2, -3, 4, 7, 1]),
    "age_2": np.array([1.0, 1, 2, 3, 5, 8]),
}


@pytest.mark.parametrize(
    "text", ["~ group", "log", " ~age_2+group + class ", "~ group + log + group", "~ class + log"]
)
def test_a_sum_of_names_is_coded_as_formulaic_codes_it(text):
    ours, theirs = parse(text), parse_any(text)
    assert ours.variables == theirs.variables
    frame = {name: FRAME[name] for name in ours.variables}
    coding, expected = ours.code(frame), theirs.code(frame)
    assert (coding.terms, coding.columns) == (expected.terms, expected.columns)
    for values in (frame, {name: column[[4]] for name, column in frame.items()}):
        np.testing.assert_array_equal(coding.rows(values), expected.rows(values))
