"""A simulated Affymetrix study, and its files."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from probewise.core.arrays import Index, Labels, Vector, labels, places_in_groups
from probewise.formats.affymetrix.cel import BINARY_CELL, BINARY_MAGIC, Chip
from probewise.formats.output.writing import Target, atomic, write_table


@dataclass(frozen=True)
class SimulatedChip:
    """Probes scattered over a square chip, each with its own affinity and noise."""

    chip: Chip
    names: Labels
    sets: Index
    cells: Index
    level: Vector
    """Each probe's log2 signal."""
    probe_sd: Vector
    set_sd: Vector
    """The biological variation that the probes of a set share."""

    @classmethod
    def draw(cls, rng: np.random.Generator, sets: int, probes: int) -> "SimulatedChip":
        side = int(np.ceil(np.sqrt(sets * probes)))
        codes = np.repeat(np.arange(sets), probes)
        level = (3.5 + rng.gamma(3, 1.3, sets))[codes] + rng.normal(0, 0.8, len(codes))
        return cls(
            chip=Chip("Simulated", side, side),
            names=labels([f"sim{number:06}_at" for number in range(1, sets + 1)]),
            sets=codes,
            cells=rng.permutation(side * side)[: len(codes)],
            level=np.minimum(level, 15),
            probe_sd=0.15 * np.sqrt(10 / rng.chisquare(10, len(codes))),
            set_sd=0.07 * np.sqrt(6 / rng.chisquare(6, sets)),
        )

    def scan(
        self, rng: np.random.Generator, effects: Vector, noise: float, smudge: float = 0
    ) -> Vector:
        """Return one array's intensities, for log2 `effects` by set."""
        by_set = effects + noise * self.set_sd * rng.standard_normal(len(effects))
        log_signal = self.level + by_set[self.sets] + rng.normal(0, 0.2)
        log_signal += noise * self.probe_sd * rng.standard_normal(len(self.sets))
        if smudge:
            y, x = np.array(np.divmod(self.cells, self.chip.columns)) / self.chip.columns
            log_signal += smudge * np.exp(-((x - 0.7) ** 2 + (y - 0.3) ** 2) / 0.02)
        intensity = rng.normal(80, 7, self.chip.columns * self.chip.rows)
        intensity[self.cells] += 2**log_signal
        return intensity.round(1)

    def write_layout(self, path: Target) -> None:
        y, x = np.divmod(self.cells, self.chip.columns)
        write_table({"Probe Set Name": self.names[self.sets], "Probe X": x, "Probe Y": y}, path)

    def write_library(self, pgf: Path, probes_per_set: int = 3) -> None:
        """Write the chip as a Gene ST array: a PGF of small sets, and its CLF and MPS beside it."""
        header = f"#%chip_type={self.chip.name}\n"
        starts = places_in_groups(self.sets) % probes_per_set == 0
        numbers = np.cumsum(starts)
        with atomic(pgf) as partial, partial.open("w") as file:
            file.write(f"{header}#%header0=probeset_id\n#%header1=\tatom_id\n")
            file.write("#%header2=\t\tprobe_id\ttype\tprobe_sequence\n")
            for atom, (start, number, cell) in enumerate(
                zip(starts, numbers, self.cells, strict=True)
            ):
                file.write(f"{number}\n" if start else "")
                file.write(f"\t{atom}\n\t\t{cell + 1}\tpm:st\t{'N' * 25}\n")
        with atomic(pgf.with_suffix(".clf")) as partial, partial.open("w") as file:
            columns, rows = self.chip.columns, self.chip.rows
            file.write(f"{header}#%cols={columns}\n#%rows={rows}\n#%sequential=1\n")
            file.write("#%header0=probe_id\tx\ty\n")
            file.writelines(
                f"{n + 1}\t{n % columns}\t{n // columns}\n" for n in range(columns * rows)
            )
        genes = np.split(numbers[starts], np.flatnonzero(np.diff(self.sets[starts])) + 1)
        lists = labels([" ".join(map(str, gene)) for gene in genes])
        write_table({"probeset_id": self.names, "probeset_list": lists}, pgf.with_suffix(".mps"))


def write_cel(intensity: Vector, chip: Chip, path: Target) -> None:
    """Write a binary (version 4) CEL file."""
    header = (
        f"Cols={chip.columns}\nRows={chip.rows}\nDatHeader=[0..65535] simulated:CLS=0 \x14 \x14"
        f" {chip.name}.1sq \x14\n"
    )
    texts = header.encode(), b"Percentile", b"Percentile:75"
    cells = np.zeros(len(intensity), BINARY_CELL)
    cells["mean"], cells["sd"], cells["pixels"] = intensity, intensity / 10, 16
    with atomic(path) as partial, partial.open("wb") as file:
        file.write(BINARY_MAGIC + struct.pack("<3i", chip.rows, chip.columns, len(cells)))
        file.writelines(struct.pack("<i", len(text)) + text for text in texts)
        file.write(struct.pack("<4i", 2, 0, 0, 0) + cells.tobytes())
