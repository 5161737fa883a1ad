"""How well single trials fit the subspace of the control's average, over many random splits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.linalg import lapack

from chronnect.study.progress import tracked
from chronnect.study.seeds import seed_for

_SMOOTHING_SECONDS = 0.01
_REPEATS_AT_ONCE, _FITS_AT_ONCE, _PROJECTIONS_AT_ONCE = (10, 100), 8_000_000, 4_000_000


class Split(NamedTuple):
    """One repeat's trials, by their numbers."""

    halves: list[np.ndarray]
    """Of each control condition, the half that makes the subspace."""
    compared: np.ndarray
    """The held-out control trials, and then as many of the task."""


@dataclass(frozen=True)
class Trials:
    """A subject's float32 (times, trials, channels) from the stimulus on."""

    data: np.ndarray
    sfreq: float
    controls: Sequence[np.ndarray]
    task: np.ndarray

    @cached_property
    def power(self) -> np.ndarray:
        """(times, trials)."""
        return np.maximum(np.einsum("tnc,tnc->tn", self.data, self.data), np.finfo(np.float32).tiny)

    def split(self, seed: int, repeat: int) -> Split:
        """Draw one repeat's trials."""
        rng = np.random.default_rng(seed_for(seed, repeat))
        halves, rests = zip(
            *(np.array_split(rng.permutation(control), 2) for control in self.controls), strict=True
        )
        held_out = rng.permutation(np.concatenate(rests))
        task = rng.permutation(self.task)
        count = min(len(held_out), len(task))
        return Split(list(halves), np.concatenate([held_out[:count], task[:count]]))

    def windows(self, seconds: float) -> list[slice]:
        """A remainder joins the last window."""
        size = seconds * self.sfreq
        starts = np.round(size * np.arange(max(1, int((len(self.data) + 1) / size)))).astype(int)
        return [slice(*edges) for edges in pairwise([*starts, len(self.data)])]

    def averages(self, window: slice, groups: Sequence[np.ndarray]) -> np.ndarray:
        """(groups, times, channels)."""
        weights = np.zeros((len(groups), self.data.shape[1]), np.float32)
        for row, trials in zip(weights, groups, strict=True):
            row[trials] = 1 / len(trials)
        used = np.flatnonzero(weights.any(axis=0))
        own = slice(used[0], used[-1] + 1) if len(used) else slice(None)
        return (weights[:, own] @ self.data[window, own]).swapaxes(0, 1)


class _Spectrum:
    """`eigh` in two halves: all values, largest first, and then only the vectors needed."""

    def __init__(self, matrix: np.ndarray) -> None:
        self._reflectors, self._diagonal, self._beside, self._scales, _ = lapack.dsytrd(
            matrix.T, lower=True
        )
        self.values = self._diagonal
        if len(matrix) > 1:
            self.values = lapack.dsterf(self._diagonal, self._beside)[0][::-1]

    def leading_vectors(self, count: int) -> np.ndarray:
        if (size := len(self.values)) == 1:
            return np.ones((1, 1))
        by_index, padded = 2, np.append(self._beside, 0)
        *_, found, failure = lapack.dstemr(
            self._diagonal, padded, by_index, 0, 0, size - count + 1, size
        )
        if failure:
            raise np.linalg.LinAlgError("The components of an average did not converge.")
        vectors = found[:, count - 1 :: -1]
        reflectors = self._reflectors[1:, :-1]
        vectors[1:] = lapack.dormqr("L", "N", reflectors, self._scales, vectors[1:], size)[0]
        return vectors.T


