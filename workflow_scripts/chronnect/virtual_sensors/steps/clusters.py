"""The clusters of a subject's trials as one sensor sees them, as a file."""

from functools import partial
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from chronnect.results.arrays import Variable, save_arrays
from chronnect.study.seeds import seed_for
from chronnect.virtual_sensors.compute.clusters import cluster_trials, selected_cluster
from chronnect.virtual_sensors.plan.jobs import ClustersJob
from chronnect.virtual_sensors.steps.storage import ClusterAccount, groups_of, load_sensor, numbered


def save_clusters(path: str | Path, sensor_file: str, job: ClustersJob) -> None:
    """Cluster each group's trials at the latency, and for comparison before the stimulus."""
    sensor, variables, accounts = load_sensor(sensor_file), dict[str, Variable](), []
    for number, group in groups_of(sensor.arrays, sensor.details.groups).items():
        output, times = group["output"], group["time"]
        cluster = partial(cluster_trials, settings=job.clustering, seed=seed_for(job.seed, number))
        found, before = cluster(output, times, group.details.latency), times < 0
        chance = (
            cluster(output[:, before], times[before], times[0] / 2).modularity
            if times[0] < -4 * job.clustering.taper
            else np.nan
        )
        own = {
            "cluster": Variable(("trial",), found.labels + 1),
            "consensus": Variable(("row", "column"), found.consensus, "1"),
        }
        variables |= numbered(own, number)
        selected = 1 + selected_cluster(found.labels, output[:, group.details.sample])
        accounts.append(ClusterAccount(selected, found.modularity, chance))
    save_arrays(path, variables, {}, replace(sensor.details, groups=accounts))
