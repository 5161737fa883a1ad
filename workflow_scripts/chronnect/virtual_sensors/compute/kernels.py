"""The compiled loops: scores within windows, their delayed products, and rolled means.

Scores are (places in the window, windows), so that every inner loop runs along time.
"""

import numpy as np

from chronnect.native.compiling import compiled, helper, kernel


@compiled
def delayed_correlations(
    source: np.ndarray,
    target: np.ndarray,
    window: int,
    max_delay: int,
    normal_scores: np.ndarray,
    least_unexplained: float,
) -> np.ndarray:
    """(trials, times, delays) of r; or, given `normal_scores` for each half rank, their 1 - r²."""
    trials, times = source.shape
    found = np.full((trials, times, 2 * max_delay + 1), np.nan, np.float32)
    # Padded with NaN, every delay of every window has something to multiply.
    first = np.empty((window, times - window + 1))
    second = np.full((window, times - window + 1 + 2 * max_delay), np.nan)
    own, sums = np.empty_like(first), np.empty(found.shape[2])
    for trial in range(trials):
        _score(source[trial], normal_scores, first)
        _score(target[trial], normal_scores, own)
        for place in range(window):
            _copy(own[place], second[place, max_delay:])
        for start in range(first.shape[1]):
            _multiply(first, second, start, sums)
            row = found[trial, start + window // 2]
            for delay in range(len(sums)):
                unexplained = 1 - sums[delay] ** 2
                unexplained = least_unexplained if unexplained < least_unexplained else unexplained
                row[delay] = unexplained if len(normal_scores) else sums[delay]
    return found


@kernel
def _copy(values: np.ndarray, into: np.ndarray) -> None:
    for index in range(len(values)):
        into[index] = values[index]


@kernel
def _multiply(first: np.ndarray, second: np.ndarray, start: int, sums: np.ndarray) -> None:
    last, row = len(first) - 1, second[-1, start:]
    for delay in range(len(sums)):
        sums[delay] = first[last, start] * row[delay]
    for place in range(0, last, 2):  # Two at a time halves the traffic to `sums`.
        a = first[place, start]
        b = first[place + 1, start]
        early = second[place, start:]
        other = second[place + 1, start:]
        for delay in range(len(sums)):
            sums[delay] += a * early[delay] + b * other[delay]


@helper
def _score(signal: np.ndarray, normal_scores: np.ndarray, scores: np.ndarray) -> None:
    """Each window's values or normal scores, with no mean and unit length; NaN if flat."""
    window, count = scores.shape
    if len(normal_scores):
        _rank(signal, normal_scores, scores)
    else:
        for place in range(window):
            _copy(signal[place : place + count], scores[place])
    firsts = scores[0].copy()
    means = np.zeros(count)
    squares = np.zeros(count)
    for row in scores:  # Measured from its first value, a flat window is exactly zero.
        for start in range(count):
            row[start] -= firsts[start]
            means[start] += row[start]
    for row in scores:
        for start in range(count):
            row[start] -= means[start] * (1 / window)
            squares[start] += row[start] ** 2
    scales = 1 / np.sqrt(squares)
    for row in scores:
        for start in range(count):
            row[start] *= scales[start]


@helper
def _rank(signal: np.ndarray, normal_scores: np.ndarray, scores: np.ndarray) -> None:
    """Count half ranks: 2 for each smaller value, 1 for each equal.

    Neighbouring places share most.
    """
    window, count = scores.shape
    versus = np.zeros((2 * window - 1, len(signal)), np.int16)
    for lag in range(1 - window, window):
        low, high = max(0, -lag), len(signal) - max(0, lag)
        own = signal[low:high]
        other = signal[low + lag : high + lag]
        row = versus[lag + window - 1, low:high]
        for time in range(high - low):
            row[time] = (own[time] > other[time]) + np.int16(own[time] >= other[time])
    halves = np.zeros(len(signal), np.int16)
    for row in versus[window - 1 :]:
        halves += row
    for place in range(window):
        if place:
            halves += versus[window - 1 - place]
            halves -= versus[2 * window - 1 - place]
        ranks, into = halves[place:], scores[place]
        for start in range(count):
            into[start] = normal_scores[np.uint16(ranks[start])]


@compiled
def rolled_sums(maps: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """For each row of (rolls, trials) `shifts`, the sum of (trials, cells) rolled back by them."""
    sums = np.zeros((len(shifts), maps.shape[1]), np.float32)
    for trial in range(len(maps)):
        for roll in range(len(shifts)):
            shift = shifts[roll, trial]
            _add(maps[trial, shift:], sums[roll])
            _add(maps[trial, :shift], sums[roll, maps.shape[1] - shift :])
    return sums


@kernel
def _add(values: np.ndarray, to: np.ndarray) -> None:
    for index in range(len(values)):
        to[index] += values[index]
