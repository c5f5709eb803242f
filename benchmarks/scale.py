"""How each rule's time and memory grow with arrays and with features: `make bench-scale`.

Writes simulated CEL files (1.3 GB) to a temporary folder, runs the workflow on them, and reads
the time and the peak memory from each job's log. Give a number of arrays, such as 1000, to run
that one size on all cores instead.
"""

import json
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from commands import PROBEWISE, row, seconds
from probewise.simulate.affymetrix import SimulatedChip, write_cel

PROBES_PER_SET = 12
BASE, MORE_ARRAYS, FEWER_PROBES = (600_000, 20), (600_000, 200), (60_000, 20)

GROWTH, FLOOR_MB = 12, 500


@dataclass
class Usage:
    """One rule's: its seconds, summed over its jobs, and its largest job's memory."""

    seconds: float = 0
    peak_mb: int = 0
    asked_mb: int = 0

    def memory(self) -> str:
        fits = self.peak_mb <= self.asked_mb <= max(3 * self.peak_mb, FLOOR_MB)
        return f"{self.peak_mb} of {self.asked_mb}" + (" MISSED" if not fits else "")


def write_study(folder: Path, probes: int, arrays: int) -> None:
    rng = np.random.default_rng(1)
    chip = SimulatedChip.draw(rng, probes // PROBES_PER_SET, PROBES_PER_SET)
    chip.write_layout(folder / "simulated_probes.tsv")
    effects = rng.normal(0, 0.3, len(chip.names)) * (rng.random(len(chip.names)) < 0.01)
    lines = ["sample\tfile\tgroup"]
    for number in range(arrays):
        write_cel(
            chip.scan(rng, effects * (number % 2), rng.uniform(0.8, 1.5)),
            chip.chip,
            folder / f"{number}.CEL",
        )
        lines.append(f"array{number}\t{number}.CEL\t{'ab'[number % 2]}")
    (folder / "samples.tsv").write_text("\n".join(lines) + "\n")
    config = {
        "samples": "samples.tsv",
        "input": {"format": "affymetrix", "layout": "simulated_probes.tsv"},
    }
    (folder / "config.json").write_text(json.dumps(config))


def usage_in(folder: Path) -> dict[str, Usage]:
    """Return what each rule of a finished run took, from the logs."""
    usage: dict[str, Usage] = {}
    for log in sorted((folder / "logs").rglob("*.log"), key=lambda path: path.stat().st_mtime):
        pattern = r"(?s)INFO (\w+) started.*Finished in ([\d.]+) s, peak memory (\d+)"
        if found := re.search(pattern, log.read_text()):
            own = usage.setdefault(found[1], Usage())
            own.seconds += float(found[2])
            own.peak_mb = max(own.peak_mb, int(found[3]))
    told = (folder / "logs/snakemake.log").read_text()
    for rule, asked in re.findall(r"rule (\w+):\n(?: .*\n)*? +resources: .*mem_mb=(\d+)", told):
        usage[rule].asked_mb = max(usage[rule].asked_mb, int(asked))
    return usage


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*")) / 1e6


def measure(probes: int, arrays: int, cores: str = "1") -> dict[str, Usage]:
    """On one core, every size runs on the same number of threads and jobs do not compete."""
    with tempfile.TemporaryDirectory() as name:
        write_study(folder := Path(name), probes, arrays)
        options = "--cores", cores, "--directory", folder, "--configfile", folder / "config.json"
        taken = seconds(PROBEWISE, "run", *options)
        print(
            f"{probes:,} probes x {arrays} arrays: {taken:.0f} s, and "
            f"{megabytes(folder / 'results'):,.0f} MB of results."
        )
        return usage_in(folder)


def main() -> None:
    fewer, base, more = (measure(*size) for size in (FEWER_PROBES, BASE, MORE_ARRAYS))
    memory = (f"MB used of asked, {size[1]} arrays" for size in (BASE, MORE_ARRAYS))
    row("rule", "20 arrays", "200 arrays", "10x arrays", "10x probes", *memory)
    row(*["---"] * 7)
    for rule, large in more.items():
        if not (small := base.get(rule)):
            row(f"`{rule}`", "", f"{large.seconds:.2f} s", "", "", "", large.memory())
            continue
        ratios = large.seconds / small.seconds, small.seconds / fewer[rule].seconds
        growth = (f"{ratio:.1f}x" + " MISSED" * (ratio > GROWTH) for ratio in ratios)
        times = (f"{own.seconds:.2f} s" for own in (small, large))
        row(f"`{rule}`", *times, *growth, small.memory(), large.memory())


def one_size(arrays: int) -> None:
    usage = measure(BASE[0], arrays, "all")
    row("rule", "seconds", "MB used of asked")
    row(*["---"] * 3)
    for rule, own in usage.items():
        row(f"`{rule}`", f"{own.seconds:.0f}", own.memory())


if __name__ == "__main__":
    one_size(int(sys.argv[1])) if sys.argv[1:] else main()
