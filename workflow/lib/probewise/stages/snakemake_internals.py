"""Every part of Snakemake that probewise uses and that Snakemake does not promise to keep.

Snakemake is imported inside the functions, because a job's conda environment has none.
"""

import inspect
import pkgutil
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from probewise import __version__

Workflow = Any
Rule = Any

TESTED_VERSION = "9.27.2"
LOGGER = "snakemake.logging"
UP_TO_DATE = "Nothing to be done"
STOPPING = ("Terminating processes on user request", "Will exit after finishing")

_CALLED = {
    "snakemake.cli:args_to_api": ["args", "parser"],
    "snakemake.dag:DAG.check_output_mtime": ["job", "expanded_output"],
    "snakemake.modules:WorkflowModifier.modify_path": ["path"],
    "snakemake.rules:Rule.expand_input": ["wildcards"],
    "snakemake.rules:Rule.expand_output": ["wildcards"],
    "snakemake.rules:Rule.get_wildcards": ["requested_output"],
    "snakemake.rules:Rule.is_producer": ["requested_output"],
    "snakemake.rules:Rule.set_input": [],
    "snakemake.rules:Rule.set_params": [],
    "snakemake.script:PythonScript.execute_script": ["fname", "edit"],
}
"""Checked before a run, with their arguments. Attributes are checked as they are used."""

_EDITS_FILES = ("touch", "unlock", "delete_", "cleanup_")
_ONLY_LOOKS = (
    *("dryrun", "dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary", "lint"),
    *("list_", "print_compilation", "archive", "containerize", "generate_unit_tests"),
    *("conda_cleanup_envs", "conda_create_envs_only", "container_cleanup_images"),
)
_OWN_SURROUNDINGS = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")


@contextmanager
def _checked() -> Iterator[None]:
    try:
        yield
    except (AttributeError, ImportError, TypeError) as error:
        from importlib.metadata import version

        sys.exit(
            f"Error: probewise {__version__} does not work with Snakemake {version('snakemake')}, "
            f"which has changed a part that it needs ({error}). Upgrade probewise, or run "
            f"`pip install snakemake=={TESTED_VERSION}`."
        )


@_checked()
def check_version() -> None:
    for name, arguments in _CALLED.items():
        if not set(arguments) <= set(inspect.signature(pkgutil.resolve_name(name)).parameters):
            raise TypeError(f"{name} takes other arguments")


# The command line


@_checked()
def command_line() -> tuple[Callable[..., Any], Callable[..., bool]]:
    """Return the two halves of the `snakemake` command: one parses, and one acts."""
    from snakemake.cli import args_to_api, parse_args

    return parse_args, args_to_api


def options_set(options: Namespace) -> set[str]:
    """Return the names of the options that are on, with `--executor touch` as `--touch`."""
    names = {name for name, value in vars(options).items() if value}
    if options.quiet is not None:  # A bare --quiet is an empty set.
        names.add("quiet")
    return names | ({options.executor} & {"dryrun", "touch"})


def only_looks(options: Namespace) -> bool:
    """Say whether the options ask about the workflow, so that it is not run."""
    names = options_set(options)
    reports = bool(names & {"report", "reporter"}) and "report_after_run" not in names
    return reports or any(name.startswith(_ONLY_LOOKS) for name in names)


def runs_jobs(options: Namespace) -> bool:
    return not (
        only_looks(options) or any(n.startswith(_EDITS_FILES) for n in options_set(options))
    )


@_checked()
def runs_locally(options: Namespace) -> bool:
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    plugin = ExecutorPluginRegistry().get_plugin(options.executor or "local")
    return bool(plugin.common_settings.local_exec)


@_checked()
def database_options(options: Namespace) -> list[str]:
    """Return the options that put Snakemake's locks into a database, if they are in one."""
    if options.persistence_backend.name != "DB":
        return []
    url = options.persistence_backend_db_url
    return ["--persistence-backend", "db", *(["--persistence-backend-db-url", url] if url else [])]


@_checked()
def was_asked_to_run(workflow: Workflow) -> bool:
    """While a Snakefile loads, say whether jobs are to follow.

    The workflow learns that only later, so the options are taken from the call that loads it.
    """
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "args_to_api":
        frame = frame.f_back
    return bool(frame and workflow.is_main_process and runs_jobs(frame.f_locals["args"]))


@_checked()
def user_folders() -> Any:
    """Return Snakemake's `platformdirs.AppDirs`."""
    from snakemake.common import get_appdirs

    return get_appdirs()


@_checked()
def is_profile(folder: Path) -> bool:
    from snakemake.cli import get_profile_dir

    return bool(get_profile_dir(str(folder)))


