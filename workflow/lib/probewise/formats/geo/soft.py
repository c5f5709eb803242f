"""GEO's SOFT text: entities, each with lines of attributes and perhaps a table."""

import re
from dataclasses import dataclass, field

from probewise.core.text import clean
from probewise.errors import InputError
from probewise.formats.files.source import Source, encoding_of
from probewise.formats.tables.table import Table, parse_table

_ENTITY = re.compile(r'(?im)^[ "]*\^(database|series|platform|sample|dataset|annotation)\b')
_TABLE_STOP = re.compile(rb'\n[ "]*+(?:(!(?i:\w+_table_end))|\^[A-Za-z]+ *=)')
_MOST_ENTITIES, _MOST_LINES = 50_000, 2_000_000
"""Outside the tables."""


@dataclass
class Entity:
    kind: str
    """In lower case: platform, sample, series, dataset, subset and so on."""
    name: str
    attributes: list[tuple[str, str]] = field(default_factory=list)
    """Its lines, such as ("!Sample_title", "liver") and ("#VALUE", "log2 ratio")."""
    body: memoryview | None = None
    line: int = 0
    """The line after which the table starts."""
    whole: bool = True
    """Whether the table has its end mark."""

    def get(self, label: str) -> str:
        return "; ".join(text for name, text in self.attributes if name.lower() == label.lower())

    def table(self, path: Source, *expected: str, ragged: bool = False) -> Table:
        return parse_table(
            bytes(self.body or b""), path, expected, ragged=ragged, skipped=self.line
        )


def is_soft(text: bytes) -> bool:
    """Judge by the first bytes, in any encoding."""
    head = text[:2000]
    return bool(
        _ENTITY.search(
            head.decode(encoding_of(head), "replace").lstrip("\ufeff").replace("\r", "\n")
        )
    )


def read_entities(text: bytes, path: Source) -> list[Entity]:
    """Return the entities in order. The tables are passed over, and parsed only when asked for."""
    entities: list[Entity] = []
    start = number = read = 0
    while start < len(text):
        end = text.find(b"\n", start) + 1 or len(text)
        number, read = number + 1, read + 1
        if read > _MOST_LINES or len(entities) > _MOST_ENTITIES:
            raise InputError(
                f"{path}: has more than the limit of {_MOST_ENTITIES:,} entities, or of "
                f"{_MOST_LINES:,} lines outside its tables. Use the files of one series."
            )
        label, value = _attribute(text[start:end].decode())
        if label.startswith("^"):
            entities.append(Entity(kind=label[1:].lower(), name=value))
        elif entities and label.lower().endswith("_table_begin"):
            stop = _TABLE_STOP.search(text, end - 1)
            last, entity = stop.start() + 1 if stop else len(text), entities[-1]
            entity.body, entity.line = memoryview(text)[end:last], number
            entity.whole = bool(stop and stop[1])
            number += text.count(b"\n", end, last)
            end = last
        elif entities and label.startswith(("!", "#")):
            entities[-1].attributes.append((label, value))
        start = end
    return entities


def _attribute(line: str) -> tuple[str, str]:
    """Split `label = value`, which a spreadsheet may have quoted and padded."""
    line = line.strip().rstrip("\t;,")
    if line.startswith('"'):
        line = line[1:].removesuffix('"').replace('""', '"')
    label, _, value = line.partition("=")
    return label.strip(), clean(value)


def require_whole(entities: list[Entity], path: Source) -> None:
    if cut := [entity for entity in entities if not entity.whole]:
        raise InputError(
            f"{path}: the file is truncated: the table after line {cut[0].line} has no end. "
            "Download it again."
        )
