"""Having Snakemake run the jobs whose receipts no longer hold, and leave the others alone.

Each rule gets a param, its `JobContext`, and an input function that names no file. The latter is
the only hook that a module has between the choice of targets and Snakemake's look at what exists.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from probewise.errors import InputError
from probewise.stages import snakemake_internals as internals
from probewise.stages.reruns import lock
from probewise.stages.reruns.aside import Aside, remove_if_empty
from probewise.stages.reruns.dates import Dates
from probewise.stages.reruns.folders import Folders, is_private
from probewise.stages.reruns.outdated import Review
from probewise.stages.reruns.planned import PlannedJob, PlannedJobs, PlannedRule
from probewise.stages.reruns.receipts import CONTEXT, Analysis, JobContext, files_under
from probewise.stages.reruns.unreceipted import unreceipted_results


@dataclass(frozen=True, kw_only=True)
class _State:
    """One study's results folder, at the start of this run."""

    had_results: bool
    review: Review
    altered: set[str]
    aside: Aside | None
    """None where nothing may be moved: no job is to run, or another run is at work."""
    withheld: dict[Path, Path]
    """In a dry run, the results that a real one would take back."""


class Tracker:
    def __init__(self, workflow: internals.Workflow, tell: Callable[[str], None]) -> None:
        self._workflow, self._tell = workflow, tell
        self._planned, self._dates = PlannedJobs(workflow), Dates(workflow)
        self._analyses: dict[Path, tuple[Analysis, set[Path]]] = {}
        self._states: dict[Path, _State] = {}
        self._current: dict[PlannedJob, bool] = {}
        self._prepared: set[PlannedJob] = set()
        self._watched: list[Path] = []

    def track(self, rules: list[internals.Rule], analysis: Analysis, inputs: set[Path]) -> None:
        """Give a study's rules their receipts. `inputs` are the user's files, which never move."""
        internals.allow_future_inputs(CONTEXT)
        results = analysis.folders.results
        if self._analyses.setdefault(results, (analysis, inputs))[0] != analysis:
            raise InputError(f"Two studies would write to {results}/. Give each its own prefix.")
        for rule in filter(internals.has_outputs, rules):
            if not internals.has_script(rule):
                raise InputError(
                    f"The rule {rule.name} needs a script that works inside `with job(snakemake)`, "
                    "which leaves the receipt that reruns go by. See docs/architecture.md."
                )
            self._extend(self._planned.add(rule, analysis))

    def watch(self, folders: Folders, inputs: set[Path]) -> None:
        """Have these results reviewed whatever the targets. Without rules, all are outdated."""
        retired = Analysis(folders=folders, arrays=[], batches=[], loaded={})
        self._analyses.setdefault(folders.results, (retired, inputs))
        self._watched.append(folders.results)

    def _extend(self, planned: PlannedRule) -> None:
        def prepare(wildcards: Any) -> list[str]:
            if internals.is_main_process(self._workflow) and not self._planned.is_expanding:
                with _ending_in_words():
                    self._prepare(self._planned.job(planned, dict(wildcards.items())))
            return []

        def context(wildcards: Any) -> JobContext:
            with _ending_in_words():
                job = self._planned.job(planned, dict(wildcards.items()))
            keys = {path: maker.key for path, maker in job.makers.items()}
            return JobContext(
                analysis=job.analysis, receipt=job.receipt, key=job.key, input_keys=keys
            )

        internals.extend_rule(planned.rule, prepare, **{CONTEXT: context})

    def _prepare(self, job: PlannedJob) -> None:
        """Ready a job that the targets need, after those that make its inputs."""
        if job in self._prepared:
            return
        self._prepared.add(job)
        while self._watched:
            self._state(self._analyses[results := self._watched.pop()][0])
            if internals.is_real_run(self._workflow):
                remove_if_empty(results)
        for maker in job.makers.values():
            self._prepare(maker)
        state, folders = self._state(job.analysis), job.analysis.folders
        declared = [name for path in job.outputs if (name := folders.name_of(path))]
        if self._is_current(job):
            written = state.review.unchanged[job].output_sizes
            spoilt = [name for name in written if name in state.altered]
            # Snakemake misses only what a rule declares, and so no single figure.
            others = (folders.results / name for name in written if name not in declared)
            is_whole = all(path.exists() or path in state.withheld for path in others)
            if is_whole and not spoilt:
                self._dates.settle(job, state.withheld)
                self._drop_backups(job, state)
                return
            move = Aside.edited
        else:
            # A table by gene may be there already, undeclared, from a job before this one.
            earlier = (state.review.unchanged.get(maker) for maker in job.makers.values())
            ours = {name for receipt in earlier if receipt for name in receipt.output_sizes}
            spoilt, move = [name for name in declared if name not in ours], Aside.in_the_way
        # Snakemake deletes whatever lies where a job writes.
        for name in spoilt:
            if state.aside and not is_private(name) and (folders.results / name).is_file():
                self._tell(move(state.aside, folders.results / name))
                internals.forget_which_files_exist(self._workflow)
        self._drop_backups(job, state)
        # Snakemake would not remake a moved result for a parent's rule whose output exists.
        if state.had_results:
            internals.force(self._workflow, job.outputs)

    def _drop_backups(self, job: PlannedJob, state: _State) -> None:
        for path in job.outputs if state.aside else ():
            internals.drop_backup(self._workflow, path)

    def _is_current(self, job: PlannedJob) -> bool:
        if job not in self._current:
            holds = job in self._state(job.analysis).review.unchanged
            self._current[job] = holds and all(map(self._is_current, job.makers.values()))
        return self._current[job]

    def _state(self, analysis: Analysis) -> _State:
        """At the first look at a study, take away all that is outdated, whatever the targets."""
        folders = analysis.folders
        if folders.results in self._states:
            return self._states[folders.results]
        may_move = internals.is_real_run(self._workflow) and lock.acquire(folders.results)
        aside = Aside(folders)
        if may_move:
            aside.restore()
        review = Review(analysis, self._planned)
        state = self._states[folders.results] = _State(
            had_results=folders.results.is_dir(),
            review=review,
            altered=review.altered_files(),
            aside=aside if may_move else None,
            withheld=aside.withheld() if internals.is_dry_run(self._workflow) else {},
        )
        if may_move:
            current = {job.receipt for job in review.unchanged if self._is_current(job)}
            stale = {path: one for path, one in review.receipts.items() if path not in current}
            files = files_under(folders, stale)
            if not review.receipts:
                files = unreceipted_results(folders.results)
            inputs = self._analyses[folders.results][1]
            if moved := aside.outdated([path for path in files if path.resolve() not in inputs]):
                self._tell(moved)
            internals.forget_which_files_exist(self._workflow)
        return state


@contextmanager
def _ending_in_words() -> Iterator[None]:
    """Snakemake would show an exception of an input function with its traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")
