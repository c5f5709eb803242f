"""A design and its contrasts, whichever way they were specified."""

import pickle
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from probewise.config.settings import ContrastSettings, Level
from probewise.core import notes
from probewise.core.arrays import Matrix, Vector
from probewise.design.names import default_names, file_names
from probewise.errors import InputError, did_you_mean, listed, raise_all

_NEEDS_INTERACTION = (
    "List two contrasts that can differ. For an effect to depend on another factor, join the two "
    'by * in design.formula, as in "~ group * time".'
)


@dataclass(frozen=True)
class Contrast:
    description: str
    parts: list[list[float]]
    """Each a weight for every column of the design."""
    joint: bool
    """Whether the parts are put to one F-test. Otherwise there is one."""
    former_name: str | None = None
    """A name that earlier releases gave it, and that targets may still use."""

    @property
    def vector(self) -> list[float] | None:
        return None if self.joint else self.parts[0]

    def array(self) -> Matrix:
        """Return a vector for a t-test, and columns x parts for an F-test."""
        return np.transpose(self.parts) if self.joint else np.array(self.parts[0])


@dataclass(frozen=True)
class Adjustment:
    """The design, parted into the terms of `design.adjust_for` and the rest."""

    terms: list[str]
    kept: list[list[float]]
    removed: list[list[float]]
    """Arrays x columns, as `kept` is."""


@dataclass(frozen=True)
class Design:
    description: str
    columns: list[str]
    matrix: list[list[float]]
    groups: list[str]
    """What each array is a replicate of, for figures and for finding swaps."""
    nuisance: list[int]
    """The columns that do not tell the groups apart: batches, pairs, covariates."""
    contrasts: dict[str, Contrast]
    block: str | None = None
    """The sheet's column of random blocks."""
    blocks: list[int] | None = None
    """Each array's block."""
    adjustment: Adjustment | None = None

    @property
    def adjusted_for(self) -> list[str]:
        return self.adjustment.terms if self.adjustment else []

    def __reduce__(self) -> tuple[Any, ...]:
        """Snakemake writes a job's params into its script, which takes seconds per megabyte."""
        return _unpacked, (zlib.compress(pickle.dumps(vars(self)), 1),)


def _unpacked(packed: bytes) -> Design:
    return Design(**pickle.loads(zlib.decompress(packed)))


def independent_columns(matrix: Matrix) -> list[int]:
    """Return the columns that are not combinations of those before them."""
    kept, basis = [], np.zeros((len(matrix), 0))
    for place, column in enumerate(matrix.T):
        rest = column - basis @ (column @ basis)
        rest -= basis @ (rest @ basis)
        if np.linalg.norm(rest) > 1e-9 * np.linalg.norm(column):
            kept.append(place)
            basis = np.c_[basis, rest / np.linalg.norm(rest)]
    return kept


def require_replication(matrix: Matrix, what: str) -> None:
    arrays, coefficients = matrix.shape
    if arrays <= coefficients:
        raise InputError(
            f"There is no replication: {what} has {coefficients} coefficients for {arrays} arrays, "
            "which leaves no residual degrees of freedom to estimate a variance. "
            "Add replicate arrays, or simplify the design."
        )


def from_coefficients(spec: ContrastSettings, columns: list[str], where: str) -> tuple[str, Vector]:
    """Read `coefficients`. A column may also be spelt as in R: groupb for group[T.b]."""
    places = {re.sub(r"\[(?:T\.)?(.*?)\](?=:|$)", r"\1", name): i for i, name in enumerate(columns)}
    places |= {name: place for place, name in enumerate(columns)}
    vector, parts = np.zeros(len(columns)), []
    for name, value in spec.coefficients.items():
        if str(name) not in places:
            raise InputError(
                f'{where}: "{name}" is not a column of the design.'
                f"{did_you_mean(str(name), columns)} The columns are {listed(columns, 40)}."
            )
        vector[places[str(name)]] += value
        size = "" if abs(value) == 1 else f"{abs(value):g} "
        parts.append(f"{'-' if value < 0 else '+'} {size}{name}")
    return " ".join(parts).removeprefix("+ "), vector


