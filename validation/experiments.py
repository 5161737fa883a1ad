"""An experiment repeats one simulated study with many seeds, and sums up what each measured."""

import importlib
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from msgspec import Struct
from scipy import stats

from chronnect.results.writing import load_json
from chronnect.study.seeds import seed_for

PUBLIC_DATA = Path(os.getenv("CHRONNECT_DATA", Path(__file__).parents[2] / "shared" / "data"))
_STUDIES_PER_JOB = 50
_MOST_ROBUST, _MOST_ROBUST_AFRESH = 0.08, 0.065

Measures = Mapping[str, bool | float]
Collected = dict[tuple[str, str, str], list[bool | float]]
"""By method, experiment and measure."""


class Batch(Struct, frozen=True):
    """What each study of one job measured."""

    studies: list[dict[str, bool | float]]


class RateRow(Struct, frozen=True):
    """A measure's rate or mean, with its confidence interval."""

    method: str
    experiment: str
    measure: str
    studies: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Experiment:
    """A `study` says whether each of its tests fired, or gives a number for each measure.

    The measures that match the pattern `false_positives` are errors of a default test.
    """

    study: Callable[[np.random.Generator], Measures]
    studies: int = 200
    false_positives: str | None = None

    @property
    def batches(self) -> range:
        """The number of the first study of each job."""
        return range(0, self.studies, _STUDIES_PER_JOB)


def has_public_data(folder: str) -> bool:
    """Whether some public recordings are there. If not, their experiments are left out."""
    if not (is_there := (PUBLIC_DATA / folder).exists()):
        warnings.warn(f"{PUBLIC_DATA / folder} is absent, so real data is left out.", stacklevel=1)
    return is_there


def experiments_of(method: str) -> dict[str, Experiment]:
    """An analysis's experiments, by name."""
    return dict(importlib.import_module(f"validation.{method}").EXPERIMENTS)


def run_batch(method: str, name: str, first: int) -> Batch:
    """Run one job's studies."""
    experiment = experiments_of(method)[name]
    numbers = range(first, min(first + _STUDIES_PER_JOB, experiment.studies))
    return Batch(
        [
            dict(experiment.study(np.random.default_rng(seed_for(0, name, number))))
            for number in numbers
        ]
    )


def collect(files: Iterable[str]) -> Collected:
    """Every study's value of each measure, from the jobs' files."""
    collected: Collected = {}
    for path in map(Path, files):
        for study in load_json(path, Batch).studies:
            for measure, value in study.items():
                key = path.parents[1].name, path.parent.name, measure
                collected.setdefault(key, []).append(value)
    return collected


def summarise(collected: Collected, confidence: float = 0.95) -> Iterator[RateRow]:
    """Each measure's rate or mean, with its confidence interval."""
    for key, values in collected.items():
        estimate = np.round([np.mean(values), *_interval(values, confidence)], 4)
        yield RateRow(*key, len(values), *estimate)


def false_positives(collected: Collected) -> list[RateRow]:
    """The default tests' rates, with intervals that hold 95% for all at once (Bonferroni's)."""
    errors = {
        (method, name, measure): values
        for (method, name, measure), values in collected.items()
        if (pattern := experiments_of(method)[name].false_positives) and re.search(pattern, measure)
    }
    return list(summarise(errors, 1 - 0.05 / max(1, len(errors))))


def measured_afresh(experiments: Mapping[str, Experiment], *names: str) -> dict[str, Experiment]:
    """The experiments, and for some a second one of 1,000 studies, whose name gives new seeds."""
    again = {f"{name}_afresh": replace(experiments[name], studies=1000) for name in names}
    return dict(experiments) | again


def too_high(rows: Sequence[RateRow]) -> list[RateRow]:
    """Tests whose interval lies above 5%, and robust findings beyond their fixed limits."""
    measured = {(row.method, row.experiment) for row in rows}

    def exceeds(row: RateRow) -> bool:
        if not row.measure.endswith("robust"):
            return row.low > 0.05
        is_fresh = row.experiment.endswith("_afresh")
        return row.value > (_MOST_ROBUST_AFRESH if is_fresh else _MOST_ROBUST)

    final = (row for row in rows if (row.method, f"{row.experiment}_afresh") not in measured)
    return list(filter(exceeds, final))


def _interval(values: list[bool | float], confidence: float) -> tuple[float, float]:
    if all(isinstance(value, bool) for value in values):
        low, high = stats.binomtest(values.count(True), len(values)).proportion_ci(confidence)
        return low, high
    if len(values) < 2:
        return np.nan, np.nan
    reach = stats.t.ppf((1 + confidence) / 2, len(values) - 1) * stats.sem(values)
    return np.mean(values) - reach, np.mean(values) + reach
