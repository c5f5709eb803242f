"""Real Illumina exports, GEO files and annotation, beside what limma and a line count give."""

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

from probewise.cli.draft.project import initialise
from probewise.formats.annotation.feature_table import read_feature_table
from probewise.formats.illumina.profiles import probe_profile
from probewise.formats.tables.table import read_text
from probewise.preprocess.floor import find_floor
from support.running import prepare


@pytest.mark.parametrize(
    ("name", "source"),
    [
        (
            "barnes",
            {"path": "barnes_probe_profile.txt.gz", "controls": "barnes_control_profile.txt.gz"},
        ),
        ("maqc", {"path": "maqc_non-normalized.txt.gz"}),
    ],
)
def test_neqc_equals_limmas(data, folder, name, source):
    expected = pd.read_csv(data / f"illumina/expected/{name}_neqc.tsv.gz", sep="\t", index_col=0)
    rows = [f"{sample},{'ab'[n % 2]}\n" for n, sample in enumerate(expected)]
    (folder / "s.csv").write_text("".join(["sample,group\n", *rows]))
    config = {"input_dir": str(data / "illumina/relaid"), "samples": str(folder / "s.csv")}
    result = prepare(config | {"input": {"format": "illumina"} | source})
    assert_allclose(result.values.loc[expected.index], expected, atol=1e-5, rtol=0)
    assert "warning" not in result.told


def test_exports_have_limmas_totals(data):
    for row in pd.read_csv(data / "illumina/expected/real_totals.tsv", sep="\t").itertuples():
        profile = probe_profile(read_text(data / "illumina/real" / row.file), row.file)
        values = profile.table.numbers([profile.column_of(n) for n in range(row.arrays)])
        assert (len(values), len(profile.arrays)) == (row.rows, row.arrays)
        assert profile.arrays[0] == row.first_array
        assert profile.control_kinds().count("NEGATIVE") == row.negatives
        assert values.sum() == pytest.approx(row.sum, abs=0.01)


def test_platforms_have_their_rows_and_columns(data):
    for row in pd.read_csv(data / "annotation/expected/geo_tables.tsv", sep="\t").itertuples():
        if not row.file.startswith("GDS"):
            table = read_feature_table(data / "annotation/geo" / row.file)
            assert (len(table.keys), len(table.headers)) == (row.rows, row.columns)
            assert (table.keys[0], table.keys[-1]) == (row.first_id, row.last_id)


def test_the_floor_of_fast_gcrma_is_noticed_and_rma_has_none(data):
    for name, floored in (("gcrma_no_gsb", True), ("rma", False)):
        path = data / f"layouts/brainarray-u95av2/expected/{name}.tsv.gz"
        assert bool(find_floor(pd.read_csv(path, sep="\t", index_col=0).to_numpy())) == floored


CASES = "family-soft gds-soft gct-1.2 gct-1.3 magetab-matrix sdrf-sheet gene-assignment"


@pytest.mark.parametrize("case", CASES.split())
def test_awkward_tables_show_their_30_changes(data, case):
    home = data / "awkward" / case
    values = prepare(
        yaml.safe_load((home / "config.yaml").read_text()) | {"input_dir": str(home)}
    ).values
    changes = values.iloc[:, 3:].mean(axis=1) - values.iloc[:, :3].mean(axis=1)
    assert values.shape == (600, 6)
    assert list(np.flatnonzero(changes.abs() > 1)) == list(range(30))


def test_init_lists_only_the_signal_columns_of_an_export(data, folder):
    initialise(data / "awkward/genomestudio-init", folder)
    sheet = pd.read_csv("config/samples.tsv", sep="\t")
    assert list(sheet["sample"]) == ["c1", "c2", "c3", "t1", "t2", "t3"]
