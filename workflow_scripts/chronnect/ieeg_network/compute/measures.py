"""One measure between all of a patient's channels, in the data and in its surrogates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from chronnect.ieeg_network.compute import autoregression
from chronnect.ieeg_network.compute.locking import plv
from chronnect.ieeg_network.compute.parameters import Measure, Periods, SurrogateKind, VarModel
from chronnect.ieeg_network.compute.periods import Sides, sides_of
from chronnect.stats.filters import Band, band_passed, between_zeros
from chronnect.stats.surrogates import PhaseShuffler, stop_band
from chronnect.study.progress import tracked
from chronnect.study.seeds import seed_for

NamedBands = Sequence[tuple[str, Band]]

_ROWS_PER_PARAMETER, _VALUES_IN_CACHE = 2, 20_000


def octaves(sfreq: float) -> NamedBands:
    """The paper's bands, as far as they lie below the Nyquist frequency."""
    edges = [(2**power, 2 ** (power + 1)) for power in range(7)]
    return [(f"{low}-{high} Hz", (low, high)) for low, high in edges if high < sfreq / 2 - 1e-6]


@dataclass(frozen=True)
class Meter:
    """A measure with its settings, for trials on given times."""

    measure: Measure
    bands: Sequence[Band]
    times: np.ndarray
    sfreq: float
    model: VarModel
    periods: Periods = field(default_factory=Periods)

    @cached_property
    def width(self) -> int:
        """The samples in a window of the model."""
        return round(self.model.window * self.sfreq)

    @cached_property
    def starts(self) -> np.ndarray:
        """The first sample of each window.

        They are spaced from the stimulus, so all patients' agree.
        """
        first, last = self.times[[0, -1]] / self.model.step
        onsets = np.arange(np.floor(first), last) * self.model.step
        starts = np.round((onsets - self.times[0]) * self.sfreq).astype(int)
        # Differencing took the epoch's first sample, which must not cost the first window.
        return np.unique(starts[(starts >= -1) & (starts + self.width <= len(self.times))].clip(0))

    def result_times(self) -> tuple[np.ndarray, Sides]:
        """Each value's time, and the period that it belongs to."""
        if self.measure == "plv":
            return self.times, sides_of(self.periods, self.times)
        onsets, length = self.times[self.starts], self.model.window
        return onsets + length / 2, sides_of(self.periods, onsets, length, 0.51 / self.sfreq)

    def exclusion_reason(self, trials: int, channels: int) -> str | None:
        """What a patient lacks for the model to be fitted, if anything."""
        if self.measure == "plv":
            return None
        rows = trials * max(0, self.width - self.model.order)
        parameters = channels * self.model.order + 1
        if rows < _ROWS_PER_PARAMETER * parameters:
            return (
                f"too little for a VAR: {trials} trials with windows of {self.width} samples give "
                f"{rows} rows, and {channels} channels at order {self.model.order} need "
                f"{_ROWS_PER_PARAMETER * parameters} (lower `dtf.order`, or lengthen `dtf.window`)"
            )
        if not all(side.any() for side in self.result_times()[1]):
            return (
                "no room for a `dtf.window` in both the baseline and the response (shorten it, or "
                "lengthen them)"
            )
        return None

    def values(self, epochs: np.ndarray) -> np.ndarray:
        """(bands, source, target, times) of (trials, channels, times)."""
        if self.measure == "plv":
            padded, inside = between_zeros(epochs)
            return plv(padded, self.sfreq, self.bands)[..., inside]
        if not self.model.is_filtered:
            return self._directed(epochs, self.bands)
        everything = [(1, np.floor(self.sfreq / 2))]
        return np.concatenate(
            [
                self._directed(filtered, everything)
                for filtered in band_passed(epochs, self.sfreq, self.bands)
            ]
        )

    def _directed(self, epochs: np.ndarray, bands: Sequence[Band]) -> np.ndarray:
        frequencies, means = _band_means(tuple((low, high) for low, high in bands))
        measure = autoregression.dtf if self.measure == "dtf" else autoregression.pdc
        models = autoregression.fit_windows(epochs, self.starts, self.width, self.model.order)
        size = max(1, _VALUES_IN_CACHE // (len(frequencies) * epochs.shape[1] ** 2))
        spectra = (
            measure(models[start : start + size], frequencies / self.sfreq)
            for start in range(0, len(models), size)
        )
        values = np.concatenate([means @ some.reshape(*some.shape[:2], -1) for some in spectra])
        return values.reshape(len(models), len(bands), *models.shape[2:]).transpose(1, 3, 2, 0)


@cache
def _band_means(bands: tuple[Band, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies at most 1 Hz apart, and the (bands, frequencies) weights that average them."""
    grids = [np.linspace(low, high, 1 + int(np.ceil(high - low))) for low, high in bands]
    frequencies = np.unique(np.concatenate(grids))
    return frequencies, np.array([np.isin(frequencies, grid) / len(grid) for grid in grids])


def pool_members(
    epochs: np.ndarray,
    is_baseline: np.ndarray,
    kind: SurrogateKind,
    seed: int,
    numbers: Sequence[int],
) -> Iterator[np.ndarray]:
    """The data, which is number 0, or the surrogate of each number."""
    origin = epochs if kind == "epoch" else epochs[..., is_baseline]
    shuffler = PhaseShuffler(origin, stop_band(origin))
    pieces = -(-len(is_baseline) // origin.shape[2])
    for number in tracked(numbers, "surrogates"):
        rng = np.random.default_rng(seed_for(seed, number))
        joined = [shuffler.together(rng) for _ in range(pieces)] if number else [epochs]
        yield np.concatenate(joined, axis=2)[..., : len(is_baseline)]


def channel_pairs(measure: Measure, channels: int) -> np.ndarray:
    """(pairs, 2): sources and targets. Phase locking has no direction, so it has each pair once."""
    distinct = ~np.eye(channels, dtype=bool)
    return np.argwhere(np.triu(distinct) if measure == "plv" else distinct)
