"""What a GEO file or an SDRF says about the drafted samples, and what is left to say."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from probewise.core.text import key
from probewise.design.units import distinct_units, units_of, with_units
from probewise.errors import InputError, listed
from probewise.formats.geo.series_matrix import describe_geo
from probewise.formats.tables.identifiers import sample_name, trait_name
from probewise.formats.tables.sheet import read_sheet
from probewise.stages.inputs.finders.finder import Draft, Holdings
from probewise.stages.inputs.finders.matrix_files import GEO_ROLES

Columns = dict[str, list[str]]

_CIRCUMSTANCE = re.compile(
    r"(parametervalue|comment)\[.*|sourcename|materialtype|provider|performer|date|arraydesignref"
)
_FILL_GROUP = "In config/samples.tsv, fill in the column `group` with each array's condition."
_FILL_DYES = (
    "In config/samples.tsv, fill in the columns `cy3` and `cy5` with the condition that each dye "
    "labels on each array."
)


@dataclass(frozen=True)
class Described:
    """The samples as a GEO file or an SDRF describes them."""

    path: Path
    names: list[list[str]]
    """For each sample, all that it goes by: accession, files, title."""
    columns: Columns


def _from_geo(path: Path) -> Described:
    lines = describe_geo(path)
    columns = lines.describe_samples()
    labels = ("supplementary_file", "title", "description")
    others = [lines.of_each(f"!Sample_{label}") for label in labels]
    names = [[own, *chain(*rest)] for own, *rest in zip(lines.samples, *others, strict=True)]
    return Described(path, names, {"accession": columns.pop("sample", [])} | columns)


def _from_sdrf(path: Path) -> Described:
    sheet = read_sheet(path).columns
    naming = [cells for name, cells in sheet.items() if re.search("(name|file|sample)$", key(name))]
    columns: Columns = {name: sheet[name] for name in ("cy3", "cy5") if name in sheet}
    traits = [name for name in sheet if key(name).startswith("characteristics[")]
    traits += [name for name in sheet if key(name).startswith("factorvalue[")]
    circumstances = [n for n in sheet if _CIRCUMSTANCE.fullmatch(key(n)) and _groups(sheet[n])]
    for name in (*traits, *circumstances):
        cells, units = sheet[name], units_of(name, sheet)
        if len(distinct_units(cells, units)) > 1:
            cells, units = with_units(cells, units), []
        own = trait_name(re.sub(r".*?\[(.*?)\].*", r"\1", name), "sdrf")
        if columns.get(own, cells) != cells:
            # Of a characteristic and a factor of one name, the factor keeps it.
            if name in traits:
                columns[trait_name(f"characteristics {own}", "sdrf")] = columns[own]
            else:
                own = trait_name(name, "sdrf")
        columns[own] = cells
        if any(units):
            columns[f"{own}_unit"] = units
    return Described(path, [list(row) for row in zip(*naming, strict=True)], columns)


def _groups(cells: list[str]) -> bool:
    """Say whether a column puts the samples into groups, other than by their files' addresses."""
    return 1 < len(set(cells)) < len(cells) and not any("://" in cell for cell in cells)


def _keys(names: list[str]) -> Iterator[str]:
    for name in filter(None, names):
        yield from re.findall(r"(?<![a-z0-9])gsm\d+", Path(name).name.lower())[:1]
        yield key(sample_name(name) if re.search(r"(?i)\.(cel|gpr|txt|gz)$", name) else name)


def _rows(draft: Draft, described: Described) -> list[int | None]:
    """Join by accession, file name or title: by the first that means one sample alone."""
    keys = [set(_keys(names)) for names in described.names]
    counts = Counter(name for own in keys for name in own)
    row = {name: place for place, own in enumerate(keys) for name in own if counts[name] == 1}
    samples = draft.sheet["sample"]
    own = zip(draft.sheet.get("file", samples), samples, strict=True)
    return [next((row[k] for k in _keys(list(names)) if k in row), None) for names in own]


def describe_samples(draft: Draft, files: Holdings) -> None:
    """Add titles and characteristics to the sheet, from the file that knows most samples."""
    if any(
        file.role in GEO_ROLES for file in files.files if str(file.path) == draft.source.get("path")
    ):
        return
    sources = []
    for file in files.of("sdrf", *GEO_ROLES):
        try:
            sources.append((_from_sdrf if file.role == "sdrf" else _from_geo)(file.path))
        except InputError as error:
            draft.remarks.append(str(error))
    if not sources:
        return
    joins = [(source, _rows(draft, source)) for source in sources]
    best, rows = min(joins, key=lambda join: join[1].count(None))
    absent = [s for s, row in zip(draft.sheet["sample"], rows, strict=True) if row is None]
    if len(absent) == len(rows):
        draft.remarks.append(f"{best.path.name} describes samples, but none by the arrays' names.")
        return
    for name, cells in best.columns.items():
        taken = ["" if row is None else cells[row] for row in rows]
        fits = name in draft.sheet or name not in ("cy3", "cy5") or "path" in draft.source
        if fits and any(taken) and not any(draft.sheet.get(name, [])):
            draft.sheet[name] = taken
    if "cy3" in draft.sheet and not any(draft.sheet.get("group", [])):
        draft.sheet.pop("group", None)
    draft.also_used.append(best.path)
    draft.remarks.append(
        f"The samples' descriptions are from {best.path.name}."
        + f" It has none for {listed(absent, 5)}." * bool(absent)
    )


def what_to_fill(sheet: Columns) -> str:
    if "cy3" in sheet:
        check = "In config/samples.tsv, check that `cy3` and `cy5` hold each dye's condition."
        return check if all(sheet["cy3"]) else _FILL_DYES
    count = len(sheet["sample"])
    factors = [
        name for name, cells in sheet.items() if all(cells) and 1 < len(set(cells)) <= count / 2
    ]
    if "group" in factors:
        return "In config/samples.tsv, check that the column `group` holds each array's condition."
    choices = ", ".join(f"~ {name}" for name in factors)
    return (
        _FILL_GROUP
        + f" Or set design.formula in config/config.yaml to one of: {choices}." * bool(factors)
    )
