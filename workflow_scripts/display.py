"""Shows a run as stages and findings, in place of Snakemake's note on every job.

It is a filter on Snakemake's handler of the terminal, so the log file still gets everything. A
logger plugin would have to be installed, and the workflow also runs from a plain clone.
"""

import logging
import os
import sys
import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from chronnect.study.problems import counted
from chronnect.study.progress import DISPLAY
from chronnect.terminal.endings import Failure, failure_lines, findings_lines
from chronnect.terminal.stages import Lines, progress_on

FULL_OUTPUT = "CHRONNECT_FULL_OUTPUT"

_STAGES = {"prepare": "Preparing recordings", "sources": "Estimating sources"}
_REPORT = "Writing the report"
_MOST_WARNINGS = 10
_CHATTER = (
    "Assuming unrestricted",
    "Building DAG",
    "Using shell",
    "Conda environments: ignored",
    "host:",
    "Provided ",
    "Rules claiming",
    "Complete log",
    "Elapsed time",
    "Select jobs",
)
_AFTER_A_FAILURE = (
    "CalledProcessError",
    "Exiting because a job",
    "At least one job did not",
    "Shutting down",
    "Job failed, going on",
    "Complete log",
    "Will exit after finishing",
)


def is_wanted() -> bool:
    """Unless the user has asked for Snakemake's own output."""
    return os.getenv(FULL_OUTPUT, "0") in ("", "0")


def warn(warnings: Sequence[str]) -> None:
    """Print the first of the study's warnings."""
    for line in warnings[:_MOST_WARNINGS]:
        print(line, file=sys.stderr)
    if (rest := len(warnings) - _MOST_WARNINGS) > 0:
        print(f"And {counted(rest, 'more warning')}, which `check` lists.", file=sys.stderr)


class Display(logging.Filter):
    """Turns Snakemake's records into progress. What it does not know of, it lets through."""

    def __init__(self, steps: Mapping[str, Path], output: Path, analyses: Sequence[str]) -> None:
        super().__init__()
        self._steps, self._output, self._analyses = steps, output, analyses
        self._lock = threading.RLock()
        self._totals = Counter[str]()
        self._progress: Lines | None = None
        self._jobs: dict[int, tuple[str, str]] = {}
        self._failures: dict[int, Failure] = {}
        self._has_begun = self._has_report = self._is_up_to_date = self._has_succeeded = False
        os.environ[DISPLAY] = "bars" if sys.stderr.isatty() else "lines"

    def filter(self, record: logging.LogRecord) -> bool:
        """Whether Snakemake should print a record itself."""
        with self._lock:
            event = str(getattr(record, "event", None) or "").lower()
            if event and event != "error":
                self._follow(event, vars(record))
                return False
            text = str(record.msg or "")
            self._is_up_to_date |= text.startswith("Nothing to be done")
            if record.levelno < logging.WARNING:
                return not (self._has_begun or self._is_up_to_date or text.startswith(_CHATTER))
            if self._totals and any(words in text for words in _AFTER_A_FAILURE):
                return False
            if self._progress:
                self._progress.say(text)
            return not self._progress

    def succeed(self) -> None:
        """Every job has finished."""
        self._has_succeeded = True

    def end(self, full_log: str | None, wants_everything: bool) -> None:
        """Print the findings, or the failure."""
        if self._progress:
            self._progress.close()
        lines: list[str] = []
        if self._failures:
            lines += failure_lines(list(self._failures.values()), full_log)
        elif self._is_up_to_date:
            lines += ["Everything is up to date.", *(self._results() if wants_everything else [])]
        elif self._has_succeeded and self._progress:
            lines += [
                f"Finished in {self._progress.elapsed()}.",
                *(self._results() if self._has_report else []),
            ]
        elif self._progress:
            lines += [
                f"The run has stopped, and finished work is kept. Snakemake's log: {full_log}"
            ]
        for line in lines:
            print(line, file=sys.stderr)

    def _results(self) -> list[str]:
        findings = findings_lines(self._output, self._analyses, sys.stderr.isatty())
        return [*findings, f"\nThe report is {(self._output / 'report.html').resolve()}"]

    def _follow(self, event: str, fields: Mapping[str, object]) -> None:
        job = fields.get("jobid", fields.get("job_id"))
        if event == "run_info" and isinstance(counts := fields.get("stats"), dict):
            self._begin(counts)
        elif event == "job_info" and isinstance(job, int):
            rule, wildcards = str(fields.get("rule_name")), fields.get("wildcards")
            about = wildcards.items() if isinstance(wildcards, dict) else []
            named = ", ".join(f"{key} {value}" for key, value in about)
            self._jobs[job] = rule, rule + f" ({named})" * bool(named)
        elif event == "job_finished" and job in self._jobs and self._progress:
            self._failures.pop(job, None)  # It was tried again.
            self._progress.advance(self._stage_of(self._jobs[job][0]))
        elif event == "job_error" and isinstance(job, int):
            logs = fields.get("log")
            name = self._jobs.get(job, ("", str(fields.get("rule_name"))))[1]
            self._failures[job] = Failure(name, _paths(logs if isinstance(logs, list) else []))
        elif event == "group_error" and isinstance(members := fields.get("job_error_info"), list):
            for member in members:
                self._follow("job_error", member)

    def _begin(self, counts: Mapping[str, int]) -> None:
        self._has_begun, self._has_report = True, "report" in counts
        for rule in sorted(counts.keys() & self._steps.keys(), key=self._rank):
            self._totals[self._stage_of(rule)] += counts[rule]
        if self._totals:
            print(f"Running {counted(self._totals.total(), 'job')}.", file=sys.stderr, flush=True)
            self._progress = progress_on(sys.stderr, self._totals)

    def _rank(self, rule: str) -> tuple[bool, bool, bool, str]:
        stage = self._stage_of(rule)
        return stage == _REPORT, stage not in _STAGES.values(), stage != _STAGES["prepare"], stage

    def _stage_of(self, rule: str) -> str:
        folder = self._steps[rule].parent.name if rule in self._steps else ""
        if folder == "report" or rule in ("describe_dataset", "find_places"):
            return _REPORT
        return _STAGES.get(folder, f"Analysing with {folder}")


def _paths(logs: Sequence[object]) -> list[str]:
    """Snakemake may add a remark to the name of a log."""
    return [str(log).removesuffix(" (check log file(s) for error details)") for log in logs]
