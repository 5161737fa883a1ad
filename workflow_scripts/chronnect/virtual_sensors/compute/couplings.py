"""A peak for each coupling of a trial group, whatever its side lobes, and a subject's couplings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from scipy import special

from chronnect.virtual_sensors.compute.cross_talk import Asymmetry
from chronnect.virtual_sensors.compute.inference import TESTS, Mapper, Outcome, is_instantaneous


class Peak(Struct, frozen=True):
    """The cell that stands for one coupling in one trial group."""

    group: int
    measure: str
    reliable: bool
    latency: float
    delay: float
    direction: int
    """1 if the source is earlier, -1 if the target is, and 0 within a sample of no delay."""
    value: float
    excess: float
    """Of the value, over that of re-paired trials."""
    p: dict[str, float]
    """Of each test."""
    p_asymmetry: dict[str, float]
    """Of the trials as they are for `stimulus_locked`, and without their mean for the other."""


class Coupling(NamedTuple):
    """A subject's peaks of one direction, and their p over all the trial groups that count."""

    peaks: list[Peak]
    p: float
    p_trial_specific: float
    p_asymmetry: float

    @property
    def direction(self) -> int:
        """That of its peaks."""
        return self.peaks[0].direction

    def typical(self) -> Peak:
        """The peak of the middle delay."""
        return sorted(self.peaks, key=lambda peak: abs(peak.delay))[(len(self.peaks) - 1) // 2]


def coupled_cells(
    tests: Mapping[str, Outcome], asymmetries: Mapping[str, Asymmetry], mapper: Mapper, alpha: float
) -> Iterator[tuple[int, int]]:
    """The strongest cell, significant or not; then each at quite other times that passes all."""
    p = np.fmin(*(outcome.p for outcome in tests.values()))
    is_left, reach = p <= max(alpha, np.nanmin(p)), mapper.window * np.diff(mapper.times[:2])
    times = mapper.latencies[:, None] + np.multiply.outer([0, 1], mapper.delays)[:, None]
    # A filter's ringing reaches far, but is too faint to have a trial-specific delay of its own.
    is_own = np.fmax(tests[TESTS[1]].p, asymmetries[TESTS[1]].p if asymmetries else 1) <= alpha
    while is_left.any():
        delayed = is_left & ~is_instantaneous(mapper.delays)
        yield (cell := _strongest(tests, asymmetries, delayed, is_left, alpha))
        # A side lobe has one of its two windows on the response.
        first, last = np.sort(times[:, *cell])
        is_left &= is_own & ((times < first - reach) | (times > last + reach)).all(axis=0)


def _strongest(
    tests: Mapping[str, Outcome],
    asymmetries: Mapping[str, Asymmetry],
    delayed: np.ndarray,
    among: np.ndarray,
    alpha: float,
) -> tuple[int, int]:
    """The largest delayed part among the cells that pass most; or else the largest value."""
    for test in reversed(list(asymmetries)):
        if (passes := delayed & (tests[test].p <= alpha) & (asymmetries[test].p <= alpha)).any():
            return _largest(asymmetries[test].size, passes)
    return _largest(tests[TESTS[0]].mean, among)


def _largest(values: np.ndarray, among: np.ndarray) -> tuple[int, int]:
    return divmod(int(np.where(among, np.abs(values), -1).argmax()), among.shape[1])


class GroupMaps(NamedTuple):
    """What the peaks of one trial group share. Without `asymmetries`, cross-talk is not checked."""

    number: int
    reliable: bool
    mapper: Mapper
    asymmetries: Mapping[str, Asymmetry]

    def peaks(self, measure: str, tests: Mapping[str, Outcome], alpha: float) -> Iterator[Peak]:
        """Describe each coupled cell of one measure."""
        latencies, delays = self.mapper.latencies, self.mapper.delays
        for cell in coupled_cells(tests, self.asymmetries, self.mapper, alpha):
            value, excess = (float(tests[test].mean[cell]) for test in TESTS)
            yield Peak(
                group=self.number,
                measure=measure,
                reliable=self.reliable,
                latency=float(latencies[cell[0]]),
                delay=float(delays[cell[1]]),
                direction=0 if is_instantaneous(delays)[cell[1]] else int(np.sign(delays[cell[1]])),
                value=value,
                excess=excess,
                p={test: float(outcome.p[cell]) for test, outcome in tests.items()},
                p_asymmetry={test: float(own.p[cell]) for test, own in self.asymmetries.items()},
            )


def couplings_of(peaks: Sequence[Peak], alpha: float) -> Iterator[Coupling]:
    """A subject's strongest in each direction. If any trial group is reliable, only those count."""
    counted = [peak for peak in peaks if peak.reliable] or peaks
    found = [peak for peak in counted if min(peak.p.values()) <= alpha]
    for direction in sorted({peak.direction for peak in found}):
        firsts = {peak.group: peak for peak in reversed(found) if peak.direction == direction}
        coupling = _combined(list(firsts.values()), len({peak.group for peak in counted}), alpha)
        if coupling.p <= alpha:
            yield coupling


def _combined(peaks: list[Peak], groups: int, alpha: float) -> Coupling:
    def fisher(p: Sequence[float]) -> float:
        """Groups without such a peak enter with a p of 1."""
        return float(special.chdtrc(2 * groups, -2 * np.log(p).sum()))

    locked, specific = (fisher([peak.p[test] for peak in peaks]) for test in TESTS)
    # What is said to vary from trial to trial must have its delay in that very part.
    test = TESTS[specific <= alpha]
    delayed = fisher([peak.p_asymmetry.get(test, 1) for peak in peaks if peak.direction])
    return Coupling(peaks, min(1, len(TESTS) * min(locked, specific)), specific, delayed)
