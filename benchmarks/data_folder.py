"""The folder of real studies, which PROBEWISE_TEST_DATA names."""

import os
import sys
from pathlib import Path

# Without the variable, this is a path under which no file can exist.
DATA = Path(os.environ.get("PROBEWISE_TEST_DATA") or os.devnull).resolve()


def require_studies() -> None:
    if not DATA.is_dir():
        sys.exit(
            "This benchmark needs the real studies: set PROBEWISE_TEST_DATA to their folder. "
            "docs/validation-data.md says where to get them."
        )
