"""One subject's connectivity: of whole runs, of windows, and of surrogates."""

from pathlib import Path

import numpy as np

from chronnect.dynamic_fc.compute.runs import connectivity, mean_of, own_modes, surrogate_edges
from chronnect.dynamic_fc.plan.jobs import ConnectivityJob, SurrogatesJob
from chronnect.dynamic_fc.steps.details import NodeDetails
from chronnect.dynamic_fc.steps.nodes import load_runs
from chronnect.results.arrays import (
    Variable,
    add_variables,
    creating,
    labels,
    load_stored,
    save_arrays,
)
from chronnect.study.seeds import seed_for


def save_connectivity(path: str | Path, nodes: str, job: ConnectivityJob) -> None:
    """Write it with the subject's own modes. Shorter runs are padded with NaN."""
    stored = load_stored(nodes, NodeDetails, only=["node"])
    runs = [connectivity(run, job.leakage, job.windows) for run in load_runs(nodes)]
    coordinates = {"node": labels("node", stored["node"])}
    variables = {}
    if runs:
        windows = np.full(
            (len(runs), max(len(each) for _, each in runs), len(runs[0][0])), np.nan, np.float32
        )
        for padded, (_, own) in zip(windows, runs, strict=True):
            padded[: len(own)] = own
        loadings, scores = own_modes(windows)
        variables = {
            "whole": Variable(("run", "edge"), [whole for whole, _ in runs], "1"),
            "windows": Variable(("run", "time", "edge"), windows, "1"),
            "window_mean": Variable(("run", "edge"), [mean_of(padded) for padded in windows], "1"),
            "loading": Variable(("mode", "edge"), loadings, "1"),
            "score": Variable(("run", "time", "mode"), scores, "1"),
        }
        first, second = (stored["node"][side] for side in np.triu_indices(len(stored["node"]), 1))
        coordinates |= {
            "time": Variable(
                ("time",),
                job.windows.length / 2 + job.windows.step * np.arange(windows.shape[1]),
                "s",
            ),
            "n_windows": Variable(("run",), [len(each) for _, each in runs]),
            "node_a": labels("edge", first),
            "node_b": labels("edge", second),
        }
    save_arrays(path, variables, coordinates, stored.details)


def save_surrogates(path: str | Path, nodes: str, job: SurrogatesJob) -> None:
    """Write each surrogate before the next is made."""
    stored = load_stored(nodes, NodeDetails, only=["node"])
    runs, count = stored.details.runs, len(stored["node"])
    with creating(path) as file:
        add_variables(
            file,
            {},
            {
                "surrogate": Variable(("surrogate",), job.numbers),
                "node": labels("node", stored["node"]),
            },
        )
        if runs:
            sizes = {
                "kind": 1 + (job.windows is not None),
                "run": len(runs),
                "edge": count * (count - 1) // 2,
            }
            file.dimensions.update(sizes)
            edges = file.create_variable("edges", ("surrogate", *sizes), "f4")
        for index, run in enumerate(load_runs(nodes)):
            seed = seed_for(job.seed, runs[index].condition, runs[index].number)
            for row, values in enumerate(
                surrogate_edges(run, seed, job.numbers, job.leakage, job.windows)
            ):
                edges[row, :, index] = values
