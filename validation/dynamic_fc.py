"""Envelope connectivity: null studies, planted modes, and a study of the paper's shape."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from chronnect.dynamic_fc.compute import trajectories
from chronnect.dynamic_fc.compute.components import Group, count_above_noise
from chronnect.dynamic_fc.compute.envelopes import edges_of, envelope_fc
from chronnect.dynamic_fc.compute.modes import Design, decompose, most_like
from chronnect.dynamic_fc.compute.parameters import Windows
from chronnect.dynamic_fc.compute.runs import Run, connectivity, own_modes, surrogate_edges
from chronnect.dynamic_fc.compute.similarity import comparisons, similarity
from chronnect.simulate.envelopes import SFREQ, networks, plant_run
from validation.experiments import Experiment, Measures

_WINDOWS = Windows(length=5, step=1)
_CONTRAST = ("speech", "reversed")


@dataclass(frozen=True)
class Study:
    """Two runs of each condition, through the workflow's steps. Subjects differ in one network."""

    coupling: float = 0
    shares_events: bool = False
    subjects: int = 7
    nodes: int = 8
    seconds: float = 65
    trait: tuple[float, float] = (0.1, 0.9)

    def run(self, rng: np.random.Generator) -> Measures:
        """Whether each test fires, and how like the planted one the condition-specific mode is."""
        design = Design(
            np.repeat(np.arange(self.subjects).astype(str), 4),
            np.tile(np.repeat(_CONTRAST, 2), self.subjects),
            np.tile([1, 2], 2 * self.subjects),
            _CONTRAST,
        )
        whole, windows, surrogates = (np.array(part) for part in zip(*self._runs(rng), strict=True))
        windows = windows.reshape(self.subjects, 4, *windows.shape[1:])
        seed = int(rng.integers(2**31))
        modes, floor = design.modes(whole), _floor(surrogates)
        group = Group(design, np.arange(self.nodes), 1000, 0.05, seed)
        rows = group.components(modes, floor)
        means = windows.mean(axis=2).reshape(whole.shape)
        windowed = group.components(design.modes(means), None, count_above_noise(rows))
        specific = [row.component - 1 for row in rows if row.condition_specific]
        alike = list(
            comparisons(similarity(windows.transpose(2, 0, 1, 3)), design.names, 1000, seed, 0.05)
        )
        measures: dict[str, bool | float] = {
            "a mode above noise": bool(rows[0].above_noise),
            "a condition-specific mode": bool(specific),
            "any similarity": any(row.p_corrected <= 0.05 for row in alike),
            "a condition-specific mode of windows": any(row.condition_specific for row in windowed),
        } | {row.comparison: row.p_corrected <= 0.05 for row in alike}
        if specific and self.coupling:
            truth = edges_of(np.outer(*[networks(self.nodes) == 0] * 2)) * 1.0
            measures["r with the planted mode"] = most_like(truth, modes.loadings[specific[:1]])[1]
        return measures | _follow(whole, windows, design, modes.loadings[0], seed)

    def _runs(self, rng: np.random.Generator) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        results, shared = [], rng.integers(2**31, size=4)
        for trait in rng.uniform(*self.trait, self.subjects):
            for number, events in enumerate(
                shared if self.shares_events else rng.integers(2**31, size=4)
            ):
                signals = plant_run(
                    self.nodes,
                    self.seconds,
                    (self.coupling * (number < 2), trait, 1),
                    int(events),
                    rng,
                )
                run = _as_run(signals)
                results.append((*connectivity(run, "symmetric", _WINDOWS), _surrogates(run, rng)))
        return results


def _follow(
    whole: np.ndarray, windows: np.ndarray, design: Design, mode: np.ndarray, seed: int
) -> dict[str, bool | float]:
    """The trajectory tests on the first mode, whatever it is."""
    is_first, medians = np.array([True, True, False, False]), {}
    p: dict[str, list[float]] = {"blocks": [], "windows": []}
    for subject, own in zip(design.names, windows, strict=True):
        loadings, scores = own_modes(own)
        best, _ = most_like(trajectories.mode_without(subject, whole, design, 0, mode), loadings)
        medians[subject] = np.median(scores[..., best], axis=1), is_first
        for shuffle, found in p.items():
            size = trajectories.block_size(shuffle, _WINDOWS.length, _WINDOWS.step)
            found.append(
                trajectories.shuffle_test(
                    list(scores[..., best]), is_first.tolist(), size, 199, seed
                )[1]
            )
    return {
        "share of subjects' trajectories, blocks": float(np.mean(np.array(p["blocks"]) <= 0.05)),
        "share of subjects' trajectories, single windows as published": float(
            np.mean(np.array(p["windows"]) <= 0.05)
        ),
        "any subject's trajectory after Holm, blocks": bool(
            min(p["blocks"]) * len(design.names) <= 0.05
        ),
        "trajectories over subjects": trajectories.distance_test(medians, 1000, seed) <= 0.05,
    }


def above_floor(strongest: float, rng: np.random.Generator) -> Measures:
    """Whether 14 runs, with one network of any strength up to this, have a mode above noise."""
    whole, surrogates = [], []
    for strength in rng.uniform(0, strongest, 14):
        run = _as_run(plant_run(8, 30, (strength, 0, 0), 0, rng))
        whole.append(edges_of(envelope_fc(run.signals)))
        surrogates.append(_surrogates(run, rng))
    names = np.arange(14).astype(str)
    design = Design(names, np.repeat("rest", 14), np.ones(14, int), ())
    group = Group(design, np.arange(8), 1000, 0.05, 0)
    rows = group.components(design.modes(np.array(whole)), _floor(np.array(surrogates)))
    return {"a mode above noise": bool(rows[0].above_noise)}


def _as_run(signals: np.ndarray) -> Run:
    return Run(signals.astype(np.float32), np.ones(signals.shape[1], bool), SFREQ)


def _surrogates(run: Run, rng: np.random.Generator) -> np.ndarray:
    seed = int(rng.integers(2**31))
    return np.concatenate(list(surrogate_edges(run, seed, range(19), "symmetric")))


def _floor(surrogates: np.ndarray) -> np.ndarray:
    return np.array([decompose(study).shares for study in surrogates.swapaxes(0, 1)])


EXPERIMENTS = {
    "null": Experiment(Study().run, false_positives="specific|any|blocks|over subjects"),
    "null_floor": Experiment(partial(above_floor, 0), false_positives="mode"),
    **{
        f"floor_{strength}": Experiment(partial(above_floor, strength), 20)
        for strength in (0.2, 0.4, 0.8)
    },
    **{
        f"coupling_{coupling}": Experiment(Study(coupling, shares_events=True).run, 20)
        for coupling in (0.2, 0.4, 0.8)
    },
    "paper_shape": Experiment(Study(0.8, True, subjects=10, nodes=68, seconds=180).run, 1),
}
