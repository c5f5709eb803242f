"""Running the league's parts on all cores, and printing their tables."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from probewise.compare.league import Calls, mean_and_error
from probewise.core import parallel
from probewise.core.arrays import Vector

Item = TypeVar("Item")
Result = TypeVar("Result")

SEED = 1


def on_all_cores(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterable[Result]:
    with parallel.threads(1), ProcessPoolExecutor(parallel.default_threads()) as pool:
        yield from pool.map(work, items)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(title: str, *cells: str) -> None:
    print(f"\n{title}\n")
    row(*cells)
    row(*["---"] * len(cells))


def shown(runs: Vector, times: float = 100, digits: int = 1) -> str:
    return "{:.{d}f} ± {:.{d}f}".format(*(times * x for x in mean_and_error(runs)), d=digits)


def rates(calls: Calls, limma: Calls) -> list[str]:
    """Return the FDR, the floods, the power, and that over limma's."""
    times = "{:.2f} ± {:.2f}".format(*calls.power_over(limma))
    return [*map(shown, (calls.false_share, calls.floods, calls.power)), times]
