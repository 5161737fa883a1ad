"""A run's last words: its findings, or the one failure that stopped it."""

import csv
import re
import shutil
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from chronnect.study.problems import counted

_MOST_FINDINGS, _MOST_LINES_OF_A_CAUSE = 4, 4


class Failure(NamedTuple):
    """A job that failed, with its logs."""

    job: str
    logs: Sequence[str]

    def cause(self) -> str | None:
        """What its own log ends with; None if that says nothing, or that the job succeeded."""
        files = [Path(log) for log in self.logs[:1] if Path(log).is_file()]
        text = files[0].read_text("utf-8", "replace").strip() if files else ""
        if not text or re.search(r"This job of \w+ took", text):
            return None
        lines = text.splitlines()
        if "Traceback (most recent call last):" not in lines:
            return lines[-1]
        last_frame = max(
            at for at, line in enumerate(lines) if line.startswith(("  ", "Traceback"))
        )
        return " ".join(lines[last_frame + 1 :][:_MOST_LINES_OF_A_CAUSE])


def findings_lines(output: Path, analyses: Sequence[str], is_terminal: bool) -> Iterator[str]:
    """Each analysis's first findings, from findings.tsv."""
    found: dict[str, dict[str, Mapping[str, str]]] = {name: {} for name in analyses}
    with open(output / "findings.tsv", encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            found.setdefault(_plain(row["analysis"]), {}).setdefault(_plain(row["headline"]), row)
    width = min(110, shutil.get_terminal_size().columns)
    for name, rows in found.items():
        yield f"\n{name}" + ": no significant result. The report says what was tested." * (not rows)
        for headline, own in list(rows.items())[:_MOST_FINDINGS]:
            cautions = f"; cautions: {own['cautions']}" * (own["cautions"] != "n/a")
            figures = f"{own['measure']}, p = {float(own['p_corrected']):.2g}{cautions}"
            line = f"  {own['verdict']:<10} {headline.removesuffix('.')} ({figures})."
            yield textwrap.fill(line, width, subsequent_indent=" " * 13) if is_terminal else line
        if len(rows) > _MOST_FINDINGS:
            yield f"  And {counted(len(rows) - _MOST_FINDINGS, 'more finding')}, in the report."


def failure_lines(failures: Sequence[Failure], full_log: str | None) -> Iterator[str]:
    """The first failure with a cause of its own: on a cluster, its whole group fails with it."""
    explained = [own for own in failures if own.cause()]
    first = (explained or failures)[0]
    others = f" So did {counted(len(explained) - 1, 'other job')}." * (len(explained) > 1)
    yield f"\nThe job {first.job} failed.{others}\n"
    yield first.cause() or (
        "It left no message. If nothing above explains it, it was interrupted or ran out of memory "
        "or time."
    )
    yield f"\nIts log: {', '.join(str(Path(log).resolve()) for log in first.logs)}"
    if full_log:
        yield f"Snakemake's log: {full_log}"
    yield "Finished work is kept, so run the same command again once this is mended."


def _plain(cell: str) -> str:
    return re.sub(r"^'(?=[=+@-])", "", cell)
