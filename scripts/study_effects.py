"""Work out the effects that one of several studies brings."""

from typing import Any

from probewise.models.results import Weights
from probewise.models.study import Study
from probewise.stages.job import job
from probewise.stages.studies.members import study_effects

snakemake: Any
given, made, member = snakemake.input, snakemake.output, snakemake.params.member

with job(snakemake) as files:
    study = files.load(given.study, Study, member.arrays)
    weights = files.load(given.weights, Weights, member.arrays)
    effects, residuals = study_effects(study, weights, member)
    files.save(effects, made.effects)
    files.save(residuals, made.residuals)
