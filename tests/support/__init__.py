"""What the tests share: paths, ways to run a study, and writers of each file format."""

from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests/fixtures"


def read(path, index_col=0):
    return pd.read_csv(path, sep="\t", index_col=index_col)
