"""Which cells of an Affymetrix array belong to which probe set, from a file of any kind."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path

from probewise.errors import InputError, listed
from probewise.formats.affymetrix import cdf, packages, recognise
from probewise.formats.affymetrix.cel import Chip
from probewise.formats.affymetrix.definitions import LAYOUTS, read_cdf_layout, read_probe_table
from probewise.formats.affymetrix.definitions import SET_COLUMNS as SET_COLUMNS
from probewise.formats.affymetrix.fit import bare_name as bare_name
from probewise.formats.affymetrix.fit import check_fit as check_fit
from probewise.formats.affymetrix.pgf import read_pgf
from probewise.formats.affymetrix.probes import Kind
from probewise.formats.affymetrix.probes import Layout as Layout
from probewise.formats.affymetrix.recognise import layout_kind as layout_kind
from probewise.formats.files import archive
from probewise.formats.files.source import Source

LEVELS = "gene", "probeset"


def read_layout(
    path: Source,
    *,
    clf: Source | None = None,
    mps: Source | None = None,
    level: str = "gene",
    with_sequences: bool = False,
) -> Layout:
    """Read a CDF, a probe table, a PGF, or a Bioconductor cdf, probe or pd package.

    A package may be an archive, a folder or its data file; nothing in it is run. A PGF's `clf` and
    `mps` are looked for beside it unless they are given. `level` is "gene" or "probeset", for the
    layouts that have both. `with_sequences` keeps the probes' sequences, if the file has them.
    """
    if level not in LEVELS:
        raise InputError(f'level must be one of {listed(LEVELS)}, not "{level}".')
    file = packages.data_file(Path(path)) if Path(path).is_dir() else Path(path)
    head = archive.unpacked_head(file, recognise.HEAD)
    if not head:
        raise InputError(f"{file}: the file is empty.")
    kind = Kind.CDF if cdf.is_cdf(head[:64]) else None
    # The records of a lazy-load database have no mark of their own.
    is_data = recognise.is_package_data(head) or file.suffix == ".rdb"
    is_packed = archive.is_archive(head) and not _is_workbook(file)
    kind = kind or (None if is_data or is_packed else recognise.text_kind(head))
    if kind == Kind.PGF:
        return read_pgf(path, clf, mps, level, with_sequences)
    if kind in (Kind.CLF, Kind.MPS):
        raise InputError(
            f"{path}: is the {kind.upper()} file of a PGF. Name the PGF as the layout."
        )
    if re.match(rb"(?i)\W*<(!doctype|html|head|body|\?xml)", head):
        raise InputError(
            f"{path}: is a web page, such as an error page, not {LAYOUTS}. Download it again."
        )
    if clf or mps:
        raise InputError(f"{path}: is no PGF file, so clf and mps do not apply. Leave them out.")
    if is_data:
        layout = packages.read_data_file(file, level, file)
    elif is_packed:
        layout = packages.read_packed(path, level)
    else:
        layout = (
            read_cdf_layout(path) if kind == Kind.CDF else read_probe_table(path, with_sequences)
        )
    return layout if with_sequences else replace(layout, sequences=None)


def read_sequences(path: Source, clf: Source | None = None) -> Layout:
    """Read a layout for its probes' sequences alone."""
    if layout_kind(path) == Kind.PGF:
        return read_pgf(path, clf, None, None, with_sequences=True)
    return read_layout(path, with_sequences=True)


def _is_workbook(file: Path) -> bool:
    with archive.unpacking(file):
        if not zipfile.is_zipfile(file):
            return False
        with zipfile.ZipFile(file) as packed:
            return "[Content_Types].xml" in packed.namelist()


def common_chip(chips: dict[str, Chip]) -> Chip:
    """Return the chip type of some files, or refuse them, listed by type."""
    kinds: dict[Chip, list[str]] = {}
    for path, chip in chips.items():
        kinds.setdefault(chip, []).append(path)
    named = {chip for chip in kinds if chip.name}
    if len(named) > 1 or len({(chip.columns, chip.rows) for chip in kinds}) > 1:
        lines = [f"  {chip}: {listed(paths)}" for chip, paths in kinds.items()]
        raise InputError(
            "\n".join(["The CEL files are of different chip types. Run each type apart:", *lines])
        )
    return next(iter(named or kinds))
