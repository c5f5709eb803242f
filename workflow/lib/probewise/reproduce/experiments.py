"""Running a share of the experiments, and setting all shares' results beside the papers'."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from probewise.core import notes
from probewise.reproduce import astrand, fan, ritchie, simex
from probewise.reproduce.findings import Draws, Finding
from probewise.reproduce.schedule import PAPER_REPLICATES

Experiment = tuple[
    str, Callable[[np.random.Generator], Draws], Callable[[Draws], Iterable[Finding]]
]

EXPERIMENTS: dict[str, Experiment] = {
    "ritchie_weights": ("Ritchie 2006", ritchie.draw_weights, ritchie.weight_findings),
    "ritchie_accuracy": ("Ritchie 2006", ritchie.draw_accuracy, ritchie.accuracy_findings),
    "fan_naive": ("Fan 2010", fan.draw_naive, fan.naive_findings),
    "fan_correlated": ("Fan 2010", fan.draw_correlated, fan.correlated_findings),
    "fan_power": ("Fan 2010", fan.draw_power, fan.power_findings),
    "astrand": ("Åstrand 2008", astrand.draw, astrand.findings),
    "simex_errors": ("Fan 2010", simex.draw_errors, simex.error_findings),
    "simex_power": ("Fan 2010", simex.draw_power, simex.power_findings),
}


def _stacked(parts: list[Draws], join: Callable[..., Any]) -> Draws:
    return {name: join([part[name] for part in parts]) for name in parts[0]}


def run_share(replicates: dict[str, list[int]], seed: int) -> dict[str, Draws]:
    """Run the given replicates of each experiment, each from a seed of its own."""
    results = {}
    for place, (name, (_, draw, _)) in enumerate(EXPERIMENTS.items()):
        if numbers := replicates[name]:
            with notes.quiet():
                parts = [draw(np.random.default_rng([seed, place, number])) for number in numbers]
            results[name] = _stacked(parts, np.stack) | {"replicate": np.array(numbers)}
            notes.progress(f"{name}: {len(numbers)} replicates done")
    return results


def merge(shares: list[dict[str, Draws]]) -> dict[str, Draws]:
    merged = {}
    for name in EXPERIMENTS:
        draws = _stacked([share[name] for share in shares if name in share], np.concatenate)
        merged[name] = {
            key: values[np.argsort(draws["replicate"])] for key, values in draws.items()
        }
    return merged


@dataclass(frozen=True)
class Row:
    """One line of reproduce.tsv."""

    paper: str
    source: str
    quantity: str
    published: float
    ours: float
    mc_error: float
    low: float
    high: float
    verdict: str
    replicates: int
    note: str


def tabulate(results: dict[str, Draws]) -> list[Row]:
    rows = []
    for name, (paper, _, findings) in EXPERIMENTS.items():
        count = len(results[name]["replicate"])
        few = count < PAPER_REPLICATES[name]
        for found in findings(results[name]):
            low, high = (bound if np.isfinite(bound) else np.nan for bound in found.bounds(few))
            rows.append(
                Row(
                    paper=paper,
                    source=found.source,
                    quantity=found.quantity,
                    published=found.published,
                    ours=found.ours,
                    mc_error=found.error,
                    low=low,
                    high=high,
                    verdict=found.verdict(few),
                    replicates=count,
                    note=found.note,
                )
            )
    return rows
