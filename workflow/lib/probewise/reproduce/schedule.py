"""How replicates are shared among jobs. Each has its own seed, so sharing changes nothing."""

PAPER_REPLICATES = {
    "ritchie_weights": 1000,
    "ritchie_accuracy": 1000,
    "fan_naive": 100,
    "fan_correlated": 1000,
    "fan_power": 100,
    "astrand": 100,
    "simex_errors": 20,
    "simex_power": 20,
}
"""The papers' own numbers, where they give one."""
QUICK = 20
_PER_JOB = 25


def replicates(experiment: str, setting: str | int) -> int:
    """Return how many data sets an experiment draws."""
    if setting == "paper":
        return PAPER_REPLICATES[experiment]
    return QUICK if setting == "quick" else int(setting)


def shares(setting: str | int) -> int:
    """Return the number of jobs that share the replicates."""
    return max(max(replicates(name, setting) for name in PAPER_REPLICATES) // _PER_JOB, 2)


def share_of(job: int, setting: str | int) -> dict[str, list[int]]:
    """Return the numbers of the replicates that one job runs, by experiment."""
    jobs = shares(setting)
    return {name: list(range(job, replicates(name, setting), jobs)) for name in PAPER_REPLICATES}
