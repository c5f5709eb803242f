"""Which columns of a scanner's file are read as the signal, and what has been done to them."""

import re

from probewise.errors import InputError
from probewise.formats.tables.table import Table

COLOURS = ("red", "green")
_SUBTRACTED = re.compile(
    r"(bg|bkg|background)[ ._-]*(sub|corr)|total(gene|probe)signal|-\s*b(g|\d+)\b|\.{3}b\d+|"
    r"(^|[ ._])net($|[ ._])|^ch\d[id]_?net|^ch\dd_"
)
_PROCESSED = re.compile(r"(?<!un)processed|dyenorm|(?<!un)normali[sz]ed|(?<![a-z])ratio|logratio")


def signal_state(table: Table, name: str) -> str:
    """Return raw; subtracted, if the background is already taken off; or processed."""
    # By GEO's rules, a sample table's VALUE is the final, normalised measurement.
    from_geo = name.lower() == "value" and table.find("ID_REF") is not None
    if from_geo or _PROCESSED.search(name.lower()):
        return "processed"
    return "subtracted" if _SUBTRACTED.search(name.lower()) else "raw"


def present_channels(
    table: Table, usual: dict[str, str], given: dict[str, str], kind: str
) -> dict[str, str]:
    """Return the format's usual columns, overridden by `given`.

    Naming one colour's foreground, and nothing of the other colour, selects that colour.
    """
    named = usual | given
    if any(colour in given for colour in COLOURS):
        colours = [c for c in COLOURS if c in given or f"{c}_background" in given]
    else:
        colours = [c for c in COLOURS if table.find(named[c]) is not None]
    if not colours:
        raise InputError(
            f"{table.path}: is not {kind}: it has none of the usual signal columns "
            f"({', '.join(named[c] for c in COLOURS)}). Check input.format."
        )
    chosen = {role: name for role, name in given.items() if role == "weight"}
    for colour in colours:
        chosen[colour], background = named[colour], f"{colour}_background"
        if background in given or signal_state(table, named[colour]) == "raw":
            chosen[background] = named[background]
    return chosen
