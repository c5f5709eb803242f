"""A project's downloads: found in its folder, else in the cache, else fetched; and their record."""

import csv
import hashlib
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from probewise.cli.download import excerpt, transfer
from probewise.cli.download.content import check_content, most_bytes
from probewise.cli.download.sources import Sources
from probewise.cli.download.transfer import Absent, Unavailable
from probewise.errors import InputError
from probewise.formats.files.source import sha256
from probewise.formats.output.writing import atomic, write_table, write_text

FOLDER, RECORD = "downloads", "config/downloads.tsv"
_COLUMNS = ("file", "address", "bytes", "sha256", "origin")
_LARGEST_PAGE = 32 << 20


@dataclass(frozen=True)
class Remote:
    """A file to fetch: its address, and the name that it is kept under."""

    address: str
    name: str
    excerpt: str = ""
    """Of a family file, the platform whose table alone is wanted."""

    @classmethod
    def at(cls, address: str) -> "Remote":
        return cls(address, address.rpartition("/")[2])


@dataclass
class Store:
    sources: Sources
    project: Path
    remarks: list[str] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        return self.project / FOLDER

    def fetch(self, *choices: Remote, copy: bool = True) -> Path:
        """Return the first choice that is at hand, or else the first that the server has.

        Without `copy`, the file may stay in the cache alone.
        """
        ordered = sorted(choices, key=lambda remote: not self.is_at_hand(remote))
        for place, remote in enumerate(ordered):
            try:
                return self.get(remote, copy)
            except Absent:
                continue
            except Unavailable as fault:
                raise Unavailable(
                    f"{remote.name} could not be downloaded: {fault}. Try again later, or fetch by "
                    f"hand\n{self.by_hand(ordered[place:])}\nThen run this command again."
                ) from None
        raise Absent(f"there is no {' or '.join(remote.address for remote in choices)} (404)")

    def is_at_hand(self, remote: Remote) -> bool:
        return (self.folder / remote.name).is_file() or self._cached(remote).is_file()

    def get(self, remote: Remote, copy: bool = True) -> Path:
        """Return one file, from the project, the cache or the server."""
        if (own := self.folder / remote.name).is_file():
            return self._adopt(remote, own)
        if self._is_sound_in_cache(remote):
            return self._deliver(remote, "cache", copy)
        self._download(remote)
        return self._deliver(remote, "download", copy)

    def by_hand(self, choices: Sequence[Remote]) -> str:
        return "\nor, if there is no such file,\n".join(
            f"  {remote.address}\n  and save it as {(self.folder / remote.name).absolute()}"
            for remote in choices
        )

    def names_at_hand(self, address: str, pattern: str) -> list[str]:
        """Return the names that fit, among the project's files and those cached from a folder."""
        places = self.folder, self._cached(Remote(address, "any")).parent
        return [path.name for place in places for path in sorted(place.glob(pattern))[::-1]]

    def page(self, address: str) -> str:
        """Return a listing or an index. These change, so they are not cached."""
        with tempfile.TemporaryDirectory(prefix="probewise") as folder:
            transfer.download(
                address, "", path := Path(folder, "page"), _LARGEST_PAGE, lambda: None
            )
            return path.read_text("utf-8", "replace")

    def _cached(self, remote: Remote) -> Path:
        place = hashlib.sha256(remote.address.rpartition("/")[0].encode()).hexdigest()[:16]
        return self.sources.cache / place / remote.name

    def _is_sound_in_cache(self, remote: Remote) -> bool:
        """A checksum shows later damage, but not that the file was cut when it came."""
        cached = self._cached(remote)
        if not (cached.is_file() and _checksum_file(cached).is_file()):
            return False
        try:
            check_content(cached, remote.name)
        except Unavailable:
            return False
        return _checksum_file(cached).read_text("ascii", "replace") == sha256(cached)

    def _download(self, remote: Remote) -> None:
        cached, name = self._cached(remote), remote.name
        try:
            cached.parent.mkdir(parents=True, exist_ok=True)
            # A folder of its own, as another project may be fetching the same file.
            with tempfile.TemporaryDirectory(prefix=".partial", dir=cached.parent) as staging:
                _transfer(remote, path := Path(staging, name))
                write_text(sha256(path), _checksum_file(path))
                _checksum_file(path).replace(_checksum_file(cached))
                path.replace(cached)
        except OSError as error:
            raise InputError(
                f"{self.sources.cache}: cannot keep {name} there ({error.strerror}). Name another "
                "folder with --cache."
            ) from None

    def _deliver(self, remote: Remote, origin: str, copy: bool) -> Path:
        path = cached = self._cached(remote)
        if copy:
            with atomic(path := self.folder / remote.name) as partial:
                shutil.copyfile(cached, partial)
        self._record(remote, path, _checksum_file(cached).read_text(), origin)
        how, size = "Downloaded" if origin == "download" else "From the cache:", path.stat().st_size
        print(f"{how} {remote.name} ({max(size / 1e6, 0.1):,.1f} MB)", file=sys.stderr)
        return path

    def _adopt(self, remote: Remote, path: Path) -> Path:
        try:
            check_content(path, remote.name)
        except Unavailable as fault:
            raise InputError(f"{path}: {fault}. Remove it, and run this again.") from None
        self._record(remote, path, sha256(path), "by hand")
        print(f"Already here: {path}", file=sys.stderr)
        return path

    def _record(self, remote: Remote, path: Path, checksum: str, origin: str) -> None:
        """Add the file to the record. One that is there unchanged keeps its first entry."""
        record = self.project / RECORD
        lines = record.read_text("utf-8", "replace").splitlines() if record.exists() else []
        rows = {row.get("file"): row for row in csv.DictReader(lines, delimiter="\t")}
        if rows.get(remote.name, {}).get("sha256") != checksum:
            cells = remote.name, remote.address, str(path.stat().st_size), checksum, origin
            rows[remote.name] = dict(zip(_COLUMNS, cells, strict=True))
            write_table({c: [row.get(c) or "" for row in rows.values()] for c in _COLUMNS}, record)


def _transfer(remote: Remote, path: Path) -> None:
    def check() -> None:
        if remote.excerpt:
            excerpt.keep_platform(path, remote.excerpt)
        check_content(path, remote.name)

    suffices = (lambda: excerpt.has_arrived(path, remote.excerpt)) if remote.excerpt else None
    transfer.download(remote.address, remote.name, path, most_bytes(remote.name), check, suffices)


def _checksum_file(path: Path) -> Path:
    return path.with_name(f".{path.name}.sha256")
