"""Rank one contrast by every method, and score the rankings against the truth."""

from pathlib import Path
from typing import Any

from probewise.compare.rankings import rank_by_all
from probewise.compare.roc import curve_table, read_truth, score_table
from probewise.core import notes
from probewise.formats.output.writing import write_table, write_text
from probewise.models.results import Weights
from probewise.models.variance.variance_function import VarianceFunction
from probewise.report.comparison import comparison_page
from probewise.stages.fitting import (
    fitted_model,
)
from probewise.stages.inputs import INPUTS
from probewise.stages.inputs.kind import Checked
from probewise.stages.job import job

snakemake: Any
given, made, params = snakemake.input, snakemake.output, snakemake.params

with job(snakemake) as files, notes.collect() as told:
    study, probes = files.study()
    truth, checked = read_truth(given.truth, study), files.load(given.checked, Checked, arrays=[])
    raw = INPUTS[params.format].raw_probes(list(given.arrays), checked)
    weights, variance = (
        files.load(given.weights, Weights),
        files.load(given.variance, VarianceFunction),
    )
    model = fitted_model(study, probes, params.design, weights, variance)
    rankings = rank_by_all(model, raw, params.question.contrast, params.options)
    scores, curves = score_table(rankings, truth, params.fdr), curve_table(rankings, truth)
    write_table(scores, made.table)
    write_table(curves, made.curves)
    facts = {"contrast": params.question.name, "regulated": int(truth.sum()), "fdr": params.fdr}
    facts |= {"simulated": params.simulated, "notes": told}
    write_text(comparison_page(scores, curves, Path(made.figure).parent, **facts), made.page)
