"""What a job is told about the run, and the receipt that it leaves."""

from dataclasses import dataclass, field
from pathlib import Path

from probewise.formats.output.writing import read_json, write_json
from probewise.stages.reruns.folders import Folders

SUFFIX = ".receipt"
CONTEXT = "context"
"""The param that holds a job's `JobContext`."""


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One study's part of a workflow, as it stood when the Snakefile loaded."""

    folders: Folders
    arrays: list[str]
    batches: list[list[str]]
    loaded: dict[str, str]
    """The checksums of the files that the plan was made from."""


@dataclass(frozen=True, kw_only=True)
class JobContext:
    analysis: Analysis
    receipt: Path
    key: str
    input_keys: dict[str, str]
    """For each input that another job makes, that job's key."""


@dataclass(kw_only=True)
class Receipt:
    first_output: str = ""
    """As Snakemake names it. The job is known by it."""
    outputs: list[str] = field(default_factory=list)
    """Relative to the results folder. Each is listed before it is written."""
    key: str | None = None
    """None until the job has finished."""
    finished: float = 0
    checksums: dict[str, str] = field(default_factory=dict)
    """Of the user's files behind the job."""
    output_sizes: dict[str, int] = field(default_factory=dict)
    output_checksums: dict[str, str] = field(default_factory=dict)
    """Of the outputs that are not private."""

    def write(self, path: Path) -> None:
        write_json(self, path)


def read_receipt(path: Path) -> Receipt | None:
    """A damaged receipt is as good as none."""
    try:
        receipt = Receipt(**read_json(path))
        escapes = any(name.startswith("/") or ".." in name.split("/") for name in receipt.outputs)
    except (OSError, ValueError, TypeError, AttributeError):
        return None
    return None if escapes else receipt


def read_receipts(folders: Folders) -> dict[Path, Receipt]:
    paths = sorted(folders.intermediate.rglob(f"*{SUFFIX}"))
    return {path: receipt for path in paths if (receipt := read_receipt(path))}


def files_under(folders: Folders, receipts: dict[Path, Receipt]) -> list[Path]:
    """Return what probewise wrote under these receipts, and the receipts themselves last."""
    names = dict.fromkeys(name for receipt in receipts.values() for name in receipt.outputs)
    return [*(folders.results / name for name in names), *receipts]
