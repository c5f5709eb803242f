"""Intermediates come back as they were stored."""

import numpy as np
from numpy.testing import assert_array_equal

from probewise.formats.output import storage


def test_recurring_and_constant_arrays_take_no_room(tmp_path):
    varied = np.random.default_rng(1).normal(size=10_000)
    content = {
        "first": varied,
        "again": [varied, varied],
        "infinite": np.full(10_000, np.inf),
        "missing": np.full(3, np.nan),
        "whole": np.full(3, 7),
    }
    storage.save(content, path := tmp_path / "file.npz")
    assert path.stat().st_size < 1.1 * varied.nbytes
    for name, restored in storage.load(path, dict).items():
        assert_array_equal(restored, content[name], strict=True)
