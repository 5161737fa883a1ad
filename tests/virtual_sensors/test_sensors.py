import numpy as np
import pytest

from chronnect.virtual_sensors.compute.clusters import cluster_trials
from chronnect.virtual_sensors.compute.inference import Mapper
from chronnect.virtual_sensors.compute.sensors import Moments, build_sensor
from chronnect.virtual_sensors.settings import Clusters, Sensor
from chronnect.virtual_sensors.steps.interaction import by_cluster
from lab import REAL_DATA
from validation.virtual_sensors import TIMES, Study


def test_snr_is_unbiased(rng):
    trials = rng.normal(size=(10, 4000, 3)) + np.repeat([0, 2], 2000)[:, None]
    snr = Moments(10, trials.sum(axis=0), (trials**2).sum(axis=0)).snr(slice(None))
    assert (snr[:2000].mean(), snr[2000:].mean()) == (
        pytest.approx(0, abs=0.02),
        pytest.approx(4, rel=0.1),
    )


def test_the_output_is_one_polarity_minus_the_other_however_it_is_batched(rng):
    trials = rng.normal(size=(41, 8, len(TIMES)))
    trials[..., 138:141] += np.array([3, 2, 0.5, 0, 0, -0.5, -2, -3])[:, None]
    sensor = Sensor(channels="mag", latency=0.016, count=2).parameters()
    whole, split = (
        build_sensor(lambda n=n: np.array_split(trials, n), TIMES, sensor) for n in (1, 6)
    )
    assert whole.weights.tolist() == [0.5, 0.5, 0, 0, 0, 0, -0.5, -0.5]
    assert (whole.is_reliable, np.log(split.p_held_out)) == (
        True,
        pytest.approx(np.log(whole.p_held_out)),
    )


def test_trial_specific_needs_shared_jitter(rng):
    def fired(study, name):
        return sum(study.fires(rng)[name] for _ in range(6))

    assert fired(Study(0.9, shared_jitter=True), "cc, trial_specific") >= 5
    assert fired(Study(0.9, has_cross_talk=False), "cc, trial_specific") <= 1
    assert fired(Study(0), "cc, stimulus_locked") <= 1


def test_opposite_trials_have_clusters_of_their_own_with_a_negative_map(rng):
    source, target = Study(0.9, shared_jitter=True, opposite=0.25).sensors(rng)
    labels = cluster_trials(
        source.output, TIMES, TIMES[source.sample], Clusters(runs=30).parameters(), 0
    ).labels
    opposite = np.bincount(labels, np.arange(100) < 25) / np.bincount(labels)
    assert np.minimum(opposite, 1 - opposite).max() < 0.15
    found = by_cluster(Mapper(TIMES, 15, 24), source.output, target.output, labels + 1)
    assert (
        (found["cluster_signed"].values[:, *found["peak"].values] < 0) == (opposite > 0.5)
    ).all()


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("window", "latency"), [((0.012, 0.017), 0.0135), ((0.017, 0.023), 0.0193)]
)
def test_the_real_p14_and_n20_are_found(rng, window, latency):
    average = np.loadtxt(REAL_DATA / "median-nerve/eeg_256_channels_sep_data.csv", delimiter=",")
    times = np.arange(average.shape[1]) / 2048 - 0.05
    trials = average + rng.normal(size=(200, *average.shape))
    built = build_sensor(
        lambda: [trials], times, Sensor(channels="eeg", window=window).parameters()
    )
    assert built.is_reliable
    assert times[built.sample] == pytest.approx(latency, abs=0.0015)
