"""The kinds of data that are taken for expression arrays, and the words by which files show it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from probewise.core.arrays import Labels, thinned


@dataclass(frozen=True)
class Assay:
    """A kind of data other than expression, and what to tell a user who has it."""

    name: str
    advice: str
    consequence: str = "log2_fc is no fold change of expression here."
    """What goes wrong if the data are analysed all the same."""

    @property
    def caution(self) -> str:
        return f"{self.consequence} {self.advice}"


SEQUENCING = Assay(
    name="sequencing data",
    advice="Analyse the counts with edgeR, DESeq2 or limma's voom.",
    consequence="probewise neither corrects for library size nor models counts, so a deeper "
    "library can look like a change in every gene.",
)
METHYLATION = Assay(
    name="DNA methylation data",
    advice="Use a tool for methylation, such as minfi or sesame, and test M-values: "
    "log2(beta / (1 - beta)).",
)
VARIATION = Assay(
    name="genomic copy number or genotype data",
    advice="Use a tool for such data, such as DNAcopy or PLINK.",
)
BINDING = Assay(name="ChIP or other DNA-binding data", advice="Use a tool that finds peaks.")
GENOMIC = Assay(name="genomic DNA", advice="Use a tool that is made for that assay.")
PROTEIN = Assay(
    name="protein data",
    advice="Check that the values are normalised as that assay needs.",
    consequence="The tests may still apply.",
)
PCR = Assay(
    name="RT-PCR data",
    advice="Use minus delta Ct.",
    consequence="If the values are Ct or delta Ct, a higher one means less RNA, and every sign is "
    "reversed.",
)

_SAMPLE_TYPES = {"sra": SEQUENCING, "sage": SEQUENCING, "mpss": SEQUENCING, "protein": PROTEIN}
_DNA_SERIES = {
    r"methylation profiling": METHYLATION,
    r"genome variation|snp genotyping|array ?cgh": VARIATION,
    r"genome binding|chip-chip": BINDING,
}
_OTHER_SERIES = {r"sequencing|\bsage\b|\bmpss\b": SEQUENCING, r"protein profiling": PROTEIN}
_EXPRESSION_SERIES = r"(expression|rna) profiling by [a-z ]*array|gene expression array"
_CYCLES = r"(\b|delta|[dΔ])C[tTq]\b"
_COLUMNS = {
    r"avg[._ ]?beta|(?<![a-z])(un)?methylated[._ ]?(signal|intensity)": METHYLATION,
    # But AVG.Signal.A is the expression of an array called A.
    r"(?<!avg)\.signal[._ ]?a$": METHYLATION,
    r"b[._ ]allele[._ ]freq|log[._ ]r[._ ]ratio|\.gtype$|allele1\W+top": VARIATION,
}
_FEATURES = {
    r"cg\d{8}(_\w+)?|ch\.\w+\.\d+[FR]?|\w+_[PE]\d+_[FR]": METHYLATION,
    r"rs\d+|SNP_A-\d+|CN_\d+|AX-\d+|[CS]-[0-9][A-Z]{4}|A_(14|16|18|53|67)_P\d+": VARIATION,
}
_CHIPS = {r"^(genomewidesnp|mapping\d+k|cytoscan|oncoscan|axiom|mousediv)": VARIATION}


def _fitting(signs: dict[str, Assay], texts: Iterable[str]) -> list[Assay]:
    words = [text.lower() for text in texts]
    return [assay for sign, assay in signs.items() if any(re.search(sign, w) for w in words)]


def stated_assay(
    series_types: list[str], sample_type: str, molecules: str, processing: str
) -> Assay | None:
    """Return what GEO says that a sample is, unless that is an expression array.

    A series has the types of all its samples, so the sample's own words come first.
    """
    kind = sample_type.lower()
    if kind in _SAMPLE_TYPES:
        return _SAMPLE_TYPES[kind]
    # An expression array may have genomic DNA as the reference in its other channel.
    is_rna = kind == "rna" or "RNA" in molecules.upper()
    of_dna = _fitting(_DNA_SERIES, series_types)
    if not is_rna and (kind == "genomic" or "genomic" in molecules.lower()):
        return of_dna[0] if len(of_dna) == 1 else GENOMIC
    has_arrays = any(re.search(_EXPRESSION_SERIES, name.lower()) for name in series_types)
    if "RT-PCR" in " ".join(series_types) and (not has_arrays or re.search(_CYCLES, processing)):
        return PCR
    others = _fitting(_OTHER_SERIES, series_types) + of_dna * (not is_rna)
    return others[0] if others and not has_arrays else None


def assay_of_columns(headers: Iterable[str]) -> Assay | None:
    """Know the exports of Illumina's other modules."""
    return next(iter(_fitting(_COLUMNS, headers)), None)


def assay_of_chip(chip: str) -> Assay | None:
    return next(iter(_fitting(_CHIPS, [chip])), None)


def assay_of_features(names: Labels) -> Assay | None:
    return next((assay for sign, assay in _FEATURES.items() if share_like(sign, names) > 0.5), None)


def share_like(pattern: str, names: Labels) -> float:
    """Return the share of a sample of the names that match the pattern."""
    sample = names[thinned(len(names), 2000)]
    return sum(bool(re.fullmatch(pattern, name)) for name in sample) / max(len(sample), 1)
