"""What a run and its jobs import, which each pays for on a cluster."""

import sys

from support.running import call, configure
from support.studies import matrix_study

PLANNING = """
import sys
from pathlib import Path
import probewise.stages.job, probewise.stages.loading, probewise.stages.normalize
from probewise.config import resolve
from probewise.stages.plan import base_config, make_plan

make_plan(resolve(base_config({})))
print(sorted({"pandas", "scipy", "matplotlib", "formulaic"} & set(sys.modules)))
"""


def test_planning_and_reading_need_none_of_the_large_libraries(folder):
    configure(folder, matrix_study(folder)[0])
    assert call(sys.executable, "-c", PLANNING, cwd=folder).strip() == "[]"


HIDING = """
from importlib.util import find_spec
from probewise.core.deferred import as_if_absent
from probewise.design.coding import parse_any

with as_if_absent("pandas"):
    print(bool(find_spec("pandas")))
print(bool(find_spec("pandas")))
with as_if_absent("pandas"):
    print(bool(parse_any("~ (a + b) * c")), bool(find_spec("pandas")))
"""


def test_pandas_is_hidden_from_snakemake_but_not_from_a_formula_that_needs_it(folder):
    assert call(sys.executable, "-c", HIDING, cwd=folder).split() == ["False", *["True"] * 3]
