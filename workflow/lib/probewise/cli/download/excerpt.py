"""A platform's table from the start of a family file, whose samples can run to many gigabytes."""

import gzip
import re
import zlib
from contextlib import suppress
from pathlib import Path

from probewise.cli.download.transfer import Absent, Passing, Unavailable
from probewise.formats.files.source import size_limit

_ENTITY = re.compile(rb"(?i)\^(\w+) *= *(\w*)")
_LONGEST_LINE = 4 << 20


def _lines(path: Path, platform: str) -> list[bytes] | None:
    """Return the platform's lines; an empty list if the file lacks it; None if it stops short."""
    lines: list[bytes] = []
    room = size_limit(path.stat().st_size)
    with suppress(EOFError, zlib.error, gzip.BadGzipFile), gzip.open(path) as file:
        while line := file.readline(_LONGEST_LINE):
            if (room := room - len(line)) < 0:
                raise Unavailable("it expands to more than the limit for a file of its size")
            entity = _ENTITY.match(line)
            if entity and (lines or entity[1].lower() == b"sample"):
                return lines
            if lines or (entity and entity[2].upper() == platform.encode()):
                lines.append(line)
            if lines and line.lower().startswith(b"!platform_table_end"):
                return lines
        return lines
    return None


def has_arrived(path: Path, platform: str) -> bool:
    return _lines(path, platform) is not None


def keep_platform(path: Path, platform: str) -> None:
    """Replace what has arrived of a family file by the platform's part of it."""
    with path.open("rb") as file:
        if file.read(2) != b"\x1f\x8b":
            raise Unavailable("an error page or another file stands in its place")
    if (lines := _lines(path, platform)) is None:
        raise Passing("the file is truncated or damaged")
    if not lines:
        raise Absent(f"it does not describe {platform}")
    path.write_bytes(b"".join(lines))
