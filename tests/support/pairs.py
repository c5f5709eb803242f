"""Simulated chips with mismatch probes."""

import numpy as np

from probewise.formats.affymetrix.cel import Chip
from probewise.simulate.affymetrix import write_cel
from support.affymetrix_files import probe_table


def gamma_pairs(rng, alpha, pairs, c=3.0):
    """Return PM, MM and each pair's set, from multi-mgMOS's model; `alpha` is sets x arrays."""
    sets = np.repeat(np.arange(len(alpha)), pairs)
    scale = 10 * c / rng.gamma(c, size=(len(sets), 1))
    pm, mm = (rng.gamma(20 + shape[sets]) * scale for shape in (alpha, 0 * alpha))
    return pm, mm, sets


def bgx_pairs(rng, mu, conditions, pairs, phi, noise_sds):
    """Return PM and MM (arrays x pairs) from BGX's model; `mu` is conditions x sets."""
    means = np.repeat(mu[conditions], pairs, axis=1)
    signal = np.expm1(rng.normal(means, 0.7))
    background = np.expm1(rng.normal(5.5, 0.3, means.shape))
    noise = np.c_[noise_sds] * rng.standard_normal((2, *means.shape))
    return signal + background + noise[0], phi * signal + background + noise[1]


def paired_study(folder, groups="aaabbb", sets=120, pairs=8, regulated=6):
    """Write a chip with a set in every other row, and its mismatches below; return the config."""
    rng = np.random.default_rng(3)
    names = [f"set{number:03}" for number in range(sets)]
    cells = {name: [(x, 2 * row) for x in range(pairs)] for row, name in enumerate(names)}
    (folder / "probes.tsv").write_bytes(probe_table(cells))
    changes = np.outer(np.arange(sets) < regulated, [group != groups[0] for group in groups])
    pm, mm, _ = gamma_pairs(rng, rng.uniform(10, 60, (sets, 1)) * 4.0**changes, pairs)
    sheet = ["sample\tfile\tgroup"]
    for j, group in enumerate(groups):
        scan = np.hstack([pm[:, j].reshape(sets, pairs), mm[:, j].reshape(sets, pairs)])
        write_cel(scan.ravel(), Chip("Paired", pairs, 2 * sets), folder / f"s{j}.CEL")
        sheet.append(f"s{j}\ts{j}.CEL\t{group}")
    (folder / "samples.tsv").write_text("\n".join(sheet) + "\n")
    (folder / "truth.tsv").write_text("\n".join(["feature", *names[:regulated]]) + "\n")
    source = {"format": "affymetrix", "layout": "probes.tsv"}
    return {"samples": "samples.tsv", "input": source, "truth": "truth.tsv"}
