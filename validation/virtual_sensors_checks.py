"""Virtual sensors' findings where there is no delay to find, and where there is one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from chronnect.results.findings import Conclusion
from chronnect.simulate.lagged import red_noise
from chronnect.simulate.somatosensory import JITTER, LATENCIES, SFREQ, pulse
from chronnect.stats.filters import band_passed
from chronnect.virtual_sensors.compute.couplings import GroupMaps, Peak
from chronnect.virtual_sensors.compute.inference import Mapper, run_tests
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.compute.sensors import build_sensor
from chronnect.virtual_sensors.plan.jobs import FindingsJob
from chronnect.virtual_sensors.report.findings import state_findings
from chronnect.virtual_sensors.steps.peaks import PairPeaks, asymmetries
from validation.experiments import Experiment, Measures
from validation.virtual_sensors import SENSORS, TIMES, gains

_TRIALS, _MARGIN, _PERMUTATIONS = 100, 60, 200
_TIMES = TIMES[0] + np.arange(-_MARGIN, len(TIMES) + _MARGIN) / SFREQ
_MAPPER = Mapper(TIMES, 15, 24)

# How far each generator's size follows what they share. Beyond 1, some trials have the other sign.
_SWINGS = {"intensity": (1, 1), "opposite sizes": (3, -3)}


@dataclass(frozen=True)
class Study:
    """One subject's group of 100 trials, with the generators of `median_nerve`."""

    deep: float = 1
    """The deep generator's strength, as a share of the demo's."""
    cortical: float = 1
    early_cortical: float = 0
    """The cortical generator also responds at 15 ms, with the opposite sign and the same jitter."""
    shared: Literal["nothing", "jitter", "intensity", "opposite sizes"] = "nothing"
    """What the two generators have in common within a trial."""
    cross_talk: float = 1
    """How many times more the EEG sees of the cortical generator than the head gives."""
    ratio: float | None = None
    """Each generator's evoked power at its peak over the noise's, in its own sensors."""

    def run(self, rng: np.random.Generator) -> Measures:
        """Whether each measure has a finding, a robust one, and one of the planted delay."""
        findings, measures = self.findings(rng), dict[str, bool]()
        for measure in MEASURES:
            own = [row for row in findings if row.measure == measure]
            robust = [row for row in own if row.verdict == "robust"]
            measures[f"{measure}: significant"] = bool(own)
            measures[f"{measure}: robust"] = bool(robust)
            measures[f"{measure}: robust at 5 ms within 1 ms"] = any(
                row.source == "thalamus" and abs(row.lag - 0.005) <= 0.001 for row in robust
            )
        sources = {row.source for row in findings if row.verdict == "robust"}
        return measures | {
            "any robust finding": bool(sources),
            "robust the wrong way": "cortex" in sources,
        }

    def findings(self, rng: np.random.Generator) -> list[Conclusion]:
        """Those of the one subject."""
        subject = PairPeaks("1", "thalamus", "cortex", ["wrist"], list(self.peaks(rng)))
        job = FindingsJob("a", 0.05, checks=True, seed=0)
        return [finding.conclusion for finding in state_findings([subject], job)]

    def peaks(self, rng: np.random.Generator) -> Iterator[Peak]:
        """Those of each measure."""
        sources, seed = self._sources(rng), int(rng.integers(2**31))
        eeg, meg = (gain.copy() for gain in gains())
        eeg[:, 1] *= self.cross_talk
        built = [
            build_sensor(partial(list, [gain @ sources]), TIMES, sensor)
            for gain, sensor in zip((eeg, meg), SENSORS, strict=True)
        ]
        source, target = (sensor.output for sensor in built)
        delayed = asymmetries(_MAPPER, source, target, np.zeros(_TRIALS), _PERMUTATIONS, seed)
        group = GroupMaps(1, all(sensor.is_reliable for sensor in built), _MAPPER, delayed)
        for measure in MEASURES:
            tests = run_tests(_MAPPER, measure, source, target, _PERMUTATIONS, seed)
            yield from group.peaks(measure, tests, 0.05)

    def _sources(self, rng: np.random.Generator) -> np.ndarray:
        jitter = rng.uniform(-JITTER, JITTER, (_TRIALS, 1 if self.shared == "jitter" else 2))
        sizes = np.ones((_TRIALS, 2))
        if self.shared in _SWINGS:
            jitter, sizes = (
                0 * jitter,
                sizes + rng.uniform(-1, 1, (_TRIALS, 1)) * _SWINGS[self.shared],
            )
        peaks = (LATENCIES + jitter)[..., None]
        planted = (sizes * [self.deep, self.cortical])[..., None] * pulse(_TIMES - peaks)
        planted[:, 1] -= self.early_cortical * pulse(_TIMES - peaks[:, 1] + np.ptp(LATENCIES))
        background = red_noise((_TRIALS, gains()[0].shape[1] - 2), _TIMES, rng)
        filtered = next(band_passed(np.hstack([planted, background]), SFREQ, [(20, 250)]))
        sources = filtered[..., _MARGIN:-_MARGIN].copy()
        if self.ratio:
            sources[:, :2] *= np.sqrt(self.ratio / ratios(sources))[:, None]
        return sources


def ratios(sources: np.ndarray) -> np.ndarray:
    """Each generator's evoked power at its peak over the background's, across its own sensors."""
    peaks = np.abs(sources[:, :2].mean(axis=0)).max(axis=1)
    evoked = [np.sum((gain[:, own] * peaks[own]) ** 2) for own, gain in enumerate(gains())]
    return np.divide(evoked, [np.sum(gain[:, 2:] ** 2) * sources[:, 2:].var() for gain in gains()])


_NULLS = {
    "no_deep_source": Study(deep=0),
    "one_generator": Study(deep=0, early_cortical=1),
    "independent_jitter": Study(),
    "strong_cross_talk": Study(cross_talk=5),
}
EXPERIMENTS = {
    **{
        f"null_{name}": Experiment(study.run, false_positives=": robust$")
        for name, study in _NULLS.items()
    },
    "power_plain": Experiment(Study(shared="jitter").run, 50),
    "power_one_generator": Experiment(Study(early_cortical=1, shared="jitter").run, 50),
    "power_strong_cross_talk": Experiment(Study(cross_talk=5, shared="jitter").run, 50),
    **{
        f"power_ratio_{ratio}": Experiment(Study(shared="jitter", ratio=ratio).run, 50)
        for ratio in (0.1, 1)
    },
    "null_ratio_0.1": Experiment(
        replace(_NULLS["independent_jitter"], ratio=0.1).run, false_positives=": robust$"
    ),
    # What the checks are not known to cure. These have no limit.
    "uncured_stimulus_intensity": Experiment(Study(shared="intensity").run, 50),
    "uncured_opposite_sizes": Experiment(Study(shared="opposite sizes").run, 50),
}
