"""The private files that jobs hand to one another: dataclasses as .npz, never as pickles."""

import importlib
import json
import struct
import zipfile
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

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


def _left_on_disk(path: Target, name: str) -> OnDisk | None:
    """Return a stored matrix without reading it, if it lies there as rows of doubles."""
    with zipfile.ZipFile(path) as archive, archive.open(f"{name}.npy") as member:
        np.lib.format.read_magic(member)
        shape, by_columns, kind = np.lib.format.read_array_header_1_0(member)
        entry, header = archive.getinfo(member.name).header_offset, member.tell()
    if len(shape) != 2 or kind != np.float64 or (by_columns and shape[1] > 1):
        return None
    with Path(path).open("rb") as file:
        # A zip entry starts with 30 bytes, which end in the lengths of its name and its extras.
        file.seek(entry + 26)
        start = entry + 30 + sum(struct.unpack("<HH", file.read(4)))
    return OnDisk(shape[0], [Part(str(path), start + header, shape[1])])


def load(path: Target, kind: type[Stored], leave: str | None = None) -> Stored:
    """`leave` names a matrix field of the content that is to stay on disk, if it can."""
    with np.load(path) as arrays:
        read = cache(arrays.__getitem__)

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

        outline = json.loads(arrays["outline"].tobytes())
        if leave and (left := _left_on_disk(path, outline["fields"][leave]["array"])) is not None:
            outline["fields"][leave] = left
        content = restore(outline)
        read.cache_clear()  # `restore` refers to itself, and so outlives this call.
    if not isinstance(content, kind):
        raise TypeError(f"{path} does not hold a {kind.__name__}")
    return content
