"""Run one share of the papers' simulations."""

from typing import Any

from probewise.formats.storage import save
from probewise.job import job
from probewise.reproduce.experiments import run_share

snakemake: Any

with job(snakemake):
    save(run_share(snakemake.params.replicates, snakemake.params.seed), snakemake.output.draws)