class Components:
    """The spatial components of a (times, channels) average, strongest first."""

    def __init__(self, average: np.ndarray) -> None:
        self._average = average.astype(float)
        self._is_short = len(average) < average.shape[1]
        self._gram = (
            self._average @ self._average.T if self._is_short else self._average.T @ self._average
        )
        self._spectrum = _Spectrum(self._gram)
        self.powers = np.maximum(self._spectrum.values, 1e-300)

    def needed(self, thresholds: Sequence[float]) -> np.ndarray:
        """How many hold each share of the power. A threshold of 1 or more is itself a count."""
        counts = 1 + np.searchsorted(self.powers.cumsum() / self.powers.sum(), thresholds)
        return np.minimum(
            np.where(np.less(thresholds, 1), counts, thresholds), len(self.powers)
        ).astype(int)

    def first(self, count: int) -> np.ndarray:
        """(count, channels), orthonormal."""
        return self._over_channels(self._spectrum.leading_vectors(min(count, len(self.powers))))

    def maps(self, count: int) -> np.ndarray:
        """As `first`, with the signs of `eigh`, so that stored maps agree between releases."""
        return self._over_channels(np.linalg.eigh(self._gram)[1].T[::-1][:count])

    def _over_channels(self, leading: np.ndarray) -> np.ndarray:
        return (
            leading @ self._average / np.sqrt(self.powers[: len(leading), None])
            if self._is_short
            else leading
        )


def subspace(averages: np.ndarray, thresholds: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """An orthonormal basis for the averages, and how much of it each rising threshold takes."""
    each = [Components(average) for average in averages]
    counts = np.array([components.needed(thresholds) for components in each])
    basis = np.concatenate(
        [components.first(count[-1]) for components, count in zip(each, counts, strict=True)]
    )
    if (
        len(each) > 1
    ):  # In the order in which thresholds need them, each subspace contains the last.
        level = np.concatenate(
            [np.searchsorted(count, np.arange(count[-1]), "right") for count in counts]
        )
        basis = np.linalg.qr(basis[level.argsort(kind="stable")].T)[0].T
    return basis.astype(np.float32), np.minimum(counts.sum(axis=0), len(basis))


def fits(
    trials: Trials, window: float, thresholds: Sequence[float], repeats: int, seed: int
) -> Iterator[tuple[Split, np.ndarray]]:
    """Each repeat's split, and the smoothed (thresholds, times, compared trials) fit."""
    # The more repeats share a pass over the trials, the less time goes into fetching those.
    step = int(np.clip(_FITS_AT_ONCE // (len(thresholds) * trials.power.size), *_REPEATS_AT_ONCE))
    kernel = smoothing(trials.sfreq)
    for first in tracked(range(0, repeats, step), "batches of repeats"):
        splits = [trials.split(seed, repeat) for repeat in range(first, min(repeats, first + step))]
        parts = [_in_window(trials, span, splits, thresholds) for span in trials.windows(window)]
        for split, *own in zip(splits, *parts, strict=True):
            fit = np.concatenate(own, axis=1) / trials.power[:, split.compared]
            yield split, ndimage.convolve1d(fit, kernel, axis=1, mode="nearest")


def smoothing(sfreq: float) -> np.ndarray:
    """A centred box of 10 ms, whose end samples count as far as it covers them."""
    half = _SMOOTHING_SECONDS * sfreq / 2
    weights = np.clip(half + 0.5 - np.abs(np.arange(-round(half), round(half) + 1)), 0, 1)
    return weights / weights.sum()


def _in_window(
    trials: Trials, window: slice, splits: Sequence[Split], thresholds: Sequence[float]
) -> list[np.ndarray]:
    """The power inside each repeat's subspaces. One product serves several repeats' bases."""
    averages = trials.averages(window, [half for split in splits for half in split.halves])
    subspaces = [subspace(own, thresholds) for own in np.split(averages, len(splits))]
    data, found = trials.data[window], []
    step = max(
        1, _PROJECTIONS_AT_ONCE // (data[..., 0].size * max(len(basis) for basis, _ in subspaces))
    )
    for start in range(0, len(splits), step):
        some = subspaces[start : start + step]
        squares = np.concatenate([basis for basis, _ in some]) @ data.reshape(-1, data.shape[2]).T
        squares *= squares
        edges = np.cumsum([len(basis) for basis, _ in some])[:-1]
        for (basis, counts), own, split in zip(
            some, np.split(squares, edges), splits[start:], strict=False
        ):
            inside = (np.arange(len(basis)) < counts[:, None]).astype(np.float32) @ own
            found.append(inside.reshape(len(counts), *data.shape[:2])[..., split.compared])
    return found
