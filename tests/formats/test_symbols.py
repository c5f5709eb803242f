"""Gene symbols and IDs from every kind of annotation."""

from pathlib import Path

import pandas as pd
import pytest

from probewise import InputError
from probewise.cli.draft.project import initialise
from support import layout_files as packed
from support import table_files as files
from support.awkward import as_file, as_matrix, log_values, warnings
from support.scanner_files import geo

pytestmark = pytest.mark.usefixtures("folder")

LOGS = log_values(4)
SYMBOLS, IDS = ["TP53", "DDR1 /// MIR4640", "", "A1BG"], ["7157", "780 /// 1006", "", "1"]
GENES = {"7157": "TP53", "780": "DDR1", "1006": "MIR4640", "1": "A1BG"}
CHIP = files.chip_database([("g3", "1"), ("g1", "780"), ("g1", "1006"), ("g2", None), ("g0", 7157)])
ASSIGNED = [
    'NM_1 // TP53 // the "guardian", p53 // 17p // 7157 /// NM_2 // TP53 // p53 // 17p // 7157',
    "NM_3 // DDR1 // kinase // 6p // 780 /// NR_4 // MIR4640 // miRNA // 6p // 1006",
    "---",
    "NM_5 // A1BG // protein // 19q // 1 /// BC1 // --- // --- // --- // ---",
]


def table(**columns):
    return pd.DataFrame({"ID": LOGS.index} | columns)


ANNOT = table(**{"Gene symbol": SYMBOLS, "Gene ID": IDS}).replace(" /// ", "///", regex=True)
TABLES = {
    "annot": files.platform(ANNOT).replace("^PLATFORM = GPL1", "^Annotation"),
    "platform with a long preamble": files.platform(ANNOT).replace(
        "#ID", "!Platform_sample_id = GSM1\n" * 500 + "#ID"
    ),
    "Agilent": files.tsv(table(GENE=IDS, GENE_NAME="a b", GENE_SYMBOL=SYMBOLS), index=False),
    "NetAffx": '#%netaffx=1\n"probeset_id","geneid","gene_assignment"\n'
    + "".join(f'"{g}","0","{text}"\n' for g, text in zip(LOGS.index, ASSIGNED, strict=True)),
}


def genes(result):
    return [list(result.study.annotation[name]) for name in ("symbol", "gene_id")]


@pytest.mark.parametrize("kind", TABLES)
def test_tables_give_symbols_and_ids(kind):
    Path("genes").write_text(TABLES[kind])
    result = as_matrix(LOGS, annotation="genes")
    assert genes(result) == [SYMBOLS, IDS]
    assert result.study.name_columns()[0] == "symbol"


def test_annotation_that_comes_with_the_values_counts():
    assert genes(as_file(files.family(LOGS, ANNOT[::-1]), "geo")) == [SYMBOLS, IDS]
    names = ["TP53", "DDR1///MIR4640", "AI123456", "A1BG"]
    for text in (files.dataset(LOGS, names), files.gct(LOGS, names)):
        assert list(as_file(text).study.annotation["symbol"]) == SYMBOLS
    titles = ["tumour protein", "a kinase", "na", "a glycoprotein"]
    assert list(as_file(files.gct(LOGS, titles)).study.annotation) == ["Description"]


def test_columns_keep_their_names_and_values_and_the_named_file_comes_first():
    Path("genes").write_text(TABLES["annot"])
    columns = as_matrix(LOGS.assign(SYMBOL=list("wxyz")), annotation="genes").study.annotation
    assert list(columns["symbol"]) == SYMBOLS
    assert (columns["SYMBOL"][1], columns["Gene symbol"][1]) == ("x", "DDR1///MIR4640")
    own = as_matrix(LOGS.assign(symbol=list("wx-z")), annotation="genes").study.annotation
    assert list(own["symbol"]) == list("wx-z")


@pytest.mark.parametrize("form", ["toy.db", "toy.db.tar.gz", "toy.db/extdata/toy.sqlite"])
def test_a_chip_package_finds_its_own_organism_beside_it(form):
    chip = packed.package("toy.db", {"extdata/toy.sqlite": CHIP})
    packed.write(chip | {"toy.db.tar.gz": packed.tar(chip, "w:gz")}, Path())
    for name, symbols in {"org.Mm.eg": dict.fromkeys(GENES, "Wrong"), "org.Hs.eg": GENES}.items():
        alone = as_matrix(LOGS, annotation=form)
        assert list(alone.study.annotation) == ["gene_id"]
        assert "set gene_symbols" in alone.told
        data = {f"extdata/{name}.sqlite": files.organism_database(symbols)}
        packed.write(packed.package(f"{name}.db", data), Path())
    result = as_matrix(LOGS, annotation=form)
    assert genes(result) == [SYMBOLS, IDS]
    assert result.plan.paths["gene_symbols"] == "org.Hs.eg.db/extdata/org.Hs.eg.sqlite"


