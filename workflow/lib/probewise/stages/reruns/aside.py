"""Moving files out of the results folder. No result is ever deleted."""

import itertools
import shutil
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from probewise.errors import InputError, counted
from probewise.formats.output.writing import partial_of, read_json, write_json
from probewise.stages.reruns import lock
from probewise.stages.reruns.folders import ASIDE, STUDIES, Folders, is_private
from probewise.stages.reruns.receipts import files_under, read_receipts
from probewise.stages.reruns.unreceipted import unreceipted_results

__all__ = ["ASIDE", "LOG", "TIMESTAMP", "Aside", "remove_if_empty"]

LOG = "outdated.log"
TIMESTAMP = ".snakemake_timestamp"
"""The file in a folder of outputs that carries its date."""


class Aside:
    """Moves one study's files to one dated folder. Each method returns what to tell the user."""

    def __init__(self, folders: Folders) -> None:
        self.folders, self.results = folders, folders.results
        self._list = folders.intermediate / "withheld.json"

    def outdated(self, files: list[Path]) -> str:
        """Move these results, and remove these intermediates."""
        private = [path for path in files if self._is_private(path)]
        public = [path for path in files if path.is_file() and not self._is_private(path)]
        stamps = [path / TIMESTAMP for path in files if path.is_dir()]
        self._move(public)
        # The receipts come last, so that the next run can finish what a killed one began.
        for path in (*map(partial_of, files), *stamps, *private):
            path.unlink(missing_ok=True)
        _prune(self.results, files)
        if not public:
            return ""
        return self._told(f"Moved {counted(len(public), 'outdated result')} to {self._folder}/.")

    def edited(self, path: Path) -> str:
        self._move([path])
        return self._told(
            f"{path} was edited, and is made again. The edited file is now in {self._folder}/."
        )

    def in_the_way(self, path: Path) -> str:
        self._move([path])
        return self._told(
            f"{path} lay where a result goes, and no run is known to have written it. It is now "
            f"in {self._folder}/."
        )

    def withhold(self, inputs: Collection[Path] = ()) -> str:
        """Move all results but these inputs, because the study that they belong to does not load.

        A slip of the pen should not cost a whole run, so `restore` brings them back.
        """
        if not self.results.is_dir() or not lock.acquire(self.results):
            return ""
        receipts = read_receipts(self.folders)
        files = files_under(self.folders, receipts) or unreceipted_results(self.results)
        kept = {path.resolve() for path in inputs}
        ours = [
            path
            for path in files
            if path.is_file()
            and not self._name(path).startswith(("intermediate/", "demo/"))
            and path.resolve() not in kept
        ]
        if not ours:
            return ""
        write_json({"folder": self._folder.name, "files": list(map(self._name, ours))}, self._list)
        self._move(ours)
        _prune(self.results, ours)
        return self._told(
            f"Moved the earlier results to {self._folder}/. The next run that loads takes back "
            "those that still hold."
        )

    def withheld(self) -> dict[Path, Path]:
        """Return the results that `restore` would bring back, and where each is now."""
        if not self._list.exists():
            return {}
        listed = read_json(self._list)
        folder = self.folders.aside / listed["folder"]
        return {
            self.results / name: folder / name
            for name in listed["files"]
            if (folder / name).is_file() and not (self.results / name).exists()
        }

    def restore(self) -> None:
        withheld = self.withheld()
        for home, now in withheld.items():
            _rename(now, home)
        _prune(self.folders.aside.parent, withheld.values())
        self._list.unlink(missing_ok=True)

    @cached_property
    def _folder(self) -> Path:
        now = time.strftime("%Y-%m-%d_%H-%M-%S")
        names = itertools.chain([now], (f"{now}_{number}" for number in itertools.count(2)))
        return next(path for name in names if not (path := self.folders.aside / name).exists())

    def _name(self, path: Path) -> str:
        return path.relative_to(self.results).as_posix()

    def _is_private(self, path: Path) -> bool:
        return is_private(self._name(path)) or path.name == TIMESTAMP

    def _move(self, files: list[Path]) -> None:
        for path in files:
            _rename(path, self._folder / self._name(path))

    def _told(self, text: str) -> str:
        with suppress(OSError):
            self.folders.logs.mkdir(parents=True, exist_ok=True)
            with (self.folders.logs / LOG).open("a", encoding="utf-8") as log:
                print(text, file=log)
        return text


def remove_if_empty(study: Path) -> None:
    """Remove the folder of one of several studies, and that of them all, if they are empty."""
    if study.parent.name == STUDIES:
        _prune(study.parent.parent, [study])


def _rename(source: Path, target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(source, target)
    except OSError as error:
        raise InputError(f"{source}: cannot be moved to {target} ({error.strerror}).") from None


def _prune(top: Path, files: Iterable[Path]) -> None:
    """Remove the folders below `top` that these files have left empty."""
    folders = {folder for path in files for folder in (path, *path.parents)}
    for folder in sorted(folders, key=lambda path: -len(path.parts)):
        if top in folder.parents:
            with suppress(OSError):
                folder.rmdir()
