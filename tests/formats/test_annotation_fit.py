"""An annotation whose IDs match may yet be of another platform or organism."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from probewise.cli.draft.project import initialise
from support import table_files as files
from support.awkward import as_file, as_matrix, log_values, warnings
from support.scanner_files import geo

pytestmark = pytest.mark.usefixtures("folder")

NUMBERS = [str(n) for n in range(1, 201)]
PROBE_SETS = [f"{200_000 + n}_at" for n in range(200)]
HUMAN, MOUSE = "Homo sapiens", "Mus musculus"


def values(ids):
    return log_values(len(ids)).set_axis(pd.Index(ids, name="ID"))


def series(ids=NUMBERS, name="GPL1"):
    return geo(values(ids), platform_id=[name] * 6, organism_ch1=[HUMAN] * 6)


def genes(ids, stem="GENE", **more):
    return pd.DataFrame({"ID": ids, "GENE_SYMBOL": [f"{stem}{n}" for n in range(len(ids))]} | more)


def platform(table, name, organism=HUMAN):
    return files.platform(table, name).replace("#ID", f"!Platform_organism = {organism}\n#ID")


def drafted(**content):
    Path("in").mkdir()
    for name, text in content.items():
        Path("in", name).write_bytes(text if isinstance(text, bytes) else text.encode())
    printed = initialise(Path("in"), Path())
    return yaml.safe_load(Path("config/config.yaml").read_text()).get("annotation"), printed


ANNOT = files.platform(genes(NUMBERS)).replace(
    "^PLATFORM = GPL1", "^Annotation\n!Annotation_platform = GPL2"
)
OTHERS = {
    "SOFT": ("other", platform(genes(NUMBERS), "GPL2", MOUSE), f"GPL2 ({MOUSE})"),
    "of the same organism": ("other", platform(genes(NUMBERS), "GPL2"), f"GPL2 ({HUMAN})"),
    "annot": ("other", ANNOT, "GPL2"),
    "by its name": ("GPL2-5599.txt", files.tsv(genes(NUMBERS), index=False), "GPL2"),
    "by a column": ("other", files.tsv(genes(NUMBERS, Species=MOUSE), index=False), MOUSE),
}


@pytest.mark.parametrize("kind", OTHERS)
def test_another_platform_is_not_drafted_and_a_run_names_both(kind):
    name, text, origin = OTHERS[kind]
    sentence = f"is the annotation of {origin}, but the arrays are of GPL1 ({HUMAN})"
    own = platform(genes(NUMBERS[:150]), "GPL1")
    chosen, printed = drafted(series=series(), own=own, **{name: text})
    assert chosen == "in/own"
    assert sentence in printed
    assert sentence in warnings(as_file(series(), "geo", annotation=f"in/{name}"))
    assert not warnings(as_file(series(), "geo", annotation="in/own"))


@pytest.mark.parametrize(
    ("ids", "is_sibling"),
    [
        (PROBE_SETS[:80], True),
        ([*PROBE_SETS, *(f"1{name}" for name in PROBE_SETS)], True),
        ([*PROBE_SETS[:90], *(f"1{name}" for name in PROBE_SETS)], False),
    ],
    ids=["smaller", "larger", "partly alike"],
)
def test_a_sibling_chips_annotation_serves(ids, is_sibling):
    Path("genes").write_text(platform(genes(ids), "GPL96"))
    result = as_file(series(PROBE_SETS, "GPL570"), "geo", annotation="genes")
    assert "is the annotation of GPL96" in result.told
    assert bool(warnings(result)) != is_sibling


def test_two_versions_of_a_bead_chip_need_not_have_the_same_probes():
    probes = [f"ILMN_{1000 + n}" for n in range(260)]
    Path("genes").write_text(platform(genes(probes[60:]), "GPL6947"))
    result = as_file(series(probes[:200], "GPL10558"), "geo", annotation="genes")
    assert (result.study.annotation["symbol"][60], warnings(result)) == ("GENE0", "")


def test_where_nothing_chooses_between_platforms_the_user_does():
    tables = {name: platform(genes(NUMBERS, name), name) for name in ("GPL1", "GPL2")}
    chosen, printed = drafted(matrix=files.tsv(values(NUMBERS)), **tables)
    assert chosen is None
    assert 'set annotation to the file of the arrays\' platform. Their IDs are in "GPL1"' in printed


def test_the_studys_own_names_show_a_wrong_join():
    table = genes(NUMBERS)
    own = values(NUMBERS).assign(Symbol=table["GENE_SYMBOL"].to_numpy())
    Path("right").write_text(files.tsv(table, index=False))
    Path("wrong").write_text(files.tsv(table.assign(ID=NUMBERS[::-1]), index=False))
    assert not warnings(as_matrix(own, annotation="right"))
    assert "but under other IDs" in warnings(as_matrix(own, annotation="wrong"))


def test_a_few_ids_in_common_may_be_chance():
    Path("genes").write_text(files.tsv(genes([str(n) for n in range(180, 400)]), index=False))
    assert "shares only 21 of its 220 IDs" in warnings(
        as_matrix(values(NUMBERS), annotation="genes")
    )
