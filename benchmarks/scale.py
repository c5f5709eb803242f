"""How each rule's time and memory grow with arrays and with features: `make bench-scale`.

Writes simulated CEL files (1.3 GB) to a temporary folder, runs the workflow on them, and reads
the time and the peak memory from each job's log.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from probewise.simulate.affymetrix import SimulatedChip, write_cel

PROBES_PER_SET = 12
BASE, MORE_ARRAYS, FEWER_PROBES = (600_000, 20), (600_000, 200), (60_000, 20)

Usage = dict[str, tuple[float, int]]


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


def measure(probes: int, arrays: int) -> Usage:
    """Return each rule's seconds, summed over its jobs, and its largest job's megabytes."""
    usage: Usage = {}
    with tempfile.TemporaryDirectory() as name:
        write_study(Path(name), probes, arrays)
        # One core, so that every size runs on the same number of threads and jobs do not compete.
        command = [
            str(Path(sys.executable).with_name("probewise")),
            "run",
            "--configfile",
            "config.json",
            "--cores",
            "1",
        ]
        subprocess.run(command, cwd=name, check=True, capture_output=True)
        for log in sorted(Path(name, "logs").rglob("*.log"), key=lambda path: path.stat().st_mtime):
            found = re.search(
                r"(?s)INFO (\w+) started.*Finished in ([\d.]+) s, peak memory (\d+)",
                log.read_text(),
            )
            assert found, log
            seconds, megabytes = usage.get(found[1], (0, 0))
            usage[found[1]] = seconds + float(found[2]), max(megabytes, int(found[3]))
    return usage


def main() -> None:
    fewer, base, more = (measure(*size) for size in (FEWER_PROBES, BASE, MORE_ARRAYS))
    print(
        "| rule | 20 arrays | 200 arrays | 10x arrays | 10x probes | MB, 20 arrays | MB, 200"
        " arrays |"
    )
    print("| --- " * 7 + "|")
    for rule, (seconds, megabytes) in base.items():
        times = f"{seconds:.2f} s | {more[rule][0]:.2f} s"
        growth = f"{more[rule][0] / seconds:.1f}x | {seconds / fewer[rule][0]:.1f}x"
        print(f"| `{rule}` | {times} | {growth} | {megabytes} | {more[rule][1]} |")
    limits = (
        f"{2.5 * 8 * probes * arrays / 1e6 + 300:.0f}" for probes, arrays in (BASE, MORE_ARRAYS)
    )
    print(f"| limit | | | 12x | 12x | {' | '.join(limits)} |")


if __name__ == "__main__":
    main()
