"""The flags by which scanners' files and array lists mark their control spots."""

import re

import numpy as np

from probewise.core import notes
from probewise.core.arrays import Mask
from probewise.core.text import key
from probewise.errors import listed
from probewise.formats.tables.table import Table

_HEADERS = ("controltype", "reportercontroltype", "ctrltype", "iscontrol", "controlflag", "control")
_ORDINARY = re.compile(
    r"|[+-]?0+([.,]0*)?|-+|f(alse)?|no?|none|null|n/?a|(no[nt]?)[ _-]?control|gene|probe|"
    r"experiment(al)?|sample|test|regular|normal|unknown"
)
_CONTROL = re.compile(
    r"[+-]?\d+([.,]0*)?|t(rue)?|y(es)?|(pos|neg|ignore|spike|blank|empty|buffer).*|"
    r".*(control|ctrl).*"
)


def control_flags(table: Table) -> Mask | None:
    """Return the spots that a column such as ControlType marks; None if there is no such column."""
    keys = [key(name, "#-[]") for name in table.header]
    header = next((name for name in _HEADERS if name in keys), None)
    if header is None:
        return None
    column = keys.index(header)
    cells = table.text(column)
    words = set(cells)
    # A column that is called just "Control" may hold a channel's signal.
    if header == "control" and len(words) > 10:
        return None
    ordinary = {word for word in words if _ORDINARY.fullmatch(word.lower())}
    marks = {word for word in words - ordinary if _CONTROL.fullmatch(word.lower())}
    # Where most spots are plainly ordinary, any other word sets a spot apart.
    if 2 * sum(cell in ordinary for cell in cells) > len(cells):
        marks = words - ordinary
    elif unknown := sorted(words - ordinary - marks):
        notes.warn(
            f'The column "{table.header[column]}" holds {listed(unknown, 5)}, which were not taken '
            "to mark controls. If any does, list it in input.exclude."
        )
    return np.array([cell in marks for cell in cells], dtype=bool)
