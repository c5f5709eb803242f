"""Simulated studies in the form of GEO's series matrices."""

import itertools
import json
from pathlib import Path

import numpy as np

from probewise.simulate.tissue import tissue

FEATURES = 54_675
"""Those of the HG-U133 Plus 2.0, GEO's commonest array."""
CHANGED = 0.05
"""The share of the features that differ in each group."""


def write_series(
    folder: Path, arrays: int, groups: int = 2, contrasts: int = 1, features: int = FEATURES
) -> Path:
    """Return the config. It compares so many pairs of groups or, with none, all by an F-test."""
    rng = np.random.default_rng(1)
    values, group = tissue(rng, features, arrays), np.arange(arrays) % groups
    changes = rng.normal(0, 0.7, (features, groups)) * (rng.random((features, groups)) < CHANGED)
    values += changes[:, group]
    samples = [f"GSM{100_000 + number}" for number in range(arrays)]
    quoted = "\t".join(f'"{sample}"' for sample in samples)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "series_matrix.txt").open("w") as file:
        file.write(f'!Series_title\t"Simulated"\n!Sample_geo_accession\t{quoted}\n')
        file.write(f'!series_matrix_table_begin\n"ID_REF"\t{quoted}\n')
        line = '"%d_at"' + "\t%.6f" * arrays + "\n"
        file.writelines(line % (200_000 + n, *row.tolist()) for n, row in enumerate(values))
        file.write("!series_matrix_table_end\n")
    rows = (f"{sample}\tg{level}\n" for sample, level in zip(samples, group, strict=True))
    (folder / "samples.tsv").write_text("".join(["sample\tgroup\n", *rows]))
    pairs = itertools.islice(itertools.combinations(range(groups), 2), contrasts)
    named = {
        f"g{b}_vs_g{a}": {"factor": "group", "level": f"g{b}", "reference": f"g{a}"}
        for a, b in pairs
    }
    config = {
        "input_dir": str(folder),
        "samples": "samples.tsv",
        "input": {"format": "geo", "path": "series_matrix.txt"},
        "contrasts": named or {"any": {"factor": "group"}},
    }
    (folder / "config.json").write_text(json.dumps(config))
    return folder / "config.json"
