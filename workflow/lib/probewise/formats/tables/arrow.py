"""Arrow's modules, loaded on first use: most jobs import a reader, and few read text."""

import importlib
import threading
from typing import Any

_LOADING = threading.RLock()


class _Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        # Arrays are read on several threads, and none may meet a package that is half loaded.
        with _LOADING:
            return getattr(importlib.import_module(self._module), name)


pa, pc, csv = map(_Deferred, ("pyarrow", "pyarrow.compute", "pyarrow.csv"))
