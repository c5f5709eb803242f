"""The quick ways through a large table give what the careful one gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from probewise import InputError
from probewise.core import parallel
from probewise.formats.tables import rows
from probewise.formats.tables.table import parse_table

HEADER = '"ID"\t"a"\tb\tnote\n'
NUMBERS = ["1.5", "-2e3", "7", "", "NA", "null", "NaN", "inf", " 3", '"4"', "1,5", "#NUM!", "x"]
TEXTS = ["g", '"g"', '""', "", '5"', '"a""b"', ' "g"', '"#g"', "# g", '"a\tb"', "NA"]
ROWS = st.lists(
    st.tuples(*map(st.sampled_from, (TEXTS, NUMBERS, NUMBERS[:8], TEXTS))), min_size=1, max_size=5
)


def contents(text, **options):
    try:
        table = parse_table(text.encode(), "file", ["ID"], **options)
        cells = table.text(0).tolist(), table.text(3).tolist()
        return table.lines.tolist(), cells, table.numbers([1, 2]).tobytes()
    except InputError as error:
        return str(error)


@given(ROWS, st.sampled_from(["", "\n"]))
def test_a_table_reads_the_same_by_every_route(cells, ending):
    text = HEADER + "\n".join(map("\t".join, cells)) + ending
    quick = contents(text), contents(text, numeric=["a", "b"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rows, "plain_columns", lambda *_: [])
        assert quick == (contents(text), contents(text, numeric=["a", "b"])) == (quick[0],) * 2


@pytest.mark.parametrize("comment", ["", "# untidy\n"])
@pytest.mark.parametrize("threads", [1, 3])
def test_chunks_are_joined_in_order_within_a_longer_text(monkeypatch, comment, threads):
    monkeypatch.setattr(rows, "chunk_size", lambda columns: 100)
    values = np.random.default_rng(1).normal(size=(200, 2))
    body = "".join(f'"g{n}"\t{a!r}\t{b!r}\tx\n' for n, (a, b) in enumerate(values.tolist()))
    text = f"!above\n!begin\n{HEADER}{body}{comment}!end\n".encode()
    within = slice(text.index(b'"ID"'), text.index(b"!end"))
    with parallel.threads(threads):
        table = parse_table(text, "file", ["ID"], within=within, numeric=["b", "a"])
    assert_array_equal(table.numbers([1, 2]), values)
    assert table.text(0).tolist() == [f"g{n}" for n in range(200)]
    assert table.lines.tolist() == list(range(4, 204))
