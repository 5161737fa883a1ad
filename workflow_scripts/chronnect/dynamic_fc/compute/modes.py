"""Principal components of connectivity, their noise floor, and their tests of the conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg

from chronnect.stats.means import finite_mean
from chronnect.stats.permutations import flipped_t, max_t_test, sign_flips


class Modes(NamedTuple):
    """(modes, edges) unit loadings, (observations, modes) scores, and shares of variance."""

    loadings: np.ndarray
    scores: np.ndarray
    shares: np.ndarray


def decompose(observations: np.ndarray, most: int | None = None) -> Modes:
    """The leading modes of (observations, edges), each with its largest loading positive."""
    count = max(0, min(len(observations) - 1, observations.shape[1], most or len(observations)))
    if not count:
        return Modes(
            np.empty((0, observations.shape[1])), np.empty((len(observations), 0)), np.empty(0)
        )
    centred = observations - observations.mean(axis=0)
    is_wide = len(centred) < centred.shape[1]
    gram = (centred @ centred.T if is_wide else centred.T @ centred).astype(float)
    powers, axes = linalg.eigh(gram, subset_by_index=(len(gram) - count, len(gram) - 1))
    loadings = (axes.T.astype(centred.dtype) @ centred if is_wide else axes.T)[::-1]
    largest = loadings[np.arange(count), np.abs(loadings).argmax(axis=1)]
    loadings = (
        loadings
        * (np.sign(largest) / np.maximum(np.linalg.norm(loadings, axis=1), 1e-300))[:, None]
    )
    return Modes(
        loadings,
        centred @ loadings.T.astype(centred.dtype),
        powers[::-1].clip(0) / (gram.trace() or 1),
    )


def noise_floor(surrogates: np.ndarray, alpha: float) -> np.ndarray:
    """The shares that one more of the (surrogates, modes) would exceed with a chance of `alpha`.

    It counts the data among them. A plain percentile of 19 surrogates is exceeded twice as often.
    With too few surrogates for `alpha`, the floor is all of the variance.
    """
    descending = np.sort(surrogates, axis=0)[::-1]
    place = int(alpha * (len(surrogates) + 1) + 1e-9)
    return descending[place - 1] if place else np.ones(surrogates.shape[1])


def above_noise(shares: np.ndarray, floor: np.ndarray) -> int:
    """How many modes, counted from the first, exceed the floor."""
    return int(np.cumprod(shares > floor[: len(shares)] * (1 + 1e-9)).sum())


@dataclass(frozen=True)
class Design:
    """Each observation's subject and condition, and which of that condition's runs it is."""

    subjects: np.ndarray
    conditions: np.ndarray
    runs: np.ndarray
    contrast: Sequence[str]

    @cached_property
    def names(self) -> list[str]:
        """The subjects, once each."""
        return list(dict.fromkeys(self.subjects.tolist()))

    def only(self, is_kept: np.ndarray) -> Self:
        """Some of the observations."""
        return type(self)(
            self.subjects[is_kept], self.conditions[is_kept], self.runs[is_kept], self.contrast
        )

    def means(self, values: np.ndarray, condition: str) -> np.ndarray:
        """(subjects, ...): each one's mean over those runs of a condition that have a value."""
        of_condition = self.conditions == condition
        return np.array(
            [finite_mean(values[of_condition & (self.subjects == name)]) for name in self.names]
        )

    def differences(self, scores: np.ndarray) -> np.ndarray:
        """(subjects, modes): the first condition's mean score minus the second's."""
        own = self.subjects == np.array(self.names)[:, None]
        first, second = (own & (self.conditions == name) for name in self.contrast)
        with np.errstate(invalid="ignore"):
            return (
                first / first.sum(axis=1, keepdims=True)
                - second / second.sum(axis=1, keepdims=True)
            ) @ scores

    def modes(self, observations: np.ndarray) -> Modes:
        """The modes, signed so that the contrast's first condition scores higher."""
        modes = decompose(observations)
        signs = (
            np.where(np.nansum(self.differences(modes.scores), axis=0) < 0, -1, 1)
            if self.contrast
            else np.ones(len(modes.shares))
        )
        return Modes(modes.loadings * signs[:, None], modes.scores * signs, modes.shares)

    def t(self, scores: np.ndarray) -> np.ndarray:
        """Each mode's paired t."""
        return flipped_t(self.differences(scores), np.ones((1, len(self.names))))[0]

    def p_condition(self, scores: np.ndarray, permutations: int, seed: int) -> np.ndarray:
        """Each mode's p from swapping conditions within subjects, corrected by the largest t."""
        if not self.contrast or not scores.shape[1]:
            return np.full(scores.shape[1], np.nan)
        return max_t_test(self.differences(scores), sign_flips(self.names, permutations, seed))[2]


def correlations(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Pearson's r between each row of one and each row of the other."""
    first, second = (rows - rows.mean(axis=1, keepdims=True) for rows in (first, second))
    norms = np.outer(np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1))
    return first @ second.T / np.maximum(norms, 1e-300)


def most_like(mode: np.ndarray, candidates: np.ndarray) -> tuple[int, float]:
    """Which of the candidates is most like a mode, whatever its sign, and their correlation."""
    (likeness,) = correlations(mode[None], candidates)
    return (best := int(np.abs(likeness).argmax())), float(likeness[best])
