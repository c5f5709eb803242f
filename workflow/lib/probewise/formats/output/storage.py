"""The private files that jobs hand to one another: dataclasses as .npz, never as pickles."""

import importlib
import json
import struct
import zipfile
import zlib
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np

from probewise.core.arrays import labels
from probewise.core.on_disk import OnDisk, Part
from probewise.formats.output.writing import Target, atomic

Stored = TypeVar("Stored")


@dataclass(frozen=True, kw_only=True)
class Identity:
    """What an intermediate was made from."""

    key: str
    """Of the job that made it, which stands for the settings and the library."""
    arrays: list[str]
    """In the order of its columns."""
    checksums: dict[str, str]


def save(content: Any, path: Target, identity: Identity | None = None) -> None:
    """Store nested dataclasses, dicts, lists and arrays. An array that recurs is stored once."""
    arrays: dict[str, Any] = {}
    names: dict[int, str] = {}

    def outline(value: Any) -> Any:
        if is_dataclass(value):
            parts = {field.name: outline(getattr(value, field.name)) for field in fields(value)}
            return {"class": [type(value).__module__, type(value).__name__], "fields": parts}
        if isinstance(value, np.ndarray) and value.dtype == object:
            return {"labels": value.tolist()}
        if isinstance(value, np.ndarray) and _is_constant(value):
            return {"constant": value[0].item(), "length": len(value)}
        if isinstance(value, np.ndarray):
            arrays[name := names.setdefault(id(value), f"array{len(arrays)}")] = value
            return {"array": name}
        if isinstance(value, dict):
            return {"dict": {name: outline(item) for name, item in value.items()}}
        if isinstance(value, list | tuple):
            return [outline(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    text = json.dumps(outline(content)).encode()
    if identity:
        arrays["identity"] = np.frombuffer(json.dumps(vars(identity)).encode(), np.uint8)
    with atomic(path) as partial, partial.open("wb") as file:
        np.savez(file, outline=np.frombuffer(text, np.uint8), **arrays)


def _is_constant(value: Any) -> bool:
    """As the degrees of freedom of complete features are."""
    is_vector = value.dtype == np.float64 and value.ndim == 1 and len(value) > 1
    return bool(is_vector and np.array_equal(value[1:], value[:-1], equal_nan=np.isnan(value[0])))


def identity_of(path: Target) -> Identity | None:
    """Return None for a file that is damaged, or that another version wrote."""
    try:
        with Path(path).open("rb") as file, np.load(file) as arrays:
            return Identity(**json.loads(arrays["identity"].tobytes()))
    except (EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile):
        return None


def _start_of(file: BinaryIO, entry: zipfile.ZipInfo) -> int:
    """Return where an entry's bytes begin. Its header has 30, which end in two lengths."""
    file.seek(entry.header_offset + 26)
    return int(entry.header_offset + 30 + sum(struct.unpack("<HH", file.read(4))))


def _header(file: BinaryIO, start: int) -> tuple[tuple[int, ...], bool, Any]:
    """Return an array's shape, whether it lies by columns, and its type. Its values follow."""
    file.seek(start)
    np.lib.format.read_magic(file)
    return np.lib.format.read_array_header_1_0(file)


def _read(file: BinaryIO, entry: zipfile.ZipInfo) -> Any:
    """Read an array in one piece. `np.load` copies it twice more, in small ones."""
    file.seek(start := _start_of(file, entry))
    content = np.fromfile(file, np.uint8, entry.file_size)
    if zlib.crc32(content.data) != entry.CRC:
        raise zipfile.BadZipFile(f"{entry.filename} in {file.name} is damaged")
    shape, by_columns, kind = _header(file, start)
    return (
        content[file.tell() - start :].view(kind).reshape(shape, order="F" if by_columns else "C")
    )


def _left_on_disk(file: BinaryIO, entry: zipfile.ZipInfo) -> OnDisk | None:
    """Return a stored matrix without reading it, if it lies there as rows of doubles."""
    shape, by_columns, kind = _header(file, _start_of(file, entry))
    if len(shape) != 2 or kind != np.float64 or (by_columns and shape[1] > 1):
        return None
    return OnDisk(shape[0], [Part(file.name, file.tell(), shape[1])])


def load(path: Target, kind: type[Stored], leave: str | None = None) -> Stored:
    """`leave` names a matrix field of the content that is to stay on disk, if it can."""
    with Path(path).open("rb") as file, zipfile.ZipFile(file) as archive:
        read = cache(lambda name: _read(file, archive.getinfo(f"{name}.npy")))

        def restore(part: Any) -> Any:
            match part:
                case {"class": [str(module), name], "fields": parts} if module.startswith(
                    "probewise."
                ):
                    made = getattr(importlib.import_module(module), name)
                    if is_dataclass(made) and isinstance(made, type):
                        return made(**{field: restore(item) for field, item in parts.items()})
                case {"labels": texts}:
                    return labels(texts)
                case {"array": name}:
                    return read(name)
                case {"constant": number, "length": length}:
                    return np.full(length, number)
                case {"dict": items}:
                    return {name: restore(item) for name, item in items.items()}
                case list():
                    return [restore(item) for item in part]
            return part

        outline = json.loads(read("outline").tobytes())
        if leave:
            entry = archive.getinfo(outline["fields"][leave]["array"] + ".npy")
            if (left := _left_on_disk(file, entry)) is not None:
                outline["fields"][leave] = left
        content = restore(outline)
        read.cache_clear()  # `restore` refers to itself, and so outlives this call.
    if not isinstance(content, kind):
        raise TypeError(f"{path} does not hold a {kind.__name__}")
    return content
