"""SciPy's `sosfiltfilt` and `hilbert`, edges and all, compiled to work on 16 trials at once.

Signals are rows of times with a column for each trial, one channel under another.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from chronnect.native.compiling import compiled, kernel
from chronnect.native.simd import LANES, Vector, full, load, repeat, sqrt, store, total, zero_rows
from chronnect.stats.filters import ORDER, PADDING


class Hilbert(NamedTuple):
    """The Hilbert transform as a convolution whose length is a power of two: (length, 2) each."""

    twiddles: np.ndarray
    response: np.ndarray
    """In the scrambled order in which the forward transform leaves its frequencies."""


@cache
def hilbert_of(samples: int) -> Hilbert:
    """The circular transform of any number of samples."""
    signs = np.sign(samples - 2 * np.arange(samples)) * (np.arange(samples) > 0)
    impulse = np.fft.ifft(-1j * signs).real
    bits = (samples - 1).bit_length() + (samples & (samples - 1) > 0)
    index = np.arange(size := 2**bits)
    # Where the length is another, two periods of the impulse response make up for it.
    response = np.fft.fft(impulse[np.where(index < samples, index, index - size) % samples]) / size
    scrambled = sum((index >> bit & 1) << (bits - 1 - bit) for bit in range(bits))
    return Hilbert(_pairs(np.exp(-2j * np.pi * index / size)), _pairs(response[scrambled]))


@cache
def butterworth(band: tuple[float, float], sfreq: float) -> np.ndarray:
    """`scipy.signal.butter(4, band)` as a sum of resonators, which float32 holds at any rate.

    A row for each pair of poles has the pole and its weight; the last row has the input's own.
    """
    low, high = np.tan(np.pi * np.asarray(band) / sfreq)
    half = -np.exp(0.5j * np.pi * np.arange(1 - ORDER, ORDER, 2) / ORDER) * (high - low) / 2
    analog = np.concatenate([half + sign * np.sqrt(half**2 - low * high) for sign in (1, -1)])
    poles = (1 + analog) / (1 - analog)
    gain = (high - low) ** ORDER / np.prod(1 - analog)
    upper = poles[poles.imag > 0]
    others = [np.prod(1 - poles[poles != pole] / pole) for pole in upper]
    weights = np.append(2 * gain * (1 - upper**-2) ** ORDER / others, gain / np.prod(poles))
    return np.hstack([_pairs(np.append(upper, 0)), _pairs(weights)])


def _pairs(values: np.ndarray) -> np.ndarray:
    return np.column_stack([values.real, values.imag]).astype(np.float32)


@compiled
def summed_phase_differences(
    signals: np.ndarray, samples: int, filters: np.ndarray, hilbert: Hilbert
) -> np.ndarray:
    """(bands, channels, channels, times): the length of the trials' summed phase differences."""
    channels = len(signals) // samples
    padding = min(PADDING, samples - 1)
    real = zero_rows(*signals.shape)
    imaginary = zero_rows(*signals.shape)
    line = zero_rows(samples + 2 * padding, LANES)
    pair = zero_rows(len(hilbert.response), 2 * LANES)
    lengths = np.empty((len(filters), channels, channels, samples), np.float32)
    unit = zero_rows(2 * channels, signals.shape[1])
    for band in range(len(filters)):
        # The transform is real, so two channels pass through it as the parts of one complex signal.
        for first in range(0, channels, 2):
            for trial in range(0, signals.shape[1], LANES):
                pair.fill(0)
                for part in range(min(2, channels - first)):
                    _filter_both_ways(
                        signals[(first + part) * samples :], trial, filters[band], line, padding
                    )
                    _copy(line[padding:], 0, real[(first + part) * samples :], trial, samples)
                    _copy(line[padding:], 0, pair, part * LANES, samples)
                _convolve(pair, hilbert)
                for part in range(min(2, channels - first)):
                    _copy(pair, part * LANES, imaginary[(first + part) * samples :], trial, samples)
        for time in range(samples):
            _to_unit_length(real, imaginary, time, samples, unit)
            _sum_differences(unit, lengths[band, :, :, time])
    return lengths


@kernel
def _copy(source: np.ndarray, column: int, target: np.ndarray, to: int, rows: int) -> None:
    for row in range(rows):
        store(target, row, to, load(source, row, column))


