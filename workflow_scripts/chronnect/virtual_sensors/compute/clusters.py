"""Clusters of trials with a like response, by consensus of Louvain's method."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from sknetwork.clustering import Louvain, get_modularity

from chronnect.study.progress import tracked
from chronnect.study.seeds import seed_for
from chronnect.virtual_sensors.compute.parameters import Clustering

_REACH_IN_DEVIATIONS = 4
_MOST_TRIALS_DRAWN = 300


class Partition(NamedTuple):
    """Each trial's cluster, numbered from 0 by size."""

    labels: np.ndarray
    modularity: float
    consensus: np.ndarray
    """How often two trials were together, for up to 300 of them in the order of their clusters."""


def cluster_trials(
    output: np.ndarray, times: np.ndarray, latency: float, settings: Clustering, seed: int
) -> Partition:
    """Cluster (trials, times) by their shape around a latency."""
    near = np.abs(times - latency) <= _REACH_IN_DEVIATIONS * settings.taper
    graph = neighbour_graph(
        output[:, near] * np.exp(-0.5 * ((times[near] - latency) / settings.taper) ** 2),
        settings.neighbours,
    )
    if not graph.nnz:
        return Partition(np.zeros(len(output), int), np.nan, np.ones((1, 1)))
    together = np.zeros(graph.shape, np.int16)
    for run in tracked(range(settings.runs), "runs"):
        labels = _louvain(graph, seed_for(seed, run)).astype(np.int16)
        together += labels[:, None] == labels
    np.fill_diagonal(together, 0)
    labels = _louvain(sparse.csr_matrix(together, dtype=float), seed) if together.any() else labels
    drawn = labels.argsort(kind="stable")[:: -(-len(labels) // _MOST_TRIALS_DRAWN)]
    return Partition(
        labels, float(get_modularity(graph, labels)), together[np.ix_(drawn, drawn)] / settings.runs
    )


def neighbour_graph(trials: np.ndarray, neighbours: int) -> sparse.csr_matrix:
    """Each trial's strongest positive correlations, whichever of the two trials chose the link."""
    centred = trials - trials.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(centred, axis=1, keepdims=True)
    centred /= np.where(norms > 0, norms, 1)
    likeness = np.maximum(centred @ centred.T, 0)
    np.fill_diagonal(likeness, 0)
    np.put_along_axis(likeness, np.argpartition(likeness, -neighbours)[:, :-neighbours], 0, axis=1)
    return sparse.csr_matrix(np.maximum(likeness, likeness.T))


def selected_cluster(labels: np.ndarray, at_latency: np.ndarray) -> int:
    """The cluster with the largest mean response."""
    return int((np.bincount(labels, at_latency) / np.bincount(labels)).argmax())


def _louvain(graph: sparse.csr_matrix, seed: int) -> np.ndarray:
    method = Louvain(
        modularity="newman",
        shuffle_nodes=True,
        return_probs=False,
        return_aggregate=False,
        random_state=seed,
    )
    return method.fit_predict(graph)
