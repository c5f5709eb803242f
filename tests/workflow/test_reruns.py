"""After any edit, a rerun equals a fresh run, and nothing is lost."""

import json
import os
import random
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from probewise.formats.affymetrix.cel import read_cel
from probewise.simulate.affymetrix import write_cel
from support import ROOT
from support.running import PROBEWISE, SNAKEMAKE, call, call_warm, configure, visible
from support.studies import cel_study, matrix_study

MODULE = """
import json, probewise
module study:
    snakefile: probewise.SNAKEFILE
    prefix: "inner"
    config: json.load(open("study.json"))
use rule * from study as study_*
rule everything:
    input: rules.study_all.input
"""


@dataclass
class Project:
    """A study that can be edited. Every edit keeps the files' dates."""

    folder: Path
    config: dict
    sheet: pd.DataFrame
    spare: pd.DataFrame
    rng: random.Random

    def rewrite(self, name, write):
        path = self.folder / name
        before = path.stat()
        write(path)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def save(self):
        self.rewrite("samples.tsv", lambda path: self.sheet.to_csv(path, sep="\t", index=False))
        configure(self.folder, self.config)
        (self.folder / "study.json").write_text(json.dumps(self.config))

    def two_rows(self):
        return [self.rng.choice(self.sheet.index[self.sheet.group == g]) for g in "ab"]

    def reorder(self):
        self.sheet = self.sheet[::-1]

    def relabel(self):
        rows = self.two_rows()
        self.sheet.loc[rows, "group"] = ["b", "a"]

    def drop(self):
        self.sheet = self.sheet.drop(self.two_rows()[0])

    def add(self):
        self.sheet = pd.concat([self.spare, self.sheet])

    def exchange(self):
        rows = self.sheet.loc[self.two_rows()]
        if "file" in rows:
            contents = [(self.folder / name).read_bytes() for name in rows.file]
            for name, content in zip(rows.file, contents[::-1], strict=True):
                self.rewrite(name, lambda path, content=content: path.write_bytes(content))
        else:
            a, b = rows["sample"]
            header, rest = (self.folder / "values.tsv").read_text().split("\n", 1)
            header = "\t".join({a: b, b: a}.get(name, name) for name in header.split("\t"))
            self.rewrite("values.tsv", lambda path: path.write_text(f"{header}\n{rest}"))

    def replace(self):
        name = self.sheet.file.iloc[0]
        cel = read_cel(self.folder / name)
        other = cel.intensity * np.random.default_rng(1).uniform(0.8, 1.2, len(cel.intensity))
        self.rewrite(name, lambda path: write_cel(other, cel.chip, path))

    def annotate(self):
        self.rewrite("genes.tsv", lambda path: path.write_text(path.read_text().replace("X", "Y")))

    def apply(self, edit):
        if isinstance(edit, dict):
            self.config |= edit
        else:
            getattr(self, edit)()
        self.save()


def project(folder, study, seed):
    folder.mkdir()
    groups = "aaaabbbbcca"
    config = cel_study(folder, groups, 100) if study == "cel" else matrix_study(folder, groups)[0]
    first = "sim000001_at" if study == "cel" else "g0"
    (folder / "genes.tsv").write_text(f"feature\tsymbol\n{first}\tX\n")
    (folder / "Snakefile").write_text(MODULE)
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t")
    sheet["dose"] = np.arange(len(sheet)) % 3
    config |= {
        "annotation": "genes.tsv",
        "contrasts": {"b": {"factor": "group", "level": "b", "reference": "a"}},
    }
    made = Project(folder, config, sheet[:-1].copy(), sheet[-1:], random.Random(seed))
    made.save()
    return made


def execute(runner, folder, start=call_warm):
    if runner == "probewise":
        return start(PROBEWISE, "run", cwd=folder)
    target = ["everything"] if runner == "module" else ["--snakefile", ROOT / "Snakefile"]
    return start(SNAKEMAKE, *target, "--cores", "all", "--scheduler", "greedy", cwd=folder)


def kept(folder):
    return {p.read_bytes() for p in folder.rglob("*") if p.is_file() and "results" in str(p)}


EDITS = {
    ("probewise", "cel"): [
        *("reorder", "exchange", "replace", "drop"),
        {"preprocess": {"normalize": "median"}},
        {"tests": {"methods": ["lmw", "t"], "fdr": 0.2}},
    ],
    ("snakemake", "matrix"): [
        *("relabel", "add", "annotate"),
        {"design": {"formula": "~ dose + group", "numeric": ["dose"]}},
        {"array_weights": {"prior_genes": 500}, "seed": 2},
        {"input": {"format": "matrix", "path": "values.tsv", "exclude": {"feature": ["g1"]}}},
    ],
    ("module", "matrix"): [
        "exchange",
        {"contrasts": {"c": {"factor": "group", "level": "c", "reference": "a"}}},
        {"variance": {"bandwidth": 2}, "report": {"figure_formats": []}},
    ],
}


@pytest.mark.parametrize(("runner", "study"), EDITS)
def test_a_rerun_after_each_of_a_random_sequence_of_edits_equals_a_fresh_run(folder, runner, study):
    edited = project(folder / "study", study, seed=1)
    results = edited.folder / ("inner/results" if runner == "module" else "results")
    if runner == "module":
        edited.apply({"report": {"figure_formats": ["pdf"]}})
    # Afresh, so that the warm runs are held to what separate interpreters made.
    execute(runner, edited.folder, start=call)
    edits = EDITS[runner, study]
    for edit in edited.rng.sample(edits, len(edits)):
        before = visible(results)
        edited.apply(edit)
        assert "outdated-results/" in execute(runner, edited.folder), edit
        rerun = visible(results)
        assert set(before.values()) <= kept(edited.folder), edit

        # In the same place, because paths are among the results.
        edited.folder.rename(folder / "parked")
        skipped = shutil.ignore_patterns("*results", "inner", "logs", ".snakemake")
        shutil.copytree(folder / "parked", edited.folder, ignore=skipped)
        execute(runner, edited.folder)
        assert rerun == visible(results) != before, edit
        shutil.rmtree(edited.folder)
        (folder / "parked").rename(edited.folder)
    assert "Nothing to be done" in call(
        *(SNAKEMAKE, "--cores", "1"),
        *(["everything"] if runner == "module" else ["--snakefile", ROOT / "Snakefile"]),
        cwd=edited.folder,
    )
