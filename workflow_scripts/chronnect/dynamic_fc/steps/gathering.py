"""Everyone's runs on the nodes that all have, and the noise floor of their surrogates."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import h5py
import numpy as np

from chronnect.dynamic_fc.compute.envelopes import edges_of, matrix_of
from chronnect.dynamic_fc.compute.modes import decompose
from chronnect.dynamic_fc.steps.details import GroupDetails, NodeDetails, SubjectFile
from chronnect.results.arrays import (
    Variable,
    labels,
    load_arrays,
    load_details,
    load_stored,
    save_arrays,
)
from chronnect.results.subjects import stop_for_excluded
from chronnect.study.jobs import OnUnusable
from chronnect.study.problems import InputError


def shared_edges(own: np.ndarray, shared: np.ndarray) -> np.ndarray:
    """Where the edges between the `shared` nodes stand among those between a subject's `own`."""
    places = [list(own).index(name) for name in shared]
    numbers = matrix_of(np.arange(len(own) * (len(own) - 1) // 2))
    return edges_of(numbers[np.ix_(places, places)]).astype(int)


def shared_nodes(gathered: str) -> np.ndarray:
    """The nodes in what `save_gathered` wrote."""
    return load_arrays(gathered, only=["node_a"])["node_a"]


def save_gathered(path: str | Path, files: Sequence[str], on_unusable: OnUnusable) -> None:
    """Stop for unusable subjects; write one matrix per run, and one for the mean of its windows."""
    kinds = "whole", "window_mean"
    everyone = [load_stored(file, NodeDetails, only=["node", *kinds]) for file in files]
    stop_for_excluded([subject.details for subject in everyone], on_unusable)
    usable = [subject for subject in everyone if not subject.details.exclusion_reason]
    all_nodes = dict.fromkeys(name for subject in usable for name in subject["node"])
    shared = [name for name in all_nodes if all(name in subject["node"] for subject in usable)]
    if len(nodes := np.array(shared, object)) < 3:
        raise InputError(
            "The subjects share fewer than three nodes. Define `rois`, or set `interpolate: true`."
        )
    variables = {
        kind: Variable(
            ("observation", "node_a", "node_b"), matrix_of(edges_by_run(usable, kind, nodes)), "1"
        )
        for kind in kinds
    }
    runs = [(subject.details.subject, run) for subject in usable for run in subject.details.runs]
    coordinates = {
        "subject": labels("observation", [name for name, _ in runs]),
        "condition": labels("observation", [run.condition for _, run in runs]),
        "run": Variable(("observation",), [run.number for _, run in runs]),
        "node_a": labels("node_a", nodes),
        "node_b": labels("node_b", nodes),
    }
    details = GroupDetails(
        skipped={
            subject.details.subject: reason
            for subject in everyone
            if (reason := subject.details.exclusion_reason)
        },
        unshared=[name for name in all_nodes if name not in shared],
        bands=sorted({run.band for _, run in runs}),
        positions=[usable[0].details.positions[name] for name in nodes],
        on_cortex=usable[0].details.on_cortex,
    )
    save_arrays(path, variables, coordinates, details)


def edges_by_run(subjects: Sequence[SubjectFile], kind: str, nodes: np.ndarray) -> np.ndarray:
    """(observations, edges between the `nodes`) of one of the subjects' variables."""
    return np.concatenate([own[kind][:, shared_edges(own["node"], nodes)] for own in subjects])


def power_by_run(files: Sequence[str], nodes: np.ndarray) -> np.ndarray:
    """(observations, nodes) in dB."""
    runs = [run for file in files for run in load_details(file, NodeDetails).runs]
    return 10 * np.log10([[run.power.get(node) or np.nan for node in nodes] for run in runs])


def save_floor(path: str | Path, files: Sequence[str], gathered: str) -> None:
    """The shares of variance in each surrogate study of a batch, read one at a time."""
    nodes = shared_nodes(gathered)
    with ExitStack() as stack:
        opened = [
            stored for file in files if "edges" in (stored := stack.enter_context(h5py.File(file)))
        ]
        parts = [
            (stored["edges"], shared_edges(stored["node"].asstr()[()], nodes)) for stored in opened
        ]
        shares = [
            [
                decompose(kind.astype(float)).shares
                for kind in np.concatenate([edges[row][..., kept] for edges, kept in parts], axis=1)
            ]
            for row in range(len(parts[0][0]))
        ]
    save_arrays(path, {"share": Variable(("surrogate", "kind", "component"), shares, "1")}, {})
