"""Where one study's files go. As a module, the workflow has them moved by its parent."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from probewise.errors import InputError

ASIDE = "outdated-results"
STUDIES = "studies"
"""In the results of several studies, the folder that has one for each."""
_PRIVATE = re.compile(rf"({STUDIES}/[^/]+/)?intermediate/")


@dataclass(frozen=True, kw_only=True)
class Folders:
    results: Path = Path("results")
    logs: Path = Path("logs")
    aside: Path = Path(ASIDE)

    @classmethod
    def under(cls, modify: Callable[[str], str]) -> "Folders":
        """`modify` does to a path what the modules' `prefix` and `replace_prefix` do."""
        results, intermediate = modify("results/"), modify("results/intermediate/")
        if not results.endswith("/") or intermediate != f"{results}intermediate/":
            raise InputError(
                'replace_prefix must turn "results/" into a folder, which keeps its intermediate/, '
                f'as {{"results/": "results/arrays/"}} does. Here they become "{results}" and '
                f'"{intermediate}".'
            )
        return cls(
            results=Path(results),
            logs=Path(modify(f"{declared_logs(modify)}/")),
            aside=Path(modify(f"{ASIDE}/"), _own_name(modify)),
        )

    @property
    def intermediate(self) -> Path:
        return self.results / "intermediate"

    def of_study(self, name: str) -> "Folders":
        """Return the folders of one of several studies."""
        return Folders(**{kind: path / STUDIES / name for kind, path in vars(self).items()})

    def name_of(self, path: str | Path) -> str | None:
        """Return a path as seen from the results folder, if it lies there."""
        parts, top = Path(path).parts, self.results.parts
        inside = parts[: len(top)] == top and len(parts) > len(top)
        return "/".join(parts[len(top) :]) if inside else None


def is_private(name: str) -> bool:
    return bool(_PRIVATE.match(name))


def declared_logs(modify: Callable[[str], str]) -> str:
    """Return the folder of logs as rules name it. Where only results/ is moved, it follows."""
    stays = modify("logs/") == f"{modify('')}logs/"
    return str(Path("logs", _own_name(modify))) if stays else "logs"


def _own_name(modify: Callable[[str], str]) -> Path:
    """Return what sets this results folder apart from others: `a` for results/a/."""
    results = Path(modify("results/").removeprefix(modify("")))
    return Path(*(part for part in results.parts if part not in ("results", "..", results.anchor)))
