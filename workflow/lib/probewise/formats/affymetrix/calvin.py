"""Affymetrix's Command Console ("Calvin") container, as far as CEL files use it."""

import re
from dataclasses import dataclass

from probewise.core.arrays import Vector
from probewise.errors import InputError
from probewise.formats.files.binary import Cursor

MAGIC = b"\x3b\x01"
_FLOAT = 6
_DEEPEST_ANCESTRY = 20


@dataclass(frozen=True)
class CalvinHeader:
    kind: str
    parameters: dict[str, bytes]
    """The file's own parameters, and those of its parents that it does not repeat."""
    first_group: int

    def text(self, name: str) -> str:
        return _wide(self.parameters.get(name, b""))

    def integer(self, name: str) -> int:
        return int.from_bytes(self.parameters.get(name, b"")[:4], "big", signed=True)

    def scan(self) -> str:
        return self.text("affymetrix-dat-header") + self.text("affymetrix-partial-dat-header")

    def chip(self) -> str:
        return self.text("affymetrix-array-type") or chip_in_scan_header(self.scan())


def chip_in_scan_header(text: str) -> str:
    found = re.search(r"([^\s\x14]{1,200})\.1sq", text)
    return found[1] if found else ""


def _wide(data: bytes) -> str:
    return data.decode("utf-16-be", "replace").split("\0")[0]


def _parameters(cursor: Cursor) -> dict[str, bytes]:
    parameters = {}
    for _ in range(cursor.integer()):
        name, value, _ = cursor.sized(2), cursor.sized(), cursor.sized(2)
        parameters[_wide(name)] = value
    return parameters


def _data_header(cursor: Cursor, depth: int) -> tuple[str, dict[str, bytes]]:
    if depth > _DEEPEST_ANCESTRY:
        raise InputError(f"{cursor.path}: the header is damaged: it lists parents without end.")
    kind, *_ = cursor.sized(), cursor.sized(), cursor.sized(2), cursor.sized(2)
    parameters = _parameters(cursor)
    for _ in range(cursor.integer()):
        parameters = _data_header(cursor, depth + 1)[1] | parameters
    return kind.decode("latin-1").rstrip("\0"), parameters


def read_header(cursor: Cursor) -> CalvinHeader:
    *_, first_group = cursor.fields("BBiI")
    return CalvinHeader(*_data_header(cursor, 0), first_group)


def read_intensity(cursor: Cursor, header: CalvinHeader) -> Vector:
    """Return the data set "Intensity", having checked that the sets after it are whole too."""
    cursor.position = header.first_group
    _, position, count = cursor.fields("IIi")
    intensity = None
    for _ in range(min(count, 100)):
        cursor.position = position
        start, position = cursor.fields("II")
        name, _ = _wide(cursor.sized(2)), _parameters(cursor)
        columns = [(cursor.sized(2), *cursor.fields("bi"))[1:] for _ in range(cursor.integer())]
        rows = cursor.integer()
        if start != cursor.position:
            raise InputError(f'{cursor.path}: the data set "{name[:40]}" is damaged.')
        if name == "Intensity" and columns == [(_FLOAT, 4)]:
            intensity = cursor.array(">f4", rows)
        else:
            cursor.skip(rows * sum(int(size) for _, size in columns))
    if intensity is None:
        raise InputError(f"{cursor.path}: holds no intensities; the file is damaged.")
    return intensity
