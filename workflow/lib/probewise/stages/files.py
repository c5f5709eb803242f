"""A job's intermediates, each checked for what it was made from, and its receipt."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from probewise.core import notes, parallel
from probewise.core.notes import Note
from probewise.errors import InputError, listed
from probewise.formats.files.source import sha256
from probewise.formats.output import storage
from probewise.formats.output.storage import Identity
from probewise.formats.output.writing import Columns, read_json, write_json, write_table
from probewise.models.study import Study
from probewise.stages.reruns.checksums import checksums
from probewise.stages.reruns.folders import is_private
from probewise.stages.reruns.receipts import CONTEXT, JobContext, Receipt, read_receipt

Stored = TypeVar("Stored")
Kept = TypeVar("Kept")


@dataclass(frozen=True)
class _Repeatable:
    start: Callable[[], Iterator[Any]]

    def __iter__(self) -> Iterator[Any]:
        return self.start()


class Files:
    def __init__(self, snakemake: Any) -> None:
        self.inputs, self.record = snakemake.input, str(snakemake.output.get("record", ""))
        self._rule, self._context = snakemake.rule, snakemake.params.get(CONTEXT)
        self.checksums: dict[str, str] = {}
        """Of the user's files behind this job: those it reads, and those its intermediates name."""
        if not self._context:
            return
        analysis = self.context.analysis
        given = [str(p) for p in self.inputs if not is_private(analysis.folders.name_of(p) or "")]
        self._read = checksums(path for path in given if path not in analysis.loaded)
        at_start = self._read | analysis.loaded
        self.checksums |= {path: at_start[path] for path in given if path in at_start}
        earlier = read_receipt(self.context.receipt) or Receipt()
        self._receipt = Receipt(first_output=str(snakemake.output[0]), outputs=earlier.outputs)
        self._list(*map(Path, snakemake.output))

    @property
    def context(self) -> JobContext:
        if not isinstance(self._context, JobContext):
            raise InputError(
                f"The rule {self._rule} has no receipt. Declare it before `track_rules` in "
                "workflow/rules/study.smk."
            )
        return self._context

    @property
    def results(self) -> Path:
        return self.context.analysis.folders.results

    def claim(self, path: Path) -> None:
        """Announce a file that the rule does not declare, such as a figure, before writing it."""
        folders = self.context.analysis.folders
        if path.is_file() and (name := folders.name_of(path)) and name not in self._receipt.outputs:
            from probewise.stages.reruns.aside import Aside  # Slow to import, and rarely needed.

            notes.progress(Aside(folders).in_the_way(path))
        self._list(path)

    def write_beside(self, output: str, name: str, table: Columns | None) -> None:
        """Write a table that only some studies have, and that a rule therefore cannot declare."""
        if table:
            self.claim(path := Path(output).with_name(name))
            write_table(table, path)

    def _list(self, *paths: Path) -> None:
        names = filter(None, map(self.context.analysis.folders.name_of, paths))
        self._receipt.outputs = list(dict.fromkeys([*self._receipt.outputs, *names]))
        self._receipt.write(self.context.receipt)

    def save(self, content: object, path: str, arrays: list[str] | None = None) -> None:
        """Store an intermediate: by default, one that has the study's arrays."""
        arrays = self.context.analysis.arrays if arrays is None else arrays
        identity = Identity(key=self.context.key, arrays=arrays, checksums=self.checksums)
        storage.save(content, path, identity)

    def load(
        self,
        path: str,
        kind: type[Stored],
        arrays: list[str] | None = None,
        leave: str | None = None,
    ) -> Stored:
        self.verify(path, arrays)
        return storage.load(path, kind, leave)

    def batches(
        self, paths: list[str], arrays: list[list[str]], leave: str | None
    ) -> Iterable[Any]:
        """Load batches of arrays one at a time, and again for each pass over them."""
        pairs = list(zip(paths, arrays, strict=True))
        return _Repeatable(lambda: (self.load(path, object, own, leave) for path, own in pairs))

    def verify(self, path: str, arrays: list[str] | None = None) -> None:
        arrays = self.context.analysis.arrays if arrays is None else arrays
        found = storage.identity_of(path)
        if not (
            found
            and (found.key, found.arrays) == (self.context.input_keys.get(path), arrays)
            and all(self.checksums.get(file, own) == own for file, own in found.checksums.items())
        ):
            Path(path).unlink()
            raise InputError(
                f"{path}: was made from other arrays or settings, or by another version of "
                "probewise. Did an input or the config change during the run? The file has been "
                "removed; run again."
            )
        self.checksums |= found.checksums

    def optional(self, name: str, kind: type[Stored]) -> Stored | None:
        """Load the input of this name, if the job has one."""
        return self.load(self.inputs[name], kind) if self.inputs.get(name) else None

    def by_name(
        self, names: Iterable[str], paths: list[str], kind: type[Stored]
    ) -> dict[str, Stored]:
        return self.abridged(names, paths, kind, lambda whole: whole)

    def abridged(
        self,
        names: Iterable[str],
        paths: list[str],
        kind: type[Stored],
        keep: Callable[[Stored], Kept],
    ) -> dict[str, Kept]:
        """Load many files, and hold only what `keep` makes of each."""
        for path in paths:
            self.verify(path)
        kept = parallel.each(lambda path: keep(storage.load(path, kind)), paths)
        return dict(zip(names, kept, strict=True))

    def study(self) -> tuple[Study, Study | None]:
        """Load the inputs `study` and, if the job has them, `probes`."""
        # Probes that stay on disk are read from their batches.
        batches = self.context.analysis.batches
        for path, arrays in zip(self.inputs.get("normalized", ()), batches, strict=False):
            self.verify(path, arrays)
        return self.load(self.inputs.study, Study), self.optional("probes", Study)

    def finish(self, told: list[Note]) -> None:
        if self.record:
            write_json(told, self.record)
        if not self._context:
            return
        now = checksums(self._read)
        if changed := [path for path, was in self._read.items() if now.get(path) != was]:
            raise InputError(f"{listed(changed)} changed while it was being read. Run again.")
        receipt = self._receipt
        paths = {name: path for name in receipt.outputs if (path := self.results / name).is_file()}
        public = [name for name in paths if not is_private(name)]
        digests = parallel.each(sha256, [paths[name] for name in public])
        receipt.output_sizes = {name: path.stat().st_size for name, path in paths.items()}
        receipt.output_checksums = dict(zip(public, digests, strict=True))
        receipt.key, receipt.checksums = self.context.key, self.checksums
        receipt.finished = time.time()
        receipt.write(self.context.receipt)


def read_notes(records: list[str]) -> Iterator[Note]:
    return (Note(**note) for record in records for note in read_json(record))
