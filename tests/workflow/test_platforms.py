"""The workflow where users have it."""

import os
import shutil
import site
import subprocess
import sys
import venv
from types import SimpleNamespace

import pytest

import snakemake_internals
from chronnect.cli import snakemake_command
from lab import ROOT, assert_mentions

PREPARED = "results/datasets/d/sub-1/*/epochs.nc"
PREPARE = ["--cores", "2", "--until", "prepare_recording"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
CHRONNECT = [sys.executable, "-c", "from chronnect.cli import main; main()", "run"]


@pytest.fixture
def lab(lab):
    lab.add_simulated("1")
    lab.write()
    return lab


def said(*command, cwd, fails=False, **environment):
    finished = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )
    output = finished.stdout + finished.stderr
    assert bool(finished.returncode) == fails, output[-3000:]
    assert "Traceback" not in output, output[-3000:]
    return output


def test_a_python_whose_path_has_a_space_and_a_bracket(lab):
    home = lab.folder / "My Documents (old)" / ".venv"
    venv.create(home, symlinks=True)
    (packages,) = home.glob("lib/python*/site-packages")
    ours = site.getsitepackages()[0]
    (packages / "ours.pth").write_text(f"import site; site.addsitedir({ours!r})\n")
    said(home / "bin/python", *CHRONNECT[1:], *PREPARE, cwd=lab.folder)
    assert list(lab.folder.glob(PREPARED))


@pytest.mark.skipif(not shutil.which("cc"), reason="There is no C compiler.")
def test_a_file_system_without_locks(lab, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    source = "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }"
    library = lab.folder / "no_locks.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-xc", "-o", library, "-"], input=source.encode(), check=True
    )
    said(*CHRONNECT, "--cores", "2", cwd=lab.folder, LD_PRELOAD=str(library))
    assert "Time-lagged pattern connectivity" in lab.report()


def test_as_a_module_with_renamed_rules_it_checks_the_headers_and_reaches_the_report(lab):
    (lab.folder / "Snakefile").write_text(
        "configfile: 'study.yaml'\nrule all:\n    input: 'some/where/copy.html'\n"
        f"module theirs:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: config\n"
        "use rule * from theirs as theirs_*\n"
        "rule copy:\n    input: rules.theirs_report.output\n    output: '{folder}/copy.html'\n"
        "    shell: 'cp {input} {output}'\n"
    )
    command = *SNAKEMAKE, "--cores", "2"
    said(*command, cwd=lab.folder)
    assert (lab.folder / "some/where/copy.html").read_text("utf-8") == lab.report()
    assert "No problems found" in said(*command, "theirs_check", cwd=lab.folder)
    lab.dataset["rois"]["occipital"]["channels"][0] = "O11"
    lab.write()
    assert_mentions(said(*command, cwd=lab.folder, fails=True), "Did you mean 'O1'?")


@pytest.mark.parametrize("command", [CHRONNECT, [*SNAKEMAKE, "--snakefile", ROOT / "Snakefile"]])
def test_a_directory_brings_its_own_study(lab, command):
    said(*command, *PREPARE, "--directory", lab.folder.name, cwd=lab.folder.parent)
    assert list(lab.folder.glob(PREPARED))


def test_the_demo_starts_in_an_empty_directory_and_in_no_other(lab):
    command = *CHRONNECT, "--dry-run", "--directory"
    assert "datasets/words" in said(*command, lab.folder / "empty", cwd=ROOT)
    (lab.folder / "study.yaml").rename(lab.folder / "mine.yaml")
    assert_mentions(
        said(*command, lab.folder, cwd=ROOT, fails=True), "no study.yaml", "--configfile"
    )


def test_a_snakemake_without_its_internals_is_left_as_it_is():
    for workflow in (
        SimpleNamespace(),
        SimpleNamespace(scheduler=SimpleNamespace(job_rate_limiter="of another kind")),
    ):
        before = repr(workflow)
        snakemake_internals.drop_the_default_rate_limit(workflow)
        assert repr(workflow) == before
        assert snakemake_internals.is_main_process(workflow)
        assert not snakemake_internals.was_given_a_directory(workflow)


@pytest.mark.parametrize("words", [["-d", "a"], ["-da"], ["-nd", "a"], ["--directory=a"]])
def test_the_directorys_study_comes_before_the_one_beside_it(lab, monkeypatch, words):
    monkeypatch.chdir(lab.folder)
    assert "study.yaml" in snakemake_command(words)
    shutil.copytree(lab.folder, lab.folder / "a")
    assert "a/study.yaml" in snakemake_command(words)
