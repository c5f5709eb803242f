"""The demo: 3,000 probe sets, 90 of them regulated, and one noisy array with a smudge."""

import numpy as np

from probewise.formats.output.writing import write_table
from probewise.simulate.affymetrix import SimulatedChip, write_cel

SETS, PROBES, REGULATED = 3000, 11, 90
POOR_ARRAY = "treated_2"


def write_demo(
    arrays: dict[str, str], layout: str, annotation: str | None, truth: str | None, seed: int
) -> None:
    """Write one CEL file per sample. Those whose names start with "treated" are regulated."""
    rng = np.random.default_rng(seed)
    chip = SimulatedChip.draw(rng, SETS, PROBES)
    regulated = np.sort(rng.choice(SETS, REGULATED, replace=False))
    effects = np.zeros(SETS)
    effects[regulated] = rng.choice([-1, 1], REGULATED) * (0.25 + rng.exponential(0.35, REGULATED))
    for sample, path in arrays.items():
        noise, smudge = (2.2, 0.9) if sample == POOR_ARRAY else (rng.uniform(0.9, 1.1), 0)
        write_cel(
            chip.scan(rng, effects * sample.startswith("treated"), noise, smudge), chip.chip, path
        )
    chip.write_layout(layout)
    if annotation:
        symbols = [f"SIM{number}" for number in range(1, SETS + 1)]
        write_table({"feature": chip.names, "symbol": symbols}, annotation)
    if truth:
        write_table({"feature": chip.names[regulated], "log2_fc": effects[regulated]}, truth)
