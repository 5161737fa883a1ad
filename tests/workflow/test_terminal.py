"""What a run prints."""

import os
import pty
import subprocess

from lab import assert_mentions


def test_a_run_prints_its_stages_and_findings_and_logs_the_rest(lab):
    lab.add_simulated(*"1234567")
    said = lab.snakemake().stdout
    assert len(said.splitlines()) < 25
    assert_mentions(said, "Analysing with mdpc: done", "robust     occipital leads")
    assert said.splitlines()[-1] == f"The report is {lab.folder}/results/report.html"
    (log,) = lab.folder.glob(".snakemake/log/*.log")
    assert "rule prepare_recording" in log.read_text()
    assert_mentions(lab.snakemake().stdout, "Everything is up to date.", "occipital leads")


def test_a_terminal_gets_bars(lab):
    lab.add_simulated("1")
    ours, theirs = pty.openpty()
    run = subprocess.Popen(lab.command(), cwd=lab.folder, stdout=theirs, stderr=theirs)
    os.close(theirs)
    shown = b""
    try:
        while chunk := os.read(ours, 4096):
            shown += chunk
    except OSError:  # Linux ends a terminal's output so.
        os.close(ours)
    assert run.wait() == 0
    assert_mentions(shown.decode(), "Preparing recordings", "100%", "\r", "The report is")


def test_a_failing_job_shows_its_cause_and_its_log_in_the_last_ten_lines(lab):
    lab.add_simulated("1", "2")
    lab.dataset["epochs"] = {"reject": {"eeg": 1e-9}}
    last = lab.failure().splitlines()[-10:]
    (log,) = (line.removeprefix("Its log: ") for line in last if line.startswith("Its log: "))
    with open(log) as file:
        assert file.read().strip().splitlines()[-1] in last
    assert_mentions("\n".join(last), "The job ", "reject")
