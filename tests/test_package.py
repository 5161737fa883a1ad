import os
import re
import subprocess
import sys
import tarfile
import tomllib
import zipfile

import pytest
import yaml

from lab import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_has_what_the_jobs_need():
    listed = yaml.safe_load((ROOT / "envs/chronnect.yaml").read_text())["dependencies"]
    needed = [one for one in PROJECT["dependencies"] if not one.startswith("snakemake")]
    assert {one.replace("-base", "") for one in listed} == {
        *needed,
        "python" + PROJECT["requires-python"],
    }


def test_every_dependency_is_pinned():
    pinned = re.findall(r"^([\w-]+)==", (ROOT / "envs/requirements.txt").read_text(), re.MULTILINE)
    extras = PROJECT["optional-dependencies"]
    wanted = PROJECT["dependencies"] + extras["dev"] + extras["formats"]
    assert {re.match(r"[\w-]+", one)[0] for one in wanted} - {"chronnect"} <= set(pinned)


def build(kind, source, folder):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", folder],
        cwd=source,
        check=True,
    )
    return next(folder.glob("*.whl" if kind == "wheel" else "*.tar.gz"))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_wheel_built_from_the_sdist_reaches_the_report_and_is_not_written_to(tmp_path):
    with tarfile.open(build("sdist", ROOT, tmp_path)) as sdist:
        sdist.extractall(tmp_path / "source")
    with zipfile.ZipFile(build("wheel", next((tmp_path / "source").iterdir()), tmp_path)) as wheel:
        wheel.extractall(site := tmp_path / "site packages")
    files, study = set(site.rglob("*")), tmp_path / "my study"
    options = {
        "env": os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"},
        "capture_output": True,
        "text": True,
    }
    command = [sys.executable, "-c", "from chronnect.cli import main; main()"]
    subprocess.run([*command, "init", study], check=True, **options)
    finished = subprocess.run([*command, "run", "--cores", "2"], cwd=study, **options)
    assert finished.returncode == 0, finished.stderr[-3000:]
    assert f"{site}/chronnect/workflow/" in finished.stderr + finished.stdout
    assert (study / "study.schema.json").is_file()
    assert finished.stderr.splitlines()[-1] == f"The report is {study}/results/report.html"
    assert "occipital leads temporal" in (study / "results/report.html").read_text("utf-8")
    assert set(site.rglob("*")) == files
