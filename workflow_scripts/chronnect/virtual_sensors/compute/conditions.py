"""A response, and a pair's interaction, in each condition. Signals are (trials, times)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chronnect.stats.evoked import without_evoked
from chronnect.virtual_sensors.compute.cross_talk import asymmetry
from chronnect.virtual_sensors.compute.inference import Mapper, is_instantaneous

_LEAST_REACH_SECONDS = 0.003


class Interaction(NamedTuple):
    """Each condition's, in the cell where all trials together have their largest delayed part."""

    delay: list[float]
    strength: list[float]
    """The mean correlation, signed so that it is positive in all trials together."""
    trial_specific: list[float]
    """The same without the evoked responses."""
    p_asymmetry: float


def peak_latency(
    output: np.ndarray, times: np.ndarray, period: tuple[float, float], sample: int
) -> float:
    """Where the average peaks: in the sensor's period, or within 3 ms of its own `sample`."""
    is_near = np.abs(times - times[sample]) <= _LEAST_REACH_SECONDS + 1e-9
    return _peak(
        output.mean(axis=0), times, is_near | ((times >= period[0]) & (times <= period[1]))
    )


def interaction(
    mapper: Mapper,
    signals: tuple[np.ndarray, np.ndarray],
    kinds: np.ndarray,
    conditions: Sequence[list[int]],
    permutations: int,
    seed: int,
) -> Interaction:
    """The `conditions` list equal numbers of trials, so that none has more say in the cell."""
    trials = np.concatenate(conditions)
    source, target = (signal[trials] for signal in signals)
    size, p = asymmetry(mapper, source, target, permutations, seed)
    is_open = np.outer(mapper.latencies > 0, ~is_instantaneous(mapper.delays))
    row, column = np.unravel_index(np.where(is_open, size, -1).argmax(), size.shape)
    deviations = (without_evoked(signal, kinds[trials]) for signal in (source, target))
    whole, specific = (
        mapper.maps("cc", *pair)[:, row].reshape(len(conditions), -1, size.shape[1]).mean(axis=1)
        for pair in ((source, target), deviations)
    )
    sign = np.sign(whole[:, column].sum())
    is_near = np.abs(np.arange(size.shape[1]) - column) <= mapper.window // 2
    return Interaction(
        [_peak(sign * own, mapper.delays, is_near) for own in whole],
        (sign * whole[:, column]).tolist(),
        (sign * specific[:, column]).tolist(),
        float(p[row, column]),
    )


def _peak(values: np.ndarray, axis: np.ndarray, among: np.ndarray) -> float:
    """Between samples, by the parabola through the largest and its neighbours."""
    at = int(np.where(among, values, -np.inf).argmax())
    if not 0 < at < len(values) - 1 or values[at] <= values[[at - 1, at + 1]].max():
        return float(axis[at])
    before, peak, after = values[at - 1 : at + 2]
    return float(
        axis[at] + (axis[1] - axis[0]) * (before - after) / (2 * (before - 2 * peak + after))
    )
