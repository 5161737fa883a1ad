"""Tests of the trials' mean map, against rolling each trial's map along latency."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from scipy import ndimage

from chronnect.virtual_sensors.compute.interaction import MEASURES

TESTS = ("stimulus_locked", "trial_specific")
_CELLS_IN_CACHE = 150_000


@dataclass(frozen=True)
class Mapper:
    """Makes (trials, latencies, delays) maps, over the latencies at which every delay exists."""

    times: np.ndarray
    window: int
    max_delay: int

    @property
    def _inside(self) -> slice:
        margin = self.window // 2 + self.max_delay
        return slice(margin, len(self.times) - margin)

    @property
    def latencies(self) -> np.ndarray:
        """The centres of the source's windows."""
        return self.times[self._inside]

    @property
    def delays(self) -> np.ndarray:
        """Positive where the source leads."""
        return np.arange(-self.max_delay, self.max_delay + 1) * (self.times[1] - self.times[0])

    def maps(self, measure: str, source: np.ndarray, target: np.ndarray) -> np.ndarray:
        """A flat window shows no dependence, and counts as 0."""
        maps = MEASURES[measure](source, target, self.window, self.max_delay)[
            :, self._inside
        ].copy()
        maps[np.isnan(maps)] = 0
        return maps


class Outcome(NamedTuple):
    """(latencies, delays) each. Cells before the stimulus are not tested, and have no p."""

    mean: np.ndarray
    z: np.ndarray
    p: np.ndarray


def run_tests(
    mapper: Mapper,
    measure: str,
    source: np.ndarray,
    target: np.ndarray,
    permutations: int,
    seed: int,
) -> dict[str, Outcome]:
    """Both tests of one measure."""
    maps = mapper.maps(measure, source, target)
    is_after = mapper.latencies > 0
    shifts = np.random.default_rng(seed).integers(len(is_after), size=(permutations, len(maps)))
    shifts[0] = 0
    is_two_sided = measure == "cc"
    mean, z, null = _against_rolls(maps, shifts, is_after, is_two_sided)
    locked = Outcome(mean, z, p_of(np.abs(z) if is_two_sided else z, null, is_after))
    # With the next trial's target, what is left of a map is what merely follows the stimulus.
    maps -= mapper.maps(measure, source, np.roll(target, 1, axis=0))
    difference, z, null = _against_rolls(maps, shifts, is_after, is_two_sided)
    # A response drowns the shared background, and so takes the difference towards zero. It must
    # therefore differ from zero too, and in the same direction.
    variance = np.einsum("tld,tld->ld", maps, maps) / len(maps) - difference**2
    t = difference / np.sqrt(np.maximum(variance, 1e-12) / (len(maps) - 1))
    z = np.median([z, t, np.zeros_like(z)], axis=0) if is_two_sided else np.minimum(z, t)
    specific = Outcome(difference, z, p_of(np.abs(z) if is_two_sided else z, null, is_after))
    return dict(zip(TESTS, (locked, specific), strict=True))


def _against_rolls(
    maps: np.ndarray, shifts: np.ndarray, is_after: np.ndarray, is_two_sided: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean map, its z per delay, and each roll's largest z after the stimulus."""
    from chronnect.virtual_sensors.compute.kernels import rolled_sums

    trials, latencies, delays = maps.shape
    mean = maps.mean(axis=0, dtype=float)
    centre = mean.mean(axis=0)
    size = max(1, _CELLS_IN_CACHE // mean.size)
    squares, peaks = np.zeros(delays), []
    for start in range(0, len(shifts), size):
        sums = rolled_sums(maps.reshape(trials, -1), delays * shifts[start : start + size])
        rolled = sums.reshape(-1, latencies, delays) / trials - centre.astype(np.float32)
        squares += np.einsum("rld,rld->d", rolled, rolled)
        peaks.append((np.abs(rolled) if is_two_sided else rolled)[:, is_after].max(axis=1))
    spread = np.sqrt(np.maximum(squares / (len(shifts) * latencies), 1e-12))
    return mean, (mean - centre) / spread, (np.concatenate(peaks) / spread).max(axis=1)


def p_of(z: np.ndarray, null: np.ndarray, is_after: np.ndarray) -> np.ndarray:
    """Each cell's rank among the `null`, whose first is the data; NaN before the stimulus."""
    beyond = len(null) - 1 - np.searchsorted(np.sort(null[1:]), z)
    return np.where(is_after[:, None], (1 + beyond) / len(null), np.nan)


def is_instantaneous(delays: np.ndarray) -> np.ndarray:
    """Within a sample of zero, one generator that both sensors see is the likeliest cause."""
    return np.abs(np.arange(len(delays)) - len(delays) // 2) <= 1


class Region(Struct, frozen=True):
    """Connected significant cells of a map, by their peak."""

    peak_latency: float
    peak_delay: float
    peak_value: float
    p_corrected: float
    significant: bool
    instantaneous: bool
    cells: int


def regions(
    tested: Outcome, values: np.ndarray, latencies: np.ndarray, delays: np.ndarray, alpha: float
) -> Iterator[Region]:
    """Each connected region of significant cells of one sign; if there is none, the best cell."""
    masks = []
    for sign in 1, -1:
        numbers, count = ndimage.label((tested.p <= alpha) & (sign * tested.z > 0))
        masks += [numbers == number for number in range(1, count + 1)]
    for mask in masks or [tested.p == np.nanmin(tested.p)]:
        row, column = np.unravel_index(np.where(mask, np.abs(values), -1).argmax(), mask.shape)
        p = float(tested.p[mask].min())
        yield Region(
            peak_latency=latencies[row],
            peak_delay=delays[column],
            peak_value=values[row, column],
            p_corrected=p,
            significant=p <= alpha,
            instantaneous=bool(is_instantaneous(delays)[column]),
            cells=int(mask.sum()) * bool(masks),
        )
