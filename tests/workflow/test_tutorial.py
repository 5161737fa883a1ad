"""The tutorial, step by step, on its recordings."""

import subprocess
import sys

import pytest
import yaml

from lab import REAL_DATA
from manual import blocks

EYES = REAL_DATA / "physionet-eyes"


def chronnect(folder, *arguments):
    command = [sys.executable, "-c", "from chronnect.cli import main; main()", *arguments]
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout + finished.stderr


@pytest.mark.real_data
def test_the_tutorial_reaches_the_finding_that_it_shows(tmp_path):
    chronnect(tmp_path, "init", "eyes", "--from", EYES)
    table, study = (tmp_path / "eyes" / name for name in ("recordings.tsv", "study.yaml"))
    for run, condition in ("R01", "open"), ("R02", "closed"):
        table.write_text(table.read_text().replace(f"{run}\t{run}", f"{run}\t{condition}"))
    study.write_text(study.read_text() + "    contrast: [closed, open]\n")
    shown = yaml.safe_load(dict(blocks("yaml"))["tutorial"])
    assert yaml.safe_load(study.read_text()) == {"output": "results", **shown}
    assert "No problems found" in chronnect(study.parent, "check")
    assert dict(blocks("text"))["tutorial"] in chronnect(study.parent, "run")
