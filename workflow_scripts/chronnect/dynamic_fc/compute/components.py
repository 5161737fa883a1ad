"""The group's modes as rows: their tests, their loadings and scores, and their replication."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from msgspec import Struct

from chronnect.dynamic_fc.compute.modes import (
    Design,
    Modes,
    above_noise,
    correlations,
    most_like,
    noise_floor,
)


class ComponentRow(Struct, frozen=True):
    """A row of components.tsv."""

    component: int
    explained_variance: float
    above_noise: bool | None
    """Unknown without surrogates."""
    p_condition: float
    condition_specific: bool
    noise_floor: float
    t: float


class WindowComponentRow(ComponentRow, frozen=True):
    """A mode of the windows' means, with the most similar mode of whole runs."""

    whole_run_component: int
    r: float


class LoadingRow(Struct, frozen=True):
    """A row of loadings.tsv."""

    component: int
    node_a: str
    node_b: str
    loading: float


class ScoreRow(Struct, frozen=True):
    """A row of scores.tsv."""

    component: int
    subject: str
    condition: str
    run: int
    score: float


class ReplicationRow(Struct, frozen=True):
    """A row of replication.tsv."""

    component: int
    run_a: int
    run_b: int
    r_loadings: float
    r_scores: float


@dataclass(frozen=True)
class Group:
    """Everyone's runs, and how to test them."""

    design: Design
    nodes: np.ndarray
    permutations: int
    alpha: float
    seed: int

    def components(
        self, modes: Modes, surrogates: np.ndarray | None, tested: int = 0
    ) -> list[ComponentRow]:
        """Test the modes above the (surrogates, modes) floor; without one, the first `tested`."""
        design = self.design
        floor, t, p = np.full((3, len(modes.shares)), np.nan)
        if surrogates is not None:
            floor = noise_floor(surrogates, self.alpha)
            tested = above_noise(modes.shares, floor)
        p[:tested] = design.p_condition(modes.scores[:, :tested], self.permutations, self.seed)
        t = design.t(modes.scores) if design.contrast else t
        return [
            ComponentRow(
                component=index + 1,
                explained_variance=share,
                above_noise=None if surrogates is None else index < tested,
                p_condition=p[index],
                condition_specific=bool(p[index] <= self.alpha),
                noise_floor=floor[index],
                t=t[index],
            )
            for index, share in enumerate(modes.shares)
        ]

    def loadings(self, modes: Modes, count: int) -> Iterator[LoadingRow]:
        """The loadings of the leading modes."""
        for number, mode in enumerate(modes.loadings[:count], 1):
            for (node_a, node_b), loading in zip(combinations(self.nodes, 2), mode, strict=True):
                yield LoadingRow(number, node_a, node_b, loading)

    def scores(self, modes: Modes, count: int) -> Iterator[ScoreRow]:
        """Each run's scores on the leading modes."""
        design = self.design
        for number, own in enumerate(modes.scores.T[:count], 1):
            for row in zip(design.subjects, design.conditions, design.runs, own, strict=True):
                yield ScoreRow(number, *row)


def count_above_noise(components: Iterable[ComponentRow]) -> int:
    """How many modes lead."""
    return sum(bool(row.above_noise) for row in components)


def replication(
    design: Design, observations: np.ndarray, loadings: np.ndarray
) -> Iterator[ReplicationRow]:
    """Find each mode again in each run alone, and correlate the runs' versions of it."""
    alone = {
        int(run): (design.only(kept), design.only(kept).modes(observations[kept]))
        for run in np.unique(design.runs)
        if (kept := design.runs == run).sum() > 2
    }
    for number, mode in enumerate(loadings, 1):
        versions = {run: _version(mode, *found) for run, found in alone.items()}
        for a, b in combinations(versions, 2):
            (mode_a, scores_a), (mode_b, scores_b) = versions[a], versions[b]
            paired = np.array(
                [[scores_a[key], scores_b[key]] for key in scores_a if key in scores_b]
            ).T
            r_scores = correlations(paired[:1], paired[1:]).item() if paired.size > 4 else np.nan
            yield ReplicationRow(number, a, b, most_like(mode_a, mode_b[None])[1], r_scores)


def _version(
    mode: np.ndarray, design: Design, modes: Modes
) -> tuple[np.ndarray, dict[tuple[str, str], float]]:
    """The loadings of the most similar of `modes`, and its scores by subject and condition."""
    best, r = most_like(mode, modes.loadings)
    keys = zip(design.subjects, design.conditions, strict=True)
    scores = dict(zip(keys, np.sign(r) * modes.scores[:, best], strict=True))
    return np.sign(r) * modes.loadings[best], scores
