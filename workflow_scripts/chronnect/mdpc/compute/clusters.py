"""From each pair's tests to clusters that are corrected over pairs, and the networks they form."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from chronnect.mdpc.compute.inference import Answer, Question
from chronnect.mdpc.compute.parameters import RoiPair
from chronnect.stats.clusters import p_value


class ClusterRow(Struct, frozen=True):
    """A row of a table of clusters."""

    estimator: str
    grid: str
    roi_x: str
    roi_y: str
    sign: int
    size: int
    peak_time_x: float
    peak_time_y: float
    p: float
    p_corrected: float
    significant: bool
    test: str
    effect: str
    n_subjects: int
    summed_t: float
    peak_t: float
    first_time_x: float
    last_time_x: float
    first_time_y: float
    last_time_y: float


class LinkRow(Struct, frozen=True):
    """A row of the table of networks."""

    test: str
    estimator: str
    effect: str
    grid: str
    window: str
    roi_x: str
    roi_y: str
    sign: int
    summed_t: float


@dataclass(frozen=True)
class Cluster:
    """Neighbouring cells of a t map, all beyond the threshold with one sign."""

    cells: np.ndarray
    weight: float
    p: float
    p_corrected: float
    significant_within_pair: bool
    significant: bool
    shown: bool
    """Whether it is large enough to be listed and drawn."""


@dataclass(frozen=True)
class Outcome:
    """One question about one pair on one grid."""

    question: Question
    grid: str
    pair: RoiPair
    times: np.ndarray
    t: np.ndarray
    subjects: int
    clusters: list[Cluster]

    @property
    def effect_in_tables(self) -> str:
        """The rows of the test `groups` name only what the two groups are compared in."""
        return self.question.effect if self.question.test == "groups" else self.question.name

    def significant_clusters(self) -> list[Cluster]:
        """The significant clusters that the paper's figures would show."""
        return [cluster for cluster in self.clusters if cluster.shown and cluster.significant]

    def rank(self) -> tuple[float, float]:
        """A sort key that puts the strongest evidence first."""
        shown = [
            (cluster.p_corrected, -abs(cluster.weight))
            for cluster in self.clusters
            if cluster.shown
        ]
        return min(shown, default=(1.0, 0.0))

    def peak(self, cluster: Cluster) -> tuple[int, int]:
        """The cell of a cluster's largest absolute t."""
        return divmod(int(np.where(cluster.cells, abs(self.t), 0).argmax()), self.t.shape[1])

    def describe(self, cluster: Cluster) -> ClusterRow:
        """A row of a table of clusters."""
        peak_x, peak_y = self.peak(cluster)
        times_x, times_y = (self.times[indices] for indices in cluster.cells.nonzero())
        return ClusterRow(
            estimator=self.question.estimator,
            grid=self.grid,
            roi_x=self.pair[0],
            roi_y=self.pair[1],
            test=self.question.test,
            effect=self.effect_in_tables,
            n_subjects=self.subjects,
            sign=1 if cluster.weight > 0 else -1,
            size=int(cluster.cells.sum()),
            peak_time_x=self.times[peak_x],
            peak_time_y=self.times[peak_y],
            p=cluster.p,
            p_corrected=cluster.p_corrected,
            significant=cluster.significant,
            summed_t=cluster.weight,
            peak_t=self.t[peak_x, peak_y],
            first_time_x=times_x.min(),
            last_time_x=times_x.max(),
            first_time_y=times_y.min(),
            last_time_y=times_y.max(),
        )

    def links(self, windows: Mapping[str, Sequence[float]]) -> Iterator[LinkRow]:
        """Rows of a table of networks. A cell counts where the mean of its two times lies."""
        middles = np.round((self.times[:, None] + self.times) / 2, 9)
        for window, (start, stop) in windows.items():
            within = (start <= middles) & (middles < stop)
            weights = [
                self.t[cluster.cells & within].sum() for cluster in self.significant_clusters()
            ]
            for sign in 1, -1:
                if summed := sum(weight for weight in weights if sign * weight > 0):
                    about = *self.question[:2], self.effect_in_tables, self.grid, window
                    yield LinkRow(*about, *self.pair, sign, summed)


def correct_over_pairs(
    answers: Mapping[RoiPair, Mapping[Question, Answer]],
    grid: str,
    times: np.ndarray,
    alpha: float,
    min_cluster_share: float,
) -> list[Outcome]:
    """Judge each cluster against the heaviest that any pair has under the same relabelling."""
    outcomes = []
    for question in dict.fromkeys(question for asked in answers.values() for question in asked):
        family = {pair: asked[question] for pair, asked in answers.items() if question in asked}
        heaviest = np.max([answer.clusters.null for answer in family.values()], axis=0)
        for pair, ((t, labels, null), subjects) in family.items():
            too_small = math.ceil(round(min_cluster_share * np.isfinite(t).sum(), 6))
            clusters = []
            for number in range(1, labels.max() + 1):
                cells = labels == number
                weight = float(t[cells].sum())
                p, corrected = p_value(weight, null), p_value(weight, heaviest)
                shown = bool(cells.sum() > too_small)
                clusters.append(
                    Cluster(cells, weight, p, corrected, p <= alpha, corrected <= alpha, shown)
                )
            clusters.sort(key=lambda cluster: -abs(cluster.weight))
            outcomes.append(Outcome(question, grid, pair, times, t, subjects, clusters))
    return outcomes
