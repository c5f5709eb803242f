"""From lines of text to rectangular columns, for the table reader."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from probewise.core.arrays import Index
from probewise.errors import InputError
from probewise.formats.files.source import Source
from probewise.formats.tables import dialect
from probewise.formats.tables.arrow import csv, pa

LONGEST_LINE = 4 << 20
_SEPARATOR = b"\x1f"
_CHUNK = 8 << 20


def _refuse_long_lines(text: bytes, path: Source, skipped: int) -> None:
    """Step from a line's start to the last one within the limit, and so through the whole text."""
    start = 0
    while len(text) - start >= LONGEST_LINE:
        if (end := text.rfind(b"\n", start, start + LONGEST_LINE)) < 0:
            number = skipped + text.count(b"\n", 0, start) + 1
            raise InputError(f"{path}, line {number}: is too long to be a row of a table.")
        start = end + 1


def numbered_lines(text: bytes, path: Source, skipped: int) -> Iterator[tuple[int, bytes]]:
    _refuse_long_lines(text, path, skipped)
    stream = io.BytesIO(text.replace(_SEPARATOR, b" "))
    for number, line in enumerate(stream, skipped + 1):
        if line.count(b'"') % 2 and re.search(rb'(^|[\t;,])"([^"]|"")*+$', line):
            # A spreadsheet's cell may hold line breaks. A stray quote is left as it is.
            resume = stream.tell()
            rest = re.match(rb'(?:[^"\t]|"")*+"(?=[\t;,\n]|$).*\n?', text[resume : resume + 2000])
            if rest and rest[0].count(b'"') % 2 and rest[0].count(b"\n") < 6:
                line = (line + stream.read(rest.end())).replace(b"\n", b" ")
        yield number, line.rstrip(b"\n")


def plain_columns(text: bytes, first: int, delimiter: str, width: int) -> list[Any]:
    """Hand the lines from `first` on straight to Arrow, if none of them needs tidying."""
    stream = io.BytesIO(text)
    start = sum(map(len, itertools.islice(stream, first - 1)))
    untidy = re.compile(rb"\n[ \t;,]*[#\n]|\n[ \t;,]+$").search(text, start - 1)
    if untidy or delimiter == " " or text.find(b'"', start) >= 0:
        return []
    types = dict.fromkeys(map(str, range(width)), pa.string())
    try:
        return list(parse_rows(memoryview(text)[start:], types, delimiter).columns)
    except pa.ArrowInvalid:
        return []


def tidy_rows(
    lines: Iterator[tuple[int, bytes]], delimiter: str, width: int, ragged: bool, path: Source
) -> Iterator[tuple[int, bytes]]:
    """Yield the rows with exactly `width` cells, unquoted and joined by a private separator."""
    mark = delimiter.encode()
    plainly_quoted = re.compile(
        rb'(?:(?:^|(?<=%b))"[^"%b]*"(?=%b|$)|[^"]+)*+' % ((re.escape(mark),) * 3)
    )
    for number, line in lines:
        content = line.lstrip(b' \t;,"')
        if not content:
            continue
        count = line.count(mark) + 1
        simple = delimiter != " " and (b'"' not in line or plainly_quoted.fullmatch(line))
        if simple and count == width and not content.startswith(b"#"):
            yield number, line.replace(b'"', b"").replace(mark, _SEPARATOR)
            continue
        cells = dialect.split(line.decode(), delimiter)
        if content.startswith(b"#") and (len(cells) < width or dialect.filled(cells) < 2):
            continue
        if dialect.filled(cells[width:]) or (len(cells) < width and not ragged):
            if content.startswith(b"# "):
                continue
            raise InputError(
                f"{path}, line {number}: has {len(cells)} cells where the header has {width}. "
                "The file is truncated, or a cell is missing or holds a delimiter."
            )
        cells = cells[:width] + [""] * (width - len(cells))
        yield number, _SEPARATOR.join(cell.encode() for cell in cells)


def to_columns(rows: Iterator[tuple[int, bytes]], width: int) -> tuple[Index, list[Any]]:
    names = [str(column) for column in range(width)]
    numbered: list[int] = []
    parts, chunk, size = [], [], 0
    for number, row in itertools.chain(rows, [(0, b"")]):
        if number:
            numbered.append(number)
            chunk.append(row)
            size += len(row)
        if chunk and (size > _CHUNK or not number):
            parts.append(parse_rows(b"\n".join([*chunk, b""]), dict.fromkeys(names, pa.string())))
            chunk, size = [], 0
    columns = [[piece for part in parts for piece in part[name].chunks] for name in names]
    return np.array(numbered, dtype=np.intp), [pa.chunked_array(c, pa.string()) for c in columns]


def parse_rows(rows: Any, types: dict[str, Any], delimiter: str = _SEPARATOR.decode()) -> Any:
    """Split unquoted, rectangular text into typed columns. A column of type None is skipped."""
    kept = {name: kind for name, kind in types.items() if kind is not None}
    return csv.read_csv(
        pa.BufferReader(rows),
        csv.ReadOptions(column_names=list(types), use_threads=False, block_size=2 * _CHUNK),
        csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=len(types) > 1),
        csv.ConvertOptions(column_types=kept, include_columns=list(kept), null_values=[]),
        memory_pool=pa.system_memory_pool(),
    )
