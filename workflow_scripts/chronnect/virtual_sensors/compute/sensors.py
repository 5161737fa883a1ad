"""A virtual sensor: the most consistent channels of one polarity, minus those of the other."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from chronnect.virtual_sensors.compute.parameters import SensorDesign, odd_samples

_CONSISTENCY_SECONDS = 0.0025
_STEADY_SECONDS = 0.002  # From one sample to the next, even a turning topography hardly changes.
_RELIABLE_P = 0.01


class Moments(NamedTuple):
    """The count of some trials, and their (channels, times) sums and sums of squares."""

    trials: int
    sums: np.ndarray
    squares: np.ndarray

    def snr(self, window: slice) -> np.ndarray:
        """Each channel's signal power over its noise power."""
        mean = self.sums[:, window] / self.trials
        noise = (self.squares[:, window] - self.trials * mean**2).mean(axis=1) / (self.trials - 1)
        return ((mean**2).mean(axis=1) - noise / self.trials) / np.where(noise > 0, noise, np.inf)


class Built(NamedTuple):
    """A sensor, with the trials seen through it."""

    sample: int
    weights: np.ndarray
    average: np.ndarray
    """(channels, times)."""
    output: np.ndarray
    """(trials, times)."""
    snr: float
    p_held_out: float
    """The larger p of the two halves of the trials, each seen through the other half's sensor."""

    @property
    def is_reliable(self) -> bool:
        """Whether the response is there in trials that did not build the sensor."""
        return self.p_held_out <= _RELIABLE_P


def build_sensor(
    batches: Callable[[], Iterable[np.ndarray]], times: np.ndarray, sensor: SensorDesign
) -> Built:
    """Go twice through (trials, channels, times): to choose the channels, and to use them."""

    def centred() -> Iterable[np.ndarray]:
        for batch in batches():
            data = batch.astype(float)
            data -= data[..., times < 0 if times[0] < 0 else slice(None)].mean(
                axis=2, keepdims=True
            )
            # The output does not depend on the EEG's reference, but a channel's polarity does.
            yield data - data.mean(axis=1, keepdims=True) if sensor.channels == "eeg" else data

    even, odd = _halves(centred())
    whole = Moments(even.trials + odd.trials, even.sums + odd.sums, even.squares + odd.squares)
    samples, weights = zip(
        *(_design(moments, times, sensor) for moments in (whole, odd, even)), strict=True
    )
    outputs = np.concatenate([np.array(weights) @ data for data in centred()])
    p = max(_p_above_zero(outputs[half::2, 1 + half, samples[1 + half]]) for half in (0, 1))
    output = outputs[:, 0]
    seen = Moments(len(output), output.sum(axis=0)[None], (output**2).sum(axis=0)[None])
    return Built(
        samples[0],
        weights[0],
        whole.sums / whole.trials,
        output,
        seen.snr(_around(samples[0], times)).item(),
        p,
    )


def _halves(batches: Iterable[np.ndarray]) -> list[Moments]:
    halves, count = [Moments(0, np.zeros(1), np.zeros(1))] * 2, 0
    for data in batches:
        for half, (trials, sums, squares) in enumerate(list(halves)):
            own = data[(half + count) % 2 :: 2]
            halves[half] = Moments(
                trials + len(own), sums + own.sum(axis=0), squares + (own**2).sum(axis=0)
            )
        count += len(data)
    return halves


def _design(moments: Moments, times: np.ndarray, sensor: SensorDesign) -> tuple[int, np.ndarray]:
    sample = steadiest_sample(moments.sums, times, sensor.period)
    by_snr = np.argsort(-moments.snr(_around(sample, times)), kind="stable")
    weights = np.zeros(len(moments.sums))
    for sign in 1, -1:
        chosen = by_snr[sign * moments.sums[by_snr, sample] > 0][: sensor.count]
        weights[chosen] = sign / max(1, len(chosen))
    return sample, weights


def steadiest_sample(average: np.ndarray, times: np.ndarray, period: tuple[float, float]) -> int:
    """Where the topography changes least, among samples of half the peak field power or more."""
    first, last = (int(np.abs(times - edge).argmin()) for edge in period)
    maps = average - average.mean(axis=0)
    power = np.linalg.norm(maps, axis=0)
    maps /= np.where(power > 0, power, 1)
    candidates = first + np.flatnonzero(
        power[first : last + 1] >= power[first : last + 1].max() / 2
    )
    reach = max(1, round(_STEADY_SECONDS / (times[1] - times[0])))
    beside = sum(
        maps[:, np.clip(candidates + lag, 0, len(times) - 1)] for lag in range(-reach, reach + 1)
    )
    return int(candidates[(maps[:, candidates] * beside).sum(axis=0).argmax()])


def _around(sample: int, times: np.ndarray) -> slice:
    reach = odd_samples(_CONSISTENCY_SECONDS, 1 / (times[1] - times[0])) // 2
    return slice(max(0, sample - reach), sample + reach + 1)


def _p_above_zero(values: np.ndarray) -> float:
    error = values.std(ddof=1) / np.sqrt(len(values))
    return (
        float(special.stdtr(len(values) - 1, -values.mean() / error))
        if error
        else float(values.mean() <= 0)
    )
