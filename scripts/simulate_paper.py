"""Run one share of the papers' simulations."""

from typing import Any

from probewise.formats.output.storage import save
from probewise.reproduce.experiments import run_share
from probewise.stages.job import job

snakemake: Any

with job(snakemake):
    save(run_share(snakemake.params.replicates, snakemake.params.seed), snakemake.output.draws)
