import re
import sys

import pytest

from chronnect.cli import main
from lab import assert_mentions, simulated_epochs


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "study.yaml").write_text("mine")
    with pytest.raises(SystemExit, match="exists"):
        main(["init", str(tmp_path)])
    assert (tmp_path / "study.yaml").read_text() == "mine"


def test_check_describes_a_sound_study_and_writes_no_results(lab):
    lab.add_simulated("1", "2")
    lab.dataset["rois"]["temporal"]["channels"].append("oz")
    finished = lab.snakemake("check", "--nocolor")
    assert finished.returncode == 0
    assert_mentions(finished.stdout, "2 subjects", "30 control", "share Oz", "No problems found")
    assert not (lab.folder / "results").exists()


def test_a_misspelt_key_stops_the_run_with_one_message(lab):
    lab.add_simulated("1")
    lab.analysis["estimater"] = ["linear"]
    assert_mentions(lab.failure(), "1 problem", "study.yaml", "Did you mean 'estimators'?")


def test_a_mistake_in_a_header_stops_the_run_before_any_job_and_leaves_no_lock(lab):
    lab.add_simulated("1")
    lab.dataset["rois"]["occipital"]["channels"][0] = "O11"
    assert_mentions(lab.failure(), "1 problem", "Did you mean 'O1'?")
    assert not list(lab.folder.glob("results/**/*.nc"))
    assert not list(lab.folder.glob(".snakemake/locks/*"))


def test_too_few_trials_after_screening_give_a_message(lab):
    epochs = simulated_epochs(trials=(12, 12))
    epochs.get_data(copy=False)[:8] = 0
    lab.add("1", epochs)
    lab.add_simulated("2")
    assert_mentions(lab.failure("--keep-going"), "subject 1", "at least 10", "on_unusable: skip")
    lab.dataset["on_unusable"] = "skip"
    assert not [path for path in lab.run() if "sub-" in path]


def test_the_default_rate_limit_is_dropped_and_the_users_own_is_kept(lab):
    lab.add_simulated("1")
    said = lab.snakemake("--verbose", "--until", "mdpc_ttm").stdout
    allowed = re.findall(r"after job selection: .*'_job_count': (\d+)", said)
    assert set(allowed) == {str(sys.maxsize)}
    assert "Execute 2 jobs" in said
    limit = "--max-jobs-per-timespan=1/1s"
    said = lab.snakemake(
        limit, "-p", "--forcerun", "mdpc_patterns", "--until", "mdpc_patterns"
    ).stdout
    assert said.count("Execute 1 jobs") == said.count("Finished jobid: ") > 1