def test_symbols_may_come_from_a_table_but_not_of_another_organism():
    Path("chip").write_bytes(CHIP)
    rows = "".join(f"9606\t{gene}\t{symbol}\n" for gene, symbol in GENES.items())
    Path("info").write_text(f"#tax_id\tGeneID\tSymbol\n{rows}")
    assert genes(as_matrix(LOGS, annotation="chip", gene_symbols="info")) == [SYMBOLS, IDS]
    Path("mouse").write_bytes(files.organism_database({"22059": "Trp53"}))
    with pytest.raises(InputError, match="none of the features' gene IDs"):
        as_matrix(LOGS, annotation="chip", gene_symbols="mouse")
    with pytest.raises(InputError, match="Name it in gene_symbols"):
        as_matrix(LOGS, annotation="mouse")


def test_a_package_defines_nothing_that_is_run():
    view = "CREATE VIEW probes AS SELECT 'g0' AS probe_id, 1 AS gene_id"
    Path("chip").write_bytes(packed.database({"other (x)": []}, view))
    with pytest.raises(InputError, match="is a view"):
        as_matrix(LOGS, annotation="chip")


ROW_PER_GENE = pd.DataFrame(
    [
        ("g1", "DDR1", "780"),
        ("g0", "", ""),
        ("g0", "TP53", "7157"),
        ("g2", "---", ""),
        ("g3", "A1BG", "1"),
        ("g3", "A1BG", "1"),
        ("g1", "MIR4640", "1006"),
    ],
    columns=["ID", "Gene Symbol", "Entrez Gene"],
)
BIOMART = {"Gene Symbol": "Gene name", "Entrez Gene": "NCBI gene ID", "ID": "AFFY HG U133A probe"}


@pytest.mark.parametrize(
    "text",
    [
        files.tsv(ROW_PER_GENE, index=False),
        files.platform(ROW_PER_GENE),
        files.tsv(ROW_PER_GENE[list(BIOMART)].rename(columns=BIOMART), index=False),
    ],
    ids=["table", "platform", "BioMart"],
)
def test_a_probe_with_a_row_for_each_gene_has_them_all(text):
    Path("genes").write_text(text)
    result = as_matrix(LOGS, annotation="genes")
    assert genes(result) == [SYMBOLS, IDS]
    assert "several rows for some IDs, which were merged" in result.told
    assert not warnings(result)


CLARIOM = [
    "NM_1 // RefSeq // Homo sapiens tumor protein (Li-Fraumeni) p53 (TP53), transcript variant 1, "
    "mRNA. // chr17 // 100 /// ENST1 // ENSEMBL // p53 [gene_biotype:protein_coding] // chr17",
    "NM_3 // RefSeq // Homo sapiens kinase 1 (DDR1), mRNA. // chr6 // 100 /// "
    "NR_4 // RefSeq // Homo sapiens microRNA 4640 (MIR4640), microRNA. // chr6 // 100",
    "--normgene->intron",
    "BC5 // GenBank // Homo sapiens glycoprotein, mRNA (cDNA clone MGC:1), complete cds. /// "
    "NM_5 // RefSeq // Homo sapiens alpha-1-B glycoprotein (A1BG), mRNA. // chr19 // 100",
]


@pytest.mark.parametrize("cells", [CLARIOM, ASSIGNED], ids=["titles", "assignments"])
def test_symbols_are_found_inside_the_text_of_any_column(cells):
    columns = table(seqname="chr1", a="Coding", b=cells).rename(
        columns=dict.fromkeys("ab", "SPOT_ID")
    )
    Path("genes").write_text(files.platform(columns))
    for result in (
        as_matrix(LOGS, annotation="genes"),
        as_file(files.family(LOGS, columns), "geo"),
    ):
        assert list(result.study.annotation["symbol"]) == SYMBOLS


def test_init_and_the_run_say_that_there_are_no_symbols_and_name_the_chips_package():
    Path("in").mkdir()
    Path("in/series").write_bytes(series := geo(LOGS, platform_id=["GPL23159"] * 6))
    Path("in/genes").write_text(files.platform(table(seqname="chr1"), "GPL23159"))
    printed = initialise(Path("in"), Path())
    for told in (printed, as_file(series, "geo", annotation="in/genes").told):
        assert "There are no gene symbols" in told
        assert "clariomshumantranscriptcluster.db" in told


def test_features_that_are_symbols_need_none():
    assert "no gene symbols" in as_matrix(LOGS.rename(index="{}_at".format)).told
    assert "no gene symbols" not in as_matrix(LOGS.set_axis(list(GENES.values()))).told
