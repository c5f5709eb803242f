"""Write the results as a workbook or as AnnData."""

from typing import Any

from probewise.models.results import ContrastResults, Weights
from probewise.models.study import Study
from probewise.stages.export import export
from probewise.stages.job import job

snakemake: Any
given, made, params = snakemake.input, snakemake.output, snakemake.params

with job(snakemake) as files:
    study, weights = files.load(given.study, Study), files.load(given.weights, Weights)
    results = files.by_name(params.contrasts, given.results, ContrastResults)
    export(study, params.sheet, weights, results, made.file, params.adjustment)
