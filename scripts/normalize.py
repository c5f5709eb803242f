"""Gather the arrays into one study."""

from typing import Any

from probewise.formats.output import write_table
from probewise.formats.storage import save
from probewise.job import job
from probewise.stages.normalize import describe, distributions, gather, mask_excluded

snakemake: Any

with job(snakemake) as record:
    result, excluded = gather(snakemake.input, **snakemake.params)
    study = result.study
    columns = [("feature", study.features), *zip(study.samples, study.values.T, strict=True)]
    write_table(columns, snakemake.output.table)
    save(distributions(result), snakemake.output.distributions)
    mask_excluded(result, excluded)
    save(study, snakemake.output.study)
    if result.probes:
        save(result.probes, snakemake.output.probes)
    record |= describe(result, excluded)
