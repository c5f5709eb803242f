"""Gather the arrays into one study."""

from typing import Any

from probewise.formats.output.writing import write_table
from probewise.stages.inputs.kind import Checked
from probewise.stages.job import job
from probewise.stages.normalize import describe, distributions, gather, mask_excluded

snakemake: Any
given, made, params = snakemake.input, snakemake.output, snakemake.params

with job(snakemake) as files:
    checked = files.load(given.checked, Checked, arrays=[])
    batches = files.batches(
        given.batches, params.batches, leave="probes" if params.spread else None
    )
    annotation = given.get("annotation"), given.get("gene_symbols")
    result, excluded = gather(params.request, params.samples, batches, checked, *annotation)
    study = result.study
    columns = [("feature", study.features), *zip(study.samples, study.values.T, strict=True)]
    write_table(columns, made.table)
    files.save(distributions(result), made.distributions)
    result = mask_excluded(result, excluded)
    files.save(study, made.study)
    if result.probes:
        files.save(result.probes, made.probes)
    files.save(describe(result, excluded, checked.chip), made.facts)
