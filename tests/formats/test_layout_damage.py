"""A damaged layout or archive gives a reading or an InputError, quickly and in bounded memory."""

import bz2
import gzip
import lzma
import resource
import sys
import tarfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import probewise as pw
from probewise.formats.affymetrix.cel import Chip
from probewise.formats.affymetrix.layout import check_fit, layout_kind
from probewise.formats.files import archive
from support import layout_files as files
from support.damage import DAMAGE, damaged
from support.running import call

SETS = {"a": [(0, 0), (1, 0)], "b": [(2, 0), (3, 2)]}
CDF = files.cdf_rda(SETS, 4, 4)
PACKAGE = files.package("toycdf", {"data/toycdf.rda": CDF})
RDB, RDX = files.lazy_database(SETS, 4)
LAZY = {"toy.rdb": RDB, "toy.rdx": RDX}
LIBRARY = {
    "toy.pgf": files.pgf(SETS, 4),
    "toy.clf": files.clf(4, 4, sequential=None),
    "toy.mps": files.mps({"7": [1, 2], "8": [2]}),
}
# The file that is damaged, and its companions. The first of them is the layout.
CASES = {
    "cdf": ("toy", {"toy": CDF}),
    "cdf, bzip2": ("toy", {"toy": bz2.compress(CDF)}),
    "cdf, xz": ("toy", {"toy": lzma.compress(CDF, preset=0)}),
    "probe": ("toy", {"toy": files.probe_rda(SETS)}),
    "rdb": ("toy.rdb", LAZY),
    "rdx": ("toy.rdx", LAZY),
    "pd": ("toy", {"toy": files.database(files.pd_tables(SETS, 4))}),
    "tar": ("toy", {"toy": files.tar(PACKAGE)[:5120]}),
    "tar, gzip": ("toy", {"toy": gzip.compress(files.tar(PACKAGE), mtime=0)}),
    "zip": ("toy", {"toy": files.zipped(PACKAGE)}),
} | {name: (name, LIBRARY) for name in LIBRARY}

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.slow]


def read(name, change):
    file, contents = CASES[name]
    files.write(contents | {file: change(contents[file])}, Path())
    path = next(iter(contents))
    layout_kind(path)
    layout = pw.read_layout(path, with_sequences=True)
    check_fit(layout, Chip("", 4, 4), path)
    return layout


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("toy.pgf", "toy.mps")])
def test_every_truncation_is_refused_or_read_correctly(name):
    file, contents = CASES[name]
    whole, size = read(name, bytes), len(contents[file])
    for length in range(0, size, 1 + size // 150):
        with suppress(pw.InputError):
            assert_array_equal(read(name, lambda data, end=length: data[:end]).pm, whole.pm)


@pytest.mark.parametrize("name", ["toy.pgf", "toy.mps"])
def test_a_text_file_cut_inside_a_line_is_refused(name):
    content = LIBRARY[name]
    for length in range(content.rindex(b"\n", 0, -1) + 4, content.rindex(b"\t") + 1):
        with pytest.raises(pw.InputError, match=name):
            read(name, lambda data, end=length: data[:end])


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=100)
@given(damage=st.lists(DAMAGE, min_size=1, max_size=3), in_place=st.booleans())
def test_corruption_raises_nothing_but_input_errors(name, damage, in_place):
    if in_place:
        damage = [(place, len(inserted), inserted) for place, _, inserted in damage]
    try:
        assert len(read(name, lambda data: damaged(data, damage)).sets)
    except pw.InputError as error:
        assert "toy" in str(error)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a working cap on memory")
