"""Running the sides of a benchmark, and printing its table."""

import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).parent
PROBEWISE = Path(sys.executable).with_name("probewise")


def output(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done.stdout.strip()


def seconds(*command: object) -> float:
    started = time.perf_counter()
    output(*command)
    return time.perf_counter() - started


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))
