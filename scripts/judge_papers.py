"""Fail if any reproduced figure left its tolerance."""

from typing import Any

from probewise.errors import raise_all
from probewise.formats.output.writing import read_json
from probewise.stages.job import job

snakemake: Any

with job(snakemake):
    message = "{paper}, {source}: {quantity} is {ours:.4g}, outside its tolerance."
    failed = [message.format(**row) for row in read_json(snakemake.input[0])["failed"]]
    raise_all(failed and [*failed, "See results/reproduce/report.html."])
