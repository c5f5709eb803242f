"""Work in cache-sized blocks on a bounded number of threads.

Blocks do not depend on the number of threads, their results come back in order, and BLAS keeps to
one thread beneath them. So one core and many give the same bytes.
"""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

BLOCK_VALUES = 1 << 16
_WORTH_A_THREAD = 5e-4
"""Seconds. Briefer work holds the interpreter's lock so much of the time that threads slow it."""


def default_threads() -> int:
    """Return the threads that the Python functions use: OMP_NUM_THREADS, or up to 4 cores."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(int(asked), 1) if asked.isdecimal() else min(cores or 1, 4)


_threads = default_threads()
_worker = threading.local()


@cache
def blas_pools() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def _pool(size: int, process: int) -> ThreadPoolExecutor:
    """Return this process's pool: a forked child inherits its parent's without the threads."""
    return ThreadPoolExecutor(size, initializer=lambda: setattr(_worker, "active", True))


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Keep all numerical work inside the block to `count` threads."""
    global _threads
    before, _threads = _threads, count
    try:
        with blas_pools().limit(limits=1):
            yield
    finally:
        _threads = before


def blocks(rows: int, width: int) -> list[slice]:
    """Split `rows` rows of `width` values each into blocks that fit the processor's cache.

    Wide rows get blocks up to four times as large, or the work per block would dominate.
    """
    fitting = BLOCK_VALUES // max(width, 1)
    step = max(fitting, min(4 * fitting, 1280), 16)
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]


def each(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return `work(item)` for every item, in order."""
    items = list(items)
    if getattr(_worker, "active", False):
        return [work(item) for item in items]
    with blas_pools().limit(limits=1):
        if _threads == 1 or len(items) < 2:
            return [work(item) for item in items]
        # Where there are many items, the first shows whether they are worth handing over.
        started = time.perf_counter()
        first = [work(item) for item in items[: len(items) >= 8]]
        brief = first and time.perf_counter() - started < _WORTH_A_THREAD
        spread = map if brief else _pool(_threads, os.getpid()).map
        return [*first, *spread(work, items[len(first) :])]


def total(
    work: Callable[[Item], tuple[Any, ...]], items: Iterable[Item], batch: int = 64
) -> list[Any]:
    """Return the sums, term by term, of the tuples that `work` gives for the items."""
    items, sums = list(items), None
    # A batch at a time, so that large terms do not pile up.
    for start in range(0, len(items), batch):
        for terms in each(work, items[start : start + batch]):
            sums = (
                list(terms) if sums is None else [a + b for a, b in zip(sums, terms, strict=True)]
            )
    return sums or []
