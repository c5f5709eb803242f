"""The config of several studies, and `probewise init` for them."""

import gzip
from pathlib import Path

import numpy as np
import pytest
import yaml

from probewise import InputError
from probewise.cli import main
from probewise.stages.studies.configs import project_config, study_config
from support import mirror
from support.running import prepare
from support.several import write_study

TWO = {"a": {"config": "a.yaml"}, "b": {"config": "b.yaml"}}


def drafted():
    studies = project_config({})["studies"]
    design = {"design": {"formula": "~ agent"}}
    return {name: study_config(Path(own["config"])) | design for name, own in studies.items()}


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"studies": TWO, "samples": "samples.tsv"}, '"samples" cannot go with studies'),
        ({"studies": TWO, "tests": {"robust": True}}, '"tests.robust" cannot go with studies'),
        ({"studies": {"a": TWO["a"]}}, "two studies or more"),
        ({"studies": TWO | {"../c": TWO["a"]}}, "cannot name a folder"),
        ({"studies": TWO | {"A": TWO["a"]}}, "differ only in case"),
        ({"studies": TWO | {"c": {"confg": "c.yaml"}}}, 'Did you mean "config"'),
        ({"studies": ["a", "b"]}, "such as {GSE89: {config: "),
    ],
)
def test_a_mistake_in_studies_is_explained(folder, given, said):
    with pytest.raises(InputError, match=said):
        project_config(given)


@pytest.mark.parametrize("place", ["a/config/config.yaml", "a/study.yaml", "configs/a.yaml"])
def test_a_studys_paths_start_where_they_do_when_it_runs_alone(folder, place):
    write_study(folder / "a", 1, **({"input_dir": "a"} if place.startswith("configs") else {}))
    Path("configs").mkdir()
    Path("a/config/config.yaml").rename(place)
    assert prepare(study_config(Path(place))).plan.paths["path"] == "a/values.tsv"


def test_init_drafts_several_folders_wherever_they_lie(folder, capsys):
    for home in ("near", "far/x/raw", "far/y/raw"):
        Path(home).mkdir(parents=True)
        Path(home, "GSE1_series_matrix.txt.gz").write_bytes(mirror.series_matrix())
    main(["init", "near", "far/x/raw", str(folder / "far/y/raw")])
    assert capsys.readouterr().out.count("probewise run") == 1
    found = {
        name: Path(prepare(own).plan.paths["path"]).resolve() for name, own in drafted().items()
    }
    assert {name: str(path.parent.relative_to(folder)) for name, path in found.items()} == {
        "near": "near",
        "x": "far/x/raw",
        "y": "far/y/raw",
    }
    with pytest.raises(SystemExit, match="already exists"):
        main(["init", "near", "far/x/raw"])


def test_init_names_each_studys_files_and_ends_on_no_empty_list(folder, capsys):
    for name, reference in (("plain", "control"), ("unclear", "lung")):
        Path(name).mkdir()
        groups = [reference] * 3 + ["treated" if name == "plain" else "liver"] * 3
        sheet = [f"s{j}\t{group}" for j, group in enumerate(groups)]
        Path(name, "samples.tsv").write_text("\n".join(["sample\tgroup", *sheet]))
        values = np.random.default_rng(1).normal(8, 1, (50, 6))
        rows = ["\t".join(map(str, [f"GENE{g}", *own])) for g, own in enumerate(values)]
        header = "\t".join(["symbol", *(f"s{j}" for j in range(6))])
        Path(name, "values.tsv").write_text("\n".join([header, *rows]))
    main(["init", "plain", "unclear"])
    plain, unclear = capsys.readouterr().out.split("== unclear ==")
    assert "Wrote plain/config/config.yaml and plain/config/samples.tsv." in plain
    assert "left to do" not in plain
    assert "edit the contrasts in unclear/config/config.yaml" in unclear


def test_init_downloads_several_series_and_goes_on_after_a_failure(folder, monkeypatch):
    def matrix(number):
        return f"/geo/series/GSEnnn/GSE{number}/matrix/GSE{number}_series_matrix.txt.gz"

    with mirror.serving(monkeypatch, folder / "cache") as server:
        annotation = gzip.compress(mirror.platform_table())
        server.files["/geo/platforms/GPLnnn/GPL96/annot/GPL96.annot.gz"] = annotation
        server.files[matrix(2)] = mirror.series_matrix(first=2001)
        with pytest.raises(SystemExit, match='Study "GSE1": '):
            main(["init", "gse1", "GSE2"])
        assert not Path("config").exists()
        server.files = server.files | {matrix(1): mirror.series_matrix(), matrix(2): b""}
        main(["init", "gse1", "--cache", "cache", "GSE2"])
    assert yaml.safe_load(Path("config/config.yaml").read_text())["studies"]["GSE1"] == {
        "config": "GSE1/config/config.yaml",
        "contrast": None,
    }
    studies = [prepare(own).study for own in drafted().values()]
    assert [study.samples[0] for study in studies] == ["GSM1001", "GSM2001"]
    assert all("symbol" in study.annotation for study in studies)
    assert not Path("GSE1/cache").exists()
