"""`probewise init A B C`: a study in a folder for each, and the config that combines them."""

import argparse
import os
import re
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import yaml

from probewise.cli.download import sources
from probewise.cli.download.store import FOLDER
from probewise.cli.draft.project import CONFIG, LAST_STEP, SHEET
from probewise.errors import InputError, listed, of_study, raise_all
from probewise.formats.output.writing import write_text
from probewise.stages.studies.configs import check_names

_HEADER = """\
# Drafted by `probewise init`. Each study has a config and a sample sheet of its own.
# Name the contrast to combine in each, the same way round in all. A study's only one needs no name.
studies:
"""
_REST = """
tests:
  fdr: 0.05 # the false discovery rate at which a gene counts as changed

# gene_sets: [hallmarks.gmt] # tested on the combined result
"""
_ACCESSION = re.compile(r"(?i)G(SE|DS|SM|PL)\d+")
_ENDINGS = re.compile(r"(?i)(\.(txt|tsv|csv|gct|xlsx|soft|tar|zip|gz|bz2|xz))+$")


def draft_several(
    given: list[str], options: argparse.Namespace, draft: Callable[[argparse.Namespace], str]
) -> str:
    """Draft each study with `draft`, as if in its own folder, and say what is left to do."""
    if Path(CONFIG).exists():
        raise InputError(
            f"{CONFIG} already exists here; nothing was overwritten. Run `probewise init` from "
            "another directory, or move it away."
        )
    missing = (own for own in given if not (_ACCESSION.fullmatch(own) or Path(own).exists()))
    raise_all([f"{own}: there is no such folder." for own in missing])
    if len({Path(own.upper() if _is_download(own) else own).resolve() for own in given}) < len(
        given
    ):
        raise InputError(f"A study is named twice among {listed(given)}.")
    studies = dict(zip(_names(given), given, strict=True))
    if options.raw or options.download or any(map(_is_download, given)):
        options.cache = str(sources.sources_from(options).cache.absolute())
    told, configs, failures = [], {}, []
    for name, source in studies.items():
        try:
            configs[name], outcome = _drafted(name, source, options, draft)
            told.append(f"== {name} ==\n{outcome}\n")
        except InputError as error:
            failures.append(of_study(name, str(error)))
    if failures:
        print(*told, sep="\n", flush=True)
        raise InputError(
            "Not every study could be drafted. Those that were are kept, so run this again when "
            "the rest is mended. One that needs its own options can be drafted in its folder.\n"
            + "\n".join(failures)
        )
    entries = (
        f"  {_quoted(name)}:\n    config: {_quoted(str(path))}\n    contrast:\n"
        for name, path in configs.items()
    )
    write_text(_HEADER + "".join(entries) + _REST, CONFIG)
    return "\n".join(
        [
            *told,
            f"Wrote {CONFIG}, which combines {len(configs)} studies. What is left to do:",
            "  1. Check each study's draft, above. The paths in it start from the study's folder.",
            "  2. See that each has the contrast of the common question, the same way round in "
            f"all. Where a study has several, name that one in {CONFIG}.",
            f"  3. {LAST_STEP}",
        ]
    )


def _drafted(
    name: str, source: str, options: argparse.Namespace, draft: Callable[[argparse.Namespace], str]
) -> tuple[Path, str]:
    """Return the study's config, and what to say of it."""
    home = Path(name)
    for config in (Path(source, CONFIG), home / CONFIG):
        if config.is_file():
            return config, f"{config} is there already, and is used as it is."
    if not _is_download(source) and not Path(source).is_absolute():
        source = os.path.relpath(Path(source).resolve(), home.resolve())
    try:
        home.mkdir(exist_ok=True)
        with chdir(home):
            outcome = draft(argparse.Namespace(**vars(options) | {"folder": source}))
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}.") from None
    return home / CONFIG, _as_one_of_several(outcome, home)


def _as_one_of_several(outcome: str, home: Path) -> str:
    """Name a study's files from here, where another config stands, and leave the run to the end."""
    *lines, last = (line for line in outcome.splitlines() if not line.endswith(LAST_STEP))
    # The heading of a list that is now empty goes too.
    text = "\n".join(lines if last.endswith(":") else [*lines, last]).rstrip()
    return re.sub(rf"(?<![\w/])({CONFIG}|{SHEET})", rf"{home}/\1", text)


def _is_download(source: str) -> bool:
    """A folder named after its accession is the user's own, unless it has only our downloads."""
    path = Path(source)
    is_own = path.is_dir() and any(own.name not in (FOLDER, "config") for own in path.iterdir())
    return bool(_ACCESSION.fullmatch(source)) and not is_own


def _names(given: list[str]) -> list[str]:
    """Name each study after its accession, file or folder, or else the folder above."""
    paths = [Path(own.upper() if _is_download(own) else own).absolute() for own in given]
    names = [_ENDINGS.sub("", Path(os.path.normpath(path)).name) for path in paths]
    names = [
        path.parent.name if names.count(name) > 1 else name
        for name, path in zip(names, paths, strict=True)
    ]
    names = [re.sub(r"[^\w.+-]+", "_", name, flags=re.ASCII).strip("_.+-") for name in names]
    if len(set(names)) < len(names) or {"config", "logs"} & set(names):
        raise InputError(f"The studies would be named {listed(names)}. Rename their folders.")
    check_names(names)
    return names


def _quoted(text: str) -> str:
    return yaml.safe_dump([text], allow_unicode=True, width=10_000).removeprefix("- ").strip()
