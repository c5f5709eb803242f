"""Whether a fetched file is what its name promises, and whole."""

import re
from pathlib import Path

from probewise.cli.download.transfer import Absent, Passing, Unavailable
from probewise.errors import InputError
from probewise.formats.files import archive
from probewise.formats.files.source import LARGEST_FILE, size_limit

_HEAD = 1 << 16
_PAGE = rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|html|head|body|title|h1|error)"
_GEO_SIGNS = {
    r"_series_matrix\.txt\.gz$": rb"(?im)^\"?!series_",
    r"^GPL\d+\.(annot\.gz|soft)$": rb"(?im)^(\^annotation|\^platform|!platform_table_begin)",
    r"^GDS\d+\.soft\.gz$": rb"(?im)^\^dataset",
}
_SIGNS = _GEO_SIGNS | {r"\.tar(\.gz)?$": rb"(?s)\A.{257}ustar"}
_NO_TABLE = rb"(?im)^!platform_data_row_count *= *0\s"


def most_bytes(name: str) -> int:
    return archive.LARGEST_ARCHIVE if name.endswith(".tar") else LARGEST_FILE


def check_content(path: Path, name: str) -> None:
    """Servers send error pages as successes, and some give no length to check a file against."""
    try:
        head = archive.unpacked_head(path, _HEAD)
        signs = [sign for ending, sign in _SIGNS.items() if re.search(ending, name)]
        is_other = not head or re.match(_PAGE, head) or not all(re.search(s, head) for s in signs)
        is_whole = bool(is_other) or _is_whole(path, head, name)
    except InputError:
        is_other, is_whole = False, False
    if is_other:
        words = " ".join(re.sub(rb"<[^>]*>|[^ -~]", b" ", head[:4000]).decode().split())
        raise Unavailable(f'an error page or another file stands in its place ("{words[:80]}")')
    if not is_whole and re.search(_NO_TABLE, _tail(path)):
        raise Absent("the platform has no table")
    if not is_whole:
        raise Passing("the file is truncated or damaged")


def _tail(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _HEAD, 0))
        return file.read()


def _is_whole(path: Path, head: bytes, name: str) -> bool:
    """Read to the end, where a packed file has its checksum and GEO's table its closing line."""
    with archive.unpacking(path), path.open("rb") as file:
        if archive.is_archive(head):
            return bool(list(archive.members(path)))
        stream, room, tail = archive.decompressed(file), size_limit(path.stat().st_size), b""
        while room >= 0 and (chunk := stream.read(1 << 20)):
            room, tail = room - len(chunk), (tail + chunk)[-_HEAD:]
    # The table may start megabytes in, after a list of samples, so the name says if there is one.
    has_table = any(re.search(ending, name) for ending in _GEO_SIGNS)
    return room >= 0 and (not has_table or b"_table_end" in tail.lower())
