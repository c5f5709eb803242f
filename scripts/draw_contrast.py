"""Draw the figures of one contrast."""

from typing import Any

from probewise.formats.storage import load
from probewise.job import job
from probewise.report import contrast_figures
from probewise.report.style import save_figures
from probewise.stages.contrast import ContrastResults
from probewise.study import Study

snakemake: Any

with job(snakemake) as record:
    study, results = (
        load(snakemake.input.study, Study),
        load(snakemake.input.results, ContrastResults),
    )
    figures = contrast_figures.draw(study, results, snakemake.params.groups, snakemake.params.fdr)
    record["figures"] = save_figures(figures, snakemake.output.figures, snakemake.params.formats)
