"""A study's Illumina arrays, gathered from one or more profiles, with their controls."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from probewise.core.arrays import Mask, Matrix
from probewise.errors import InputError, did_you_mean, listed, raise_all
from probewise.formats.illumina.profiles import Profile, control_profile, probe_profile
from probewise.formats.matrices.matrix import Measurements, measurements
from probewise.formats.tables.identifiers import made_unique
from probewise.formats.tables.table import read_text

FEWEST_NEGATIVES = 5


@dataclass(frozen=True)
class Controls:
    path: str
    values: Matrix
    negative: Mask


@dataclass(frozen=True)
class Beads:
    matrix: Measurements
    detection: Matrix | None
    controls: Controls | None


def read_beads(
    paths: Sequence[str],
    samples: list[str],
    wanted: Collection[str] = (),
    controls: str | None = None,
) -> Beads:
    profiles, embedded = [], None
    for path in paths:
        text = read_text(path)
        profiles.append(probe_profile(text, path))
        embedded = control_profile(text, path) if len(paths) == 1 else None
        if profiles[-1].control_kinds():
            raise InputError(
                f"{path}: is a profile of control probes. Name it in input.controls, and the "
                "sample probe profile in input.path."
            )
    homes = _homes(profiles, samples)
    parts = []
    for number, profile in enumerate(profiles):
        if own := {n: place for n, (home, place) in enumerate(homes) if home == number}:
            parts.append((list(own), _read(profile, list(own.values()), wanted)))
    beads = parts[0][1] if len(parts) == 1 else _joined(parts, paths)
    source = probe_profile(read_text(controls), controls) if controls else embedded
    arrays = [profiles[home].arrays[place] for home, place in homes]
    return replace(beads, controls=_controls(source, arrays) if source else None)


def _homes(profiles: list[Profile], samples: list[str]) -> list[tuple[int, int]]:
    """Return each sample's profile, and its place among that profile's arrays."""
    homes, problems = [], []
    arrays = [array for profile in profiles for array in profile.arrays]
    where = profiles[0].table.path
    if len(profiles) > 1:
        where += " and the files beside it"
    for sample in samples:
        places = enumerate(profile.place_of(sample) for profile in profiles)
        found = [(home, place) for home, place in places if place is not None]
        if not found:
            problems.append(f'{where}: there is no array "{sample}".{did_you_mean(sample, arrays)}')
        elif len(found) > 1:
            files = listed(profiles[home].table.path for home, _ in found)
            problems.append(f'{files} all hold the array "{sample}". Name one in input.path.')
        elif found[0] in homes:
            problems.append(f'{where}: the sheet lists the array of "{sample}" twice.')
        homes += found[:1]
    raise_all(problems and [*problems[:20], f"The arrays are {listed(arrays)}."])
    return homes


def _read(profile: Profile, places: list[int], wanted: Collection[str]) -> Beads:
    table, first = profile.table, profile.column_of(0)
    others = [place for place in range(len(profile.arrays)) if place not in places]
    table = table.only([*range(first), *map(profile.column_of, places + others)])
    names = table.header[first : first + len(places)]
    matrix = measurements(table, names, [*table.header[1:first], *wanted])
    return Beads(matrix, profile.detection.numbers(places) if profile.detection else None, None)


def _joined(parts: list[tuple[list[int], Beads]], paths: Sequence[str]) -> Beads:
    """Put the later profiles' probes in the order of the first."""
    first = parts[0][1].matrix
    names, count = made_unique(first.identifiers), sum(len(places) for places, _ in parts)
    values, detection = (np.empty((len(names), count), order="F") for _ in range(2))
    for places, beads in parts:
        row = {name: n for n, name in enumerate(made_unique(beads.matrix.identifiers))}
        if odd := sorted(row.keys() ^ set(names)):
            raise InputError(
                f"{listed(paths, 3)}: only some of these have the probes {listed(odd, 3)}. "
                "A file is truncated, or they are of different chips; run each chip apart."
            )
        rows = [row[name] for name in names]
        values[:, places] = beads.matrix.values[rows]
        detection[:, places] = np.nan if beads.detection is None else beads.detection[rows]
    described = first.described[:1] * count
    matrix = replace(first, values=values, described=described, whole_rows=None)
    return Beads(matrix, None if any(b.detection is None for _, b in parts) else detection, None)


def _controls(profile: Profile, arrays: list[str]) -> Controls:
    path = profile.table.path
    negative = np.array([kind.lower() == "negative" for kind in profile.control_kinds()], bool)
    if negative.sum() < FEWEST_NEGATIVES:
        raise InputError(
            f"{path}: has {negative.sum()} rows whose TargetID is NEGATIVE, and neqc needs "
            f"{FEWEST_NEGATIVES}. Export the control probe profile, which has a row for each probe."
        )
    places = [profile.place_of(array) for array in arrays]
    if absent := [array for array, place in zip(arrays, places, strict=True) if place is None]:
        raise InputError(
            f"{path}: has no controls for {listed(absent)}; its arrays are "
            f"{listed(profile.arrays)}. Name this study's control profile in input.controls."
        )
    columns = [profile.column_of(place) for place in places if place is not None]
    return Controls(path, profile.table.numbers(columns), negative)
