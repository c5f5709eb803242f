"""Read and correct one batch of arrays."""

from typing import Any

from probewise.formats.layout import Layout
from probewise.formats.storage import load, save
from probewise.job import job
from probewise.stages import affymetrix, spotted

snakemake: Any

with job(snakemake):
    files, source, options = (
        snakemake.input.arrays,
        snakemake.params.source,
        snakemake.params.options,
    )
    if source["format"] == "affymetrix":
        layout, steps = load(snakemake.input.chip, Layout), affymetrix.steps_of(options)
        save(affymetrix.read_batch(files, layout, steps), snakemake.output.batch)
    else:
        save(spotted.read_batch(files, source, options), snakemake.output.batch)
