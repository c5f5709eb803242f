"""MAGE-TAB data matrices, whose second header row says what each column measures."""

import re
from dataclasses import replace
from itertools import pairwise

from probewise.core import notes
from probewise.core.text import key
from probewise.errors import InputError, listed
from probewise.formats.files.source import Source
from probewise.formats.tables.table import Table, parse_table

_ARRAYS = ("Hybridization", "Assay", "Scan", "Normalization", "Sample", "Source", "Extract")
_ROWS = re.compile(
    r"(reporter|composite(element|sequence)|termsource|coordinate)(ref|identifier|name).*"
)
_SIGNAL = re.compile(r"(?i)value|signal|rma|ratio|intensity|expression|normali[sz]ed")
_NO_SIGNAL = re.compile(r"(?i)(?<![a-z])p[ ._-]?val|call|detect|flag|error|st(an)?d|pairs|beads")


def is_magetab(text: bytes) -> bool:
    lines = text[:2_000_000].split(b"\n", 20)[:20]
    cells = (re.split(rb"[\t;,]", line[:200])[0].decode(errors="replace") for line in lines)
    starts = [name for cell in cells if (name := key(cell, '"'))]
    return any(a.endswith("ref") and _ROWS.fullmatch(b) for a, b in pairwise(starts))


def read_magetab(text: bytes, path: Source) -> tuple[Table, str]:
    """Return the table with one column for each array, and what those columns measure."""
    table = parse_table(text, path, [f"{name} REF" for name in _ARRAYS])
    if not len(table.lines):
        raise InputError(f"{path}: the table is empty: it has a header but no rows.")
    second = table.rows(slice(1))
    measures = [second.text(column)[0] for column in range(len(table.header))]
    table = table.rows(slice(1, None))
    columns = list(range(1, len(table.header)))
    kinds = list(dict.fromkeys(measures[1:]))
    if len(kinds) > 1 and len({key(table.header[c]) for c in columns}) < len(columns):
        signals = [k for k in kinds if _SIGNAL.search(k) and not _NO_SIGNAL.search(k)]
        signals = [kind for kind in signals if key(kind).split(":")[-1] == "value"] or signals
        if len(signals) != 1:
            raise InputError(
                f"{path}: has the columns {listed(kinds)} for each array, and does not show which "
                "holds the values. Keep one column for each array."
            )
        notes.tell(f'{path}: of the columns {listed(kinds)} of each array, "{signals[0]}" is read.')
        columns, kinds = [c for c in columns if measures[c] == signals[0]], signals
    table = replace(table, header=[measures[0], *table.header[1:]])
    return table.only([0, *columns]), " ".join(kinds)
