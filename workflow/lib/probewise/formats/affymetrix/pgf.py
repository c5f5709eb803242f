"""PGF files, which list the probes of each probe set, and the MPS files that join sets to genes."""

import io
from array import array
from dataclasses import dataclass, replace

import numpy as np

from probewise.core import notes
from probewise.core.arrays import Index, Labels, Mask, labels
from probewise.errors import InputError, counted, listed
from probewise.formats.affymetrix import library
from probewise.formats.affymetrix.clf import locate_probes
from probewise.formats.affymetrix.probes import (
    PROBE_LENGTH,
    Kind,
    Layout,
    Sequences,
    arranged,
    as_sequences,
    look_up,
    members_of,
    positions_of,
)
from probewise.formats.files.source import Source, reading
from probewise.formats.tables.identifiers import is_id_header
from probewise.formats.tables.table import parse_table

MOST_SETS = 5_000_000
_BACKGROUND = b"bgp->antigenomic", b"bgp->genomic"


@dataclass(frozen=True)
class _Groups:
    set_ids: Index
    set_names: Labels
    is_background: Mask
    """By set. The other fields are by probe."""
    probe_ids: Index
    sets: Index
    atoms: Index
    is_pm: Mask
    sequences: Sequences | None


def read_pgf(
    path: Source, clf: Source | None, mps: Source | None, level: str | None, with_sequences: bool
) -> Layout:
    """Read a PGF with its companions. Without a `level`, its sets will not serve as features."""
    pgf = library.read_header(path)
    if not (clf := clf or library.find_companion(path, Kind.CLF)):
        raise InputError(
            f"{path}: a PGF needs its CLF file, which says where the probes lie, and none beside "
            "it agrees with it. Put it there, or name it in input.clf."
        )
    places = library.check_companion(pgf, clf, Kind.CLF)
    if level == "gene" and (mps := mps or library.find_companion(path, Kind.MPS)):
        library.check_companion(pgf, mps, Kind.MPS)
    with reading(path):
        groups = _read_groups(pgf, with_sequences)
    columns, rows, cells = locate_probes(places, groups.probe_ids, str(path))
    probes = np.flatnonzero(groups.is_pm)
    background = probes[groups.is_background[groups.sets[probes]]]

    if level == "gene" and mps:
        names, annotation, genes, wanted = _read_mps(mps, groups.set_ids, path)
        chosen, owners = members_of(groups.sets[probes], wanted, mps)
        unused = len(probes) - np.count_nonzero(np.bincount(chosen))
        probes, sets = probes[chosen], genes[owners]
        notes.tell(
            f"The features are the genes of {mps}"
            + (f"; {counted(unused, 'probe')} belong to none, and are left out." if unused else ".")
        )
    else:
        names, sets = labels(list(map(str, groups.set_ids.tolist()))), groups.sets[probes]
        annotation = {"probeset_name": groups.set_names} if groups.set_names.any() else {}
        why = "input.level is probeset" if level != "gene" else "no MPS file joins them into genes"
        if level:
            notes.tell(f"The features are the probe sets of {path}, as {why}.")
    if level and (empty := len(names) - np.count_nonzero(np.bincount(sets))):
        notes.tell(f"{counted(empty, 'feature')} without a perfect-match probe: left out.")

    mismatches = ~groups.is_pm
    mm = np.r_[cells[mismatches], -1][look_up(groups.atoms[probes], groups.atoms[mismatches])]
    name, *aliases = pgf.chips or [""]
    layout = Layout(
        name=name,
        columns=columns,
        rows=rows,
        probesets=names,
        sets=sets,
        pm=positions_of(cells[probes], columns),
        mm=positions_of(mm, columns),
        annotation=annotation,
        aliases=aliases,
        kind=Kind.PGF,
    )
    if groups.sequences is not None:
        layout = replace(
            layout,
            sequences=groups.sequences[probes],
            background=positions_of(cells[background], columns),
            background_sequences=groups.sequences[background],
        )
    return arranged(layout, path)


