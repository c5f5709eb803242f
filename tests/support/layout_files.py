"""Bioconductor's layout packages and Affymetrix's library files, written from their formats.

Sets map a name to its PM cells' (x, y). Each mismatch lies one row below.
"""

import io
import sqlite3
import struct
import tarfile
import zipfile
import zlib
from contextlib import closing

import numpy as np

NIL, NA = struct.pack(">i", 254), -(2**31)
R_HEADER = b"X\n" + struct.pack(">iii", 2, 0x40202, 0x20300)


def ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def string(text):
    """Bytes in the place of text are marked as Latin-1."""
    if isinstance(text, bytes):
        return ints(0x4009, len(text)) + text
    return ints(0x40009, len(text)) + text.encode()


def pairs(items):
    return b"".join(ints(0x402, 1) + string(tag) + value for tag, value in items.items()) + NIL


def vector(kind, count, body, attributes):
    flags = kind | (0x200 if attributes else 0)
    return ints(flags, count) + body + (pairs(attributes) if attributes else b"")


def integers(values, **attributes):
    return vector(13, len(values), ints(*values), attributes)


def strings(texts, **attributes):
    return vector(16, len(texts), b"".join(map(string, texts)), attributes)


def named_list(items):
    return vector(19, len(items), b"".join(items.values()), {"names": strings(items)})


def environment(items):
    chains = [NIL, *(pairs({name: value}) for name, value in items.items())]
    return ints(4, 0, 253) + NIL + vector(19, len(chains), b"".join(chains), {}) + NIL


def workspace(objects):
    return b"RDX2\n" + R_HEADER + pairs(objects)


def _matrices(sets, columns, mismatches=True):
    names = vector(19, 2, NIL + strings(["pm", "mm"]), {})
    matrices = {}
    for name, probes in sets.items():
        pm = [x + columns * y + 1 for x, y in probes]
        mm = [cell + columns if mismatches else NA for cell in pm]
        matrices[name] = integers(pm + mm, dim=integers([len(pm), 2]), dimnames=names)
    return matrices


def cdf_rda(sets, columns, rows, chip="toy", mismatches=True, width=None):
    """With no rows, the file does not give the chip's size. Cells are numbered by `width`."""
    objects = {f"{chip}cdf": environment(_matrices(sets, width or columns, mismatches))}
    size = environment({"NROW": integers([rows]), "NCOL": integers([columns])})
    return workspace(objects | ({f"{chip}dim": size} if rows else {}))


def lazy_database(sets, columns, chip="toy"):
    """Return the .rdb and .rdx files of an installed cdf package."""
    contents = [
        named_list({"bindings": named_list(_matrices(sets, columns))}),
        ints(247, 0, 1) + string("env::1"),
    ]
    first, second = (ints(len(R_HEADER + c)) + zlib.compress(R_HEADER + c) for c in contents)
    index = {
        "variables": named_list({f"{chip}cdf": integers([len(first), len(second)])}),
        "references": named_list({"env::1": integers([0, len(first)])}),
        "compressed": vector(10, 1, ints(1), {}),
    }
    return first + second, R_HEADER + named_list(index)


def probe_rda(sets, sequences=None, chip="toy"):
    names, x, y = zip(*((n, *cell) for n, probes in sets.items() for cell in probes), strict=True)
    columns = {
        "sequence": strings(sequences or ["ACGTA" * 5] * len(x)),
        "x": integers(x),
        "y": integers(y),
        "Probe.Set.Name": strings(names),
    }
    return workspace({f"{chip}probe": named_list(columns)})


def database(tables, script=""):
    """Return an SQLite file, for {"table(columns)": rows}."""
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("PRAGMA page_size = 512")
        for table, rows in tables.items():
            connection.execute(f"CREATE TABLE {table}")
            marks = ", ".join("?" * (table.count(",") + 1))
            connection.executemany(f"INSERT INTO {table.split('(')[0]} VALUES ({marks})", rows)
        connection.executescript(script)
        return connection.serialize()


def pd_tables(sets, columns):
    """Return the tables of a 3' array's pd package. The sets are numbered from 1."""
    pm = [
        (x + columns * y + 1, number, x, y)
        for number, probes in enumerate(sets.values(), 1)
        for x, y in probes
    ]
    return {
        "featureSet(fsetid, man_fsetid)": list(enumerate(sets, 1)),
        "pmfeature(fid, fsetid, x, y)": pm,
        "mmfeature(fid, fidpm)": [(fid + columns, fid) for fid, *_ in pm],
    }


def _library(chip, version):
    return f"#%chip_type={chip}-st\n#%chip_type={chip}\n#%lib_set_version={version}\n"


def pgf(sets, columns, chip="Toy", mismatches=True, sequences=None, background=()):
    """The sets are numbered from 1. `background` names those that hold background probes."""
    lines = [
        _library(chip, "r1") + "#%header0=probeset_id\ttype\tprobeset_name\n#%header1=\tatom_id",
        "#%header2=\t\ttype\tprobe_id\tprobe_sequence",
    ]
    bases = iter(sequences or [])
    for number, (name, probes) in enumerate(sets.items(), 1):
        kind = "control->bgp->antigenomic" if name in background else "main"
        lines.append(f"{number}\t{kind}\t{name}")
        for x, y in probes:
            probe, sequence = x + columns * y + 1, next(bases, "ACGTA" * 5)
            lines += [f"\t{len(lines)}", f"\t\tpm:st\t{probe}\t{sequence}"]
            lines += [f"\t\tmm:st\t{probe + columns}\t{sequence}"] * mismatches
    return ("\n".join(lines) + "\n").encode()


def clf(columns, rows, chip="Toy", version="r1", sequential=1, ids=None):
    text = _library(chip, version) + f"#%rows={rows}\n#%cols={columns}\n"
    text += "" if sequential is None else f"#%sequential={sequential}\n"
    ids = np.arange(columns * rows) + 1 if ids is None else ids
    body = (f"{probe}\t{cell % columns}\t{cell // columns}\n" for cell, probe in enumerate(ids))
    return (text + "#%header0=probe_id\tx\ty\n" + "".join(body)).encode()


def mps(genes, chip="Toy", version="r1"):
    rows = (f"{gene}\t{' '.join(map(str, sets))}\t0\n" for gene, sets in genes.items())
    head = _library(chip, version) + "probeset_id\tprobeset_list\tprobe_count\n"
    return (head + "".join(rows)).encode()


def tar(files, mode="w"):
    """A file's content is bytes; text in its place is the target of a link."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(content, str):
                member.type, member.linkname, content = tarfile.SYMTYPE, content, b""
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def package(name, data):
    """Return a package's files, with code that would leave a trace if it were run."""
    files = {"DESCRIPTION": f"Package: {name}\n".encode(), "R/zzz.R": b'file.create("ran")'}
    return {f"{name}/{path}": content for path, content in (files | data).items()}


def write(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
