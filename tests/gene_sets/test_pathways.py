"""One run from gene IDs to the Gene Ontology's tables, their exports and the page."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import probewise as pw
from support import layout_files, ontology, read
from support.browser import chromium, report
from support.running import configure, run, summary
from support.studies import matrix_study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pathways")
    config, values = matrix_study(folder, "aaaabbbb")
    values.iloc[50::40] += np.random.default_rng(1).normal(0, 3, (7, 8))
    values.to_csv(folder / "values.tsv", sep="\t")
    pd.DataFrame({"gene_id": range(5000, 5300)}, values.index).to_csv(folder / "ids.tsv", sep="\t")
    layout_files.write(ontology.PACKAGES, folder)
    tests = {"methods": "moderated_t", "robust": True, "list_log2_fc": 0.5}
    more = {"annotation": "ids.tsv", "gene_sets": {"go": "BP"}, "export": ["xlsx", "h5ad"]}
    configure(folder, config | more | {"tests": tests})
    run(folder)
    return folder


def table(study, name):
    return read(study / f"results/tests/b_vs_a/{name}.tsv", None)


def test_the_workflow_splits_the_variance_and_follows_robust(study):
    arguments = read(study / "results/expression.tsv"), summary(study)["design"]["matrix"], [0, 1]
    options = {"weights": read(study / "results/array_weights.tsv").weight, "trend": True}
    sets = {
        "GO:0000002": [f"g{n}" for n in range(15)],
        "GO:0000004": [f"g{n}" for n in range(40, 100)],
    }
    robust, plain = (
        list(pw.gene_sets(*arguments, sets, test="split", robust=own, **options).table.p_value)
        for own in (True, False)
    )
    written = list(table(study, "gene_sets").set_index("set").p_value[list(sets)])
    assert written == pytest.approx(robust, rel=1e-5, abs=0)
    assert written != pytest.approx(plain, rel=1e-2, abs=0)


def test_the_called_genes_are_counted_by_their_ids(study):
    genes, first = table(study, "moderated_t"), table(study, "over_representation").iloc[0]
    up = genes.gene_id[(genes.fdr <= 0.05) & (genes.log2_fc >= 0.5)]
    hits = sorted(up[up < 5015])
    assert (first.description, first.direction) == ("repair", "up")
    assert first.genes == ", ".join(map(str, hits))
    assert first.p_value == pytest.approx(
        stats.hypergeom.sf(len(hits) - 1, 300, 15, len(up)), abs=0
    )


@pytest.mark.parametrize(
    ("name", "sheet"), [("gene_sets", "sets"), ("over_representation", "over-rep")]
)
def test_the_exports_carry_the_tables(study, name, sheet):
    written = table(study, name)
    in_book = pd.read_excel(study / "results/results.xlsx", f"b_vs_a {sheet}")
    in_h5ad = anndata.read_h5ad(study / "results/results.h5ad").uns[name]["b_vs_a"]
    for exported in (in_book, in_h5ad):
        assert list(exported) == list(written)
        assert list(exported.set) == list(written.set)
        assert list(exported.fdr) == pytest.approx(list(written.fdr))


def test_the_page_folds_near_duplicates_in_both_tables(study):
    with chromium() as browser, report(browser, study) as page:
        assert "fast repair" not in page.inner_text("#answer")
        for section in map(page.locator, (".sets", ".lists")):
            shown = section.locator(".listing tbody")
            assert "This table asks whether" in section.inner_text()
            assert "fast repair" not in shown.inner_text()
            assert "fast repair" in section.locator(".similar").inner_text()
            section.locator("input[type=search]").fill("fast")
            assert "fast repair" in shown.inner_text()
            section.locator("input[type=search]").fill("")
            section.locator(".folded").uncheck()
            assert "fast repair" in shown.inner_text()
        page.locator(".lists .narrow").click()
        called = table(study, "over_representation").called[0]
        assert page.inner_text(".genes .count") == f"1 to {called} of {called}"
