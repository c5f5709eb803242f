"""The values in GEO's SOFT files: a DataSet's one table, or a family's table for each sample."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from probewise.core import notes
from probewise.core.arrays import Labels, Matrix, labels
from probewise.core.text import key
from probewise.errors import InputError, counted, did_you_mean, listed, raise_all
from probewise.formats.annotation.feature_table import FeatureTable
from probewise.formats.annotation.symbols import find_symbols, names_genes
from probewise.formats.files.source import Source
from probewise.formats.geo.samples import SampleLines
from probewise.formats.geo.soft import Entity, read_entities, require_whole
from probewise.formats.matrices.matrix import Measurements, measurements
from probewise.formats.tables.identifiers import made_unique

LACKS_VALUES = "!Sample_lacks_values"
_LONG_TEXT, _MOST_CELLS = 100, 10_000_000
_OF_DATASET = {
    "!Sample_type": "!dataset_sample_type",
    "!Sample_platform_id": "!dataset_platform",
    "!Sample_organism_ch1": "!dataset_platform_organism",
}


def describe_soft(text: bytes, path: Source) -> SampleLines:
    entities = read_entities(text, path)
    require_whole(entities, path)
    if dataset := _dataset(entities):
        names = dataset.table(path, "ID_REF").header[1:]
        return _dataset_lines(entities, names, path)
    return _family_lines(entities, _samples(entities, path), path)


def read_soft(
    text: bytes, path: Source, samples: list[str], wanted: Collection[str]
) -> Measurements:
    entities = read_entities(text, path)
    require_whole(entities, path)
    if dataset := _dataset(entities):
        table = dataset.table(path, "ID_REF")
        lines = _dataset_lines(entities, table.header[1:], path)
        matrix = measurements(table, samples, ["IDENTIFIER", *wanted])
        return with_descriptions(matrix, lines, samples, path)
    chosen = _chosen(_samples(entities, path), samples, path)
    identifiers, values = _joined(chosen, path)
    platform = _platform(entities, chosen, path)
    annotation = _annotation(platform, identifiers, wanted, path) if platform else {}
    matrix = Measurements(
        identifiers=identifiers, values=values, annotation=annotation, described=[]
    )
    return with_descriptions(matrix, _family_lines(entities, chosen, path), samples, path)


def with_descriptions(
    matrix: Measurements, lines: SampleLines, samples: list[str], path: Source
) -> Measurements:
    if sentence := lines.superseries():
        notes.tell(f"{path}: {sentence}")
    return replace(matrix, described=lines.describe_arrays(samples), origin=lines.origin(samples))


def _check_size(lines: int, samples: int, path: Source) -> None:
    if lines * samples > _MOST_CELLS:
        raise InputError(
            f"{path}: its samples' descriptions pass the limit of {_MOST_CELLS:,} cells. Use the "
            "files of one series."
        )


def _dataset(entities: list[Entity]) -> Entity | None:
    return next((e for e in entities if e.kind == "dataset" and e.body is not None), None)


def _dataset_lines(entities: list[Entity], columns: list[str], path: Source) -> SampleLines:
    """Describe a DataSet's samples as a series would: each kind of subset is a characteristic."""
    about = Entity(
        kind="",
        name="",
        attributes=[a for e in entities if e.kind == "dataset" for a in e.attributes],
    )
    legend = dict(about.attributes)
    samples = [name for name in columns if re.fullmatch(r"GSM\d+", name)] or [
        name for name in columns if key(name) != "identifier"
    ]
    _check_size(len(entities), len(samples), path)
    said = [
        re.sub(r"^Value for \S+: *", "", legend.get(f"#{name}", "")).partition("; src: ")
        for name in samples
    ]
    values = about.get("!dataset_value_type").replace("log e ", "natural log ")
    lines = [
        ("!Sample_title", [title for title, _, _ in said]),
        ("!Sample_source_name_ch1", [source for _, _, source in said]),
        ("!Sample_data_processing", [values] * len(samples)),
        ("!Series_type", [about.get("!dataset_type")]),
        *((label, [about.get(own)] * len(samples)) for label, own in _OF_DATASET.items()),
    ]
    for subset in (entity for entity in entities if entity.kind == "subset"):
        members = set(re.split(r"[,;\s]+", subset.get("!subset_sample_id")))
        trait = f"{subset.get('!subset_type')}: {subset.get('!subset_description')}"
        lines.append(("!Sample_characteristics_ch1", [trait * (s in members) for s in samples]))
    return SampleLines(samples, lines)


def _samples(entities: list[Entity], path: Source) -> list[Entity]:
    if samples := [entity for entity in entities if entity.kind == "sample"]:
        return samples
    raise InputError(
        f"{path}: is a SOFT file without samples or values. If it describes a platform, name it "
        "as `annotation`; otherwise it is truncated, so download it again."
    )


def _has_values(sample: Entity) -> bool:
    return b"\n" in bytes((sample.body or b"")[:5000]).strip()


