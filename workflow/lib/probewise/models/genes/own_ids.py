"""Features whose own IDs name their genes."""

import re

from probewise.core.arrays import Labels, labels, thinned

_FAMILY = re.compile(
    r"(?i)(abc[a-g]|adam|akr|aldh|atp|ccl|cd|col|cxcl|cyp|ddx|eif|fgf|gpr|hox[a-d]|il|kcn[a-z]|"
    r"krt|mapk|mmp|mrp[ls]|nduf[a-z]|psm[a-e]|rab|rp[ls]|slc|tmem|usp|wdr|zfp|znf)\d\w{0,5}"
)
"""Large families of vertebrate genes. Probe and clone IDs can look like symbols in all else."""
_UNNAMED = re.compile(r"line_\d+")
"""What a matrix's rows without an ID are called."""
FEWEST_FAMILIES = 5
"""A numbering such as CD1, CD2 and so on falls into one."""
LEAST_IN_FAMILIES = 0.03
"""Of the IDs. A few named controls among clone IDs stay far below it."""
_GLANCE = 2000
"""So many IDs settle the usual case, in which none is in a family."""


def without_repeat_marks(features: Labels) -> Labels:
    """A repeated ID was made unique as id.1, id.2 and so on, but is still the one gene."""
    names = list(map(str, features))
    present, parts = set(names), (name.rpartition(".") for name in names)
    return labels(
        [
            stem if number.isdecimal() and stem in present else name
            for name, (stem, _, number) in zip(names, parts, strict=True)
        ]
    )


def own_symbols(features: Labels) -> Labels | None:
    """Return each feature's gene if the IDs are a vertebrate's gene symbols beyond doubt."""
    if not any(_FAMILY.fullmatch(str(name)) for name in features[thinned(len(features), _GLANCE)]):
        return None
    matches = map(_FAMILY.fullmatch, map(str, features))
    families = [match[1].lower() for match in matches if match]
    if len(set(families)) < FEWEST_FAMILIES or len(families) < LEAST_IN_FAMILIES * len(features):
        return None
    return labels(["" if _UNNAMED.fullmatch(n) else n for n in without_repeat_marks(features)])