@contextmanager
def scripts_run_by(run: Callable[[Path, str, str], bool]) -> Iterator[None]:
    """Offer `run` each local script that needs no surroundings set up by Snakemake.

    It gets the script's source, the file to execute and the temporary folder, and says whether it
    took the job.
    """
    with _checked():
        from snakemake.script import PythonScript

        usual = PythonScript.execute_script

    def execute(job: Any, fname: str, edit: bool = False) -> None:
        with _checked():
            is_plain = job.is_local and not any(getattr(job, name) for name in _OWN_SURROUNDINGS)
            source, temporary = job.local_path, job.resources.get("tmpdir") or ""
        if not (is_plain and run(Path(source), fname, temporary)):
            usual(job, fname, edit)

    PythonScript.execute_script = execute
    try:
        yield
    finally:
        PythonScript.execute_script = usual


# The workflow and its rules


@_checked()
def main_snakefile(workflow: Workflow) -> Path:
    return Path(workflow.main_snakefile).resolve()


@_checked()
def has_default_storage(workflow: Workflow) -> bool:
    return workflow.storage_settings.default_storage_provider is not None


@_checked()
def path_modifier(workflow: Workflow) -> Callable[[str], str]:
    """Return what the `prefix` and `replace_prefix` of all enclosing modules do to a path."""
    modify = workflow.modifier.modify_path
    return lambda path: str(modify(path))


@_checked()
def shared(workflow: Workflow, make: Callable[[], Any]) -> Any:
    """Return the one object that all of a workflow's probewise modules share."""
    if not hasattr(workflow, "probewise"):
        workflow.probewise = make()
    return workflow.probewise


@_checked()
def declared_rules(rules: Any) -> list[Rule]:
    """Return the rules in a Snakefile's `rules`, with those that a parent workflow leaves out."""
    return [proxy.rule for proxy in rules._rules.values()]


@_checked()
def is_used(workflow: Workflow, rule: Rule) -> bool:
    return bool(workflow.is_rule(rule.name) and workflow.get_rule(rule.name) is rule)


@_checked()
def params_of(rule: Rule) -> list[Any]:
    return list(rule.params)


@_checked()
def has_outputs(rule: Rule) -> bool:
    return bool(rule.output)


@_checked()
def has_script(rule: Rule) -> bool:
    return bool(rule.script)


@_checked()
def extend_rule(rule: Rule, input_function: Callable[..., Any], **params: Any) -> None:
    rule.set_input(input_function)
    rule.set_params(**params)
    # A rule that a parent renames and overrides knows those behind `rules.x.output` by names that
    # no rule has. Each of our files has one maker, which Snakemake finds without them.
    known = rule.workflow.is_rule
    rule.dependencies = {path: name for path, name in rule.dependencies.items() if known(name)}


@_checked()
def wildcards_to_make(rule: Rule, path: str) -> dict[str, str] | None:
    return dict(rule.get_wildcards(path)) if rule.is_producer(path) else None


@_checked()
def files_of(rule: Rule, wildcards: dict[str, str]) -> tuple[Any, Any]:
    """Return a job's inputs and outputs, as the named lists that a script gets."""
    return rule.expand_input(wildcards)[0], rule.expand_output(wildcards)[0]


@_checked()
def allow_future_inputs(param: str) -> None:
    """Snakemake fails a job whose input is dated after its output. Spare those with this param."""
    from snakemake.dag import DAG

    usual = DAG.check_output_mtime

    async def check_output_mtime(dag: Any, job: Any, expanded_output: Any) -> None:
        if param not in job.rule.params.keys():  # noqa: SIM118, as `in` would seek a value
            await usual(dag, job, expanded_output)

    if usual.__module__ != __name__:
        DAG.check_output_mtime = check_output_mtime


# While Snakemake builds its graph of jobs


@_checked()
def is_main_process(workflow: Workflow) -> bool:
    """False in the Snakemake that a cluster starts for one job."""
    return bool(workflow.is_main_process)


@_checked()
def is_dry_run(workflow: Workflow) -> bool:
    return bool(workflow.dryrun)


@_checked()
def is_real_run(workflow: Workflow) -> bool:
    return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)


@_checked()
def force(workflow: Workflow, outputs: Iterable[str]) -> None:
    """Have the jobs that make these files run, as --force would."""
    workflow.dag.forcefiles.update(outputs)


@_checked()
def show_date(workflow: Workflow, path: str, date: float) -> None:
    """Have Snakemake choose its jobs as if this file existed, and had this date."""
    from snakemake_interface_storage_plugins.io import Mtime

    workflow.iocache.exists_local[path] = True
    workflow.iocache.mtime[path] = Mtime(local=date)


@_checked()
def forget_which_files_exist(workflow: Workflow) -> None:
    workflow.iocache.exists_local.clear()
    workflow.iocache.exists_local.has_inventory.clear()


@_checked()
def drop_backup(workflow: Workflow, output: str) -> None:
    """A killed job leaves a copy of an `update` output, which Snakemake would trip over."""
    workflow.persistence.cleanup_backup(Path(output))


def lock_folder(working_directory: Path) -> Path:
    """Return where Snakemake keeps its locks, unless it keeps them in a database."""
    return working_directory / ".snakemake/locks"
