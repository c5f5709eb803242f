"""The one table reader, beneath the sample sheet, the matrix and every scanner's text format.

Cells stay text until a caller asks for numbers, so identifiers are kept as typed.
"""

import io
import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from probewise import notes
from probewise.arrays import Index, Labels, Matrix, labels
from probewise.errors import InputError, did_you_mean, listed
from probewise.formats import dialect, numbers
from probewise.formats.source import Source, as_text, encoding_of, read_bytes, reading
from probewise.formats.workbook import OLD_EXCEL, ZIP, workbook_text

MOST_COLUMNS = 50_000
MOST_LINES = 12_000_000
LONGEST_LINE = 4 << 20
_HEADER_WITHIN = 400
_SEPARATOR = b"\x1f"
_CHUNK = 8 << 20


@dataclass(frozen=True)
class Table:
    path: str
    header: list[str]
    columns: list[Any]
    lines: Index
    """The line of the file that each row came from."""
    delimiter: str

    def find(self, *names: str) -> int | None:
        """Return the column of the first name that is present, ignoring case and spacing."""
        for name in names:
            found = [i for i, cell in enumerate(self.header) if cell == dialect.clean(name)]
            wanted = dialect.key(name)
            found = found or [
                i for i, cell in enumerate(self.header) if dialect.key(cell) == wanted
            ]
            if len(found) > 1:
                raise InputError(
                    f"{self.path}: columns {found[0] + 1} and {found[1] + 1} are both called "
                    f'"{name}". Rename or remove one.'
                )
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise InputError(
                f'{self.path}: there is no column "{names[0]}".'
                f"{did_you_mean(names[0], self.header)} The columns are {listed(self.header)}."
            )
        return column

    def text(self, column: int) -> Labels:
        cells = self.columns[column].dictionary_encode().combine_chunks()
        distinct = labels([dialect.clean(cell) for cell in cells.dictionary.to_pylist()])
        return distinct[np.from_dlpack(cells.indices).astype(np.intp)]

    def is_numeric(self, column: int) -> bool:
        return numbers.looks_numeric(self.columns[column])

    def numbers(self, columns: Sequence[int]) -> Matrix:
        """Return rows x columns, with NaN for NA, empty cells, infinities and their like."""
        values, unusual = np.empty((len(self.lines), len(columns)), order="F"), []
        for place, column in enumerate(columns):
            parsed = numbers.plain_numbers(self.columns[column])
            if parsed is None:
                unusual.append(place)
            else:
                values[:, place] = parsed
        mark = numbers.decimal_mark([self.columns[c] for c in columns[:200]]) if unusual else "."
        for place in range(len(columns)) if mark == "," else unusual:
            try:
                values[:, place] = numbers.written_numbers(self.columns[columns[place]], mark)
            except numbers.NotANumberError as error:
                raise InputError(f"{self.where(error.row, columns[place])}: {error}.") from None
        values[np.isinf(values)] = np.nan
        return values

    def integers(self, column: int, least: int = 0) -> Index:
        """Return a column of positions or counts."""
        values = self.numbers([column])[:, 0]
        wrong = np.flatnonzero(~((values >= least) & (values < 2**31) & (values % 1 == 0)))
        if len(wrong):
            raise InputError(
                f'{self.where(wrong[0], column)}: "{self.text(column)[wrong[0]][:40]}" should be '
                f"a whole number of at least {least}."
            )
        return values.astype(np.int64)

    def where(self, row: int, column: int) -> str:
        return f'{self.path}, line {self.lines[row]}, column "{self.header[column]}"'


def read_text(path: Source) -> bytes:
    """Return a text file or a workbook as UTF-8 text."""
    data = read_bytes(path)
    with reading(path):
        if data.startswith((ZIP, OLD_EXCEL)):
            data = workbook_text(data, path)
        # GenePix always writes this code page, so there it is no guess.
        elif encoding_of(data) == "cp1252" and not data.startswith(b"ATF"):
            notes.tell(f"{path}: is not UTF-8, and was read as Windows-1252. Check its accents.")
        return as_text(data, path)


