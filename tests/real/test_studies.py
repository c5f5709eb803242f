"""Real studies, from their raw files to the report, against the R packages' results."""

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import probewise as pw
from probewise.formats.geo.series_matrix import read_series
from support import read
from support.running import prepare, run, summary


def config_of(data, study, name="config.yaml"):
    return yaml.safe_load((data / study / name).read_text()) | {"input_dir": str(data / study)}


def analysed(folder, config):
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    run(folder, "--configfile", "config.yaml")
    for contrast in summary(folder)["contrasts"].values():
        for test in contrast["tests"].values():
            assert test["check"]["verdict"] != "failed" or test["title"] == "z-test"
            assert test.get("prior", {}).get("iterations", 0) <= 30
    return folder / "results"


def test_the_latin_square(data, folder):
    config = config_of(data, "latin-square") | {"tests": {"covariance": "full"}}
    results, expected = analysed(folder, config), data / "latin-square/expected"
    rma, weights = read(results / "expression.tsv"), read(expected / "array_weights.tsv")
    assert_allclose(rma, read(expected / "rma.tsv.gz").loc[rma.index], atol=1e-5)
    assert_allclose(
        read(results / "array_weights.tsv").iloc[:, :2],
        weights[["weight", "probe_weight"]],
        atol=1e-4,
    )
    ours = {
        name: read(results / f"tests/b_vs_a/{name}.tsv") for name in ("plw", "lmw", "moderated_t")
    }
    theirs = {name: read(expected / f"{name}.tsv.gz").statistic for name in ours}
    assert (ours["moderated_t"].statistic - theirs["moderated_t"]).abs().max() < 1e-3
    for name in ("plw", "lmw"):
        assert ours[name].statistic.corr(theirs[name], "spearman") >= 0.9995
    plw, spikes = ours["plw"], read(data / "latin-square/truth.tsv").index
    assert plw.statistic.abs().nlargest(15).index.isin(spikes).sum() >= 12
    called = plw.index[plw.fdr <= 0.05]
    assert called.isin(spikes).sum() >= 11
    # A set that follows a spike across all 56 arrays cross-hybridises, and so has changed.
    series = read(data / "truth/latin-square-mas5/values.tsv.gz").T
    others = called.difference(spikes)
    assert sum(series[spikes].corrwith(series[name]).max() < 0.7 for name in others) <= 3
    assert (results / "report.html").stat().st_size < 10e6


def test_the_latin_square_with_the_r_packages_knots(data, folder):
    study, expected = prepare(config_of(data, "latin-square")), data / "latin-square/expected"
    by_gene = pw.array_weights(study.values, study.design, method="gene_by_gene").weights
    assert_allclose(by_gene, read(expected / "array_weights.tsv").gene_by_gene, atol=1e-4)
    sets = study.study.features[study.probes.sets]
    for name, values in (("lmw", [study.values]), ("plw", [study.probes.values, sets])):
        knots = yaml.safe_load((expected / f"{name}.yaml").read_text())["knots"]
        table = getattr(pw, name)(
            *values, study.design, [0, 1], knots=knots, covariance="full"
        ).table
        assert (table.statistic - read(expected / f"{name}.tsv.gz").statistic).abs().max() < 1e-3


def test_plw_holds_its_level_on_random_splits_of_tumours(data, folder):
    probes, rng = prepare(config_of(data, "lung-tumours")).probes, np.random.default_rng(1)
    design, shares = np.repeat(np.eye(2), 3, axis=0), []
    for _ in range(30):
        result = pw.plw(probes.values[:, rng.permutation(9)[:6]], probes.sets, design, [-1, 1])
        assert max(result.prior.iterations, result.choice.iterations) <= 30
        shares.append([(result.table.p_value < level).mean() for level in (0.05, 0.001)])
    assert 0.035 <= np.mean(shares, axis=0)[0] <= 0.065
    assert np.mean(shares, axis=0)[1] <= 0.0025


