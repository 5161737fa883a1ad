"""Timers, a memory gauge, and the lines that a benchmark prints."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from unittest import mock

import mne
import yaml

Result = TypeVar("Result")

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Comparison:
    """Our time beside the baseline's, and how far the two results lie apart."""

    step: str
    ours: float
    baseline: float
    target: float
    difference: float
    tolerance: float

    @property
    def agrees(self) -> bool:
        """Whether the two computed the same thing."""
        return abs(self.difference) <= self.tolerance

    def __str__(self) -> str:
        speed_up = self.baseline / self.ours
        return (
            f"{self.step}: {self.ours:.3g} s against {self.baseline:.4g} s, {speed_up:.1f} x "
            f"({'meets' if speed_up >= self.target else 'MISSES'} {self.target:g} x); difference "
            f"{self.difference:.2g} ({'within' if self.agrees else 'BEYOND'} {self.tolerance:g})"
        )


def timed(work: Callable[[], Result], repeats: int = 3) -> tuple[float, Result]:
    """The least processor time of some runs, and what the work returned."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder for a study's files."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def write_study(
    folder: Path,
    recordings: Iterable[mne.io.BaseRaw | mne.BaseEpochs],
    dataset: Mapping[str, object],
    analysis: Mapping[str, object],
) -> None:
    """Save each recording as a subject, with a study of one dataset and one analysis."""
    rows = ["subject\tfile"]
    for number, recording in enumerate(recordings):
        recording.save(folder / f"{number}.fif", verbose="error")
        rows.append(f"s{number}\t{number}.fif")
    (folder / "recordings.tsv").write_text("\n".join(rows))
    study = {
        "datasets": {"d": {"recordings": "recordings.tsv", **dataset}},
        "analyses": {"a": {"dataset": "d", **analysis}},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study))


def largest_job(
    folder: Path,
    recordings: Iterable[mne.io.BaseRaw | mne.BaseEpochs],
    dataset: Mapping[str, object],
    analysis: Mapping[str, object],
) -> str:
    """Run a study in `folder`, and say how much memory its largest process took."""
    write_study(folder, recordings, dataset, analysis)
    with mock.patch.dict(os.environ, CHRONNECT_WARM_START="0"):  # As on a cluster.
        seconds = run_study(folder, "--cores", "1")
    costs = job_costs(folder)
    peaks = {rule: megabytes for rule, _, megabytes in sorted(costs, key=lambda job: job[2])}
    largest = ", ".join(
        f"{rule} {peaks[rule]:.0f} MB" for rule in sorted(peaks, key=peaks.__getitem__)[:-4:-1]
    )
    return f"largest jobs {largest}; {seconds:.0f} s in all"


def run_study(folder: Path, *arguments: str, snakefile: Path = ROOT / "Snakefile") -> float:
    """Run the study that `write_study` wrote, and return how long that took."""
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        str(snakefile),
        "--configfile",
        "study.yaml",
    ]
    start = time.perf_counter()
    finished = subprocess.run([*command, *arguments], cwd=folder, capture_output=True, text=True)
    if finished.returncode:
        raise RuntimeError(finished.stderr)
    return time.perf_counter() - start


def job_costs(folder: Path) -> list[tuple[str, float, float]]:
    """Each job's rule, processor time and peak memory in MB, as its log states them on Linux."""
    logs = "".join(log.read_text("utf-8") for log in folder.glob("results/logs/**/*.log"))
    found = re.findall(r"This job of (\w+) took (\S+) s and (\d+) MB", logs)
    return [(rule, float(seconds), float(megabytes)) for rule, seconds, megabytes in found]
