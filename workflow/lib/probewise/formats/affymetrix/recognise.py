"""Telling from its first bytes what kind of layout a file or a package's folder is."""

import io
import itertools
import re
from pathlib import Path

from probewise.core.text import key
from probewise.errors import InputError
from probewise.formats.affymetrix import cdf, packages
from probewise.formats.affymetrix.definitions import SET_COLUMNS
from probewise.formats.affymetrix.probes import Kind
from probewise.formats.files import archive
from probewise.formats.files.source import Source, encoding_of, reading
from probewise.formats.r_data import rdata

HEAD = 1 << 16
_MEMBERS_TO_LOOK_AT = 200
_R_DATA = (*rdata.WORKSPACE, b"X\n\0\0\0")
_PACKAGES = {
    Kind.PD_PACKAGE: rb"(?m)^Package:\s*pd\.",
    Kind.CDF_PACKAGE: rb"(?m)^Package:\s*\S+cdf\s*$",
    Kind.PROBE_PACKAGE: rb"(?m)^Package:\s*\S+probe\s*$",
}
_OBJECTS = {
    Kind.CDF_PACKAGE: rb"(?s)\x09\0\0\0\x02pm.{3}\x09\0\0\0\x02mm",
    Kind.PROBE_PACKAGE: rb"\x09\0\0\0\x19[ACGT]{25}|Probe\.Set\.Name",
}
_TEXTS = {
    Kind.PGF: r"(?m)^\"?#%header2=.*\bprobe_id\b",
    Kind.CLF: r"(?m)^\"?#%header0=(?=.*\bprobe_id\b)(?=.*\bx\b).*\by\b",
    Kind.MPS: r"(?im)^(?!#)(?=.*\bprobeset_id\b).*\bprobeset_list\b",
}


def layout_kind(path: Source) -> Kind | None:
    """Return what kind of layout file or package this is, if any. It is quick, and never fails."""
    try:
        with reading(path):
            return _folder_kind(Path(path)) if Path(path).is_dir() else _file_kind(path)
    except InputError:
        return None


def is_package_data(head: bytes) -> bool:
    return head.startswith((packages.SQLITE, *_R_DATA, *rdata.OTHER_FORMS))


def text_kind(head: bytes) -> Kind | None:
    text = head.decode(encoding_of(head), "replace").lstrip("\ufeff").replace("\r", "\n")
    for kind, sign in _TEXTS.items():
        if re.search(sign, text):
            return kind
    for line in text.split("\n")[:400]:
        cells = set(map(key, re.split(r'[\t,;"]', line[:2000])))
        if {"probex", "probey"} <= cells and cells & set(map(key, SET_COLUMNS)):
            return Kind.PROBE_TABLE
    return None


def _first(signs: dict[Kind, bytes], data: bytes) -> Kind | None:
    return next((kind for kind, sign in signs.items() if re.search(sign, data)), None)


def _data_kind(head: bytes) -> Kind | None:
    if head.startswith(packages.SQLITE):
        return Kind.PD_PACKAGE if b"pmfeature" in head else None
    return _first(_OBJECTS, head) if head.startswith(_R_DATA) else None


def _file_kind(path: Source) -> Kind | None:
    head = archive.unpacked_head(path, HEAD)
    if cdf.is_cdf(head[:64]):
        return Kind.CDF
    if archive.is_archive(head):
        return _archive_kind(path)
    if is_package_data(head):
        return _data_kind(archive.unpacked_head(path, 16 * HEAD))
    return text_kind(head)


def _folder_kind(folder: Path) -> Kind | None:
    data, about = packages.data_file(folder), folder / "DESCRIPTION"
    described = _first(_PACKAGES, archive.unpacked_head(about, HEAD)) if about.is_file() else None
    return described or _file_kind(data)


def _archive_kind(path: Source) -> Kind | None:
    with archive.unpacking(path):
        for name, content in itertools.islice(archive.members(path), _MEMBERS_TO_LOOK_AT):
            kind = None
            if content and name.name == "DESCRIPTION":
                kind = _first(_PACKAGES, content.read(HEAD))
            elif content and packages.is_data(name) and name.suffix not in (".rdb", ".rdx"):
                start = io.BytesIO(content.read(16 * HEAD))
                kind = _data_kind(archive.decompressed(start).read(4 * HEAD))
            # To pass over the scans in a compressed archive would take as long as unpacking it.
            if kind or ".cel" in name.name.lower():
                return kind
    return None
