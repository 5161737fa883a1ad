"""Network recruitment's findings in studies of ten, at the signal-to-noise ratio of real EEG."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from scipy import stats

from chronnect.results.findings import Conclusion
from chronnect.simulate import heads
from chronnect.simulate.responses import REAL_RATIO, SFREQ, Change, draw_sources, plant_responses
from chronnect.tmcn.compute.evoked import Draws, evoked_test
from chronnect.tmcn.compute.fit import Trials
from chronnect.tmcn.compute.records import EvokedInterval
from chronnect.tmcn.plan.jobs import FindingsJob
from chronnect.tmcn.report.findings import state_findings
from chronnect.tmcn.steps.checking import Weighed
from validation.experiments import Experiment, Measures

_TRIALS, _DIPOLES = 60, 400
_DRAWS = Draws(permutations=100, bootstraps=1, splits=5)


@cache
def _gain(shift: float) -> np.ndarray:
    """Every fourth gradiometer, with the head so many metres to the side."""
    info = heads.sensor_info(["meg"], SFREQ)
    info["dev_head_t"]["trans"][0, 3] += shift
    return heads.lead_field(info, heads.cortical_dipoles(_DIPOLES, np.random.default_rng(0)))[::4]


@dataclass(frozen=True)
class Study:
    """Subjects with 60 trials of the control and then 60 of the task, and sources of their own."""

    change: Change = field(default_factory=Change)
    ratio: float = REAL_RATIO
    subjects: int = 10
    control: Change = field(default_factory=Change)
    task_trials: int = _TRIALS
    shift: float = 0
    """How far the head has moved by the time of the task."""
    drift: float = 0
    """The channels' offsets wander over the session, with this deviation."""

    def run(self, rng: np.random.Generator) -> Measures:
        """The group's finding, and the shares of subjects that it rests on."""
        subjects = [self.intervals(rng) for _ in range(self.subjects)]
        verdicts = [row.verdict for row in conclusions(subjects)]
        kinds = [{row.kind for row in own} for own in subjects]
        return {
            "recruitment: significant": bool(verdicts),
            "recruitment: robust": "robust" in verdicts,
            "subjects with an interval": float(np.mean(list(map(bool, kinds)))),
            "subjects with recruitment": float(np.mean(["recruitment" in own for own in kinds])),
        }

    def intervals(self, rng: np.random.Generator) -> list[EvokedInterval]:
        """One subject's."""
        return evoked_test(self.trials(rng), _DRAWS, int(rng.integers(2**31))).intervals

    def trials(self, rng: np.random.Generator) -> Trials:
        """One subject's."""
        sources = draw_sources(_DIPOLES, rng)
        data = np.concatenate(
            [
                plant_responses(_gain(shift)[:, sources], count, self.ratio, change, rng)
                for shift, count, change in (
                    (0, _TRIALS, self.control),
                    (self.shift, self.task_trials, self.change),
                )
            ]
        )
        if self.drift:
            data += self.drift * stats.zscore(rng.normal(size=data.shape[:2]).cumsum(0))[..., None]
        control, task = np.split(np.arange(len(data)), [_TRIALS])
        return Trials(np.ascontiguousarray(data.transpose(2, 0, 1)), SFREQ, [control], task)


def conclusions(subjects: list[list[EvokedInterval]]) -> list[Conclusion]:
    """What is said of these subjects."""
    job = FindingsJob("a", ["control"], "task", {}, checks=True)
    return [finding.conclusion for finding in state_findings(Weighed(subjects, [], []), job)]


_NULLS = {
    "no_difference": Study(),
    "more_noise": Study(Change(noise=1.3)),
    "half_the_gain": Study(Change(gain=0.5)),
    "twice_the_gain": Study(Change(gain=2)),
    "later": Study(Change(delay=0.05)),
    "later_at_0.65": Study(Change(delay=0.05), ratio=0.65),
}

_HARDER = {
    "no_response": Study(Change(gain=0)),
    "few_noisy_trials": Study(Change(noise=1.3), task_trials=15),
}
# What the checks are not known to cure. These have no limit.
_UNCURED = {
    "weak_source_grows": Study(control=Change(gain=(1, 1, 0.1))),
    "head_moves_5_mm": Study(shift=0.005),
    "head_moves_10_mm": Study(shift=0.01),
    "drifting_offsets": Study(drift=0.2),
}


def _experiments() -> Iterator[tuple[str, Experiment]]:
    for name, study in _NULLS.items():
        yield f"null_{name}", Experiment(study.run, false_positives=": robust$")
        yield (
            f"power_{name}",
            Experiment(replace(study, change=replace(study.change, new=1)).run, 10),
        )
    for name, study in _HARDER.items():
        yield f"null_{name}", Experiment(study.run, 50, ": robust$")
    for name, study in _UNCURED.items():
        yield f"uncured_{name}", Experiment(study.run, 10)


EXPERIMENTS = dict(_experiments())
