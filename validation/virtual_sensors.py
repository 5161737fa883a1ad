"""Virtual sensors on background that EEG and MEG share: alone, and with responses that jitter."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from chronnect.simulate import somatosensory
from chronnect.simulate.heads import sensor_info
from chronnect.simulate.lagged import red_noise
from chronnect.stats.filters import band_passed
from chronnect.study.settings import Simulation
from chronnect.virtual_sensors.compute.clusters import cluster_trials, selected_cluster
from chronnect.virtual_sensors.compute.inference import Mapper, run_tests
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.compute.sensors import Built, build_sensor
from chronnect.virtual_sensors.settings import Clusters, Sensor
from validation.experiments import Experiment, Measures

TIMES = np.arange(-120, 241) / somatosensory.SFREQ
SENSORS = (
    Sensor(channels="eeg", window=(0.012, 0.017)).parameters(),
    Sensor(channels="mag", window=(0.017, 0.023)).parameters(),
)
_MARGIN, _BACKGROUND_SOURCES = 60, 30


@cache
def gains() -> list[np.ndarray]:
    """Every second electrode, and every eighth gradiometer."""
    info = sensor_info(["eeg", "meg"], somatosensory.SFREQ)
    gain = somatosensory.lead_field(info, np.random.default_rng(0))
    # Fewer background sources, as strong in all, keep 200 studies affordable.
    background = gain[:, 2 : 2 + _BACKGROUND_SOURCES] * np.sqrt(
        (gain.shape[1] - 2) / _BACKGROUND_SOURCES
    )
    gain = np.hstack([gain[:, :2], background])
    types = np.array(info.get_channel_types())
    return [gain[types == "eeg"][::2], gain[types == "mag"][::8]]


@dataclass(frozen=True)
class Study:
    """One group of 100 trials, band-passed from 20 to 250 Hz."""

    strength: float
    shared_jitter: bool = False
    opposite: float = 0
    width: float = somatosensory.WIDTH
    by_cluster: bool = False
    has_cross_talk: bool = True
    """Without it, each array is blind to the other's generator, which it shares in every trial."""

    def sensors(self, rng: np.random.Generator) -> list[Built]:
        """The thalamic sensor and the cortical one."""
        settings = Simulation(
            trials=100,
            coupling=self.strength,
            shared_jitter=self.shared_jitter,
            opposite=self.opposite,
        )
        times = TIMES[0] + np.arange(-_MARGIN, len(TIMES) + _MARGIN) / somatosensory.SFREQ
        planted = somatosensory.responses(settings, times, rng, self.width)
        sources = np.hstack(
            [planted, red_noise((settings.trials, _BACKGROUND_SOURCES), times, rng)]
        )
        filtered = next(band_passed(sources, somatosensory.SFREQ, [(20, 250)]))[
            ..., _MARGIN:-_MARGIN
        ]
        eeg, meg = (gain.copy() for gain in gains())
        eeg[:, 1] *= self.has_cross_talk
        meg[:, 0] *= self.has_cross_talk
        return [
            build_sensor(partial(list, [gain @ filtered]), TIMES, sensor)
            for gain, sensor in zip((eeg, meg), SENSORS, strict=True)
        ]

    def fires(self, rng: np.random.Generator) -> Measures:
        """Whether each sensor is reliable, and whether each test fires."""
        return dict(self._fires(rng))

    def _fires(self, rng: np.random.Generator) -> Iterator[tuple[str, bool]]:
        (source, target), seed = self.sensors(rng), int(rng.integers(2**31))
        yield "either sensor reliable", source.is_reliable or target.is_reliable
        kept = np.ones(len(source.output), bool)
        if self.by_cluster:
            labels = cluster_trials(
                source.output, TIMES, TIMES[source.sample], Clusters(runs=10).parameters(), seed
            ).labels
            kept = labels == selected_cluster(labels, source.output[:, source.sample])
        for measure in MEASURES:
            for test, outcome in run_tests(
                Mapper(TIMES, 15, 24), measure, source.output[kept], target.output[kept], 100, seed
            ).items():
                yield f"{measure}, {test}", bool((outcome.p <= 0.05).any())


EXPERIMENTS = {
    "null": Experiment(Study(0).fires, false_positives="."),
    "null_published_cluster": Experiment(Study(0, by_cluster=True).fires),
    "independent_jitter": Experiment(
        Study(0.9, has_cross_talk=False).fires, false_positives="trial_specific"
    ),
    **{
        f"shared_jitter_{strength}": Experiment(Study(strength, shared_jitter=True).fires, 25)
        for strength in (0.2, 0.45, 0.9)
    },
    **{
        f"shared_jitter_{strength}_published_cluster": Experiment(
            Study(strength, True, by_cluster=True).fires, 25
        )
        for strength in (0.2, 0.45, 0.9)
    },
    "shared_jitter_three_times_as_wide": Experiment(
        replace(Study(0.9, True), width=0.015).fires, 25
    ),
}
