"""Which feature stands for each gene."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from probewise.core.arrays import Index, Labels, Matrix, Vector, labels
from probewise.models.genes.own_ids import own_symbols
from probewise.models.linear.least_squares import observed
from probewise.models.study import Study

_NO_GENE = {"", "-", "--", "---", "na", "n/a", "#n/a", "nan", "null", "none", "empty", "blank"}


def by_merit(values: Matrix, intensity: Vector | None) -> Index:
    """Return the features that have values, those with most first, and among them the brightest.

    The contrast has no say: a gene's most significant feature would favour genes with many.
    """
    present = (~np.isnan(values)).sum(axis=1)
    brightness = np.zeros(len(values)) if intensity is None else intensity
    return np.lexsort((-brightness, -present))[: np.count_nonzero(present)]


def features_by_merit(study: Study) -> Index:
    intensity = study.mean_intensity if study.has_intensity else None
    return by_merit(observed(study.values, study.spot_weights), intensity)


def features_of_genes(names: Labels, order: Index) -> dict[str, list[int]]:
    """Return each gene's features in this order, from cells such as "TP53" or "HBA1 /// HBA2".

    A semicolon parts genes too. A feature that lists several genes belongs only to those that
    have none of their own.
    """
    alone: dict[str, list[int]] = {}
    shared: dict[str, list[int]] = {}
    for feature, cell in zip(order.tolist(), names[order], strict=True):
        parts = dict.fromkeys(name.strip() for name in cell.replace(";", "///").split("///"))
        genes = [name for name in parts if name.lower() not in _NO_GENE]
        for gene in genes:
            (alone if len(genes) == 1 else shared).setdefault(gene, []).append(feature)
    return alone | {gene: features for gene, features in shared.items() if gene not in alone}


def representatives(names: Labels, order: Index) -> dict[str, int]:
    """Return each gene's first feature in this order."""
    return {gene: features[0] for gene, features in features_of_genes(names, order).items()}


@dataclass(frozen=True)
class Genes:
    """A study's genes, in the order of the features that stand for them.

    Genes that one feature stands for cannot be told apart. They count as one, as "HBA1 /// HBA2".
    """

    symbols: Labels
    representative: Index
    members: Index
    """The features of all genes, gene by gene and the best first."""
    gene_of_member: Index

    @classmethod
    def of(cls, symbols: Labels, order: Index, unusable: Index | None = None) -> Self:
        """`symbols` names each feature's genes, and `order` lists the usable features by merit.

        An `unusable` feature stands for a gene only if no other can.
        """
        found = features_of_genes(symbols, order)
        if unusable is not None and len(unusable):
            every = features_of_genes(symbols, np.r_[order, unusable])
            found = {gene: found.get(gene, []) + features for gene, features in every.items()}
        names: dict[int, list[str]] = {}
        for gene, features in found.items():
            names.setdefault(features[0], []).append(gene)
        chosen = sorted(names)
        members = [dict.fromkeys(f for gene in names[own] for f in found[gene]) for own in chosen]
        return cls(
            symbols=labels([" /// ".join(names[own]) for own in chosen]),
            representative=np.array(chosen, np.intp),
            members=np.array([feature for own in members for feature in own], np.intp),
            gene_of_member=np.repeat(np.arange(len(chosen)), list(map(len, members))),
        )

    def __len__(self) -> int:
        return len(self.symbols)


def study_genes(study: Study) -> Genes | None:
    """Return the genes of `symbol` or else of the IDs, the untested too; None without any."""
    symbols = study.annotation.get("symbol")
    if symbols is None and (symbols := own_symbols(labels(study.features))) is None:
        return None
    order = features_by_merit(study)
    withheld = study.withheld.rows if study.withheld else order[:0]
    empty = np.setdiff1d(np.arange(len(symbols)), np.r_[order, withheld])
    return Genes.of(symbols, order, np.r_[withheld, empty]) or None
