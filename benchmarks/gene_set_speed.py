"""Time the test of gene sets beside limma's camera, and print one row of speed.py's table."""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import probewise as pw
from cases import MOST_RUNS, Case, write_inputs
from commands import HERE, output, row
from probewise.stages.job import peak_mb

CASE = Case("10,000 gene sets", "gene_sets", (20_000, 12), 5, 1e-4)
SETS, SMALLEST, LARGEST = 10_000, 15, 500


def time_gene_sets() -> bool:
    """Print the row, and return whether the answers agree."""
    rng, (genes, arrays) = np.random.default_rng(1), CASE.shape
    names = pd.Index([f"g{number}" for number in range(genes)], dtype=object)
    sizes = np.exp(rng.uniform(np.log(SMALLEST), np.log(LARGEST), SETS)).astype(int)
    sets = {n: list(names[rng.choice(genes, size, replace=False)]) for n, size in enumerate(sizes)}
    design = np.c_[np.ones(arrays), np.arange(arrays) % 2]
    with tempfile.TemporaryDirectory() as name:
        write_inputs(CASE, folder := Path(name))
        (folder / "sets.txt").write_text("".join("\t".join(own) + "\n" for own in sets.values()))
        y = pd.DataFrame(np.fromfile(folder / "y.bin").reshape(arrays, -1).T.copy(), names)
        test, seconds = pw.gene_sets, []
        for _ in range(MOST_RUNS):
            started = time.perf_counter()
            answer = test(y, design, [0, 1], sets).table.p_value
            seconds.append(time.perf_counter() - started)
        theirs = json.loads(output("Rscript", HERE / "gene_sets.R", arrays, folder))
        gap = np.abs(np.fromfile(folder / "r.bin") - answer).max()
    ours = float(np.median(seconds))
    row(
        f"{CASE.title}, {genes:,} x {arrays}",
        f"{ours:.3f} s",
        f"**{theirs['seconds'] / ours:.1f}x**",
        f"{CASE.target:g}x",
        "not timed",
        f"{peak_mb()} / {theirs['mb']}",
        f"{gap:.0e}" + (" DISAGREE" if not gap <= CASE.tolerance else ""),
    )
    return bool(gap <= CASE.tolerance)


if __name__ == "__main__":
    sys.exit(None if time_gene_sets() else "The answers disagree.")