@pytest.mark.parametrize("name", ["swirl", "apoai"])
def test_two_colour_studies_equal_limma(data, folder, name):
    config = config_of(data, name)
    results = analysed(folder, config | {"tests": {"trend": False}})
    ratios, expected = (
        read(results / "expression.tsv"),
        read(data / name / "expected/normexp.tsv.gz"),
    )
    assert_allclose(ratios, expected[ratios.columns], atol=0.01)
    assert_allclose(
        read(results / "array_weights.tsv")[["weight"]],
        read(data / name / "expected/array_weights.tsv"),
        rtol=0.01,
    )
    table = read(results / f"tests/{next(iter(config['contrasts']))}/moderated_t.tsv").loc[
        ratios.index
    ]
    assert list(table.ID.fillna("")) == list(expected.ID.fillna(""))
    assert np.corrcoef(table.statistic, expected.statistic)[0, 1] >= 0.9999
    assert set(np.argsort(-table.statistic.abs().to_numpy())[:8]) == set(
        np.argsort(-expected.statistic.abs().to_numpy())[:8]
    )


def test_lmw_tests_every_estimable_spot_of_apoai_after_subtraction(data, folder):
    study = prepare(config_of(data, "apoai") | {"preprocess": {"background": "subtract"}})
    expected = read(data / "apoai/expected/subtract.tsv.gz")
    assert_allclose(study.values, expected[study.values.columns], atol=0.01)
    assert study.values.isna().sum().sum() == 189
    table = pw.lmw(
        study.study.values,
        study.design,
        study.contrasts["knockout"],
        intensity=study.study.intensities,
    ).table
    present = study.values.notna().to_numpy()
    assert list(table.p_value.notna()) == list(
        present[:, :8].any(axis=1) & present[:, 8:].any(axis=1)
    )
    known = np.argsort(-read(data / "apoai/expected/normexp.tsv.gz").statistic.abs().to_numpy())[:8]
    assert set(known) <= set(table.p_value.nsmallest(10).index)


def test_yeast_duplicates_get_a_correlation_and_validation_tests(data, folder):
    results = analysed(folder, config_of(data, "yeast-duplicates"))
    assert 0.3 < summary(folder)["variance_function"]["correlation"] < 0.9
    assert (read(results / "variance_function.tsv").variance > 0).all()
    tests = read(results / "validation_tests.tsv")
    assert list(tests) == ["t1", "t2", "t3", "t4", "p_t1", "p_t2", "p_t3", "p_t4"]
    assert tests.notna().all().all()
    table = read(results / "tests/dye/lmw.tsv")
    assert list(table.p_value.notna()) == list(table.Type == "gene")


@pytest.mark.parametrize(
    ("study", "name"),
    [
        ("geo", "config-GSE42872.yaml"),
        ("geo", "config-GSE4107.yaml"),
        ("spike-summaries", "config-golden.yaml"),
    ],
)
def test_lmw_keeps_its_power_under_heavy_regulation(data, folder, study, name):
    study = prepare(config_of(data, study, name))
    assert ("linear scale" in study.told) == ("4107" in name)
    (contrast,), weights = (
        study.contrasts.values(),
        pw.array_weights(study.values, study.design).weights,
    )
    moderated = pw.moderated_t(study.values, study.design, contrast, weights=weights).table
    result = pw.lmw(study.values, study.design, contrast)
    # Most of the moderated t's calls on Golden Spike are false, so there only the true ones count.
    counts = np.ones(len(moderated), bool)
    if "golden" in name:
        truth = data / "spike-summaries" / config_of(data, "spike-summaries", name)["truth"]
        counts = moderated.index.isin(read(truth).index)
    assert counts.sum() > 1000
    assert (result.table.fdr[counts] <= 0.05).sum() >= 0.8 * (moderated.fdr[counts] <= 0.05).sum()
    assert 0.9 <= np.polyfit(moderated.log2_fc, result.table.log2_fc, 1)[0] <= 1.1
    full = pw.lmw(study.values, study.design, contrast, covariance="full")
    assert max(full.prior.iterations, full.choice.iterations, result.prior.iterations) <= 30


def test_geo_log10_ratios_run_and_a_sequencing_series_is_refused(data, folder):
    path = data / "geo/GSE11969_series_matrix.txt.gz"
    sheet = read_series(path).describe_samples()
    rows = (f"{sample}\t{sex}\n" for sample, sex in zip(sheet["sample"], sheet["sex"], strict=True))
    (folder / "samples.tsv").write_text("sample\tgroup\n" + "".join(rows))
    results = analysed(
        folder, {"samples": "samples.tsv", "input": {"format": "geo", "path": str(path)}}
    )
    assert read(results / "expression.tsv").iloc[0, 0] == pytest.approx(0.009194545 * np.log2(10))
    assert not summary(folder)["study"]["has_intensity"]
    with pytest.raises(pw.InputError, match="is empty"):
        read_series(data / "geo/GSE99709_series_matrix.txt.gz")
