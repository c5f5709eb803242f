"""The rulers say what matplotlib's axes would, and the layout keeps every text on the figure."""

from itertools import combinations
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from probewise.report.figures.grouping import GroupedArrays
from probewise.report.figures.rulers import Ruler
from probewise.report.figures.saved import Saved
from probewise.report.figures.style import Plot, compress, heat_map, panels, save_figures


@pytest.mark.parametrize("scale", ["linear", "reversed", "log", "compressed"])
def test_a_ruler_has_matplotlibs_ticks_in_matplotlibs_places(scale):
    _, (axes,) = panels()
    values = np.array([0.3, 270] if scale == "log" else [-41.0, 270])
    axes.plot(values, values)
    if scale == "log":
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:.3g}")
    elif scale == "compressed":
        compress(axes, "y", values)
    elif scale == "reversed":
        axes.invert_yaxis()
    ruler, expected = Ruler.of(axes, "left"), {}
    for label in axes.get_yticklabels():
        place = (axes.transData - axes.transAxes).transform((0, label.get_position()[1]))[1]
        if 0 <= place <= 1:
            expected[label.get_text()] = place
    assert len(expected) > 3
    assert dict(zip(ruler.texts, ruler.places, strict=True)) == pytest.approx(expected)


def _plots(count, name):
    arrays = GroupedArrays.of(
        [f"{name}{n}" for n in range(count)], [f"g{n % 2}" for n in range(count)]
    )
    values = np.random.default_rng(1).normal(size=(count, count))
    figure, (axes,) = panels(height=4.3)
    heat_map(axes, values * 1e-7, "a scale")
    arrays.label(axes, "x", most=24)
    arrays.label(axes, "y", most=24)
    yield Plot("map", "", "", figure)
    figure, grid = panels(2, 2, wide=True, height=6, sharey=True)
    for axes in grid:
        arrays.points(axes, None, values[0] * 1e7)
        arrays.label(axes)
        axes.set(title="a title", ylabel="a label")
    arrays.legend(figure)
    figure.supxlabel("below all", size=9)
    yield Plot("grid", "", "", figure)


@pytest.mark.parametrize(("count", "name"), [(4, "a"), (6, "WT_MOUSE_Widely_named_"), (90, "GSM1")])
def test_texts_stay_on_the_figure_and_off_the_panels(count, name, tmp_path):
    plots = []
    save_figures((plots.append(plot) or plot for plot in _plots(count, name)), tmp_path)
    for figure in (plot.figure for plot in plots):
        renderer = FigureCanvasAgg(figure).get_renderer()
        parts = [*figure.texts, *figure.legends, *(a.title for a in figure.axes if a.get_title())]
        assert len(parts) > 8
        for box in (part.get_window_extent(renderer) for part in parts):
            assert figure.bbox.contains(*box.min)
            assert figure.bbox.contains(*box.max)
            assert not any(box.overlaps(axes.bbox) for axes in figure.axes)
        assert not any(a.bbox.overlaps(b.bbox) for a, b in combinations(figure.axes, 2))


def test_a_figures_address_escapes_every_byte_that_needs_it(tmp_path: Path):
    content = bytes(range(256)) + b"%25 100%"
    (path := tmp_path / "a.svg").write_bytes(content)
    expected = "data:image/svg+xml," + quote(content, safe=" /:;=,+()")
    assert Saved("", "", False, str(path)).source == expected