def _read_groups(pgf: library.LibraryHeader, with_sequences: bool) -> _Groups:
    """Read the rows, whose leading tabs give their level: probe set, atom or probe."""
    of_sets, of_probes = pgf.columns(0, "probeset_id"), pgf.columns(2, "probe_id", "type")
    id_at, type_at = of_probes.index("probe_id"), of_probes.index("type")
    with_sequences &= "probe_sequence" in of_probes
    sequence_at = of_probes.index("probe_sequence") if with_sequences else 0
    set_keys = [name.encode() for name in of_sets]
    set_ids, probe_ids, sets, atoms = (array("q") for _ in range(4))
    names, is_background, is_pm, sequences = [], bytearray(), bytearray(), bytearray()
    atom, in_atom, width = 0, False, PROBE_LENGTH + 1
    for number, line in enumerate(io.BytesIO(library.read_lines(pgf.path)), 1):
        try:
            if line.isspace() or line.startswith(b"#"):
                continue
            if line.startswith(b"\t\t"):
                cells = line[2:].split(b"\t")
                kind = cells[type_at][:2].lower()
                if not in_atom or (len(cells) < len(of_probes) and not line.endswith(b"\n")):
                    raise ValueError
                if kind in (b"pm", b"mm"):
                    probe_ids.append(int(cells[id_at]))
                    sets.append(len(set_ids) - 1)
                    atoms.append(atom)
                    is_pm.append(kind == b"pm")
                    if with_sequences:
                        bases = cells[sequence_at].strip() if sequence_at < len(cells) else b""
                        sequences += bases[:width].ljust(width, b"\0")
            elif line.startswith(b"\t"):
                atom, in_atom = atom + 1, bool(set_ids)
            else:
                row = dict(zip(set_keys, line.split(b"\t"), strict=False))
                set_ids.append(int(row[b"probeset_id"]))
                names.append(row.get(b"probeset_name", b"").strip().decode())
                is_background.append(row.get(b"type", b"").strip().lower().endswith(_BACKGROUND))
                in_atom = False
                if len(names) > MOST_SETS:
                    raise ValueError
        except (ValueError, LookupError, OverflowError):
            raise InputError(
                f"{pgf.path}, line {number}: is not the row of a probe set, an atom or a probe "
                "that belongs there. The file is truncated or damaged. Copy it again."
            ) from None
    if len(np.unique(set_ids)) < len(set_ids):
        raise InputError(f"{pgf.path}: lists a probeset_id twice; it is damaged.")
    return _Groups(
        set_ids=np.array(set_ids),
        set_names=labels(names),
        is_background=np.frombuffer(is_background, bool),
        probe_ids=np.array(probe_ids),
        sets=np.array(sets),
        atoms=np.array(atoms),
        is_pm=np.frombuffer(is_pm, bool),
        sequences=as_sequences(np.frombuffer(sequences, f"S{width}")) if with_sequences else None,
    )


def _read_mps(
    path: Source, set_ids: Index, pgf: Source
) -> tuple[Labels, dict[str, Labels], Index, Index]:
    """Return the genes' names and other IDs; and each listed set's gene and place in the PGF."""
    needed = "probeset_id", "probeset_list"
    table = parse_table(library.read_lines(path), path, needed)
    names, lists = (table.text(table.require(name)) for name in needed)
    ids, counts = array("q"), []
    for row, text in enumerate(lists):
        try:
            ids.extend(members := [int(member) for member in text.split()])
        except (ValueError, OverflowError):
            where = table.where(row, table.require(needed[1]))
            raise InputError(f"{where}: must be probe set numbers, with spaces between.") from None
        counts.append(len(members))
    if not ids:
        raise InputError(f"{path}: lists no probe sets; it is truncated. Copy it again.")
    if len(set(names)) < len(names):
        raise InputError(f"{path}: lists a probeset_id twice; it is damaged.")
    places = look_up(np.array(ids), set_ids)
    if (places < 0).any():
        raise InputError(
            f"{pgf} and {path} disagree: the PGF lacks the probe sets "
            f"{listed(np.array(ids)[places < 0], 3)}. It is truncated, or of another release."
        )
    # Annotation goes by the transcript cluster, which most chips also use as the probeset_id.
    others = {name: table.text(c) for c, name in enumerate(table.header) if is_id_header(name)}
    annotation = {
        n: cells for n, cells in others.items() if ((cells != names) & (cells != "")).any()
    }
    return names, annotation, np.repeat(np.arange(len(names)), counts), places
