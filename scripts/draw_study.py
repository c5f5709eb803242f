"""Draw the figures of the arrays and of the model."""

from itertools import chain
from typing import Any

from probewise.models.quality.overview import Quality
from probewise.models.results import StudyPriors, Weights
from probewise.models.study import Distributions
from probewise.models.variance.validation import Validation
from probewise.models.variance.variance_function import VarianceFunction
from probewise.report.drawing.saving import save_figures
from probewise.report.figures import array_figures, model_figures
from probewise.stages.job import job

snakemake: Any
given, made, params = snakemake.input, snakemake.output, snakemake.params

with job(snakemake) as files:
    quality, weights = files.load(given.quality, Quality), files.load(given.weights, Weights)
    arrays = array_figures.draw(quality, weights, files.load(given.distributions, Distributions))
    model = model_figures.draw(
        quality,
        files.load(given.variance, VarianceFunction),
        files.load(given.priors, StudyPriors).covariance,
        files.optional("validation", Validation),
    )
    saved = save_figures(chain(arrays, model), made.figures, params.formats, files.claim)
    files.save(saved, made.saved)
