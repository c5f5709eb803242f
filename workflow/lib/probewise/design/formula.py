"""One-channel designs, from a model formula over the columns of the sample sheet."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from probewise.config.settings import ContrastSettings, DesignSettings, Level
from probewise.core import notes
from probewise.core.arrays import Matrix, Vector, labels
from probewise.core.text import key
from probewise.design import model
from probewise.design.adjusted_terms import with_adjustment
from probewise.design.coding import Coding, Frame, levels_of, parse
from probewise.design.model import Design
from probewise.design.sheet import Sheet, looks_measured, match_level
from probewise.errors import InputError, listed, raise_all


@dataclass(frozen=True)
class _Model:
    sheet: Sheet
    frame: Frame
    """The formula's variables, under the formula's spelling of their names."""
    coding: Coding
    matrix: Matrix
    adjusted: list[str]
    mean_rows: dict[object, Vector] = field(default_factory=dict)
    """Those worked out so far: many contrasts share few levels."""

    def levels(self, variable: str) -> list[str] | None:
        return levels_of(self.frame[variable])

    def cells(self, variable: str) -> list[str]:
        """Return a categorical variable's level on each array; nothing for a numeric one."""
        return list(map(str, self.frame[variable])) if self.levels(variable) else []

    def partners(self, variable: str) -> list[str]:
        """Return the variables that interact with this one."""
        terms = (term.variables for term in self.coding.terms)
        names = (name for term in terms if variable in term for name in term)
        return [name for name in dict.fromkeys(names) if name != variable]

    def variable(self, wanted: object, where: str) -> str:
        column = self.sheet.name_of(str(wanted), where)
        for name in self.frame:
            if self.sheet.name_of(name, where) == column:
                return name
        raise InputError(f'{where}: "{wanted}" is not in design.formula. Add it there.')

    def value(self, variable: str, wanted: Any, where: str) -> Any:
        if levels := self.levels(variable):
            return match_level(wanted, levels, f'{where}, column "{variable}"')
        if isinstance(wanted, str):
            raise InputError(f'{where}: "{variable}" is numeric, so "{wanted}" must be a number.')
        return float(wanted)

    def mean_row(self, fixed: dict[str, Any], varied: list[str]) -> Vector:
        """Return the design's row at `fixed`, averaged evenly over the levels of `varied`."""
        if (key := (*fixed.items(), *varied)) in self.mean_rows:
            return self.mean_rows[key]
        choices = {}
        for name, column in self.frame.items():
            levels = self.levels(name) or [column.mean()]
            choices[name] = (
                [fixed[name]] if name in fixed else levels[: None if name in varied else 1]
            )
        combinations = zip(*itertools.product(*choices.values()), strict=True)
        grid: dict[str, Any] = {
            name: np.array(values, column.dtype)
            for (name, column), values in zip(self.frame.items(), combinations, strict=True)
        }
        return self.mean_rows.setdefault(key, np.asarray(self.coding.rows(grid).mean(axis=0)))

    def main_factor(self) -> str | None:
        """Return `group` if the formula has it, else its last categorical variable.

        What is adjusted for is a batch, and so no candidate.
        """
        names = filter(self.levels, self.frame)
        factors = [name for name in names if key(name) not in map(key, self.adjusted)]
        return next((n for n in factors if n.lower() == "group"), factors[-1] if factors else None)

    def resolve(self, spec: ContrastSettings, where: str) -> tuple[str, Matrix]:
        if spec.coefficients:
            return model.from_coefficients(spec, self.coding.columns, where)
        if spec.factor is None and len(self.frame) != 1:
            raise InputError(f"{where}: give its factor, one of {listed(self.frame)}.")
        factor = self.variable(spec.factor or next(iter(self.frame)), where)
        within = {self.variable(name, where): value for name, value in spec.within.items()}
        within = {name: self.value(name, value, where) for name, value in within.items()}
        varied = [name for name in self.partners(factor) if name not in within]

        def row(level: Level | None) -> Vector:
            return self.mean_row(within | {factor: self.value(factor, level, where)}, varied)

        if spec.level is not None:
            description, rows = model.between_levels(
                spec, lambda level: self.value(factor, level, where), row, where
            )
        elif levels := self.levels(factor):
            base = (
                levels[0] if spec.reference is None else self.value(factor, spec.reference, where)
            )
            description = f"any difference among the {len(levels)} levels of {factor}"
            rows = np.array([row(level) - row(base) for level in levels if level != base])
        else:
            description, rows = f"any slope in {factor}", np.array([row(1) - row(0)])
        description += "".join(f", where {name} is {value}" for name, value in within.items())
        return description + (f", averaged over {' and '.join(varied)}" if varied else ""), rows

    def default_contrasts(self) -> dict[str, ContrastSettings]:
        if factor := self.main_factor():
            notes.tell(
                f'No contrasts were given, so each level of "{factor}" is tested against the first.'
            )
            return model.against_first(self.levels(factor) or [], factor)
        column = self.coding.columns[-1]
        notes.tell(f'No contrasts were given, so the coefficient "{column}" is tested.')
        return {column: ContrastSettings(coefficients={column: 1})}


