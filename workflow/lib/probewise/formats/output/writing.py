"""Result files. Each appears whole or not at all."""

import gzip
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from probewise.formats.output.decimals import CELLS_AT_A_TIME, padded_text

Target = str | PathLike[str]
Column = NDArray[Any] | Sequence[str]
Columns = Mapping[str, Column] | Sequence[tuple[str, Column]]

_FORMULA = re.compile(r"[=@].|[+-].*[(|!=]|[+-][\w.$]+ *[-+*/^&] *[\w$]")
_SPECIAL = ("\0=", "\0@", "\0+", "\0-", '"', "\t", "\n", "\r")
_PLACEHOLDER = np.frombuffer(b"%b\t", np.uint8)
_FEWEST_ROWS = 200
"""Taken from each column at once, however many columns there are."""


def partial_of(path: Path) -> Path:
    """Return the hidden name that a file has while it is being written."""
    return path.with_name(f".{path.name}.partial")


@contextmanager
def atomic(path: Target) -> Iterator[Path]:
    """Yield a hidden path beside `path`, which takes its place once the block has succeeded."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_of(path)
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(text: str, path: Target) -> None:
    with atomic(path) as partial:
        partial.write_bytes(text.encode())


def text_cell(text: str) -> str:
    """Quote a cell if need be. An apostrophe stops a spreadsheet from running it as a formula."""
    if _FORMULA.match(text):
        text = "'" + text
    text = re.sub(r"[\t\n\r]", " ", text)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _is_numbers(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind == "f"


def _cells(column: Any, empty: str) -> list[bytes]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        distinct, which = np.unique(column, return_inverse=True)
        return list(distinct.astype(bytes).astype(object)[which].tolist())
    cells = column.tolist() if isinstance(column, np.ndarray) else column
    with suppress(TypeError):  # Not all cells are text.
        joined = "\0".join(["", *cells])
        # One letter is found many times faster than two.
        if not any(mark[-1] in joined and mark in joined for mark in _SPECIAL):
            _, *plain = joined.encode().split(b"\0")
            if len(plain) == len(cells):
                return plain if all(plain) else [cell or empty.encode() for cell in plain]
    return [text_cell(str(cell) or empty).encode() for cell in cells]


def _lines(columns: list[Any], empty: str) -> bytes:
    """The numbers are written first, with a placeholder for each cell of text."""
    parts, texts = [], []
    for are_numbers, run in groupby(columns, _is_numbers):
        if are_numbers:
            parts.append(padded_text(np.array(list(run), float).T))
            continue
        for column in run:
            texts.append(_cells(column, empty))
            parts.append(np.tile(_PLACEHOLDER, (len(column), 1)))
    letters = np.hstack(parts)
    letters[:, -1] = ord("\n")
    cells = [b""] * (len(letters) * len(texts))
    for place, column in enumerate(texts):
        cells[place :: len(texts)] = column
    return letters.tobytes().translate(None, b"\0") % tuple(cells)


def _text(pairs: list[tuple[str, Any]], empty: str) -> Iterable[bytes]:
    yield ("\t".join(text_cell(name) for name, _ in pairs) + "\n").encode()
    step = max(CELLS_AT_A_TIME // len(pairs), _FEWEST_ROWS)
    for start in range(0, len(pairs[0][1]), step):
        yield _lines([column[start : start + step] for _, column in pairs], empty)


def write_table(columns: Columns, path: Target, empty: str = "NA") -> None:
    """Write named columns as tab-separated UTF-8, gzipped if the name ends in .gz."""
    pairs = list(columns.items() if isinstance(columns, Mapping) else columns)
    with atomic(path) as partial, partial.open("wb") as file:
        if str(path).endswith(".gz"):
            # No name and no time in the header, so that two runs give the same bytes.
            with gzip.GzipFile("", "wb", 1, file, mtime=0) as packed:
                packed.writelines(_text(pairs, empty))
        else:
            file.writelines(_text(pairs, empty))


def plain(value: Any) -> Any:
    """Return dataclasses and arrays as JSON holds them: NaN as null, an infinity as "Inf"."""
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        return None if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return value


def write_json(content: Any, path: Target) -> None:
    write_text(json.dumps(plain(content), indent=2, ensure_ascii=False) + "\n", path)


def read_json(path: Target) -> Any:
    return json.loads(Path(path).read_bytes())
