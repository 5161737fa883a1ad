"""One subject's maps and tests of a pair of sensors, as a file."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chronnect.results.arrays import Stored, Variable, labels, load_details, save_arrays
from chronnect.study.seeds import seed_for
from chronnect.virtual_sensors.compute.inference import TESTS, Mapper, is_instantaneous, run_tests
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.compute.parameters import odd_samples
from chronnect.virtual_sensors.plan.jobs import InteractionJob
from chronnect.virtual_sensors.steps.storage import (
    ClusterAccount,
    PairAccount,
    PairDetails,
    SensorAccount,
    SensorDetails,
    groups_of,
    load_clusters,
    load_sensor,
    numbered,
)


class PairFiles(NamedTuple):
    """The inputs of the rule `virtual_sensors_interaction`. The clusters are the source's."""

    source: str
    target: str
    clusters: str


class PairGroup(NamedTuple):
    """Two sensors in one trial group, with the source's clusters."""

    source: Stored[SensorAccount]
    target: Stored[SensorAccount]
    partition: Stored[ClusterAccount]

    def mapper(self, job: InteractionJob) -> Mapper:
        """What makes its maps."""
        sfreq = self.source.details.sfreq
        return Mapper(
            self.source["time"], odd_samples(job.window, sfreq), round(job.max_delay * sfreq)
        )

    def tested(self, job: InteractionJob) -> np.ndarray:
        """Which trials enter the tests."""
        return (self.partition["cluster"] == self.partition.details.selected) | (
            job.trials == "all"
        )


def pair_groups(files: PairFiles) -> Iterator[PairGroup]:
    """The trial groups in their order; none for a subject who lacks either sensor."""
    source, target = load_sensor(files.source), load_sensor(files.target)
    clusters = load_clusters(files.clusters)
    return map(
        PairGroup,
        groups_of(source.arrays, source.details.groups).values(),
        groups_of(target.arrays, target.details.groups).values(),
        groups_of(clusters.arrays, clusters.details.groups).values(),
    )


def save_interaction(path: str | Path, files: PairFiles, job: InteractionJob) -> None:
    """Map and test one pair in each group."""
    variables, accounts = dict[str, Variable](), []
    for number, group in enumerate(pair_groups(files), 1):
        mapper, kept = group.mapper(job), group.tested(job)
        first, second = group.source["output"], group.target["output"]
        own = _tested(
            mapper, first[kept], second[kept], job.permutations, seed_for(job.seed, number)
        )
        own |= by_cluster(mapper, first, second, group.partition["cluster"])
        variables |= numbered(own, number)
        reliable = group.source.details.reliable and group.target.details.reliable
        accounts.append(PairAccount(int(kept.sum()), reliable, group.partition.details.selected))
    source, target = (load_details(file, SensorDetails[SensorAccount]) for file in files[:2])
    save_arrays(
        path, variables, {}, PairDetails(source.subject, source.sensor, target.sensor, accounts)
    )


def _tested(
    mapper: Mapper, source: np.ndarray, target: np.ndarray, permutations: int, seed: int
) -> dict[str, Variable]:
    outcomes = [
        run_tests(mapper, measure, source, target, permutations, seed) for measure in MEASURES
    ]
    axes = "measure", "test", "latency", "delay"
    maps = {
        name: Variable(
            axes, [[getattr(by_test[test], name) for test in TESTS] for by_test in outcomes], "1"
        )
        for name in ("mean", "z", "p")
    }
    return maps | {
        "measure": labels("measure", list(MEASURES)),
        "test": labels("test", TESTS),
        "latency": Variable(("latency",), mapper.latencies, "s"),
        "delay": Variable(("delay",), mapper.delays, "s"),
    }


def by_cluster(
    mapper: Mapper, source: np.ndarray, target: np.ndarray, clusters: np.ndarray
) -> dict[str, Variable]:
    """Each cluster's mean maps, and each trial's two measures where the signed map is strongest."""
    cc, gcmi = (mapper.maps(measure, source, target) for measure in MEASURES)
    signed = np.maximum(gcmi, 0)
    signed *= np.sign(cc)
    members = (clusters == np.arange(1, clusters.max() + 1)[:, None]).astype(np.float32)
    means = {
        name: np.tensordot(members / members.sum(axis=1, keepdims=True), maps, 1)
        for name, maps in {"cc": cc, "gcmi": gcmi, "signed": signed}.items()
    }
    strength = np.tensordot(members.sum(axis=1), np.abs(means["signed"]), 1) * np.outer(
        mapper.latencies > 0, ~is_instantaneous(mapper.delays)
    )
    peak = np.unravel_index(strength.argmax(), strength.shape)
    variables = {
        f"cluster_{name}": Variable(("cluster", "latency", "delay"), maps, "1")
        for name, maps in means.items()
    }
    return variables | {
        "peak": Variable(("axis",), np.array(peak)),
        "trial_cluster": Variable(("trial",), clusters),
        "trial_cc": Variable(("trial",), cc[:, *peak], "1"),
        "trial_gcmi": Variable(("trial",), gcmi[:, *peak], "bit"),
    }
