"""The layout in a pd.* package's SQLite file, with the rows and names that oligo's RMA uses."""

import itertools
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from probewise.core import notes
from probewise.core.arrays import Index, Labels, encode, labels
from probewise.errors import InputError, counted
from probewise.formats.affymetrix.probes import (
    Kind,
    Layout,
    arranged,
    look_up,
    members_of,
    positions_of,
    whole_numbers,
)
from probewise.formats.files.source import Source, reading

MAGIC = b"SQLite format 3\0"
_LONGEST_VALUE = 1 << 16
_SMALLEST_ROW = 6
"""Bytes. No table of a sound file has more rows than fit in it."""


class Database:
    """Stored columns of plain tables. Nothing that the file defines as SQL is ever run."""

    def __init__(self, connection: sqlite3.Connection, size: int, path: Source) -> None:
        self.connection, self.path, self.most_rows = connection, path, size // _SMALLEST_ROW
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_VALUE)
        for setting in ("trusted_schema = OFF", "query_only = ON", "cell_size_check = ON"):
            connection.execute(f"PRAGMA {setting}")
        listing = "SELECT name, type, rootpage FROM sqlite_master LIMIT 1000"
        self.stored = {
            name: kind == "table" and bool(page) for name, kind, page in connection.execute(listing)
        }
        connection.set_authorizer(_only_reading)

    def columns(self, table: str) -> list[str]:
        """Return a table's columns, and none if there is no such table."""
        if table not in self.stored:
            return []
        about = self.stored[table] and self.connection.execute(f"PRAGMA table_xinfo({table})")
        columns = [(name, computed) for _, name, *_, computed in about or []]
        if not columns or any(computed for _, computed in columns):
            raise InputError(
                f'{self.path}: "{table}" is a view or is computed, and probewise runs nothing that '
                "a package defines. Use the package as Bioconductor publishes it."
            )
        return [name for name, _ in columns]

    def rows(self, table: str, *columns: str) -> Any:
        if not set(columns) <= set(self.columns(table)):
            raise InputError(
                f'{self.path}: has no table "{table}" with {", ".join(columns)}, so it is not the '
                "pd package of an expression array. Check that it is the right file."
            )
        query = f"SELECT {', '.join(columns)} FROM {table} NOT INDEXED LIMIT {self.most_rows}"
        return self.connection.execute(query)

    def numbers(self, table: str, *columns: str) -> Index:
        """Return columns x rows."""
        values = np.fromiter(itertools.chain.from_iterable(self.rows(table, *columns)), float)
        return whole_numbers(values, f"values of {table}", self.path).reshape(-1, len(columns)).T


def _only_reading(action: int, first: Any, second: Any, database: Any, view: Any) -> int:
    allowed = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_PRAGMA)
    return sqlite3.SQLITE_OK if allowed and view is None else sqlite3.SQLITE_DENY


def read_platform_design(file: Path, level: str, shown: Source) -> Layout:
    # An immutable database takes no lock and writes no journal beside the input.
    address = f"{file.resolve().as_uri()}?mode=ro&immutable=1"
    try:
        with reading(shown), closing(sqlite3.connect(address, uri=True)) as connection:
            database = Database(connection, file.stat().st_size, shown)
            name = file.stem if file.stem.startswith("pd.") else ""
            return arranged(_layout(database, name, level), shown)
    except InputError:
        raise
    except (sqlite3.Error, ValueError, TypeError) as error:
        reason = ascii(str(error))[1:-1][:120]
        raise InputError(
            f"{shown}: the database is truncated or damaged ({reason}). Copy it again."
        ) from None


def _layout(database: Database, name: str, level: str) -> Layout:
    path, generic = database.path, bool(database.columns("mps1pm"))
    fid, x, y = database.numbers("pmfeature", "fid", "x", "y")
    columns = _width(fid, x, y, path)
    if generic:
        fid, fsetid = database.numbers("mps1pm", "fid", "fsetid")
    else:
        (fsetid,) = database.numbers("pmfeature", "fsetid")
    mismatch = _mismatches(database, fid, fsetid, generic)
    clusters = bool(database.columns("core_mps"))
    if not generic and not clusters and database.columns("bgfeature"):
        fid, fsetid = np.c_[[fid, fsetid], database.numbers("bgfeature", "fid", "fsetid")]
        mismatch = np.r_[mismatch, np.zeros(len(fid) - len(mismatch), dtype=np.int64)]

    if clusters and level == "gene":
        wanted, names = _genes(database)
    elif clusters and "man_fsetid" not in database.columns("featureSet"):
        wanted = np.unique(fsetid)
        names = labels(list(map(str, wanted.tolist())))
    else:
        wanted, names = _named_sets(database, "featureSet1" if generic else "featureSet")
    probes, owners = members_of(fsetid, wanted, path)
    names, codes = encode(names)
    if clusters:
        features = "genes (the core transcript clusters)" if level == "gene" else "probe sets"
        notes.tell(f"{path}: the features are {features}, as input.level is {level}.")
    if unused := len(fid) - np.count_nonzero(np.bincount(probes)):
        notes.tell(f"{path}: {counted(unused, 'probe')} belong to no feature, and are left out.")
    pm, mm = (positions_of(numbers[probes] - 1, columns) for numbers in (fid, mismatch))
    return Layout(
        name=name,
        columns=columns,
        rows=0,
        probesets=names,
        sets=codes[owners],
        pm=pm,
        mm=mm,
        kind=Kind.PD_PACKAGE,
    )


def _width(fid: Index, x: Index, y: Index, path: Source) -> int:
    """Return the chip's columns, from fid = x + columns * y + 1."""
    lowest = int(np.argmax(y)) if len(y) else None
    if lowest is None or not y[lowest]:
        raise InputError(f"{path}: lists no perfect-match probes beyond the first row.")
    columns = int((fid[lowest] - 1 - x[lowest]) // y[lowest])
    if (x >= columns).any() or (fid != x + columns * y + 1).any():
        raise InputError(f"{path}: its probes' numbers and positions disagree; it is damaged.")
    return columns


def _mismatches(database: Database, fid: Index, fsetid: Index, generic: bool) -> Index:
    """Return the fid of each probe's mismatch, or 0."""
    has = set(database.columns("mmfeature"))
    if "fidpm" in has:
        pairs = [row for row in database.rows("mmfeature", "fid", "fidpm") if None not in row]
        mm, keys = whole_numbers(pairs, "mismatches", database.path).reshape(-1, 2).T
        wanted = fid
    elif not generic and {"fsetid", "atom"} <= has & set(database.columns("pmfeature")):
        mm, sets, atoms = database.numbers("mmfeature", "fid", "fsetid", "atom")
        keys, wanted = (
            (sets << 30) + atoms,
            (fsetid << 30) + database.numbers("pmfeature", "atom")[0],
        )
    else:
        return np.zeros_like(fid)
    return np.r_[mm, 0][look_up(wanted, keys)]


def _genes(database: Database) -> tuple[Index, Labels]:
    """Return probe sets and their genes. HTA arrays name a gene by text, the others by number."""
    (sets,) = database.numbers("core_mps", "fsetid")
    genes = database.rows("core_mps", "meta_fsetid", "transcript_cluster_id")
    names = (
        text if isinstance(text, str) and text and not text.isdigit() else str(number)
        for number, text in genes
    )
    return sets, labels(list(names))


def _named_sets(database: Database, table: str) -> tuple[Index, Labels]:
    (sets,) = database.numbers(table, "fsetid")
    rows = database.rows(table, "fsetid", "man_fsetid")
    return sets, labels([str(name or number) for number, name in rows])
