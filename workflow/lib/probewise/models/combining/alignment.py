"""Finding the same gene in several studies."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from probewise.core.arrays import Index, Labels, Matrix, Vector, labels

FEWEST_STUDIES = 2
SEPARATOR = " /// "
ABSENT = -1


@dataclass(frozen=True)
class Alignment:
    symbols: Labels
    rows: Index
    """Genes x studies: each gene's place in each study, or `ABSENT`."""
    alone: int
    """How many genes are left out for being in too few studies."""

    def gathered(self, columns: list[Vector]) -> Matrix:
        """Return genes x studies from a vector for each study, with NaN where a gene is absent."""
        each = zip(columns, self.rows.T, strict=True)
        return np.column_stack([np.where(rows == ABSENT, np.nan, own[rows]) for own, rows in each])


def places_of_genes(symbols: Labels) -> dict[str, int]:
    return {gene: place for place, cell in enumerate(symbols) for gene in cell.split(SEPARATOR)}


def align(studies: list[dict[str, int]]) -> Alignment:
    """Match the genes of studies, each of which gives its genes' places.

    Genes that share their place in every study cannot be told apart. They count as one, as
    "HBA1 /// HBA2". Case is ignored, as between C1orf21 and C1ORF21, unless a study has both.
    """
    spellings = (Counter(gene.casefold() for gene in genes) for genes in studies)
    distinct = {folded for counts in spellings for folded, count in counts.items() if count > 1}
    places: dict[str, list[int]] = {}
    names: dict[str, str] = {}
    for number, genes in enumerate(studies):
        for gene, place in genes.items():
            key = gene if gene.casefold() in distinct else gene.casefold()
            if key not in places:
                places[key], names[key] = [ABSENT] * len(studies), gene
            places[key][number] = place
    together: dict[tuple[int, ...], list[str]] = {}
    for key in sorted(places):
        together.setdefault(tuple(places[key]), []).append(names[key])
    rows = np.array(list(together), np.intp).reshape(-1, len(studies))
    kept = (rows != ABSENT).sum(axis=1) >= FEWEST_STUDIES
    symbols = labels([SEPARATOR.join(genes) for genes in together.values()])
    return Alignment(symbols[kept], rows[kept], int((~kept).sum()))
