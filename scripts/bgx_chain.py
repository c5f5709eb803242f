"""Run one of BGX's Markov chains."""

from typing import Any

import numpy as np

from probewise.compare.bgx.model import variance_prior
from probewise.compare.bgx.sampler import sample
from probewise.stages.comparison import Subset
from probewise.stages.job import job

snakemake: Any
given, made, params = snakemake.input, snakemake.output, snakemake.params

with job(snakemake) as files:
    seed = np.random.SeedSequence(params.seed, spawn_key=[int(snakemake.wildcards.chain)])
    pairs = files.load(given.subset, Subset).pairs
    draws = sample(pairs, variance_prior(pairs), params.sweeps, np.random.default_rng(seed))
    files.save(draws, made.draws)
