"""A forked job behaves as one with a Python of its own, and nothing outlives its run."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import snakemake.script

import snakemake_internals
from comparing import differences
from lab import Lab
from warm_start import WarmProcess

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux starts jobs warm.")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    warm = WarmProcess()

    def run(code, temporary=None):
        Path("script.py").write_text(code)
        return warm.run("script.py", "rule", temporary)

    return run


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def processes_of(session):
    """Those that still run. One that has ended may wait a while for its parent to notice."""
    found = []
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, _, own = file.read_text().rpartition(")")[2].split()[:4]
            found += [file] * (int(own) == session and state != "Z")
    return found


def test_exit_codes_and_messages_are_pythons_own(run, capfd):
    assert run("print('done')") == 0
    assert run("import sys; sys.exit('No such file.')") == 1
    assert run("1 / 0") == run("from absent import name") == run("def") == 1
    assert run("import os; os.kill(os.getpid(), 9)") == -9
    printed = capfd.readouterr()
    assert printed.out == "done\n"
    assert all(word in printed.err for word in ("No such file.", "ZeroDivisionError", "'absent'"))


def test_a_job_has_its_own_surroundings_and_leaves_nothing_to_the_next(run, tmp_path, monkeypatch):
    assert run("import colorsys, tempfile; colorsys.changed = tempfile.gettempdir()") == 0
    monkeypatch.setenv("SET_LATER", "yes")
    code = f"""
import os, sys, tempfile
assert not hasattr(sys.modules["colorsys"], "changed")  # Imported ahead, as the last job needed it.
assert (os.environ["SET_LATER"], os.environ["OMP_NUM_THREADS"]) == ("yes", "1")
assert tempfile.gettempdir() == os.getcwd() == {str(tmp_path)!r}
"""
    assert run(code, str(tmp_path)) == 0


def test_once_the_warm_process_is_killed_its_job_fails_and_later_ones_are_handed_back(run):
    assert run("import os; os.kill(os.getppid(), 9)") == -9
    assert run("") is None


def test_ctrl_c_during_a_jobs_imports_ends_that_job_and_no_later_one(run, tmp_path, monkeypatch):
    Path("interrupting.py").write_text("import os; done = os.kill(os.getpid(), 2)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert run("from interrupting import done; open('started', 'w')") == 130
    assert not Path("started").exists()
    assert run("") == 0


def test_other_surroundings_and_another_snakemake_start_scripts_as_usual(monkeypatch, tmp_path):
    started = []

    class Script(SimpleNamespace):
        def execute_script(self, fname):
            started.append("as usual")

    def starter():
        return SimpleNamespace(run=lambda *_: started.append("warm") or 0)

    monkeypatch.setattr(snakemake.script, "PythonScript", Script)
    snakemake_internals.start_scripts_with(starter, tmp_path)
    surroundings = "conda_env", "container_img", "env_modules", "shadow_dir", "bench_record"
    plain = dict.fromkeys(surroundings) | {"threads": 1, "resources": {}, "rulename": "r"}
    plain |= {"is_local": True, "local_path": tmp_path / "s.py"}
    others = [{name: "some"} for name in surroundings] + [{"threads": 4}, {"local_path": "/s.py"}]
    for fields in plain, *(plain | other for other in others), {}:
        Script(**fields).execute_script("s.py")
    assert started == ["warm"] + ["as usual"] * 8
    monkeypatch.delattr(snakemake.script, "PythonScript")
    snakemake_internals.start_scripts_with(starter, tmp_path / "other")


def study(folder):
    folder.mkdir()
    lab = Lab(folder)
    lab.add_simulated("1", "2", trials=(15, 15))
    lab.dataset["clean"] = {"bandpass": [None, 40]}
    lab.analysis["surrogates"] = {"count": 3}
    return lab


def test_killed_again_and_again_on_two_cores_it_gives_what_cold_jobs_give_on_one(
    tmp_path, monkeypatch
):
    warm, cold = study(tmp_path / "warm"), study(tmp_path / "cold")
    kills = [("clean.log", os.kill), ("prepare.log", os.killpg), ("ttm*.log", os.kill)]
    for log, kill in kills:
        with subprocess.Popen(
            warm.command(), cwd=warm.folder, stderr=subprocess.DEVNULL, start_new_session=True
        ) as run:
            wait_until(lambda log=log: list(warm.folder.glob(f"results/logs/**/{log}")))
            kill(run.pid, signal.SIGKILL)
        wait_until(lambda run=run: not processes_of(run.pid))
    warm.run("results/findings.tsv")
    monkeypatch.setenv("CHRONNECT_WARM_START", "0")
    cold.run("results/findings.tsv", cores=1)
    assert differences(cold.folder / "results", warm.folder / "results") == []
