"""CLS, the classes of a matrix's columns for GSEA and GenePattern. It names no samples."""

import re
from dataclasses import dataclass

from probewise.errors import InputError, counted, listed
from probewise.formats.files.source import Source

_START = re.compile(r'(?i)[\s"]*(\d+[ \t,;]+\d+[ \t,;]+1[\s,;"]*\n[\s"]*#|#numeric\b)')


@dataclass(frozen=True)
class Classes:
    columns: dict[str, list[str]]
    """The classes as `group`; or each variable of a numeric file."""
    doubt: str = ""
    """A sentence, if other programs would read the file otherwise."""


def is_cls(text: str) -> bool:
    return bool(_START.match(text))


def read_cls(text: str, path: Source) -> Classes:
    lines = [line for line in text.splitlines() if _words(line)]
    if lines[0].strip(' "').startswith("#"):
        pairs = zip(lines[1::2], lines[2::2], strict=False)
        return Classes({" ".join(_words(name)).lstrip("# "): _words(row) for name, row in pairs})
    count, classes, _ = map(int, _words(lines[0]))
    heading = lines[1].strip(' "').removeprefix("#")
    names = _words(heading)
    if len(names) != classes:
        # Between tabs, a name may hold spaces.
        names = [name.strip() for name in heading.split("\t") if name.strip()]
    marks = [word for line in lines[2:] for word in _words(line)]
    if len(marks) != count or len(names) != classes:
        raise InputError(
            f"{path}: its first line declares {counted(count, 'sample')} in {classes} classes, but "
            f"it has {counted(len(marks), 'label')} and {counted(len(_words(heading)), 'name')}."
        )
    meaning, doubt = _meaning(list(dict.fromkeys(marks)), names, path)
    return Classes({"group": [meaning[mark] for mark in marks]}, doubt)


def _words(line: str) -> list[str]:
    return re.findall(r'[^\s,;"]+', line)


def _meaning(marks: list[str], names: list[str], path: Source) -> tuple[dict[str, str], str]:
    """A label is a class's name, or its number, or stands for the names in their order."""
    spelt = {name.casefold(): name for name in names} | {name: name for name in names}
    own = {mark: spelt.get(mark) or spelt.get(mark.casefold(), "") for mark in marks}
    if all(own.values()):
        return own, ""
    in_order = dict(zip(marks, names, strict=False))
    for first in (0, 1):
        numbered = {str(number): name for number, name in enumerate(names, first)}
        if set(marks) <= set(numbered):
            other = next((mark for mark in marks if numbered[mark] != in_order[mark]), "")
            return numbered, other and (
                f'{path}: its label {other} is read as "{numbered[other]}", by the number. GSEA '
                f'would read it as "{in_order[other]}", by the order in which the labels appear.'
            )
    if len(marks) != len(names) or any(name and name != in_order[m] for m, name in own.items()):
        raise InputError(f"{path}: its labels {listed(marks)} do not fit {listed(names)}.")
    return in_order, ""
