"""Data that are not from expression arrays are called what they are, and arrays are left alone."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from probewise import InputError
from probewise.cli.draft.project import initialise
from support import read
from support import table_files as files
from support.awkward import SAMPLES, as_file, as_scans, log2_fc, log_values, spot_tables, warnings
from support.scanner_files import geo

pytestmark = pytest.mark.usefixtures("folder")

LOGS = log_values()
RNG = np.random.default_rng(2)


def table(values):
    return pd.DataFrame(values, LOGS.index, SAMPLES)


def named(values, pattern):
    return values.set_axis(pd.Index([pattern.format(n) for n in range(len(values))], name="ID"))


def counts(log2_mean, depths=(1, 1, 1, 1, 1, 1)):
    means = 2 ** RNG.normal(log2_mean, 3, (len(LOGS), 1)) * depths
    return table(RNG.poisson(means * RNG.gamma(20, 1 / 20, means.shape)))


COUNTS = counts(4, depths=(1, 1, 1, 1.5, 1.5, 1.5))
BETAS = table(RNG.beta(0.5, 0.5, LOGS.shape).round(4))
HTSEQ = named(counts(12) + 20, "g{}").rename(index={"g599": "__no_feature"})


def each(word):
    return [word] * len(SAMPLES)


def of_dna(values, kind):
    return geo(values, kind=kind, type=each("genomic"), molecule_ch1=each("genomic DNA"))


def drafted(content):
    Path("values.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return initialise(Path("values.txt"), Path())


OTHERS = {
    "counts": (files.tsv(COUNTS), "matrix", "totals differ 1.* edgeR, DESeq2"),
    "counts of equal depth": (files.tsv(counts(3)), "matrix", "values are counts"),
    "filtered counts": (files.tsv(named(counts(8) + 10, "ENSG{:011}")), "matrix", "are counts"),
    "HTSeq": (files.tsv(HTSEQ), "matrix", 'sequencing data.*"__no_feature"'),
    "TPM": (files.tsv((counts(1) / 3.7).round(3)), "matrix", "are 0, as in TPM"),
    "counts in a GCT": (files.gct(COUNTS), "matrix", "values are counts"),
    "SRA samples": (geo(LOGS, type=each("SRA")), "geo", "holds sequencing data"),
    "betas": (files.tsv(BETAS), "matrix", "methylation beta values.*between 0 and 1"),
    "betas in GEO": (of_dna(BETAS, "Methylation profiling by array"), "geo", "DNA methylation"),
    "M-values": (files.tsv(named(LOGS - 7, "cg{:08}")), "matrix", "DNA methylation.*cg0000"),
    "CGH": (of_dna(LOGS - 7, "Genome variation profiling by array"), "geo", "copy number"),
    "ChIP": (of_dna(LOGS, "Genome binding/occupancy profiling by array"), "geo", "holds ChIP"),
    "SNPs": (files.tsv(named(LOGS, "SNP_A-{}")), "matrix", "genotype"),
    "PCR": (geo(LOGS, kind="Expression profiling by RT-PCR"), "geo", "RT-PCR.*sign is reversed"),
    "proteins": (geo(LOGS, type=each("protein")), "geo", "holds protein"),
}


@pytest.mark.parametrize("name", OTHERS)
def test_init_and_the_run_name_other_data(name):
    content, kind, message = OTHERS[name]
    assert re.search(f"Warning: .*{message}", drafted(content))
    told = warnings(as_file(content, kind))
    assert re.search(message, told)
    assert "floor" not in told


def test_proportions_have_no_base_to_ask_for():
    assert "input.scale" not in as_file(files.tsv(BETAS)).told


ROUNDED = (2**LOGS).round().astype(int)
BOTH_TYPES = "Expression profiling by array; Expression profiling by high throughput sequencing"
ARRAYS = {
    "whole numbers": (files.tsv(ROUNDED), "matrix"),
    "cut off at zero": (
        files.tsv((ROUNDED - 60 + table(RNG.integers(-40, 40, LOGS.shape))).clip(lower=0)),
        "matrix",
    ),
    "logs by Ensembl gene": (files.tsv(named(LOGS, "ENSG{:011}")), "matrix"),
    "a series with sequencing too": (geo(ROUNDED, kind=BOTH_TYPES, type=each("RNA")), "geo"),
    "RNA against genomic DNA": (
        geo(LOGS, molecule_ch1=each("total RNA"), molecule_ch2=each("genomic DNA")),
        "geo",
    ),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_arrays_are_not_called_anything_else(name):
    content, kind = ARRAYS[name]
    assert "Warning" not in drafted(content)
    assert "not expression arrays" not in as_file(content, kind).told


@pytest.mark.parametrize(
    ("measures", "assay"),
    [
        (("AVG_Beta", "Signal CY3", "Signal CY5", "Detection Pval"), "DNA methylation"),
        (("Signal_A", "Signal_B", "Detection Pval"), "DNA methylation"),
        (("Unmethylated signal", "Methylated signal", "Detection Pval"), "DNA methylation"),
        (("Log R Ratio", "B Allele Freq"), "genomic copy number"),
    ],
)
def test_exports_of_illuminas_other_modules_are_refused(measures, assay):
    columns = [(BETAS if "Pval" in m else ROUNDED).add_suffix(f".{m}") for m in measures]
    text = files.tsv(pd.concat(columns, axis=1).sort_index(axis=1).rename_axis("TargetID"))
    with pytest.raises(InputError, match=f"is an export of {assay}"):
        drafted(text)
    with pytest.raises(InputError, match=f"is an export of {assay}"):
        as_file(text, "illumina")


def test_an_array_may_be_called_a():
    arrays = ROUNDED.set_axis(list("ABCDEF"), axis=1)
    text = files.profile({"PROBE_ID": LOGS.index}, arrays, style="{measure}.{array}")
    assert "an Illumina profile of 6 arrays" in drafted(text.replace("AVG_", "AVG."))


def test_scans_are_known_by_their_probes_names():
    tables = spot_tables(VALUE=ROUNDED)
    tables = [spots.assign(ID=[f"A_14_P{n}" for n in range(600)]) for spots in tables]
    assert "copy number" in warnings(as_scans("columns", tables, {"green": "VALUE"}))


def test_dna_samples_beside_rna_are_left_out_of_a_draft_and_named_by_a_run():
    dna = table(RNG.normal(8, 0.2, LOGS.shape)).add_prefix("dna_")
    series = geo(LOGS.join(dna), type=each("RNA") + each("genomic"))
    assert "Left out 6 samples of genomic DNA" in drafted(series)
    assert list(read("config/samples.tsv").index) == SAMPLES
    alone = as_file(series, "geo")
    assert (log2_fc(alone), warnings(alone)) == (pytest.approx(2, abs=0.1), "")
    mixed = geo(LOGS, type=["RNA", "RNA", "genomic"] * 2)
    assert 'the samples "c3", "t3" are genomic DNA' in warnings(as_file(mixed, "geo"))
