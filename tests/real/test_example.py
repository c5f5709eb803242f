"""The worked example's commands give the output that it shows."""

import re
from pathlib import Path

import pytest

from support import ROOT, mirror, ontology, read
from support.running import PROBEWISE, call

DEBIAN = Path("/usr/lib/R/site-library")
DATABASES = {name: DEBIAN / f"{name}.db/extdata/{name}.sqlite" for name in ("org.Hs.eg", "GO")}


def test_the_worked_example(data, folder, monkeypatch):
    page = (ROOT / "docs/example.md").read_text()
    blocks = re.findall(r"(?s)```\w+\n(.*?)```", page)
    (init, config, run, shown), source = blocks, data / "annotation"
    has_go = all(path.exists() for path in DATABASES.values())
    with mirror.serving(monkeypatch, folder / "cache") as server:
        for path in (
            "datasets/GDSnnn/GDS507/soft/GDS507.soft.gz",
            "platforms/GPLnnn/GPL97/annot/GPL97.annot.gz",
        ):
            server.files[f"/geo/{path}"] = (source / "geo" / path.rpartition("/")[2]).read_bytes()
        if has_go:
            databases = {f"{name}.db": path.read_bytes() for name, path in DATABASES.items()}
            server.files |= ontology.repository(databases, mode="w")
        call(PROBEWISE, *init.split()[1:], cwd=folder)
    assert ('"go": "BP"' in (folder / "config/config.yaml").read_text()) == has_go
    (folder / "config/config.yaml").write_text(config if has_go else config.split("gene_sets")[0])
    assert shown in call(PROBEWISE, *run.split()[1:], cwd=folder)
    assert read(folder / "results/tests/tumour/lmw.tsv").symbol.iloc[0] == "AQP2"
    if not has_go:
        pytest.skip("the pathways need Debian's r-bioc-org.hs.eg.db and r-bioc-go.db")
    for name in ("gene_sets", "over_representation"):
        sets = read(folder / f"results/tests/tumour/{name}.tsv").query("fdr <= 0.05")
        assert set(zip(sets.description, sets.direction, strict=True)) >= {
            ("anion transport", "down"),
            ("small molecule catabolic process", "down"),
            ("immune response", "up"),
        }
