"""The page in a real browser, and the exports, for a study full of awkward names."""

import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from support import read
from support.running import configure, run, summary
from support.studies import matrix_study

GENES = ["</script><script>alert(1)</script>", "=1+1", "$x$", 'it\'s "so"', "SEPT2", "{gene}"]
SAMPLES = ["<script>", "$\\x$", "=1+1", 'a "b"', "{sample}", "日本"]
LEVELS = ["_$x$ {a}", "<script>'b'"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odd names")
    config, values = matrix_study(folder)
    values.iloc[:6, 3:] += np.arange(12, 6, -1)[:, None]
    values.set_axis([*GENES, *values.index[6:]]).set_axis(SAMPLES, axis=1).to_csv(
        folder / "$v (1).csv"
    )
    pd.DataFrame({"sample": SAMPLES, "group": np.repeat(LEVELS, 3)}).to_csv(
        folder / "samples.tsv", index=False
    )
    config["input"]["path"] = "$v (1).csv"
    contrast = {"factor": "group", "level": LEVELS[1], "reference": LEVELS[0]}
    configure(
        folder,
        config
        | {
            "contrasts": {"../c": contrast},
            "export": ["xlsx", "h5ad"],
            "report": {"figure_formats": ["pdf"]},
        },
    )
    run(folder)
    return folder


def column(page, number):
    return page.locator(f".genes tbody td:nth-child({number})").all_text_contents()


def test_the_page_shows_its_answer_every_figure_and_names_as_typed(page, study):
    called = summary(study)["contrasts"]["c"]["tests"]["lmw"]["significant"]
    row = " ".join(page.inner_text(".overview").split())
    assert f"{LEVELS[1]} against {LEVELS[0]} {called} of 300" in row
    assert all(sample in page.inner_text("#arrays") for sample in SAMPLES)
    assert set(GENES) <= set(column(page, 1))
    widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    drawn_by_the_page = {"volcano", "ma", "p_values", "heat_map", "clustered_heat_map"}
    figures = {path.stem for path in study.rglob("results/figures/**/*.svg")}
    assert len(widths) == len(figures - drawn_by_the_page) >= 11
    assert min(widths) > 0


def test_search_sort_and_choosing_a_gene_work(page, study):
    table = read(study / "results/tests/c/lmw.tsv")
    page.click(".genes th:has-text('log2 FC')")
    assert column(page, 1) == list(table.log2_fc.nsmallest(15).index)
    page.click(".genes th:has-text('log2 FC')")
    assert column(page, 2)[0] == f"{table.log2_fc.max():.2f}"
    page.fill(".genes input", "G29")
    assert sorted(column(page, 1)) == ["g29", *(f"g29{n}" for n in range(10))]
    page.click(".genes td:text-is('g295')")
    assert page.inner_text(".gene h4") == "g295"
    dots = page.locator(".gene circle title").all_text_contents()
    shown = [float(re.search(r": ([\d.]+), weight", dot)[1]) for dot in dots]
    assert shown == pytest.approx(
        list(read(study / "results/expression.tsv").loc["g295"]), abs=0.006
    )
    assert set(LEVELS) <= set(page.locator(".gene text").all_text_contents())


def test_figures_hold_names_as_plain_text(study):
    figure = study / "results/figures/study/array_weights.svg"
    assert {*SAMPLES, *LEVELS} <= {node.text for node in ElementTree.parse(figure).iter()}
    assert figure.with_suffix(".pdf").read_bytes().startswith(b"%PDF")


def test_the_workbook_keeps_text_as_text(study):
    path = study / "results/results.xlsx"
    book = CalamineWorkbook.from_path(path)
    header, *rows = book.get_sheet_by_name("c").to_python()
    assert set(GENES) <= {row[0] for row in rows}
    assert [row[header.index("fdr")] for row in rows] == pytest.approx(
        list(read(study / "results/tests/c/lmw.tsv").fdr)
    )
    assert [row[0] for row in book.get_sheet_by_name("arrays").to_python()[1:]] == SAMPLES
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_anndata_holds_values_weights_and_results(study):
    import anndata

    data = anndata.read_h5ad(study / "results/results.h5ad")
    assert (list(data.obs_names), list(data.var_names[:6])) == (SAMPLES, GENES)
    assert np.allclose(data.X.T, read(study / "results/expression.tsv"))
    assert np.allclose(data.obs.weight, read(study / "results/array_weights.tsv").weight)
    assert data.varm["c.lmw"].statistic["g9"] == pytest.approx(
        read(study / "results/tests/c/lmw.tsv").statistic["g9"]
    )