def test_bombs_and_huge_claims_are_refused_under_a_memory_cap(folder):
    def rda(body):
        return gzip.compress(files.workspace({"toycdf": body}), 1)

    def claim(size, kind=tarfile.REGTYPE):
        member = tarfile.TarInfo("toycdf/data/toycdf.rda")
        member.size, member.type = size, kind
        return gzip.compress(member.tobuf(tarfile.GNU_FORMAT)) + zeros

    zeros = gzip.compress(bytes(16 << 20)) * 30
    sequence = files.vector(14, 3, b"\x41\xdf" + bytes(22), {})
    altrep = files.ints(238, 2, 1) + files.string("compact_intseq") + files.NIL + sequence
    claims = {
        "nested": (rda(files.ints(19, 1) * 100_000), "nested more than"),
        "list": (rda(files.ints(19, 2**31 - 1)), "more objects than"),
        "many": (rda(files.ints(19, 3_000_000) + files.ints(13, 0) * 3_000_000), "more objects"),
        "numbers": (rda(files.ints(14, 2**31 - 1)), "truncated or damaged"),
        "sequence": (rda(altrep + files.NIL), "more objects than"),
        "bytecode": (rda(files.ints(21) + files.NIL * 3), "truncated or damaged"),
        "unknown type": (rda(files.ints(99) + files.NIL * 3), "runs no R code"),
        "bomb": (gzip.compress(CDF) + zeros, "expands to more than the limit"),
        "member": (claim(400 << 20), "expands to more than the limit"),
        "name": (claim(400 << 20, tarfile.GNUTYPE_LONGNAME), "a header is too long"),
        "tail": (files.tar(PACKAGE, "w:gz") + zeros, "expands to more than the limit"),
    }
    files.write({name: content for name, (content, _) in claims.items()}, folder)
    script = """
import sys, probewise as pw
for name in sys.argv[1:]:
    try:
        pw.read_layout(name)
    except pw.InputError as error:
        print(error)
"""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    lines = call(sys.executable, "-c", script, *claims, cwd=folder, preexec_fn=cap).splitlines()
    for line, (name, (_, message)) in zip(lines, claims.items(), strict=True):
        assert line.startswith(f"{name}: ") and message in line


@pytest.mark.parametrize("pack", [files.tar, files.zipped])
@pytest.mark.parametrize("name", ["../out", "a/../../out", "..\\out", "C:out", "{folder}/out"])
def test_a_member_that_points_outside_is_refused_and_nothing_is_left(folder, pack, name):
    Path("packed").write_bytes(pack({"first": b"1", name.format(folder=folder): b"2"}))
    with pytest.raises(pw.InputError, match=r"packed: its member .* points outside"):
        archive.unpack("packed", "into")
    assert sorted(path.name for path in folder.rglob("*")) == ["into", "packed"]


def test_links_are_never_followed(folder, caplog):
    Path("packed").write_bytes(files.tar({"link": "../outside", "link/file": b"1"}))
    with pytest.raises(pw.InputError, match="points outside"):
        archive.unpack("packed", "into")
    Path("packed").write_bytes(files.tar({"a/file": b"1", "link": "a/file"}))
    assert archive.unpack("packed", "into") == [Path("into/a/file")]
    assert '"link" is a link' in caplog.text
    (folder / "other").mkdir()
    (folder / "other/a").symlink_to(folder)
    with pytest.raises(pw.InputError, match="leads outside"):
        archive.unpack("packed", "other")


@pytest.mark.parametrize("pack", [files.tar, files.zipped])
def test_unpacking_may_be_repeated_and_replaces_no_file(pack, monkeypatch):
    Path("packed").write_bytes(pack({"a.CEL": b"1", "b/c.CEL": b"2", "._a.CEL": b"3"}))
    for _ in range(2):
        assert [file.read_bytes() for file in archive.unpack("packed", "into")] == [b"1", b"2"]
    Path("into/b/c.CEL").write_bytes(b"mine")
    with pytest.raises(pw.InputError, match=r"would replace into/b/c\.CEL"):
        archive.unpack("packed", "into")
    assert Path("into/b/c.CEL").read_bytes() == b"mine"
    monkeypatch.setattr(archive, "MOST_MEMBERS", 2)
    with pytest.raises(pw.InputError, match="more than the limit of 2 members"):
        archive.unpack("packed", "other")


def test_a_tar_file_that_is_cut_between_members_is_refused():
    Path("packed").write_bytes(files.tar({"a": b"1", "b": b"2"})[:1024])
    with pytest.raises(pw.InputError, match="ends before its last member"):
        archive.unpack("packed", "into")
