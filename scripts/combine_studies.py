"""Combine several studies by gene."""

from typing import Any

from probewise.formats.output.writing import write_table
from probewise.models.combining.results import StudyEffects
from probewise.stages.job import job
from probewise.stages.studies.cautions import note_designs, note_disagreement, note_repeats
from probewise.stages.studies.combining import combine, effect_table, gene_table

snakemake: Any
given, made, members = snakemake.input, snakemake.output, snakemake.params.members

with job(snakemake) as files:
    studies = files.by_name(members, given.effects, StudyEffects)
    combined = combine(studies)
    note_repeats(studies)
    note_disagreement(combined.agreement, members)
    note_designs(members)
    write_table(gene_table(combined), made.genes)
    write_table(effect_table(combined, studies), made.effects)
    files.save(combined, made.combined)
