"""Reading binary formats without trusting their counts."""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from probewise.errors import InputError
from probewise.formats.files.source import Source


class Cursor:
    """A position in a file's bytes. Every read is checked against what is really there."""

    def __init__(self, data: bytes, path: Source, byte_order: str) -> None:
        self.data, self.path, self.byte_order, self.position = data, path, byte_order, 0

    def skip(self, size: int) -> int:
        """Move on by `size` bytes, and return the position before."""
        start = self.position
        if size < 0 or start < 0 or start + size > len(self.data):
            raise InputError(
                f"{self.path}: the file is truncated or damaged: its header calls for {size:,} "
                f"bytes at position {start:,}, and it has {len(self.data):,} in all. Copy it again."
            )
        self.position += size
        return start

    def fields(self, layout: str) -> tuple[Any, ...]:
        layout = self.byte_order + layout
        return struct.unpack_from(layout, self.data, self.skip(struct.calcsize(layout)))

    def integer(self) -> int:
        return int(self.fields("i")[0])

    def sized(self, unit: int = 1) -> bytes:
        """Read a length, then that many characters of `unit` bytes."""
        start = self.skip(self.integer() * unit)
        return self.data[start : self.position]

    def array(self, kind: Any, count: int) -> NDArray[Any]:
        kind = np.dtype(kind)
        return np.frombuffer(self.data, kind, count, self.skip(count * kind.itemsize))
