"""Keeping a new date alone from rerunning a job.

Snakemake reruns a job whose outputs are older than an input or its script. Where the receipt shows
that nothing has changed, it is shown later dates for the outputs. No file is touched.
"""

from contextlib import suppress
from pathlib import Path

from probewise import WORKFLOW_ROOT
from probewise.stages import snakemake_internals as internals
from probewise.stages.reruns.aside import TIMESTAMP
from probewise.stages.reruns.planned import PlannedJob

_A_MOMENT = 1e-3
"""Seconds. An output must be later than its script, not just as late."""


class Dates:
    def __init__(self, workflow: internals.Workflow) -> None:
        self._workflow = workflow
        scripts = (WORKFLOW_ROOT / "scripts").iterdir()
        self._after_scripts = _A_MOMENT + max(s.lstat().st_mtime for s in scripts if s.is_file())
        self._shown: dict[str, float] = {}

    def settle(self, job: PlannedJob, withheld: dict[Path, Path]) -> None:
        """Show the outputs of a job that need not run as no older than all it depends on."""
        dates = {path: self._shown.get(path) or _date(Path(path)) for path in job.inputs}
        # Whether a parent's temporary file must be made again is judged by our outputs' real dates.
        if any(date is None and path not in job.makers for path, date in dates.items()):
            earliest = 0.0
        else:
            earliest = max([self._after_scripts, *filter(None, dates.values())])
        for path in job.outputs:
            real = _date(withheld.get(Path(path), Path(path)))
            self._shown[path] = max(real or 0, earliest)
            if real is not None and (real < earliest or Path(path) in withheld):
                internals.show_date(self._workflow, path, self._shown[path])


def _date(path: Path) -> float | None:
    for carrier in (path / TIMESTAMP, path):
        with suppress(OSError):
            return carrier.stat().st_mtime
    return None
