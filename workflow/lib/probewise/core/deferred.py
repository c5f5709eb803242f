"""Modules that are loaded on first use.

Snakemake's own process and most jobs import the methods and the readers for their records alone,
and each of these modules would cost them up to a fifth of a second.
"""

import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_LOADING = threading.RLock()


class Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        # Blocks are worked on several threads, and none may meet a package that is half loaded.
        with _LOADING:
            return getattr(importlib.import_module(self._module), name)


@contextmanager
def as_if_absent(module: str) -> Iterator[None]:
    """Keep others from loading a module that is optional to them, until we `reveal` it."""
    sys.modules.setdefault(module, None)  # type: ignore[arg-type]
    try:
        yield
    finally:
        reveal(module)


def reveal(module: str) -> None:
    if sys.modules.get(module) is None:
        sys.modules.pop(module, None)


special, sparse = Deferred("scipy.special"), Deferred("scipy.sparse")
pa, pc, arrow_csv = map(Deferred, ("pyarrow", "pyarrow.compute", "pyarrow.csv"))
