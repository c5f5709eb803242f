"""Arrays that share a subject, as a column or the titles show."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from probewise.cli.draft.comparison.groups import is_circumstance, known
from probewise.cli.draft.comparison.levels import words
from probewise.cli.draft.comparison.titles import numbers_in, subjects_in
from probewise.design.blocks import ANSWERS, names_subjects
from probewise.design.sheet import looks_measured

_INBORN = re.compile(r"\b(healthy|wild ?type|wt|ko|knock ?out|mutant|male|female|- -)(?!\S)")
"""No subject is in two such groups: its number has only been used twice."""
_FEWEST_PAIRS = 3
"""For a pattern to count without a word such as patient."""
_USUAL_REPLICATES = 5
"""Up to here, arrays that each group numbers 1, 2, 3 are taken for plain replicates."""


@dataclass(frozen=True, kw_only=True)
class Subjects:
    column: str
    """Where the sheet has them, or will."""
    origin: str
    cells: list[str]
    shared: int
    """How many have several arrays."""
    are_pairs: bool
    """Whether each has one array in each of several groups."""
    are_sure: bool


def find_subjects(sheet: dict[str, list[str]], groups: list[str]) -> Subjects | None:
    """Return the likeliest subjects. Without groups, only those that are called so are found."""
    is_inborn = any(_INBORN.search(" ".join(words(group))) for group in set(groups))
    for column, origin, cells, is_named in _options(sheet):
        counts = Counter(filter(None, cells))
        shared = sum(count > 1 for count in counts.values())
        placed = {(cell, group) for cell, group in zip(cells, groups, strict=True) if cell}
        once_each = len(placed) == counts.total()
        if not shared or len(counts) < 2 or len(placed) == len(set(groups)) == len(counts):
            continue
        crossing = sum(count > 1 for count in Counter(cell for cell, _ in placed).values())
        # A number that recurs within a group may be a replicate's, unless there are many.
        enough = _FEWEST_PAIRS if once_each else _USUAL_REPLICATES + 1
        is_pattern = crossing >= enough and 2 * crossing > len(counts)
        is_pattern &= once_each or column not in sheet
        if is_named or (is_pattern and not is_inborn and not _number_replicates(cells, groups)):
            return Subjects(
                column=column,
                origin=origin,
                cells=cells,
                shared=shared,
                are_pairs=once_each and shared == len(counts),
                are_sure=is_named and all(cells) and not (crossing and is_inborn),
            )
    return None


def _options(sheet: dict[str, list[str]]) -> Iterator[tuple[str, str, list[str], bool]]:
    """Yield each column's name, origin and cells, and whether they are called subjects."""
    for name, cells in sheet.items():
        if names_subjects(name) and not {c.lower() for c in cells} <= ANSWERS:
            yield name, f"the column `{name}`", known(cells), True
    new = next(name for name in ("pair", "pair_number", "subject_pair") if name not in sheet)
    texts = {"the titles": sheet.get("title"), "the arrays' names": sheet["sample"]}
    texts |= {f"the column `{n}`": sheet.get(n) for n in ("source", "table_sample", "sample_name")}
    for origin, titles in texts.items():
        if titles and (subjects := subjects_in(titles)):
            yield new, origin, subjects, True
    for origin, titles in texts.items():
        for numbers in numbers_in(titles) if titles else ():
            yield new, origin, numbers, False
    for name, cells in sheet.items():
        if not is_circumstance(name) and not looks_measured(name, cells):
            yield name, f"the column `{name}`", known(cells), False


def _number_replicates(cells: list[str], groups: list[str]) -> bool:
    """Say whether a few arrays are numbered from 1, one group after the other."""
    runs = 1 + sum(a != b for a, b in pairwise(groups))
    usual = {str(number) for number in range(1, _USUAL_REPLICATES + 1)}
    return runs == len(set(groups)) and {re.sub(r"^\D*0*", "", cell) for cell in cells} <= usual