def _family_lines(entities: list[Entity], samples: list[Entity], path: Source) -> SampleLines:
    """Set the samples' attributes side by side, as in a series matrix."""
    lines: dict[tuple[str, int], list[str]] = {}
    for place, sample in enumerate(samples):
        seen: Counter[str] = Counter()
        for label, text in sample.attributes:
            label = "!Sample_data_processing" if label == "#VALUE" else label
            label = re.sub(r"^!sample_", "!Sample_", label)
            if label.startswith("!Sample_") and label != "!Sample_geo_accession":
                seen[label] += 1
                if (label, seen[label]) not in lines:
                    _check_size(len(lines), len(samples), path)
                    lines[label, seen[label]] = [""] * len(samples)
                lines[label, seen[label]][place] = text
    lines[LACKS_VALUES, 1] = ["" if _has_values(sample) else "yes" for sample in samples]
    names = [sample.name for sample in samples]
    # A platform's family file holds many series, none of which describes all samples.
    series = [entity for entity in entities if entity.kind == "series"]
    attributes = series[0].attributes if len(series) == 1 else []
    about = [(label, [text]) for label, text in attributes if label.startswith("!Series_")]
    return SampleLines(names, about + [(label, cells) for (label, _), cells in lines.items()])


def _chosen(entities: list[Entity], samples: list[str], path: Source) -> list[Entity]:
    by_name = {key(entity.name): entity for entity in entities}
    names = [entity.name for entity in entities]
    if len(by_name) < len(entities):
        twice = [name for name, count in Counter(map(key, names)).items() if count > 1]
        raise InputError(f"{path}: holds the sample {listed(twice)} twice. Download it again.")
    if absent := [sample for sample in samples if key(sample) not in by_name]:
        raise_all(
            [f'{path}: there is no sample "{s}".{did_you_mean(s, names)}' for s in absent[:20]]
            + [f"The samples of {path} are {listed(names)}."]
        )
    chosen = [by_name[key(sample)] for sample in samples]
    if empty := [sample.name for sample in chosen if not _has_values(sample)]:
        raise InputError(
            f"{path}: has no values for {listed(empty)}. GEO keeps the data of such samples, as "
            "for sequencing, among the supplementary files."
        )
    return chosen


def _platform(entities: list[Entity], chosen: list[Entity], path: Source) -> Entity | None:
    used: dict[str, list[str]] = {}
    for sample in chosen:
        used.setdefault(sample.get("!Sample_platform_id"), []).append(sample.name)
    if len(used) > 1:
        raise InputError(
            f"{path}: the samples are of different platforms. List those of one in the sheet:"
            + "".join(f"\n  {name}: {listed(samples)}" for name, samples in used.items())
        )
    platforms = [e for e in entities if e.kind == "platform" and e.body]
    named = [entity for entity in platforms if entity.name in used]
    return next(iter(named or (platforms if "" in used and len(platforms) == 1 else [])), None)


def _joined(samples: list[Entity], path: Source) -> tuple[Labels, Matrix]:
    """Join the samples' tables by ID_REF: they may differ in their order, and in their rows."""
    row_of: dict[str, int] = {}
    identifiers: list[str] = []
    columns, previous, rows = [], None, np.empty(0, dtype=np.intp)
    for sample in samples:
        table = sample.table(path, "ID_REF", "VALUE", ragged=True)
        ids = table.require("ID_REF")
        if previous is None or not table.columns[ids].equals(previous):
            previous, names = table.columns[ids], table.text(ids)
            unique = made_unique(names)
            for name, own in zip(names, unique, strict=True):
                if own not in row_of:
                    row_of[own] = len(identifiers)
                    identifiers.append(name)
            rows = np.array([row_of[own] for own in unique], dtype=np.intp)
        columns.append((rows, table.numbers([table.require("VALUE")])[:, 0]))
    if (given := sum(len(rows) for rows, _ in columns)) < len(row_of) * len(samples) / 4:
        raise InputError(
            f"{path}: the samples' tables share few of their IDs. List the samples of one platform."
        )
    values = np.full((len(row_of), len(samples)), np.nan, order="F")
    for place, (rows, column) in enumerate(columns):
        values[rows, place] = column
    if missing := int(np.isnan(values).sum()):
        note = f"{path}: {counted(missing, 'missing value')} of {values.size:,}."
        if (absent := values.size - given) > 0:
            note += f" {absent:,} of them are rows that a sample's table lacks."
        notes.tell(note)
    return labels(identifiers), values


def _annotation(
    platform: Entity, identifiers: Labels, wanted: Collection[str], path: Source
) -> dict[str, Labels]:
    """Return the platform's columns, but for the long ones that would swell every result table."""
    table = FeatureTable.of(platform.table(path, "ID", ragged=True)).merged()
    rows = table.places(identifiers, None)
    if absent := int((rows < 0).sum()):
        notes.tell(f"{path}: its platform has no row for {absent:,} of {len(rows):,} features.")
    columns, asked = table.columns, set(map(key, wanted))
    long = [
        name
        for name, cells in columns.items()
        if sum(map(len, cells)) > _LONG_TEXT * len(cells)
        and not (names_genes(name) or key(name) in asked)
    ]
    if long and (symbols := find_symbols(columns, table.keys)):
        long = [name for name in long if name != symbols.source]
    if long:
        notes.tell(
            f"{path}: left out the platform's long columns {listed(long)}. To have them, name the "
            "file as `annotation` too."
        )
    return {name: cells for name, cells in table.columns_at(rows).items() if name not in long}
