"""Finding the data in a Bioconductor package: a tarball, a folder, or the data file itself."""

import tempfile
from pathlib import Path, PurePath

from probewise.errors import InputError, listed
from probewise.formats.affymetrix.platform_design import MAGIC as SQLITE
from probewise.formats.affymetrix.platform_design import read_platform_design
from probewise.formats.affymetrix.probes import Layout
from probewise.formats.affymetrix.r_objects import layout_among
from probewise.formats.files import archive
from probewise.formats.files.source import Source, reading
from probewise.formats.r_data.rfiles import read_objects

_DATA = {"extdata": (".sqlite",), "data": (".rda", ".rdata", ".rdb", ".rdx")}
_FOLDERS = ("extdata", "inst/extdata", "data")


def is_data(name: PurePath) -> bool:
    """Say whether a package's member is a data file, by its folder and its suffix."""
    return name.suffix.lower() in _DATA.get(name.parent.name, ())


def data_file(folder: Path) -> Path:
    """Return the file that holds the layout of the package in a folder."""
    with reading(folder):
        files = [file for place in _FOLDERS for file in (folder / place).glob("[!.]*")]
        return _chosen([file for file in files if is_data(file)], folder)


def _chosen(files: list[Path], package: Source) -> Path:
    # A pd package also has .rda files, of sequences and annotation.
    databases = [file for file in files if file.suffix == ".sqlite"]
    files = databases or [file for file in files if file.suffix != ".rdx"]
    likely = [file for file in files if file.stem.endswith(("cdf", "probe"))]
    if len(likely or files) == 1:
        return (likely or files)[0]
    if files:
        raise InputError(
            f"{package}: holds {listed(sorted(file.name for file in files))}, of which any could "
            "be the layout. Name that file itself."
        )
    raise InputError(
        f"{package}: is no cdf, probe or pd package: it has no data/*.rda, data/Rdata.rdb or "
        "extdata/*.sqlite. Name the layout's file, or the package's own folder or tarball."
    )


def read_data_file(file: Path, level: str, shown: Source) -> Layout:
    with reading(shown), file.open("rb") as stream:
        is_database = stream.read(len(SQLITE)) == SQLITE
    if is_database:
        return read_platform_design(file, level, shown)
    return layout_among(read_objects(file, shown), shown)


def read_packed(path: Source, level: str) -> Layout:
    """Read a package from its archive. SQLite needs a file, so the data is unpacked for a while."""
    with tempfile.TemporaryDirectory(prefix="probewise") as folder:
        return read_data_file(_chosen(archive.unpack(path, folder, is_data), path), level, path)
