"""A layout's chip and genes go by the right names, however R or Affymetrix wrote them."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import probewise as pw
from probewise.core import notes
from probewise.formats.affymetrix.cel import Chip
from probewise.formats.affymetrix.layout import check_fit
from probewise.simulate.affymetrix import write_cel
from support import affymetrix_files as affy
from support import layout_files as files
from support.running import call, prepare

pytestmark = pytest.mark.usefixtures("folder")

SETS = {"a_at": [(0, 0), (5, 2)], "b_at": [(1, 0), (2, 2)]}


def layout_of(content, name="file"):
    Path(name).write_bytes(content)
    return pw.read_layout(name)


def warned(content, name, chip, size=(6, 4), scan=None):
    layout = layout_of(content, name)
    with notes.collect() as told:
        check_fit(layout, Chip(chip, *size), name, lambda: scan)
    return "".join(note.text for note in told if note.level == "warning")


@pytest.mark.parametrize(
    ("package", "chip", "is_other"),
    [
        ("pd.ragene.1.1.st.v1", "RaGene-1_1-st", False),
        ("pd.moex.1.0.st.v1", "MoEx-1_0-st", False),
        ("pd.huex.1.0.st.v2", "HuEx-1_0-st-ta1", False),
        ("pd.ragene.1.0.st.v1", "RaGene-1_1-st", True),
        ("pd.hg.u95av2", "HG_U95A", True),
    ],
)
def test_a_release_that_the_cel_files_leave_out_is_no_other_chip(package, chip, is_other):
    content = files.database(files.pd_tables(SETS, 6))
    assert ("right layout" in warned(content, f"{package}.sqlite", chip)) == is_other


@pytest.mark.parametrize(
    ("name", "chip", "other"),
    [
        ("HG-U95Av2_probe_tab", "HG_U95A", "HG-U95Av2"),
        ("HG-U95A.probe_tab", "HG_U95Av2", "HG-U95A"),
        ("HG-U133B_probe_tab.txt", "HG-U133A", "HG-U133B"),
        ("HT_HG-U133A.probe_tab", "HG-U133A", "HT_HG-U133A"),
        ("MG-U74A_probe_tab", "HG_U95A", "MG-U74A"),
        ("HG-U95Av2_probe_tab", "HG_U95Av2", None),
        ("HG-U95Av2 (1).txt", "HG_U95Av2", None),
        ("My_probe_tab.txt", "HG_U95Av2", None),
    ],
)
def test_the_probe_table_of_a_sibling_chip_is_warned_of(name, chip, other):
    warning = warned(affy.probe_table(SETS), name, chip)
    assert (
        f'named after "{other}" and the CEL files are "{chip}"' in warning if other else not warning
    )


def test_a_nameless_probe_table_is_judged_by_its_sets():
    sets = {
        f"{y}_{x}": [(x + k, y) for k in range(4)] for y in range(0, 40, 2) for x in range(0, 40, 4)
    }
    rng = np.random.default_rng(0)
    scan = 2 ** (np.repeat(rng.normal(8, 1, 400), 4) + rng.normal(0, 1, 1600))
    table = affy.probe_table(sets), "probes.tsv", "Toy", (40, 40)
    assert not warned(*table, scan)
    assert "may be the layout of another chip" in warned(*table, rng.permutation(scan))


@pytest.mark.parametrize("prefix", ["TC0", "70"])
def test_annotation_joins_by_either_id_of_an_mps_file(prefix):
    Path("toy.pgf").write_bytes(files.pgf(SETS, 6))
    Path("toy.clf").write_bytes(files.clf(6, 4))
    mps = files.mps({"701\tTC01": [1], "702\tTC02": [2]})
    Path("toy.mps").write_bytes(mps.replace(b"_id\t", b"_id\ttranscript_cluster_id\t"))
    Path("genes.tsv").write_text(f"ID\tGene Symbol\n{prefix}2\tMYC\n{prefix}1\tATM\n")
    for n in range(4):
        write_cel(np.random.default_rng(n).uniform(50, 900, 24), Chip("Toy", 6, 4), f"{n}.CEL")
    Path("samples.tsv").write_text("file\tgroup\n0.CEL\ta\n1.CEL\ta\n2.CEL\tb\n3.CEL\tb\n")
    config = {"samples": "samples.tsv", "input": {"format": "affymetrix", "layout": "toy.pgf"}}
    config |= {"annotation": "genes.tsv", "preprocess": {"background": "none"}}
    study = prepare(config).study
    assert list(study.features) == ["701", "702"]
    assert list(study.annotation["transcript_cluster_id"]) == ["TC01", "TC02"]
    assert list(study.annotation["symbol"]) == ["ATM", "MYC"]


@pytest.mark.parametrize(
    "parent",
    [files.ints(250), files.ints(248, 0, 1) + files.string("package:stats")],
    ids=["base namespace", "attached package"],
)
def test_an_environment_may_have_any_parent(parent):
    content = files.cdf_rda(SETS, 6, 4).replace(files.ints(4, 0, 253), files.ints(4, 0) + parent)
    assert list(layout_of(content).probesets) == list(SETS)


def test_names_in_latin_1_stay_apart():
    sets = dict(
        zip((name.encode("latin-1") for name in ("cafè", "café")), SETS.values(), strict=True)
    )
    assert list(layout_of(files.probe_rda(sets)).probesets) == ["cafè", "café"]


def test_r_data_saved_as_text_is_named():
    with pytest.raises(pw.InputError, match="Save it again"):
        layout_of(b"RDA3\nA\n3\n262658\n197888\n")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_compiled_functions_and_other_objects_beside_a_layout_are_passed_over(folder):
    script = (
        "toycdf <- new.env(); toycdf$a_at <- cbind(pm = 1:2, mm = 7:8);"
        "other <- list(optim, lm, sum, as.raw(1:3), 1i, expression(a + b), new('externalptr'));"
        "save(other, toycdf, file = 'toy.rda')"
    )
    call("Rscript", "-e", script, cwd=folder)
    assert list(pw.read_layout("toy.rda").probesets) == ["a_at"]
