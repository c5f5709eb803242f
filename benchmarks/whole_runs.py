"""Time whole runs, from CEL files to the report, beside R's script of the same files."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cases import LATIN_SQUARE, LAYOUT
from commands import HERE, PROBEWISE, output, row, seconds
from probewise.formats.affymetrix.cel import read_cel, read_chip
from probewise.simulate.affymetrix import write_cel
from scale import write_study

SATURATED = 65_535
"""A scanner gives no more, and affy takes a file with more for damaged."""


@dataclass(frozen=True)
class WholeRun:
    name: str
    arrays: int
    probes: int | None
    """Of a simulated chip. Without, the study is the Latin square."""
    repeats: int
    target: float

    @property
    def title(self) -> str:
        if self.probes is None:
            return f"Latin square, {self.arrays} arrays"
        return f"{self.arrays} arrays of {self.probes:,} probes"


WHOLE_RUNS = [
    WholeRun("whole_6", 6, None, 5, 1.75),
    WholeRun("whole_28", 28, 200_000, 5, 1.0),
    WholeRun("whole_100", 100, 600_000, 3, 0.5),
]


def _prepare(case: WholeRun, folder: Path) -> tuple[Path, Path]:
    """Return the study's config, and give R its layout. Users of affy install one ready-made."""
    config, layout = LATIN_SQUARE / "config.yaml", LAYOUT
    if case.probes:
        write_study(folder, case.probes, case.arrays)
        for file in folder.glob("*.CEL"):
            cel = read_cel(file)
            write_cel(np.minimum(cel.intensity, SATURATED), cel.chip, file)
        config, layout = folder / "config.json", folder / "simulated_probes.tsv"
    columns = read_chip(next(config.parent.glob("*.CEL*"))).columns
    output("Rscript", HERE / "layout.R", layout, columns, ready := folder / "layout.rds")
    return config, ready


def time_whole_run(case: WholeRun, folder: Path) -> None:
    """Print one row of the table. The sides take turns, so that a slow minute hits both."""
    folder.mkdir()
    config, layout = _prepare(case, folder)
    study, work = config.parent, folder / "run"
    run, turns = (PROBEWISE, "run", "--directory", work), []
    for _ in range(case.repeats):
        ours = seconds(*run, "--configfile", config, "--config", f"input_dir={study}")
        turns.append([ours, seconds("Rscript", HERE / "whole_run.R", study, layout)])
        shutil.rmtree(work)
    ours, theirs = np.median(turns, axis=0)
    times = f"{ours:.1f} s", f"{theirs:.1f} s", f"**{ours / theirs:.2f}**"
    row(case.title, *times, f"{case.target:g}", str(case.repeats))
    shutil.rmtree(folder)