def between_levels(
    spec: ContrastSettings, match: Callable[[Level], Any], row: Callable[[Any], Vector], where: str
) -> tuple[str, Vector]:
    """Read `level` and `reference`. In a list, each level counts alike, whatever its arrays."""

    def side(wanted: Any) -> tuple[str, Vector]:
        levels = [match(one) for one in (wanted if isinstance(wanted, list) else [wanted])]
        if len(set(levels)) < len(levels):
            raise InputError(f"{where}: {listed(levels)} repeats a level. List each once.")
        *others, last = map(str, levels)
        name = f"the mean of {', '.join(others)} and {last}" if others else last
        return name, np.mean([row(level) for level in levels], axis=0)

    try:
        (level, first), (reference, second) = side(spec.level), side(spec.reference)
    except InputError as error:
        texts = (text for text in (spec.level, spec.reference) if isinstance(text, str))
        if any(re.search(r"\w *[+,&] *\w| and ", text) for text in texts):
            raise InputError(f"{error} For the mean of several, write a list: [a, b].") from None
        raise
    return f"{level} against {reference}", first - second


Resolver = Callable[[ContrastSettings, str], tuple[str, Matrix]]
"""From a contrast's settings to its description, and its vector or (for an F-test) its rows."""


def resolve_contrasts(
    specs: dict[str, ContrastSettings], resolve: Resolver, announce: bool
) -> dict[str, Contrast]:
    """Resolve every contrast under a safe, distinct name, and report all that fail at once.

    `announce` says that the names are the user's, who is told of any change to them.
    """
    plain = file_names(specs)
    names = plain if announce else default_names(specs)
    contrasts: dict[str, Contrast] = {}
    problems = []
    for given, name in names.items():
        former = plain[given] if name != plain[given] else None
        if former or (announce and name != given):
            notes.tell(f'The results of the contrast "{given}" are filed under "{name}".')
        try:
            contrasts[name] = replace(_contrast([given], specs, resolve), former_name=former)
        except InputError as error:
            problems.append(str(error))
    raise_all(problems)
    return contrasts


def _contrast(path: list[str], specs: dict[str, ContrastSettings], resolve: Resolver) -> Contrast:
    """Resolve the last name of `path`; those before it are the contrasts that lead to it."""
    spec, where = specs[path[-1]], f'Contrast "{path[-1]}"'

    def members(key: str, names: list[Level]) -> Iterator[Contrast]:
        for name in map(str, names):
            if name in path:
                raise InputError(f'{where}: {key} leads back to "{name}". List other contrasts.')
            if name not in specs:
                raise InputError(
                    f'{where}: {key} lists "{name}", which is not a contrast.'
                    f"{did_you_mean(name, specs)} The contrasts are {listed(specs)}."
                )
            yield _contrast([*path, name], specs, resolve)

    if spec.joint:
        joined = list(members("joint", spec.joint))
        description = "any of: " + "; ".join(member.description for member in joined)
        return Contrast(description, [part for member in joined for part in member.parts], True)
    rows: Matrix
    if spec.difference:
        first, second = members("difference", spec.difference)
        if first.joint or second.joint:
            raise InputError(
                f"{where}: an F-test has no single fold change to subtract. In difference, list "
                "two contrasts that each have a level and a reference."
            )
        description = f"({first.description}) minus ({second.description})"
        rows = first.array() - second.array()
    else:
        description, rows = resolve(spec, where)
    if not np.abs(rows).max(axis=-1).min() > 1e-12:
        remedy = _NEEDS_INTERACTION if spec.difference else "Compare two levels."
        raise InputError(f"{where}: {description} is always zero. {remedy}")
    return Contrast(description, (np.atleast_2d(rows) + 0.0).tolist(), rows.ndim > 1)


def against_first(levels: list[str], factor: str | None = None) -> dict[str, ContrastSettings]:
    return {
        f"{level}_vs_{levels[0]}": ContrastSettings(factor, level, levels[0])
        for level in levels[1:]
    }
