"""A real, one-node Slurm on the loopback address, which is stopped again whatever happens."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

# The executor plugin drops SLURM_CONF inside jobs, so the configuration must be here.
CONFIG = Path("/etc/slurm/slurm.conf")
SETTINGS = """\
ClusterName=probewise
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={state}/munge.socket
StateSaveLocation={state}
SlurmdSpoolDir={state}/spool
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc={state}/jobs.txt
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000 State=UNKNOWN
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


def wait_until(ready, what):
    for _ in range(300):
        if ready():
            return
        time.sleep(0.1)
    pytest.fail(f"{what} did not happen in 30 seconds")


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.strip()


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(20)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


@pytest.fixture
def slurm():
    """Yield the file in which Slurm lists the jobs that have ended."""
    if CONFIG.exists():
        pytest.fail(
            f"{CONFIG} exists. This test will not touch a machine that has a Slurm of its own."
        )
    if os.geteuid() or not all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))):
        pytest.fail("This test needs root, and Debian's packages slurm-wlm and munge.")
    with ExitStack() as cleanup:
        state = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        state.chmod(0o755)

        def start(*command):
            log = cleanup.enter_context((state / f"{command[0]}.out").open("w"))
            cleanup.callback(stop, subprocess.Popen(command, stdout=log, stderr=log))

        (state / "munge.key").write_bytes(os.urandom(128))
        (state / "munge.key").chmod(0o600)
        names = {
            "socket": "munge.socket",
            "key-file": "munge.key",
            "pid-file": "munge.pid",
            "seed-file": "seed",
        }
        start(
            "munged", "--foreground", "--force", *(f"--{k}={state / v}" for k, v in names.items())
        )
        wait_until((state / "munge.socket").exists, "munged's start")

        CONFIG.parent.mkdir(exist_ok=True)
        with CONFIG.open("x") as file:
            cleanup.callback(CONFIG.unlink)
            file.write(SETTINGS.format(host=socket.gethostname().split(".")[0], state=state))
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: output("sinfo", "-h", "-o", "%T") == "idle", "the node's start")
        cleanup.callback(wait_until, lambda: not output("squeue", "-h"), "the jobs' end")
        cleanup.callback(output, "scancel", "--user", "root")
        yield state / "jobs.txt"
