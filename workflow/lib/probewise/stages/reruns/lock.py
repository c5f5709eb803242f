"""Whether another run is working on a results folder."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from probewise.stages.snakemake_internals import lock_folder


def acquire(results: Path) -> bool:
    """Take the folder until this process ends, and say whether it was free.

    Snakemake's own locks come too late for what is moved before a run, and may be in a database.
    """
    # Where the file system has no locks, Snakemake's are all there is.
    with suppress(OSError):
        path = Path(".snakemake/probewise.locks", quote(str(results), safe=""))
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT, 0o666)
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
    with suppress(OSError):
        locks = lock_folder(Path()).glob("*.output.lock")
        locked = (line for lock in locks for line in lock.read_text("utf-8", "replace").split("\n"))
        return not any(line.startswith(f"{results}/intermediate/") for line in locked)
    return True
