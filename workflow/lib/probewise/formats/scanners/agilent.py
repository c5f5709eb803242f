"""Agilent Feature Extraction text files, with one or two colours."""

from collections.abc import Collection
from dataclasses import replace

from probewise.core.arrays import labels
from probewise.core.text import key
from probewise.formats.files.source import Source
from probewise.formats.scanners.channels import present_channels
from probewise.formats.scanners.controls import control_flags
from probewise.formats.scanners.spots import Scan, Spots, scan_of, text_columns
from probewise.formats.tables.margins import without_margins
from probewise.formats.tables.table import read_table

_USUAL = {
    "red": "rMedianSignal",
    "green": "gMedianSignal",
    "red_background": "rBGMedianSignal",
    "green_background": "gBGMedianSignal",
}


def read_agilent(path: Source, columns: dict[str, str], wanted: Collection[str] = ()) -> Scan:
    """Read the median signals. Features whose ControlType is not 0 are marked as controls."""
    table = without_margins(read_table(path, ("FEATURES", "FeatureNum", "ProbeName")))
    columns = present_channels(table, _USUAL, columns, "an Agilent Feature Extraction file")
    features = labels([str(n) for n in table.integers(table.require("FeatureNum")).tolist()])
    sources = {"ID": table.find("ProbeName"), "Name": table.find("GeneName", "SystematicName")}
    annotation = {name: table.text(col) for name, col in sources.items() if col is not None}
    across, down = table.find("Col"), table.find("Row")
    spots = Spots(
        features=features,
        annotation=annotation | text_columns(table, wanted),
        positions=None if across is None or down is None else table.numbers([across, down]),
        controls=control_flags(table),
    )
    scan = scan_of(table, spots, columns, usual=_USUAL)
    if key(scan.signal.meaning) == "logratio":
        return replace(scan, signal=replace(scan.signal, meaning="log10 ratio, Cy5/Cy3"))
    return scan
