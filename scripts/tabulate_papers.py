"""Write the table and the page of the reproduced figures."""

from typing import Any

import numpy as np

from probewise.formats.output.storage import load
from probewise.formats.output.writing import write_json, write_table, write_text
from probewise.report.reproduction import reproduction_page
from probewise.reproduce.experiments import merge, tabulate
from probewise.stages.job import job

snakemake: Any

with job(snakemake):
    results = merge([load(path, dict) for path in snakemake.input])
    rows = tabulate(results)
    write_table(
        {name: np.array([getattr(row, name) for row in rows]) for name in vars(rows[0])},
        snakemake.output.table,
    )
    write_text(reproduction_page(results, rows, snakemake.output.figures), snakemake.output.page)
    failed = [row for row in rows if row.verdict == "failed"]
    write_json({"failed": failed}, snakemake.output.failures)
