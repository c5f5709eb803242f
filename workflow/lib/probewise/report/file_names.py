"""The user's files under the names that the config gives them, as a report gets passed on."""

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path


def without_folders(paths: Iterable[str], input_dir: str) -> Callable[[str], str]:
    """Return a function that shortens these files' paths wherever a text has them.

    What lies in `input_dir` is named from there, and any other full path by its last part.
    """
    base, files = Path(input_dir).expanduser(), list(map(Path, paths))
    roots = {base, base.absolute()}
    roots |= {
        file.parent
        for file in files
        if file.is_absolute() and not file.is_relative_to(base.absolute())
    }
    folders = sorted((str(root) for root in roots if root.name), key=len, reverse=True)
    if not folders:
        return str
    either, slash = "|".join(map(re.escape, folders)), re.escape(os.sep)
    pattern = re.compile(rf"(?<![\w.{slash}-])(?:{either}){slash}(?=(\.?[\s,;:]|\.?$)?)")
    # A folder that is named for its own sake keeps its last part.
    return lambda text: pattern.sub(
        lambda found: "" if found[1] is None else Path(found[0]).name + os.sep, text
    )
