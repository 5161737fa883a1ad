"""A subject's runs as one signal per node."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from chronnect.dynamic_fc.compute.parameters import NodeSignal, passband, too_many_nodes
from chronnect.dynamic_fc.compute.runs import Run, node_power
from chronnect.dynamic_fc.plan.jobs import NodesJob
from chronnect.dynamic_fc.steps.details import NodeDetails, RunDetails
from chronnect.prepare.nodes import areas_of
from chronnect.prepare.regions import Region, Subject, flips
from chronnect.prepare.storage import Prepared
from chronnect.results.arrays import (
    Variable,
    add_variables,
    creating,
    labels,
    load_details,
    set_details,
)
from chronnect.stats.filters import band_passed
from chronnect.stats.rank import rank_of
from chronnect.study.areas import Area
from chronnect.study.problems import trial_shortfall

_SAMPLES_PER_CYCLE = 4


class _Node(NamedTuple):
    region: Region
    centre: int
    """Which of a region of cortex's sources lies at its centre of mass."""
    position: list[float] | None


def save_nodes(path: str | Path, subject: Subject, job: NodesJob) -> None:
    """Write the wanted runs, one at a time; or say what the subject lacks."""
    contrast = job.contrast
    recordings = [
        recording
        for recording in subject.recordings
        if recording.conditions[0] in contrast or not contrast
    ]
    nodes = {name: _node(subject, roi) for name, roi in areas_of(subject, job.regions).items()}
    nodes = {name: node for name, node in nodes.items() if node.region.features}
    reason = _reason_before_reading(recordings, len(nodes), contrast)
    runs = []
    with creating(path) as file:
        for number, recording in enumerate([] if reason else recordings):
            band = passband(recording.details.band, job.band)
            signals, scales = _signals(recording, list(nodes.values()), job.signal)
            run = _run(recording, signals, job.band, band[1])
            if reason := _reason_in_run(run, band, job):
                break
            add_variables(file, run_variables(run, number), {})
            repeat = job.numbers[recording.name]
            power = dict(zip(nodes, node_power(run) * scales**2, strict=True))
            runs.append(RunDetails(recording.conditions[0], repeat, run.sfreq, band, power))
        add_variables(file, {}, {"node": labels("node", list(nodes))})
        details = NodeDetails(
            subject=job.subject.label,
            label=subject.label,
            exclusion_reason=reason,
            runs=[] if reason else runs,
            positions={name: node.position for name, node in nodes.items()},
            on_cortex=all(node.region.operators for node in nodes.values()),
        )
        set_details(file, details)


def _reason_before_reading(
    recordings: Sequence[Prepared], nodes: int, contrast: list[str]
) -> str | None:
    conditions = [recording.conditions[0] for recording in recordings]
    if reason := trial_shortfall(conditions, contrast, len(recordings), 1):
        return reason.replace("trial", "run")
    return "fewer than three working nodes" if nodes < 3 else None


def run_variables(run: Run, number: int) -> dict[str, Variable]:
    """A run, as a file of nodes holds it."""
    return {
        f"signals_{number}": Variable(("node", f"time_{number}"), run.signals, "1"),
        f"is_good_{number}": Variable((f"time_{number}",), run.is_good.astype(np.int8)),
    }


def load_runs(path: str | Path) -> Iterator[Run]:
    """Each run in turn."""
    for number, run in enumerate(load_details(path, NodeDetails).runs):
        with h5py.File(path) as file:
            signals, is_good = file[f"signals_{number}"][()], file[f"is_good_{number}"][()] > 0
        yield Run(signals, is_good, run.sfreq)


def _node(subject: Subject, roi: Area) -> _Node:
    region = subject.region(roi)
    if not (region.features and region.operators):
        sites = subject.all_recordings[0].details.sites
        known = (sites[name]["position"] for name in region.features if name in sites)
        places = list(filter(None, known))
        return _Node(region, 0, np.mean(places, axis=0).tolist() if places else None)
    cortex = subject.cortex
    sources = np.array(list(region.features), int)
    # The two hemispheres' spheres lie on top of each other until one is moved aside.
    sphere = cortex.joined("sphere")
    sphere[len(cortex.hemispheres["lh"].sphere) :, 0] += 2 * np.ptp(sphere)
    centre = int(
        np.linalg.norm(sphere[sources] - sphere[cortex.vertices(roi)].mean(axis=0), axis=1).argmin()
    )
    return _Node(region, centre, cortex.joined("mni")[sources[centre]].tolist())


def _signals(
    recording: Prepared, nodes: Sequence[_Node], signal: NodeSignal
) -> tuple[np.ndarray, np.ndarray]:
    """(nodes, times), and what each node has been divided by."""
    channels = list(recording.channels)
    covariance = np.zeros((len(recording.channels),) * 2)
    for stretch in recording.stretches(channels) if signal == "pca_flip" else []:
        covariance += stretch.astype(float) @ stretch.T
    weights = np.zeros((len(nodes), len(channels)))
    for row, node in zip(weights, nodes, strict=True):
        names, own = node.region.mean_weights(recording)
        columns = [channels.index(name) for name in names]
        if (operator := node.region.operators.get(recording.name)) and signal == "centre":
            own = operator.kernel[node.centre]
        elif operator and signal == "pca_flip":
            powers, axes = np.linalg.eigh(
                operator.kernel @ covariance[np.ix_(columns, columns)] @ operator.kernel.T
            )
            scale = np.sqrt(powers.mean() / powers[-1])  # MNE's: the power of an average source.
            own = (
                scale
                * np.sign(axes[:, -1] @ flips(operator.normals))
                * axes[:, -1]
                @ operator.kernel
            )
        row[columns] = own
    used = weights.any(axis=0)
    signals = np.hstack(
        [
            weights[:, used] @ stretch
            for stretch in recording.stretches(np.array(channels)[used].tolist())
        ]
    )
    # The closest orthogonal signals depend on their scales, so each type of sensor gets one.
    kinds = np.array([min(node.region.features.values()) for node in nodes])
    scales = np.ones(len(nodes))
    for kind in set(kinds):
        scale = np.sqrt(np.mean([signals[row].var() for row in np.flatnonzero(kinds == kind)])) or 1
        signals *= np.where(kinds == kind, 1 / scale, 1)[:, None]
        scales[kinds == kind] = scale
    return signals, scales


def _run(
    recording: Prepared, signals: np.ndarray, band: Sequence[float] | None, highest: float
) -> Run:
    sfreq = recording.details.sfreq
    is_good = np.ones(signals.shape[1], bool)
    stride = max(1, int(sfreq / (_SAMPLES_PER_CYCLE * highest)))
    for start, stop, _ in recording.details.bad_spans:
        is_good[max(0, int(start * sfreq) - stride + 1) : int(np.ceil(stop * sfreq)) + 1] = False
    for row in signals if band else []:
        row -= row.mean()
        (row[:],) = band_passed(row, sfreq, [band or ()])
    signals -= signals.mean(axis=1, keepdims=True)
    return Run(signals[:, ::stride].astype(np.float32), is_good[::stride], sfreq / stride)


def _reason_in_run(run: Run, band: tuple[float, float], job: NodesJob) -> str | None:
    if (seconds := run.is_good.sum() / run.sfreq) < job.window:
        return f"a run with only {seconds:.3g} good seconds, less than a `window`"
    if job.leakage != "symmetric":
        return None
    good = run.signals[:, run.is_good].astype(float)
    good -= good.mean(axis=1, keepdims=True)
    return too_many_nodes(len(good), rank_of(good @ good.T), job.window, band[1] - band[0])
