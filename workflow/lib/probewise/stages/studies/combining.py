"""Combining the studies' effects, and the tables of the result."""

import numpy as np

from probewise.core import notes
from probewise.core.arrays import labels
from probewise.errors import counted, listed
from probewise.formats.output.writing import Column
from probewise.formats.tables.identifiers import is_date
from probewise.models.combining.agreement import agreement
from probewise.models.combining.alignment import ABSENT, SEPARATOR, align, places_of_genes
from probewise.models.combining.pooling import pool
from probewise.models.combining.results import Combined, StudyEffects
from probewise.models.study import Study
from probewise.stages.studies.namings import Naming, require_shared_genes


def combine(studies: dict[str, StudyEffects]) -> Combined:
    places = {name: _without_dates(name, study) for name, study in studies.items()}
    require_shared_genes({n: Naming(places[n], study.organisms) for n, study in studies.items()})
    genes, each = align(list(places.values())), list(studies.values())
    if genes.alone:
        notes.tell(f"Left out, for being tested in one study only: {counted(genes.alone, 'gene')}.")
    effects = genes.gathered([study.effects.effect for study in each])
    variances = genes.gathered([study.effects.variance for study in each])
    gene_ids = labels([""] * len(effects))
    for study, rows in zip(each, genes.rows.T, strict=True):
        # The IDs of a feature with several genes do not say which is whose.
        is_single = np.array([SEPARATOR not in symbol for symbol in study.symbols])
        fills = (gene_ids == "") & (rows != ABSENT) & is_single[rows]
        gene_ids[fills] = study.gene_ids[rows[fills]]
    return Combined(
        genes=genes,
        gene_ids=gene_ids,
        organisms=sorted({name for study in each for name in study.organisms}),
        effects=effects,
        variances=variances,
        pooled=pool(effects, variances),
        agreement=agreement(effects / np.sqrt(variances)),
    )


def _without_dates(name: str, study: StudyEffects) -> dict[str, int]:
    """1-Mar may have been MARCH1 in one study and MARC1 in another."""
    places = places_of_genes(study.symbols)
    if dates := list(filter(is_date, places)):
        notes.tell(
            f'Study "{name}": left out {counted(len(dates), "symbol")} that a spreadsheet turned '
            f"into dates ({listed(dates, 3)})."
        )
    for date in dates:
        del places[date]
    return places


def gene_table(combined: Combined) -> dict[str, Column]:
    """Return every gene, strongest first."""
    pooled, effects = combined.pooled, combined.effects
    signs = np.select([effects > 0, effects < 0, effects == 0], ["+", "-", "0"], "?")
    columns = {
        "symbol": combined.genes.symbols,
        "studies": pooled.studies,
        "effect": pooled.fixed.effect,
        "se": pooled.fixed.se,
        "p_value": pooled.fixed.p_value,
        "fdr": pooled.fixed.fdr,
        "random_effect": pooled.random.effect,
        "random_p_value": pooled.random.p_value,
        "random_fdr": pooled.random.fdr,
        "i2": pooled.i2,
        "directions": labels(list(map("".join, signs.tolist()))),
        "random_se": pooled.random.se,
        "tau2": pooled.tau2,
    }
    order = pooled.ranking()
    return {name: column[order] for name, column in columns.items()}


def effect_table(combined: Combined, studies: dict[str, StudyEffects]) -> dict[str, Column]:
    """Return a row for each gene in each study, in the order of the genes' table."""
    order, each = combined.pooled.ranking(), list(studies.values())
    rows = combined.genes.rows[order]
    gene, study = np.nonzero(rows != ABSENT)
    starts = np.cumsum([0, *(len(own.symbols) for own in each)])
    places = starts[study] + rows[gene, study]
    columns: dict[str, Column] = {
        "symbol": combined.genes.symbols[order][gene],
        "study": labels(list(studies))[study],
        "feature": np.concatenate([own.features for own in each])[places],
    }
    for name in vars(each[0].effects):
        columns[name] = np.concatenate([getattr(own.effects, name) for own in each])[places]
    return columns


def as_study(combined: Combined) -> Study:
    """Return the genes as the features of a study, among which gene sets can be matched."""
    symbols = combined.genes.symbols
    ids = {"gene_id": combined.gene_ids} if any(combined.gene_ids) else {}
    return Study(
        samples=["combined"],
        features=symbols,
        values=combined.pooled.fixed.effect[:, None],
        annotation={"symbol": symbols} | ids,
        has_intensity=False,
        organisms=combined.organisms,
    )
