"""`make test-lowest` runs this among the lowest versions that pyproject.toml allows."""

import re
import tomllib
from importlib.metadata import version

import yaml
from packaging.version import Version

from lab import ROOT


def test_these_are_the_lowest_versions():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = dict(re.fullmatch(r"([\w-]+).*>=(.*)", line).groups() for line in wanted)
    assert {
        name: version(name) for name in lowest if Version(version(name)) != Version(lowest[name])
    } == {}


def test_every_step_runs(lab):
    lab.study = yaml.safe_load((ROOT / "tests/every_step.yaml").read_text())
    lab.study["analyses"]["patterns"]["estimators"] = ["linear", "nonlinear"]
    lab.study["analyses"]["alpha"] = {
        "method": "spectral",
        "dataset": "cortex",
        "surrogates": {"count": 3},
    }
    assert "report.html" in lab.run()
