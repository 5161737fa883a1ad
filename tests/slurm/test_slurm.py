"""The workflow on a real scheduler: one node on the loopback address, started and stopped here."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
import xarray as xr
import yaml

from lab import ROOT, Lab

# A job's step drops SLURM_CONF, so the configuration has to lie at SLURM's default path.
CONFIGURATION, MARK = Path("/etc/slurm/slurm.conf"), "# Written by chronnect's tests."
SETTINGS = """
ClusterName=chronnect
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=7200
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=64000
PartitionName=test Nodes=ALL Default=YES
"""
STUDY = """
datasets:
  words:
    simulate: {subjects: 2, trials: 15}
    rois: {a: {channels: [O1, Oz, O2]}, b: {channels: [T7, FT7, TP7]}, c: {channels: [F2, F4]}}
  story: {simulate: {scenario: envelope_modes, subjects: 1, seconds: 12}}
  nerve:
    simulate: {scenario: median_nerve, subjects: 1, trials: 69}
    epochs: {window: [-0.1, 0.2]}
analyses:
  patterns: {method: mdpc, dataset: words, contrast: [coupled, control], grids: {g: {step: 0.1}}}
  network:
    {method: ieeg_network, dataset: words, measures: [dtf], surrogates: {count: 20, batch: 10}}
  modes: {method: dynamic_fc, dataset: story, surrogates: {count: 20, batch: 10}}
  wrist:
    method: virtual_sensors
    dataset: nerve
    sensors: {x: {channels: eeg, latency: 0.015}, y: {channels: eeg, latency: 0.02}}
    pairs: [[x, y]]
    clusters: {runs: 5}
    permutations: 50
  recall: {method: tmcn, dataset: words, control: control, task: coupled, repeats: 5}
  alpha: {method: spectral, dataset: words, bands: {beta: [13, 30]}, surrogates: {count: 4}}
"""


def wait_for(is_ready, what):
    deadline = time.monotonic() + 60
    while not is_ready():
        assert time.monotonic() < deadline, f"{what} did not start."
        time.sleep(0.3)


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


@pytest.fixture
def cluster():
    if os.geteuid() or not all(map(shutil.which, ["munged", "slurmctld", "slurmd", "sbatch"])):
        pytest.fail("This needs root, and the packages slurmctld, slurmd, slurm-client and munge.")
    is_foreign = CONFIGURATION.exists() and not CONFIGURATION.read_text().startswith(MARK)
    if is_foreign or os.getenv("SLURM_CONF") or Path("/run/slurm/conf").exists():
        pytest.fail("This machine has a SLURM configuration of its own, which is left alone.")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(*command):
            daemon = subprocess.Popen(
                command, stderr=stack.enter_context((folder / f"{command[0]}.log").open("w"))
            )
            stack.callback(daemon.wait, 30)
            stack.callback(daemon.terminate)

        (folder / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_for((folder / "munge.socket").exists, "munged")
        stack.callback(CONFIGURATION.unlink)
        CONFIGURATION.write_text(
            MARK + SETTINGS.format(host=socket.gethostname().split(".")[0], folder=folder)
        )
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: output_of("sinfo", "--noheader", "--format=%t").strip() == "idle", "SLURM")
        stack.callback(output_of, "scancel", "--partition=test")
        yield


def test_all_analyses_give_the_same_numbers_as_locally(cluster, tmp_path):
    local, remote = labs = [Lab(tmp_path / name) for name in ("local", "remote")]
    for lab in labs:
        lab.folder.mkdir()
        lab.study = yaml.safe_load(STUDY)
    site = ["--slurm-no-account", "--slurm-status-command", "squeue", "--retries", "0"]
    haste = [
        "--slurm-init-seconds-before-status-checks",
        "3",
        "--seconds-between-status-checks",
        "3",
    ]
    written = remote.run("--profile", ROOT / "profiles/slurm", *site, *haste)
    submissions = output_of("squeue", "--noheader", "--states=all", "--format=%T").split()
    assert set(submissions) == {"COMPLETED"}
    assert len(submissions) < len(list(remote.folder.glob("results/logs/**/*.log"))) / 2
    assert local.run() == written
    for name in written:
        one, other = (lab.folder / "results" / name for lab in labs)
        if name.endswith(".nc"):
            xr.testing.assert_equal(xr.load_dataset(one), xr.load_dataset(other))
        elif name.endswith(".tsv"):
            assert one.read_text() == other.read_text()
