"""Self-contained HTML pages, from the templates beside this file."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from probewise import __version__
from probewise.errors import counted
from probewise.report.data.page_data import page_data
from probewise.report.figures.saved import Figures, Saved
from probewise.report.methods_text import methods_text
from probewise.report.names import adjusted_note, weight_title
from probewise.report.provenance import Provenance
from probewise.report.summary import Findings, summarize


def _number(value: Any, digits: int = 3) -> str:
    if isinstance(value, str):
        return "infinite" if value == "Inf" else value
    if value is None or np.isnan(value):
        return "NA"
    whole = isinstance(value, int) or abs(value) >= 10**digits
    return f"{value:,.0f}" if whole else f"{value + 0.0:.{digits}g}"


def render(template: str, **content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"number": _number, "counted": counted}
    return environment.get_template(template).render(version=__version__, zip=zip, **content)


def study_page(
    found: Findings, provenance: Provenance, figures: Figures, by_contrast: dict[str, Figures]
) -> str:
    """Return the report, with the study's figures and each contrast's."""
    noise = found.quality.noise
    # Contrasts tested under the same covariance share their prior, which is shown once.
    priors: dict[str, tuple[Saved, list[str]]] = {}
    for name, own in by_contrast.items():
        if prior := own.get("prior"):
            priors.setdefault(prior.source, (prior, []))[1].append(name)
    paragraph, references = methods_text(found)
    return render(
        "study.html",
        **summarize(found),
        provenance=provenance,
        noun="probe set" if found.facts.probes else "feature",
        noisiest=max(noise[~np.isnan(noise)], default=None),
        adjusted_note=adjusted_note(found.design.adjusted_for),
        figures=figures,
        contrast_figures=by_contrast,
        priors=list(priors.values()),
        weight_columns={weight_title(name): w for name, w in found.weights.columns().items()},
        scan_dates=found.quality.scan_dates,
        remarks=found.remarks,
        data=page_data(found),
        paragraph=paragraph,
        references=references,
    )
