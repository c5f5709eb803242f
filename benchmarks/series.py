"""Simulated studies in the form of GEO's series matrices."""

import itertools
import json
from pathlib import Path
from string import ascii_lowercase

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


def annotate(config: Path, genes: int = 21_000, sets: int = 5000) -> Path:
    """Add symbols, titles and gene sets of about the usual lengths to a study."""
    rng, folder = np.random.default_rng(2), config.parent
    words = ["".join(rng.choice(list(ascii_lowercase), rng.integers(4, 11))) for _ in range(3000)]
    symbols = [f"{words[gene % 3000][:4].upper()}{gene // 3000 + 1}" for gene in range(genes)]
    titles = [" ".join(words[n] for n in own) for own in rng.integers(3000, size=(genes, 4))]
    rows = (
        f"{200_000 + feature}_at\t{symbols[gene]}\t{titles[gene]}\t{gene + 1}\n"
        for feature, gene in enumerate(rng.integers(genes, size=FEATURES))
    )
    (folder / "annotation.tsv").write_text("".join(["ID\tsymbol\ttitle\tgene_id\n", *rows]))
    with (folder / "sets.gmt").open("w") as file:
        for title, size in zip(titles, np.geomspace(10, 400, sets).astype(int), strict=False):
            members = (symbols[gene] for gene in rng.choice(genes, size, replace=False))
            print(title.upper(), "", *members, sep="\t", file=file)
    named = {"annotation": "annotation.tsv", "gene_sets": "sets.gmt"}
    config.write_text(json.dumps(json.loads(config.read_text()) | named))
    return config
