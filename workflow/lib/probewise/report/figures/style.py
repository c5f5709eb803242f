"""One look for all figures, and saving them."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from probewise.core.arrays import Matrix, Vector
from probewise.formats.output.writing import atomic
from probewise.report.figures.images import Cloud
from probewise.report.figures.labels import PointNames
from probewise.report.figures.layout import arrange, legend_columns
from probewise.report.figures.rulers import TICK_SIZE
from probewise.report.figures.saved import Figures, Saved
from probewise.report.names import GREY, INK

DIVERGING = mpl.colormaps["RdBu_r"].with_extremes(bad="#d9dde1")
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_DPI = {"svg": 140, "pdf": 300, "png": 300}
"""Journals ask for 300. An SVG file's clouds of points have a resolution of their own."""
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#52606d",
    "axes.labelcolor": INK,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-300, 300),  # A ruler has no place for a common power of ten.
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "xtick.labelsize": TICK_SIZE,
    "ytick.labelsize": TICK_SIZE,
    "text.color": INK,
    "text.parse_math": False,  # A sample called $x$ is not mathematics.
    "svg.fonttype": "none",
    "svg.hashsalt": "probewise",
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    caption: str
    """One line on how to read it."""
    figure: Figure


def save_figures(
    plots: Iterable[Plot],
    folder: str | Path,
    formats: Sequence[str] = (),
    claim: Callable[[Path], None] = lambda path: None,
) -> Figures:
    """Draw and save plots, which must be made lazily, by a generator.

    `claim` hears of each file before it is written.
    """
    saved = {}
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # SVG keeps text as text, so the reader's fonts supply what this font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        for plot in plots:
            arrange(plot.figure)
            for kind in ("svg", *formats):
                claim(path := Path(folder, f"{plot.name}.{kind}"))
                with atomic(path) as partial:
                    plot.figure.savefig(
                        partial, format=kind, dpi=_DPI[kind], metadata=_NO_DATE[kind]
                    )
            wide = plot.figure.get_figwidth() > 6
            saved[plot.name] = Saved(
                title=plot.title,
                caption=plot.caption,
                wide=wide,
                path=str(path.with_suffix(".svg")),
            )
    return saved


def panels(
    rows: int = 1, columns: int = 1, *, wide: bool = False, height: float = 3.6, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure of half or all of the page's width, and its axes row by row."""
    figure = Figure((10 if wide else 4.9, height))
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def short(text: object, most: int = 24) -> str:
    """Shorten a name in the middle, where names of a series differ least."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def cloud(
    axes: Axes, x: Vector, y: Vector, colour: str = GREY, size: float = 2.2, **style: Any
) -> Any:
    """Draw many points, as an image within the vector figure."""
    style.setdefault("alpha", float(np.clip(60 / np.sqrt(len(x) + 1), 0.25, 0.9)))
    points = axes.add_line(Cloud(x, y, ls="", marker="o", ms=size, mew=0, color=colour, **style))
    axes.autoscale_view()
    return points


def compress(axes: Axes, side: str, values: Vector) -> None:
    """Keep a few huge statistics from squeezing all the others."""
    if upper_limit(values, 1) > 25:
        getattr(axes, f"set_{side}scale")("symlog", linthresh=10, linscale=2)
        ticks = [-1000, -100, -30, -10, -5, 0, 5, 10, 30, 100, 1000]
        axis = getattr(axes, f"{side}axis")
        axis.set_major_locator(mpl.ticker.FixedLocator(ticks))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(mpl.ticker.NullLocator())


def level_line(axes: Axes, at: float = 0) -> None:
    axes.axhline(at, color=INK, lw=0.7, zorder=1.5)


def legend_above(figure: Figure, entries: Sequence[tuple[Any, str]]) -> None:
    if entries:
        handles, texts = zip(*entries, strict=True)
        legend = figure.legend(
            handles,
            [""] * len(texts),
            loc="upper center",
            ncols=legend_columns(figure, texts),
            handletextpad=0.4,
            columnspacing=1.2,
        )
        # Set afterwards, because a legend drops labels that start with an underscore.
        for label, text in zip(legend.get_texts(), texts, strict=True):
            label.set_text(text)
        for sample in legend.get_lines():
            sample.set(markersize=max(sample.get_markersize(), 6), alpha=1, rasterized=False)


def name_points(axes: Axes, x: Vector, y: Vector, names: Sequence[object]) -> None:
    """Name points in order of importance, leaving out a name for which there is no room."""
    axes.add_artist(PointNames(np.c_[x, y], [short(name, 18) for name in names]))


def heat_map(
    axes: Axes, values: Matrix, label: str, limit: float | None = None, **style: Any
) -> None:
    """Show a matrix with its colour bar; with a limit, on a scale that diverges from zero."""
    scale: dict[str, Any] = (
        {"cmap": "cividis"} if limit is None else {"cmap": DIVERGING, "vmin": -limit, "vmax": limit}
    )
    image = axes.imshow(values, aspect="auto", interpolation="none", **scale | style)
    colour_bar(image, label)
    axes.spines[:].set_visible(False)


def colour_bar(image: Any, label: str) -> None:
    """Put an image's scale at the right of its figure."""
    figure = image.figure
    bar = figure.colorbar(image, cax=figure.add_axes((0.9, 0.2, 0.02, 0.6)), label=label)
    bar.outline.set_visible(False)


def upper_limit(values: Matrix, share: float = 0.999) -> float:
    """Return a size that nearly all values stay within."""
    sizes = np.abs(values[np.isfinite(values)])
    return max(float(np.quantile(sizes, share)), 1e-6) if sizes.size else 1.0