@kernel
def _filter_both_ways(
    signal: np.ndarray, trial: int, resonators: np.ndarray, line: np.ndarray, padding: int
) -> None:
    last = len(line) - 2 * padding - 1
    _copy(signal, trial, line[padding:], 0, last + 1)
    for step in range(1, padding + 1):  # Each end is mirrored through its own sample.
        for end, inward in (0, step), (last, -step):
            mirrored = full(2) * load(signal, end, trial) - load(signal, end + inward, trial)
            store(line, padding + end - inward, 0, mirrored)
    _filter(line, resonators, 0, len(line), 1)
    _filter(line, resonators, len(line) - 1, -1, -1)


@kernel
def _filter(line: np.ndarray, resonators: np.ndarray, start: int, stop: int, step: int) -> None:
    # A band-pass that has rested at the first sample is one that sees the signal minus that sample.
    first, rest = load(line, start, 0), (full(0), full(0))
    a = b = c = d = rest
    for time in range(start, stop, step):
        value = load(line, time, 0) - first
        a, from_a = _resonate(a, value, resonators, 0)
        b, from_b = _resonate(b, value, resonators, 1)
        c, from_c = _resonate(c, value, resonators, 2)
        d, from_d = _resonate(d, value, resonators, 3)
        store(
            line, time, 0, repeat(resonators, 4, 2) * value + (from_a + from_b) + (from_c + from_d)
        )


@kernel
def _resonate(
    state: tuple[Vector, Vector], value: Vector, resonators: np.ndarray, row: int
) -> tuple[tuple[Vector, Vector], Vector]:
    x, y = _times(state[0], state[1], repeat(resonators, row, 0), repeat(resonators, row, 1))
    x += value
    return (x, y), x * repeat(resonators, row, 2) - y * repeat(resonators, row, 3)


@kernel
def _times(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, Vector]:
    return a * c - b * d, a * d + b * c


@kernel
def _get(pair: np.ndarray, row: int) -> tuple[Vector, Vector]:
    return load(pair, row, 0), load(pair, row, LANES)


@kernel
def _put(pair: np.ndarray, row: int, value: tuple[Vector, Vector]) -> None:
    store(pair, row, 0, value[0])
    store(pair, row, LANES, value[1])


@kernel
def _convolve(pair: np.ndarray, hilbert: Hilbert) -> None:
    """An FFT that scrambles the frequencies, the product, and an inverse that unscrambles them."""
    size, twiddles = len(pair), hilbert.twiddles
    span = size // 2
    while span:
        for offset in range(span):
            turn = offset * (size // (2 * span))
            cosine, sine = repeat(twiddles, turn, 0), repeat(twiddles, turn, 1)
            for top in range(offset, size, 2 * span):
                (a, b), (c, d) = _get(pair, top), _get(pair, top + span)
                _put(pair, top, (a + c, b + d))
                _put(pair, top + span, _times(a - c, b - d, cosine, sine))
        span //= 2
    for row in range(size):
        a, b = _get(pair, row)
        _put(
            pair,
            row,
            _times(a, b, repeat(hilbert.response, row, 0), repeat(hilbert.response, row, 1)),
        )
    span = 1
    while span < size:
        for offset in range(span):
            turn = offset * (size // (2 * span))
            cosine = repeat(twiddles, turn, 0)
            sine = full(0) - repeat(twiddles, turn, 1)
            for top in range(offset, size, 2 * span):
                (a, b), (c, d) = _get(pair, top), _get(pair, top + span)
                c, d = _times(c, d, cosine, sine)
                _put(pair, top, (a + c, b + d))
                _put(pair, top + span, (a - c, b - d))
        span *= 2


@kernel
def _to_unit_length(
    real: np.ndarray, imaginary: np.ndarray, time: int, samples: int, unit: np.ndarray
) -> None:
    """Each channel's cosines, then its sines. The trials that only fill a vector stay zero."""
    for channel in range(len(unit) // 2):
        for trial in range(0, unit.shape[1], LANES):
            x = load(real, channel * samples + time, trial)
            y = load(imaginary, channel * samples + time, trial)
            scale = full(1) / sqrt(x * x + y * y + full(1e-36))
            store(unit, 2 * channel, trial, x * scale)
            store(unit, 2 * channel + 1, trial, y * scale)


@kernel
def _sum_differences(unit: np.ndarray, lengths: np.ndarray) -> None:
    for first in range(len(lengths)):
        for other in range(first + 1):
            cosines = sines = full(0)
            for trial in range(0, unit.shape[1], LANES):
                a, b = load(unit, 2 * first, trial), load(unit, 2 * first + 1, trial)
                c = load(unit, 2 * other, trial)
                d = load(unit, 2 * other + 1, trial)
                cosines += a * c + b * d
                sines += b * c - a * d
            lengths[first, other] = lengths[other, first] = np.sqrt(
                total(cosines) ** 2 + total(sines) ** 2
            )