def _frame(sheet: Sheet, variables: list[str], numeric: list[str]) -> Frame:
    numeric = [sheet.name_of(name, "design.numeric") for name in numeric]
    frame: Frame = {}
    problems = []
    for variable in variables:
        try:
            name = sheet.name_of(variable, "design.formula")
            cells = sheet.columns[name]
            if name in numeric:
                frame[variable] = np.array(sheet.numbers(name), float)
                continue
            raise_all(sheet.level_problems(name))
        except InputError as error:
            problems.append(str(error))
            continue
        if len(set(cells)) < 2:
            problems.append(
                f'{sheet.path}: the column "{name}" has the single level "{cells[0]}", so it '
                "cannot be compared or adjusted for. Correct it, or take it out of design.formula."
            )
        _warn_of_measurement(name, cells)
        frame[variable] = labels(cells)
    raise_all(problems)
    if unused := set(numeric) - {sheet.name_of(name, "design.formula") for name in variables}:
        notes.warn(
            f"design.numeric lists {listed(sorted(unused))}, which design.formula does not use."
        )
    return frame


def _warn_of_measurement(name: str, cells: list[str]) -> None:
    if looks_measured(name, cells):
        notes.warn(
            f'The column "{name}" holds {len(set(cells))} different numbers and is fitted as '
            "categories, which spends a degree of freedom on each. If it is a measurement, list "
            "it in design.numeric."
        )


def _remedy(fitted: _Model, terms: list[str]) -> str:
    """Point to design.block where one term is nested in another, as patients are in groups."""
    for inner, outer in itertools.permutations([t for t in terms if t in fitted.frame], 2):
        small, large = fitted.cells(inner), fitted.cells(outer)
        pairs = set(zip(small, large, strict=False))
        if 0 < len(set(large)) < len(pairs) == len(set(small)) < len(small):
            return (
                f'Each {inner} belongs to one {outer}, so take "{inner}" out of design.formula and '
                f"set design.block to {inner}: that allows comparisons both within and between "
                f"them. (For those within alone, you could also renumber {inner} from 1 in each "
                f"{outer} and fit {outer}:{inner}.)"
            )
    return "Remove one of the terms from design.formula."


def _require_identifiable(fitted: _Model, text: str) -> None:
    matrix = fitted.matrix
    kept = model.independent_columns(matrix)
    if len(kept) < matrix.shape[1]:
        aliased = [column for column in range(matrix.shape[1]) if column not in kept]
        shares = np.linalg.lstsq(matrix[:, kept], matrix[:, aliased], rcond=None)[0]
        involved = {*aliased, *np.array(kept, dtype=int)[np.abs(shares).max(axis=1) > 1e-8]}
        terms = [term.name for term in fitted.coding.terms if involved & set(term.columns)]
        names = [fitted.coding.columns[column] for column in aliased]
        raise InputError(
            f'The design "{text}" is confounded: the terms {listed(t for t in terms if t != "1")} '
            f"cannot be told apart, so {listed(names, 5)} cannot be estimated. Some combination "
            f"of their levels has no array. {_remedy(fitted, terms)}"
        )
    model.require_replication(matrix, f'the design "{text}"')


def formula_design(
    sheet: Sheet, settings: DesignSettings, contrasts: dict[str, ContrastSettings]
) -> Design:
    """Code each factor against its first level in the sheet, and resolve the contrasts."""
    text = settings.formula
    formula = parse(text)
    frame = _frame(sheet, formula.variables, settings.numeric)
    coding = formula.code(frame)
    fitted = _Model(
        sheet=sheet,
        frame=frame,
        coding=coding,
        matrix=np.broadcast_to(coding.rows(frame), (len(sheet.lines), len(coding.columns))),
        adjusted=settings.adjust_for,
    )
    try:
        _require_identifiable(fitted, text)
    except InputError as error:
        measured = [n for n in frame if looks_measured(n, fitted.cells(n))]
        hint = f" If {listed(measured)} is a measurement, list it in design.numeric."
        raise InputError(f"{error}{hint * bool(measured)}") from None

    factor = fitted.main_factor()
    grouping = (
        [name for name in (factor, *fitted.partners(factor)) if fitted.levels(name)]
        if factor
        else []
    )
    cells = list(map(fitted.cells, grouping))
    groups = [", ".join(own[row] for own in cells) or "all" for row in range(len(sheet.lines))]
    nuisance = [
        column
        for term in coding.terms
        if not set(term.variables) <= set(grouping)
        for column in term.columns
    ]
    specs = contrasts or fitted.default_contrasts()
    resolved = model.resolve_contrasts(specs, fitted.resolve, announce=bool(contrasts))
    columns = fitted.coding.columns
    design = Design(
        description=text,
        columns=columns,
        matrix=fitted.matrix.tolist(),
        groups=groups,
        nuisance=nuisance,
        contrasts=resolved,
    )
    return with_adjustment(design, settings.adjust_for, coding, frame)
