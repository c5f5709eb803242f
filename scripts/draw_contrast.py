"""Draw the figures of one contrast."""

from typing import Any

from probewise.models.results import ContrastResults
from probewise.models.study import Study
from probewise.report.figures import contrast_figures
from probewise.report.figures.style import save_figures
from probewise.stages.job import job

snakemake: Any
given, made, params = snakemake.input, snakemake.output, snakemake.params

with job(snakemake) as files:
    study, results = files.load(given.study, Study), files.load(given.results, ContrastResults)
    figures = contrast_figures.draw(study, results, params.design, params.fdr, params.list_log2_fc)
    files.save(save_figures(figures, made.figures, params.formats, files.claim), made.saved)
