"""Check what the headers can tell, and take checksums, before any heavy job."""

from typing import Any

from probewise import parallel
from probewise.formats.annotation import read_feature_table
from probewise.formats.layout import read_layout
from probewise.formats.source import sha256
from probewise.formats.storage import save
from probewise.job import job
from probewise.stages.affymetrix import check_arrays

snakemake: Any

with job(snakemake) as record:
    files = snakemake.input
    if snakemake.params.format == "affymetrix":
        layout = read_layout(files.layout)
        record["chip"] = check_arrays(files.arrays, layout, files.layout)
        save(layout, snakemake.output.chip)
    if files.get("annotation"):
        read_feature_table(files.annotation)
    record["sha256"] = dict(zip(files, parallel.each(sha256, files), strict=True))
