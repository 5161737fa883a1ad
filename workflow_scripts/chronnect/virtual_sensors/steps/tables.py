"""Every subject's sensors, clusters and interactions, as tables."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from msgspec.structs import asdict

from chronnect.results.arrays import Stored, load_details, load_stored
from chronnect.results.subjects import SubjectDetails, stop_for_excluded
from chronnect.results.tables import save_table
from chronnect.virtual_sensors.compute.inference import TESTS, Outcome, regions
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.plan.jobs import TablesJob
from chronnect.virtual_sensors.steps.rows import (
    ClusterRow,
    InteractionRow,
    SensorRow,
    TrialRow,
    WeightRow,
)
from chronnect.virtual_sensors.steps.storage import (
    ClusterAccount,
    PairAccount,
    PairDetails,
    SensorAccount,
    groups_of,
    load_clusters,
    load_sensor,
    signed_near_peak,
)


class SubjectFiles(NamedTuple):
    """The inputs of the rule `virtual_sensors_tables`."""

    sensors: Sequence[str]
    clusters: Sequence[str]
    interactions: Sequence[str]


class TableFiles(NamedTuple):
    """Its outputs."""

    sensors: str
    weights: str
    trials: str
    interactions: str
    cluster_interactions: str


def save_tables(tables: TableFiles, files: SubjectFiles, job: TablesJob) -> None:
    """Stop for unusable subjects, and write every table."""
    everyone = [load_details(path, SubjectDetails) for path in files.sensors]
    stop_for_excluded(everyone, job.on_unusable)
    _save_sensors(tables, files)
    interactions, clusters = list[InteractionRow](), list[ClusterRow]()
    for pair in (load_stored(path, PairDetails) for path in files.interactions):
        for number, group in groups_of(pair.arrays, pair.details.groups).items():
            key = pair.details.subject, number, pair.details.source, pair.details.target
            interactions += _interactions(key, group, job.alpha)
            clusters += _clusters(key, group)
    save_table(tables.interactions, InteractionRow, interactions)
    save_table(tables.cluster_interactions, ClusterRow, clusters)


def _save_sensors(tables: TableFiles, files: SubjectFiles) -> None:
    sensors, weights, trials = [], list[WeightRow](), list[TrialRow]()
    loaded = zip(map(load_sensor, files.sensors), map(load_clusters, files.clusters), strict=True)
    for sensor, clusters in loaded:
        partitions = groups_of(clusters.arrays, clusters.details.groups)
        for number, group in groups_of(sensor.arrays, sensor.details.groups).items():
            key = sensor.details.subject, number, sensor.details.sensor
            sensors.append(_sensor(key, group.details, partitions[number].details))
            channels = zip(group["channel"], group["weight"], strict=True)
            weights += [WeightRow(*key, name, weight) for name, weight in channels if weight]
            trials += _trials(key, group, partitions[number])
    save_table(tables.sensors, SensorRow, sensors)
    save_table(tables.weights, WeightRow, weights)
    save_table(tables.trials, TrialRow, trials)


def _sensor(
    key: tuple[str, int, str], sensor: SensorAccount, clusters: ClusterAccount
) -> SensorRow:
    return SensorRow(
        *key,
        latency=sensor.latency,
        reliable=sensor.reliable,
        n_trials=sensor.n_trials,
        snr=sensor.snr,
        p_held_out=sensor.p_held_out,
        modularity=clusters.modularity,
        modularity_baseline=clusters.modularity_baseline,
        file=sensor.file,
    )


def _trials(
    key: tuple[str, int, str], group: Stored[SensorAccount], partition: Stored[ClusterAccount]
) -> Iterator[TrialRow]:
    amplitudes = group["output"][:, group.details.sample]
    trials = zip(group["onset"], partition["cluster"], amplitudes, strict=True)
    for onset, cluster, amplitude in trials:
        yield TrialRow(*key, onset, cluster, cluster == partition.details.selected, amplitude)


def _interactions(
    key: tuple[str, int, str, str], group: Stored[PairAccount], alpha: float
) -> Iterator[InteractionRow]:
    for (row, measure), (column, test) in product(enumerate(MEASURES), enumerate(TESTS)):
        outcome = Outcome(*(group[name][row, column] for name in Outcome._fields))
        found = regions(outcome, group["mean"][row, 0], group["latency"], group["delay"], alpha)
        for region in sorted(found, key=lambda peak: (peak.instantaneous, -abs(peak.peak_value))):
            yield InteractionRow(
                *key,
                measure,
                test,
                **asdict(region),
                n_trials=group.details.n_trials,
                reliable=group.details.reliable,
            )


def _clusters(key: tuple[str, int, str, str], group: Stored[PairAccount]) -> Iterator[ClusterRow]:
    latency, delay = group["peak"]
    for cluster, count in enumerate(np.bincount(group["trial_cluster"])[1:], 1):
        yield ClusterRow(
            *key,
            cluster=cluster,
            n_trials=count,
            selected=cluster == group.details.selected,
            latency=group["latency"][latency],
            delay=group["delay"][delay],
            cc=group["cluster_cc"][cluster - 1, latency, delay],
            gcmi=group["cluster_gcmi"][cluster - 1, latency, delay],
            signed=group["cluster_signed"][cluster - 1, latency, delay],
            signed_near_peak=signed_near_peak(group)[cluster - 1],
        )