def read_table(path: Source, expected: Collection[str] = (), *, ragged: bool = False) -> Table:
    """Read a table whose header has some of the `expected` names.

    With `ragged`, rows may stop short of the header, as they do in tables typed by hand.
    """
    return parse_table(read_text(path), path, expected, ragged=ragged)


def parse_table(
    text: bytes, path: Source, expected: Collection[str], *, ragged: bool = False, skipped: int = 0
) -> Table:
    """Parse UTF-8 text, which starts after `skipped` lines of its file."""
    if text.count(b"\n") > MOST_LINES:
        raise InputError(f"{path}: has more than the limit of {MOST_LINES:,} lines.")
    lines = _lines(text, path, skipped)
    head = list(itertools.islice((item for item in lines if item[1].strip()), _HEADER_WITHIN))
    found = dialect.sniff([line.decode() for _, line in head], expected)
    if found is None:
        raise InputError(f"{path}: holds no table, only comments or blank lines.")
    body = head[found.header_line + 1 :]
    header = _header(head[found.header_line][1], [line for _, line in body], found.delimiter)
    if len(header) > MOST_COLUMNS:
        raise InputError(f"{path}: has more than the limit of {MOST_COLUMNS:,} columns.")
    with reading(path):
        first = head[found.header_line][0] + 1
        if columns := _plain_columns(text, first - skipped, found.delimiter, len(header)):
            numbered: Index = first + np.arange(len(columns[0]))
        else:
            rows = _rows(itertools.chain(body, lines), found.delimiter, len(header), ragged, path)
            numbered, columns = _to_columns(rows, len(header))
    return Table(str(path), header, columns, numbered, found.delimiter)


def _lines(text: bytes, path: Source, skipped: int) -> Iterator[tuple[int, bytes]]:
    stream = io.BytesIO(text.replace(_SEPARATOR, b" "))
    for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE), b""), skipped + 1):
        if len(line) == LONGEST_LINE:
            raise InputError(f"{path}, line {number}: is too long to be a row of a table.")
        if line.count(b'"') % 2 and re.search(rb'(^|[\t;,])"([^"]|"")*+$', line):
            # A spreadsheet's cell may hold line breaks. A stray quote is left as it is.
            resume = stream.tell()
            rest = re.match(rb'(?:[^"\t]|"")*+"(?=[\t;,\n]|$).*\n?', text[resume : resume + 2000])
            if rest and rest[0].count(b'"') % 2 and rest[0].count(b"\n") < 6:
                line = (line + stream.read(rest.end())).replace(b"\n", b" ")
        yield number, line.rstrip(b"\n")


def _header(line: bytes, body: list[bytes], delimiter: str) -> list[str]:
    """Return the column names, without unnamed empty columns at the end."""
    header = [dialect.clean(cell) for cell in dialect.split(line.decode(), delimiter)]
    header[0] = header[0].removeprefix("#").strip()
    texts = [text for row in body[:50] if not dialect.is_comment(text := row.decode())]
    rows = [dialect.split(text, delimiter) for text in texts]
    widths = [max(i for i, cell in enumerate(["x", *row]) if cell.strip()) for row in rows]
    widths = [width for width in widths if width]
    written = len(header)
    while len(header) > max(widths, default=1) and not header[-1]:
        header.pop()
    named = max(i for i, cell in enumerate(["x", *header]) if cell)
    # R's write.table gives the row names no header cell.
    if widths and 2 * widths.count(named + 1) > len(widths) and header[0] and written <= named + 1:
        return ["", *header[:named]]
    return header


def _plain_columns(text: bytes, first: int, delimiter: str, width: int) -> list[Any]:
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


def _rows(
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


def _to_columns(rows: Iterator[tuple[int, bytes]], width: int) -> tuple[Index, list[Any]]:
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
    return pyarrow.csv.read_csv(
        pa.BufferReader(rows),
        pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False, block_size=2 * _CHUNK),
        pyarrow.csv.ParseOptions(
            delimiter=delimiter, quote_char=False, ignore_empty_lines=len(types) > 1
        ),
        pyarrow.csv.ConvertOptions(column_types=kept, include_columns=list(kept), null_values=[]),
        memory_pool=pa.system_memory_pool(),
    )
