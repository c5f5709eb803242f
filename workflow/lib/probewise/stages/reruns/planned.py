"""The jobs that the plan allows, worked out from what their rules declare."""

import hashlib
import inspect
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from probewise.errors import InputError
from probewise.stages import snakemake_internals as internals
from probewise.stages.reruns.library import library_digest
from probewise.stages.reruns.receipts import SUFFIX, Analysis


@dataclass(frozen=True, eq=False, kw_only=True)
class PlannedJob:
    analysis: Analysis
    inputs: list[str]
    outputs: list[str]
    makers: dict[str, "PlannedJob"]
    """Of those inputs that probewise makes."""
    key: str
    """A checksum of all that it and the jobs before it depend on, but for the inputs' content."""
    receipt: Path


@dataclass(eq=False)
class PlannedRule:
    rule: internals.Rule
    analysis: Analysis
    params: list[Any]
    fixed_params: str = ""
    """The checksum of the params that all its jobs share."""
    jobs: dict[frozenset[tuple[str, str]], PlannedJob] = field(default_factory=dict)


class PlannedJobs:
    """The jobs of all of a workflow's studies. Each is worked out when it is first asked for."""

    def __init__(self, workflow: internals.Workflow) -> None:
        self._workflow = workflow
        self._rules: dict[Path, list[PlannedRule]] = {}
        self._makers: dict[str, PlannedJob | None] = {}
        self.is_expanding = False
        """True while it calls a rule's input functions itself."""

    def add(self, rule: internals.Rule, analysis: Analysis) -> PlannedRule:
        planned = PlannedRule(rule, analysis, internals.params_of(rule))
        self._rules.setdefault(analysis.folders.results, []).append(planned)
        return planned

    def maker(self, path: str) -> PlannedJob | None:
        """Return the job that writes this file into a results folder."""
        if path not in self._makers:
            studies = (rules[0].analysis for rules in self._rules.values())
            jobs = (self.maker_in(one, path) for one in studies if one.folders.name_of(path))
            self._makers[path] = next(filter(None, jobs), None)
        return self._makers[path]

    def maker_in(self, analysis: Analysis, path: str) -> PlannedJob | None:
        for planned in self._rules.get(analysis.folders.results, ()):
            wildcards = internals.wildcards_to_make(planned.rule, path)
            # A parent's `use rule ... with:` may have replaced the rule.
            if wildcards is not None and internals.is_used(self._workflow, planned.rule):
                return self.job(planned, wildcards)
        return None

    def job(self, planned: PlannedRule, wildcards: dict[str, str]) -> PlannedJob:
        if (name := frozenset(wildcards.items())) not in planned.jobs:
            planned.jobs[name] = self._work_out(planned, wildcards)
        return planned.jobs[name]

    def _work_out(self, planned: PlannedRule, wildcards: dict[str, str]) -> PlannedJob:
        self.is_expanding = True
        try:
            given, made = internals.files_of(planned.rule, wildcards)
        finally:
            self.is_expanding = False
        inputs, outputs = list(map(str, given)), list(map(str, made))
        params = _params_digest(planned, SimpleNamespace(**wildcards), input=given, output=made)
        makers = {path: job for path in inputs if (job := self.maker(path))}
        earlier = [job.key for job in makers.values()]
        return PlannedJob(
            analysis=planned.analysis,
            inputs=inputs,
            outputs=outputs,
            makers=makers,
            key=_digest([library_digest(), inputs, outputs, params, earlier]),
            receipt=_receipt_path(planned.analysis, outputs[0], str(made.get("record", ""))),
        )


def _receipt_path(analysis: Analysis, first_output: str, record: str) -> Path:
    private = analysis.folders.intermediate
    if private in Path(record).parents:
        return Path(record).with_suffix(SUFFIX)
    return private / f"records/{Path(first_output).name}.{_digest(first_output)[:12]}{SUFFIX}"


def _params_digest(planned: PlannedRule, wildcards: SimpleNamespace, **files: Any) -> str:
    own = []
    for function in filter(callable, planned.params):
        asked = list(inspect.signature(function).parameters)[1:]
        # Threads and resources change no result.
        if not {"threads", "resources"} & set(asked):
            own.append(function(wildcards, **{n: files[n] for n in asked if n in files}))
    try:
        if not planned.fixed_params:
            planned.fixed_params = _digest([p for p in planned.params if not callable(p)])
        return _digest([planned.fixed_params, own])
    except TypeError as error:
        raise InputError(
            f"The rule {planned.rule.name} has a param that cannot be compared between runs "
            f"({error}). Use numbers, text, paths, arrays, lists, dicts and dataclasses of these."
        ) from None


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=_as_json).encode()).hexdigest()


def _as_json(value: Any) -> Any:
    """Convert one level only: JSON's own walk through a large design is many times faster."""
    if is_dataclass(value):
        return {own.name: getattr(value, own.name) for own in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return dict(value) if isinstance(value, Mapping) else os.fspath(value)
