"""Annotating features, marking replicate spots, and keeping controls out of the models."""

from dataclasses import replace

import numpy as np

from probewise.config.settings import InputSettings, Level
from probewise.core import notes
from probewise.core.arrays import Labels, Mask, encode, labels
from probewise.core.text import key
from probewise.design.sheet import match_level
from probewise.errors import InputError, counted, did_you_mean, listed
from probewise.formats.annotation import annotate, read_feature_table
from probewise.formats.identifiers import is_id_header, made_unique
from probewise.models.scores import OPTIONAL_COLUMNS
from probewise.models.study import Study

RESULT_COLUMNS = (
    "feature",
    "log2_fc",
    "mean_intensity",
    "statistic",
    "p_value",
    "fdr",
    *OPTIONAL_COLUMNS,
)
_PLACEHOLDERS = {"", "-", "--", "---", "na", "n/a", "null", "none", "empty", "blank"}


def wanted_columns(source: InputSettings) -> list[str]:
    """Return the columns that the config's input section refers to."""
    named = source.replicate_column, source.probeset_column, *source.exclude
    return [name for name in named if name]


def column_named(columns: dict[str, Labels], wanted: str, setting: str) -> str:
    for name in (wanted, *columns):
        if name in columns and key(name) == key(wanted):
            return name
    raise InputError(
        f'{setting}: the features have no column "{wanted}".{did_you_mean(wanted, columns)} '
        f"They have {listed(columns) or 'no annotation'}."
    )


def annotated(study: Study, path: str | None) -> Study:
    """Add the annotation table's columns, under names that clash with no other column."""
    pairs = list(study.annotation.items())
    if path:
        table = read_feature_table(path)
        ids = study.annotation.get("ID", next((c for n, c in pairs if is_id_header(n)), None))
        pairs += annotate(table, labels(study.features), ids).items()
    names = made_unique(labels([*RESULT_COLUMNS, *(name for name, _ in pairs)]))
    columns = zip(names[len(RESULT_COLUMNS) :], pairs, strict=True)
    return replace(study, annotation={name: column for name, (_, column) in columns})


def excluded(study: Study, rules: dict[str, Level | list[Level]], controls: Mask | None) -> Mask:
    out = np.zeros(len(study.features), dtype=bool) if controls is None else controls.copy()
    if out.any():
        notes.tell(f"{counted(out.sum(), 'control feature')} are kept out of the models and tests.")
    columns = {"feature": labels(study.features)} | study.annotation
    for wanted, values in rules.items():
        column = columns[column_named(columns, wanted, "input.exclude")]
        levels, found = list(dict.fromkeys(column)), []
        for value in values if isinstance(values, list) else [values]:
            try:
                found.append(match_level(value, levels, f"input.exclude.{wanted}"))
            except InputError as error:
                notes.warn(f"{error} Nothing is excluded for it.")
        matches = np.isin(column, found)
        out |= matches
        notes.tell(
            f"{counted(matches.sum(), 'feature')} with {wanted} {listed(found)} are excluded from "
            "the models and tests."
        )
    if out.all():
        raise InputError("Every feature is a control or is excluded by input.exclude.")
    return out


def placeholders(column: Labels) -> Mask:
    return np.array([text.lower() in _PLACEHOLDERS for text in column])


def with_replicates(study: Study, wanted: str, out: Mask) -> Study:
    """Group the spots that share a value. Placeholders such as EMPTY mark no gene."""
    column = study.annotation[column_named(study.annotation, wanted, "input.replicate_column")]
    blank = placeholders(column)
    if (blank & ~out).any():
        notes.tell(
            f"{counted((blank & ~out).sum(), 'spot')} with {wanted} "
            f"{listed(dict.fromkeys(column[blank]))} are not taken for replicates."
        )
    genes = encode(np.where(blank | out, np.arange(len(column)), column))[1]
    if np.bincount(genes).max() < 2:
        raise InputError(
            f'input.replicate_column: no two tested spots share a value of "{wanted}".'
        )
    return replace(study, genes=genes)
