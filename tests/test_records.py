"""Records keep their types from the plan to the script, and from one job's file to the next job."""

import ast
import importlib
import re
import shutil
import subprocess
import sys
from typing import get_type_hints

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Struct

from chronnect import METHODS
from chronnect.mdpc.plan.jobs import TtmJob
from chronnect.results.tables import load_table, save_table
from chronnect.study.datasets import DatasetPlan
from chronnect.study.loading import plan_class
from chronnect.study.records import from_plain, to_parameter
from lab import ROOT

RULES = re.findall(
    r"settings_of\(\w+\.(\w+)\),\s+script:\s+\"\.\./(\S+)\"",
    "".join(file.read_text() for file in sorted(ROOT.glob("rules/*.smk"))),
)


def record_read_by(script):
    tree = ast.parse((ROOT / script).read_text())
    names = {
        alias.name: getattr(importlib.import_module(node.module), alias.name)
        for node in tree.body
        if isinstance(node, ast.ImportFrom) and node.module.endswith(("jobs", "settings"))
        for alias in node.names
    }
    (call,) = (node.items[0].context_expr for node in tree.body if isinstance(node, ast.With))
    return eval(ast.unparse(call.args[1]), names)


@pytest.mark.parametrize(("step", "script"), RULES)
def test_a_script_reads_the_record_that_its_plan_returns(step, script):
    folder, name = script.split("/")[1:]
    plan = plan_class(folder) if folder in METHODS else DatasetPlan
    assert name == f"{step}.py"
    assert record_read_by(script) == get_type_hints(getattr(plan, step))["return"]


def test_that_covers_all_but_the_rules_without_a_plan():
    scripts = {path.stem for path in ROOT.glob("workflow_scripts/[!c]*/*.py")}
    assert scripts - {step for step, _ in RULES} == {
        "make_template",
        "findings",
        "overview",
        "effects_section",
        "provenance",
        "methods",
        "report",
    }


def test_a_misspelt_key_fails_mypy_at_either_end(tmp_path):
    shutil.copytree(ROOT / "workflow_scripts/chronnect", tmp_path / "chronnect")
    files = {"plan/planner.py": "max_lag=", "steps/ttms.py": "job.max_lag"}
    for name, key in files.items():
        file = tmp_path / "chronnect/mdpc" / name
        file.write_text(file.read_text("utf-8").replace(key, key.replace("lag", "leg")), "utf-8")
    command = [sys.executable, "-m", "mypy", "--ignore-missing-imports", "--follow-imports=silent"]
    command += [f"chronnect/mdpc/{name}" for name in files]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert set(re.findall(r"mdpc/(\S+):\d+: error: .*max_leg", said)) == set(files)


def test_a_record_is_checked_on_its_way():
    job = TtmJob("linear", "folds", [0.0, 0.1], None, 1)
    plain = to_parameter(job, "code")
    assert (from_plain(plain, TtmJob), list(plain)) == (job, sorted(plain))
    with pytest.raises(msgspec.ValidationError, match="estimator"):
        from_plain(plain | {"estimator": "cubic"}, TtmJob)


class Row(Struct):
    name: str
    count: int
    value: float
    is_so: bool | None


NAMES = st.sampled_from(["n/a", "007", "True", "=1+1", "-x", "'a", 'a\t"b"', "é\n", ""])
VALUES = st.floats(width=16, allow_infinity=False)


@given(st.lists(st.builds(Row, NAMES, st.integers(-9, 10**12), VALUES, st.none() | st.booleans())))
def test_a_table_gives_its_rows_back(tmp_path_factory, rows):
    save_table(path := tmp_path_factory.mktemp("table") / "rows.tsv", Row, rows)
    for row, read in zip(rows, load_table(path, Row), strict=True):
        assert (read.name, read.count, read.is_so) == (row.name, row.count, row.is_so)
        assert read.value == pytest.approx(row.value, rel=1e-9, nan_ok=True)
