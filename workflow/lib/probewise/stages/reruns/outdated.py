"""Which receipts still hold, and which files are no longer as their jobs left them."""

from pathlib import Path

from probewise.stages.reruns.checksums import checksums
from probewise.stages.reruns.folders import is_private
from probewise.stages.reruns.planned import PlannedJob, PlannedJobs
from probewise.stages.reruns.receipts import Analysis, Receipt, read_receipts

_SECONDS_TO_DATE_OUTPUTS = 2
"""How soon after a local job's end Snakemake has given its outputs their dates."""


class Review:
    """One study's receipts, held against the plan and the inputs."""

    def __init__(self, analysis: Analysis, planned: PlannedJobs) -> None:
        self.folders = analysis.folders
        self.receipts = read_receipts(self.folders)
        same_plan = {
            job: receipt
            for path, receipt in self.receipts.items()
            if (job := _planned_job(planned, analysis, receipt))
            and (job.receipt, job.key) == (path, receipt.key)
        }
        now = checksums({path for receipt in same_plan.values() for path in receipt.checksums})
        self.unchanged = {
            job: receipt
            for job, receipt in same_plan.items()
            # An input that is gone was a parent workflow's temporary file.
            if all(now.get(path, was) == was for path, was in receipt.checksums.items())
        }
        """The jobs whose own receipts hold. Those before them may still be outdated."""

    def altered_files(self) -> set[str]:
        """Return the names of the outputs that exist, but not as they were written."""
        altered, doubted = set(), {}
        for job, receipt in self.unchanged.items():
            dated = self._time_of_dating(job, receipt)
            for name, size in receipt.output_sizes.items():
                path = self.folders.results / name
                # The demo's files are inputs, which a user may play with.
                if name.startswith("demo/") or not path.is_file():
                    continue
                if (status := path.stat()).st_size != size:
                    altered.add(name)
                elif status.st_ctime > dated and name in receipt.output_checksums:
                    doubted[str(path)] = name, receipt.output_checksums[name]
        now = checksums(doubted)
        return altered | {name for path, (name, was) in doubted.items() if now.get(path) != was}

    def _time_of_dating(self, job: PlannedJob, receipt: Receipt) -> float:
        """Return when Snakemake dated the job's last output, or 0 if that is not known.

        What has not changed since need not be read, which spares a rerun gigabytes of tables.
        """
        last = Path(job.outputs[-1])
        if is_private(self.folders.name_of(last) or "") and last.is_file():
            changed = last.stat().st_ctime
            return changed if changed < receipt.finished + _SECONDS_TO_DATE_OUTPUTS else 0
        return 0


def _planned_job(planned: PlannedJobs, analysis: Analysis, receipt: Receipt) -> PlannedJob | None:
    try:
        return planned.maker_in(analysis, receipt.first_output)
    except (Exception, SystemExit):
        # Each rule has its own way to fail on a contrast or a batch that is gone.
        return None
