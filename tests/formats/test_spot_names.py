"""The names of a GAL file are checked against the values, and tables joined by coordinates."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

from probewise import InputError
from probewise.cli.draft.project import initialise
from support import scanner_files as files
from support.awkward import SAMPLES, as_scans, log_values, warnings

pytestmark = pytest.mark.usefixtures("folder")

GRID = ["Block", "Row", "Column"]
DYES = {"cy3": ["pool"] * 6, "cy5": list("cccttt")}


def slides(seed=0, blanks=True, duplicates=True):
    """Return six scans of one print run, in the order of its GAL."""
    rng = np.random.default_rng(seed)
    table = files.spots(rng, 4, 10, 12)
    clones = rng.permutation(len(table)) // (1 + duplicates)
    blank = (clones % 10 == 0) & blanks
    level = np.where(blank, 20, 2 ** rng.uniform(8, 14, len(table))[clones])
    names = np.where(blank, "EMPTY", [f"EST{clone}" for clone in clones])
    signals = (level * 2 ** rng.normal(0, 0.3, (6, 2, len(table))) + 70).round()
    return [table.assign(ID=names, Name=names, R=red, G=green) for red, green in signals]


def backwards(table):
    return table.assign(**{name: table[name].to_numpy()[::-1] for name in GRID})


def run(gal, scans, **source):
    Path("array.gal").write_bytes(files.gal(gal))
    source = {"layout": "array.gal"} | source
    steps = {"background": "none", "normalize": "median"}
    return as_scans("spot", scans, sheet=DYES, input=source, preprocess=steps)


def said(result):
    """Return the warnings, less that of the common reference's dye."""
    return [line for line in warnings(result).splitlines() if "not balanced" not in line]


def names_are_right(result, scan):
    """The expected signal of each name is that of the scan as it was printed."""
    expected = np.log2(scan.R * scan.G).groupby(scan.ID).mean() / 2
    found = result.study.intensities[:, 0]
    return np.corrcoef(expected[list(result.study.annotation["ID"])], found)[0, 1] > 0.95


@pytest.mark.parametrize(("blanks", "duplicates"), [(True, True), (True, False), (False, True)])
def test_coordinates_that_run_backwards_give_way_to_the_order(blanks, duplicates):
    scans = slides(1, blanks, duplicates)
    result = run(scans[0], map(backwards, scans))
    assert names_are_right(result, scans[0])
    (warning,) = said(result)
    assert "It was joined by order" in warning


def test_the_join_can_be_chosen():
    scans = slides()
    ordered = run(scans[0], map(backwards, scans), join="order")
    assert names_are_right(ordered, scans[0])
    assert not said(ordered)
    placed = run(scans[0], map(backwards, scans), join="position")
    assert not names_are_right(placed, scans[0])
    assert "joined by position, as input.join asks" in warnings(placed)
    with pytest.raises(InputError, match="cannot be joined by order"):
        run(scans[0][:-1], scans, join="order")
    with pytest.raises(InputError, match=r"Name one in input\.layout"):
        run(scans[0], scans, join="order", layout=None)


def test_backward_coordinates_are_warned_of_where_the_values_cannot_tell():
    scans = slides(blanks=False, duplicates=False)
    assert "set input.join to order" in warnings(run(scans[0], map(backwards, scans)))


@pytest.mark.parametrize("seed", range(3))
def test_rows_in_any_order_are_joined_by_position_without_a_warning(seed):
    scans = slides(seed)
    layout = scans[0].sample(frac=1, random_state=seed)
    result = run(layout, [scans[0][::-1], *(s.sort_values("R") for s in scans[1:])])
    assert names_are_right(result, scans[0])
    assert not said(result)


def test_a_turned_slide_whose_rows_were_sorted_again_is_warned_of():
    scans = slides()
    result = run(scans[0], [backwards(scan).sort_values(GRID) for scan in scans])
    assert "on the wrong spots. With the slide turned upside down" in warnings(result)


def test_the_gal_of_another_print_run_is_warned_of():
    assert "not borne out by the values" in warnings(run(slides(1)[0], slides(2)))


def test_one_turned_slide_among_others_is_joined_by_order_or_named():
    scans = slides()
    result = run(scans[0], [*scans[:5], backwards(scans[5])])
    assert_allclose(result.values, run(scans[0], scans).values)
    assert "t3.txt: its spots match those of c1.txt line by line" in warnings(result)
    result = run(scans[0], [*scans[:5], backwards(scans[5]).sort_values(GRID)])
    assert "t3.txt: its spots match those of c1.txt only with the slide turned" in warnings(result)


def test_xys_files_are_drafted_and_joined_by_both_coordinates():
    logs = log_values(1200)
    logs.iloc[:600] = np.nan
    y, x = np.divmod(np.arange(1200), 40)
    tables = [(2 ** logs[name]).to_frame("SIGNAL").assign(X=x + 1, Y=y + 1) for name in SAMPLES]
    tables = [table.assign(COUNT=table.SIGNAL * 0 + 1) for table in tables]
    tables = [table[["X", "Y", "SIGNAL", "COUNT"]] for table in tables]
    Path("in").mkdir()
    for name, table in zip(SAMPLES, tables, strict=True):
        text = table.to_csv(sep="\t", index=False, na_rep="NA")
        Path(f"in/{name}.xys").write_text("# software=NimbleScan\tversion=2.6\n" + text)
    initialise(Path("in"), Path(), ())
    columns = yaml.safe_load(Path("config/config.yaml").read_text())["input"]["columns"]
    assert columns == {"green": "SIGNAL"}

    tables[1] = tables[1].sample(frac=1, random_state=0)
    result = as_scans("columns", tables, columns, preprocess={"background": "none"})
    assert not warnings(result)
    assert result.study.features[-1] == "40_30"
    assert (result.values.dropna().rank().to_numpy() == logs.dropna().rank().to_numpy()).all()
