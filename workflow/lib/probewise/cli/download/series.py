"""A GEO series: its matrix for one platform, what that file says of it, and its raw files."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from urllib.parse import quote, unquote

from probewise.cli.download.store import Remote, Store
from probewise.cli.download.transfer import Absent, Unavailable
from probewise.errors import InputError
from probewise.formats.affymetrix.chips import PLATFORMS
from probewise.formats.files import archive
from probewise.formats.geo.samples import SampleLines
from probewise.formats.geo.series_matrix import describe_geo, is_sequencing, why_empty
from probewise.formats.illumina.profiles import RAW_NAME
from probewise.formats.tables.table import read_text

_ENDING = "_series_matrix.txt.gz"
_PROFILE = r"(?i)(probe|sample|control)[-_. ]?profile|signal[-_. ]?intensit|final[-_. ]?report"
_NO_TABLE = r"(?i)_RAW\.tar$|(?<![a-z])counts?(?![a-z])|\.(bgx|idat|rda(ta)?|rds|pdf)\b"


@dataclass(frozen=True)
class SeriesHeader:
    """What stands above the table of a series matrix or a data set."""

    path: Path
    lines: list[str]
    has_values: bool

    def said(self, label: str, pattern: str) -> list[str]:
        lines = (line for line in self.lines if line.lstrip('"').lower().startswith(label))
        return list(dict.fromkeys(found for line in lines for found in re.findall(pattern, line)))

    @cached_property
    def described(self) -> SampleLines:
        return describe_geo(self.path)

    @property
    def platform(self) -> str:
        labels = "!sample_platform_id", "!series_platform_id", "!dataset_platform"
        return next((found for label in labels for found in self.said(label, r"GPL\d+")), "")

    def supplements(self, owner: str) -> list[str]:
        return self.said(f"!{owner}_supplementary_file", r'://[^"\t\r\n]+')


def read_header(path: Path) -> SeriesHeader:
    text = read_text(path)
    table = re.search(rb"(?i)_table_begin.*\n(?=(.*\n?.*))", text)
    above = text[: table.start() if table else None].decode("utf-8", "replace")
    has_values = table is not None and b"_table_end" not in table[1].lower()
    return SeriesHeader(path, above.split("\n"), has_values)


def fetch_matrix(store: Store, series: str, platform: str) -> SeriesHeader:
    folder = store.sources.geo("series", series, "matrix/")
    stems = [f"{series}-{platform}", series] if platform else [series]
    try:
        header = read_header(store.fetch(*(Remote.at(folder + stem + _ENDING) for stem in stems)))
    except Absent:
        raise InputError(_why_absent(store, series, platform)) from None
    except Unavailable as fault:
        hint = (
            f"\nA series on several platforms has one file for each, listed at {folder}. Keep "
            "that file's name, and add --platform."
        )
        raise InputError(f"{fault}{'' if platform else hint}") from None
    if platform and header.platform not in ("", platform):
        raise InputError(f"{series} is on {header.platform} alone. Leave out --platform.")
    if not header.has_values and is_sequencing(header.described):
        raise InputError(f"The series matrix of {series} is empty. {why_empty(header.described)}")
    return header


def _why_absent(store: Store, series: str, platform: str) -> str:
    folder, listing = store.sources.geo("series", series, "matrix/"), ""
    try:
        with suppress(Absent):
            listing = store.page(folder)
    except Unavailable as fault:
        return f"{folder} could not be listed: {fault}. Look there for a GPL to give as --platform."
    platforms = sorted(set(re.findall(rf"{series}-(GPL\d+){_ENDING}", listing)))
    if not platforms:
        return (
            f"GEO has no series matrix of {series}: nothing is at {folder} (404). Check the "
            "accession; a private series cannot be downloaded."
        )
    chips = {number: f"  # {chip}" for chip, number in PLATFORMS.items()}
    problem = f"is not on {platform}" if platform else "is on several platforms"
    return "\n".join(
        [
            f"{series} {problem}. Each platform is a study of its own; choose one:",
            *(f"  probewise init {series} --platform {p}{chips.get(p, '')}" for p in platforms),
        ]
    )


def _remote(folder: str, address: str) -> Remote:
    """Take only the name from a submitter's address: the file comes from the chosen mirror."""
    name = unquote(address.strip().rpartition("/")[2])
    return Remote(folder + quote(name, safe=""), re.sub(r"^\W|[^\w.+-]", "_", name) or "_")


def _supplements(store: Store, series: str, header: SeriesHeader) -> list[Remote]:
    folder, names = store.sources.geo("series", series, "suppl/"), header.supplements("series")
    if not names:
        with suppress(Unavailable):
            names = re.findall(r'href="([^"?/]+)"', store.page(folder))
    return [_remote(folder, name) for name in names]


def other_supplements(store: Store, series: str, header: SeriesHeader) -> str:
    """List the series' own files, for the user to choose from."""
    addresses = [remote.address for remote in _supplements(store, series, header)]
    return bool(addresses) * "\n  ".join(
        [
            "\nIf one of these has the raw values, fetch it and run `probewise init` on it:",
            *addresses,
        ]
    )


def fetch_tables(store: Store, series: str, header: SeriesHeader) -> list[Path]:
    """Return the non-normalized tables, which are the raw data of a series without scans."""
    if any(not re.search(r"(?i)\.idat\b", name) for name in header.supplements("sample")):
        return []
    tables = [
        remote
        for remote in _supplements(store, series, header)
        if RAW_NAME.search(remote.name) or re.search(_PROFILE, remote.name)
        if not re.search(_NO_TABLE, remote.name)
    ]
    own = [remote for remote in tables if re.search(rf"{header.platform}(?!\d)", remote.name)]
    return [_required(store, remote) for remote in own or tables]


def fetch_scans(store: Store, series: str, header: SeriesHeader) -> list[Path]:
    """Return the files of this platform's samples. The archive holds those of all platforms."""
    samples = header.said("!sample_geo_accession", r"GSM\d+")

    def is_wanted(member: PurePosixPath) -> bool:
        owner = re.match(r"GSM\d+|GPL", member.name.upper())
        return not owner or owner[0] in samples or not (samples or owner[0] == "GPL")

    packed = Remote.at(store.sources.geo("series", series, f"suppl/{series}_RAW.tar"))
    folder = store.folder / header.path.name.replace(_ENDING, "_RAW")
    try:
        return archive.unpack(store.fetch(packed, copy=False), folder, is_wanted)
    except Absent:
        return [
            _required(store, _remote(store.sources.geo("samples", sample[0], "suppl/"), address))
            for address in header.supplements("sample")
            if (sample := re.search(r"GSM\d{1,9}(?![\dn])", address))
        ]


def _required(store: Store, remote: Remote) -> Path:
    try:
        return store.fetch(remote)
    except Absent as absent:
        raise InputError(f"The series lists {remote.name}, but {absent}.") from None
