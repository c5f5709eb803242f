"""Illumina's exports in their several shapes, and neqc beside limma's."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from probewise import InputError
from probewise.preprocess.neqc import fit_to_controls
from support import ROOT
from support import table_files as files
from support.awkward import SAMPLES, as_file, warnings

pytestmark = pytest.mark.usefixtures("folder")

BEADS = pd.read_csv(ROOT / "tests/fixtures/beads.tsv.gz", sep="\t")
REGULAR = BEADS["kind"] == "regular"


def part(name, rows=REGULAR):
    table = BEADS.loc[rows, [f"{name}.{sample}" for sample in SAMPLES]].set_axis(SAMPLES, axis=1)
    return table.rename(index="ILMN_{}".format)


SIGNAL = part("signal")
P = files.detection(SIGNAL, part("signal", BEADS["kind"] == "NEGATIVE"))
PROBES = {"TargetID": SIGNAL.index.str.replace("ILMN_", "GENE"), "PROBE_ID": SIGNAL.index}
KINDS = {"TargetID": list(BEADS["kind"][~REGULAR]), "ProbeID": range(45)}
CONTROLS = files.profile(KINDS, part("signal", ~REGULAR).iloc[:, ::-1])
SHAPES = {
    "GenomeStudio": "[Header]\nNormalization\tnone\n[Sample Probe Profile]\n"
    + files.profile(PROBES, SIGNAL, P),
    "BeadStudio": "Illumina Inc. BeadStudio\nNormalization = none\n\n"
    + files.profile(PROBES, SIGNAL, 1 - P, "{measure}-{array}").replace(" Pval", ""),
    "GEO": "# ID_REF, then signal and Detection Pval\n" + files.non_normalized(SIGNAL, P),
    "names above": "\t\t"
    + "\t\t\t".join(SAMPLES)
    + "\n"
    + files.profile(PROBES, SIGNAL, P, "{measure}"),
    "p-values apart": files.tsv(SIGNAL.join(P.iloc[:, ::-1].add_suffix("_Detection_Pval"))),
}


def with_controls(text, controls=CONTROLS, **config):
    Path("controls.txt").write_text(controls)
    return as_file(text, "illumina", input={"controls": "controls.txt"}, **config)


@pytest.mark.parametrize("shape", SHAPES)
def test_neqc_from_detection_equals_limmas(shape):
    result = as_file(SHAPES[shape], "illumina")
    assert list(result.study.features) == list(SIGNAL.index)
    assert_allclose(result.values, part("detection"), atol=1e-7, rtol=0)
    assert not warnings(result)


def test_neqc_from_controls_equals_limmas():
    apart = with_controls(SHAPES["GenomeStudio"])
    report = as_file(f"{SHAPES['GenomeStudio']}[Control Probe Profile]\n{CONTROLS}", "illumina")
    for result in (apart, report):
        assert_allclose(result.values, part("controls"), atol=1e-7, rtol=0)
        assert result.study.annotation["symbol"][3] == "GENE3"


def test_a_folder_of_exports_is_joined_by_probe():
    Path("raw").mkdir()
    for name, arrays, order in (("a", SAMPLES[::2], 1), ("b", SAMPLES[1::2], -1)):
        Path("raw", name).write_text(files.non_normalized(SIGNAL[arrays][::order], P[::order]))
    result = as_file("unused", "illumina", input={"path": "raw"})
    assert_allclose(result.values, part("detection"), atol=1e-7, rtol=0)
    assert {"raw/a", "raw/b"} <= set(result.plan.request.paths.values())


def test_neqc_is_not_made_from_p_values_that_cannot_be_the_arrays_own():
    shuffled = files.non_normalized(SIGNAL, P.sample(frac=1, random_state=1).set_axis(P.index))
    result = as_file(shuffled, "illumina")
    assert result.steps.background == "normexp"
    assert "do not run from 0 to 1" in warnings(result)
    with pytest.raises(InputError, match=r"no detection p-values.*input\.controls"):
        as_file(files.tsv(SIGNAL), "illumina", preprocess={"background": "neqc"})


def test_logs_are_not_corrected():
    result = as_file(
        files.non_normalized(np.log2(SIGNAL), P), "illumina", preprocess={"normalize": "none"}
    )
    assert_allclose(result.values, np.log2(SIGNAL))


def test_controls_on_another_footing_get_a_warning():
    many = pd.concat([SIGNAL] * 5).reset_index(drop=True) - 100
    assert "do not lie among" not in with_controls(files.tsv(many + 100)).told
    for shifted in (many, many + 200):
        assert "do not lie among" in warnings(with_controls(files.tsv(shifted)))


@pytest.mark.parametrize(
    ("text", "controls", "message"),
    [
        (CONTROLS, CONTROLS, "is a profile of control probes"),
        (SHAPES["GEO"], SHAPES["GEO"], "0 rows whose TargetID is NEGATIVE"),
        (SHAPES["GEO"], CONTROLS.replace("t2.", "x."), 'no controls for "t2"'),
        (SHAPES["GEO"].replace("t2", "t-2"), CONTROLS, 'no array "t2". Did you mean "t-2"'),
        ("<!DOCTYPE html>\n<title>404</title>", CONTROLS, "is a web page"),
    ],
    ids=range(5),
)
def test_wrong_files_are_refused(text, controls, message):
    with pytest.raises(InputError, match=message):
        with_controls(text, controls)


def test_neqc_keeps_a_least_signal_where_the_probes_are_no_brighter_than_the_controls():
    """A failed array would otherwise get a negative mean signal, for which the model is void."""
    negatives = np.random.default_rng(1).normal(100, 8, 40)
    probes = np.linspace(70, 120, 11)
    mean, sd, least = negatives.mean(), negatives.std(ddof=1), 10
    signal = np.linspace(0, 200, 200_001)[:, None]
    posterior = np.exp(-signal / least - (probes - signal - mean) ** 2 / (2 * sd**2))
    expected = np.trapezoid(signal * posterior, axis=0) / np.trapezoid(posterior, axis=0)
    assert_allclose(fit_to_controls(probes, negatives).signal(probes), expected, rtol=1e-6)


def with_margins(text, label):
    """Add a row of units below the header, and one of sums at the end."""
    above, header, body = re.match(
        r"(?s)(.*?)([^\n]*(?:TargetID|ID_REF\t)[^\n]*\n)(.*)", text
    ).groups()
    table = pd.read_csv(io.StringIO(body), sep="\t", header=None).iloc[:, 1:]
    sums = table.select_dtypes("number").sum().reindex(table.columns)
    units = "".join("\t" if np.isnan(total) else "\t(a.u.)" for total in sums)
    totals = "".join("\t" if np.isnan(total) else f"\t{total}" for total in sums)
    return f"{above}{header}{units}\n{body}{label}{totals}\n"


@pytest.mark.parametrize("label", ["Total", "Sum:", ""])
@pytest.mark.parametrize("shape", ["GenomeStudio", "BeadStudio", "GEO"])
def test_rows_of_units_and_totals_are_no_probes(shape, label):
    result = as_file(with_margins(SHAPES[shape], label), "illumina")
    assert list(result.study.features) == list(SIGNAL.index)
    assert_allclose(result.values, part("detection"), atol=1e-7, rtol=0)
    assert "of units" in result.told
    assert "of totals" in result.told


def test_rows_of_units_and_totals_are_no_controls():
    result = with_controls(SHAPES["GenomeStudio"], with_margins(CONTROLS, "Total"))
    assert_allclose(result.values, part("controls"), atol=1e-7, rtol=0)
