"""All results in one file, for a spreadsheet or for AnnData."""

from probewise.design.adjustment import adjusted
from probewise.design.model import Adjustment
from probewise.formats.output.h5ad import write_h5ad
from probewise.formats.output.writing import Column
from probewise.formats.output.xlsx import write_workbook
from probewise.models.genes.representatives import study_genes
from probewise.models.results import ContrastResults, Weights
from probewise.models.study import Study
from probewise.stages.tables import gene_table, result_table


def export(
    study: Study,
    sheet: dict[str, list[str]],
    weights: Weights,
    contrasts: dict[str, ContrastResults],
    path: str,
    adjustment: Adjustment | None = None,
) -> None:
    arrays: dict[str, Column] = {"sample": study.samples, **weights.columns()}
    arrays |= {
        f"sheet_{n}" if n in arrays else n: cells for n, cells in sheet.items() if n != "sample"
    }
    leads = {name: results.lead for name, results in contrasts.items()}
    genes = study_genes(study)
    by_gene = {n: table for n, own in contrasts.items() if (table := gene_table(genes, study, own))}
    if path.endswith(".h5ad"):
        scores = {
            f"{name}.{method}": outcome.scores.columns()
            for name, results in contrasts.items()
            for method, outcome in results.tests.items()
        }
        layers = {"adjusted": adjusted(study, adjustment).values} if adjustment else {}
        write_h5ad(study, arrays, scores, {"leading_test": leads}, path, layers, {"genes": by_gene})
        return
    sheets = []
    for name, results in contrasts.items():
        lead = results.leading
        others = {
            f"fdr_{method}": outcome.scores.fdr[lead.ranking()]
            for method, outcome in results.tests.items()
            if method != results.lead
        }
        sheets.append((name, result_table(study, lead) | others))
    about: dict[str, Column] = {"contrast": list(leads), "test": list(leads.values())}
    sheets += [("arrays", arrays), ("about", about)]
    write_workbook(sheets + [(f"genes {name}", table) for name, table in by_gene.items()], path)
