"""Whether the imaginary cross-spectrum changes from the baseline to the response.

An evoked response, a shared reference and a change of power all move PLV and DTF. None of them
moves the imaginary cross-spectrum of the trials without their evoked response, under every way of
normalising it by the two channels' power.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from chronnect.ieeg_network.compute.periods import Sides
from chronnect.stats.evoked import without_evoked
from chronnect.stats.filters import Band

DEFAULT_BAND = 4.0, 64.0
NORMALISATIONS = (0, 0), (1, 0), (0, 1), (0.5, 0.5)
"""The powers to which each channel's own power is raised, to divide the cross-spectrum."""

_WINDOW_SECONDS, _FLIPS = 0.25, 199


class Lagged(NamedTuple):
    """The change between some pairs of channels."""

    scores: np.ndarray
    """A normal score under each of the `NORMALISATIONS`."""
    growth: float
    """Of the squared imaginary coherency, from the baseline to the response."""
    slope: float
    """The phase slope of the change in coherency: positive if each pair's first is the earlier."""


def window_samples(sides: Sides, sfreq: float) -> int:
    """The windows' length, which a short period shortens."""
    return min(round(_WINDOW_SECONDS * sfreq), *(int(side.sum()) for side in sides))


def window_spectra(
    residuals: np.ndarray, sides: Sides, sfreq: float, bands: Sequence[Band]
) -> np.ndarray:
    """(channels, trials, windows, bins): the baseline's last window, and then the response's."""
    baseline, response = map(np.flatnonzero, sides)
    size = window_samples(sides, sfreq)
    starts = [baseline[-size], *response[: len(response) - size + 1 : max(1, size // 2)]]
    windows = residuals.swapaxes(0, 1)[..., np.add.outer(starts, range(size))]
    taper = np.hanning(size + 1)[:-1].astype(np.float32)
    # The bins at 0 Hz and at the Nyquist frequency are real.
    frequencies = np.arange(1, (size + 1) // 2) * sfreq / size
    reach = sfreq / size / 2
    is_wanted = (frequencies >= np.min(bands) - reach) & (frequencies <= np.max(bands) + reach)
    return fft.rfft(windows * taper)[..., 1 + np.flatnonzero(is_wanted)]


def lagged_changes(
    signals: np.ndarray,
    kinds: np.ndarray,
    sides: Sides,
    sfreq: float,
    bands: Sequence[Band],
    links: Iterable[Sequence[tuple[int, int]]],
    seed: int,
) -> Iterator[Lagged]:
    """Test each link's pairs of channels, over the span of the bands. NaN if no bin lies there."""
    spectra = window_spectra(without_evoked(signals, kinds), sides, sfreq, bands)
    signs = np.random.default_rng(seed).choice([-1, 1], (_FLIPS, len(signals))).astype(np.float32)
    for pairs in links:
        sums = np.sum([_squared_sums(spectra[x], spectra[y], signs) for x, y in pairs], axis=0)
        # Subtracting a mean correlates the trials, which inflates their unflipped sum alone.
        sums[:, 0] *= 1 - len(np.unique(kinds)) / len(kinds)
        growth, slope = (
            float(np.mean([measure(spectra[x], spectra[y]) for x, y in pairs]))
            for measure in (_growth, _phase_slope)
        )
        yield Lagged(_normal_scores(sums), growth, slope)


def lagged_differences(
    spectra: np.ndarray,
    kinds: int,
    weights: np.ndarray,
    pairs: Sequence[tuple[int, int]],
    seed: int,
) -> tuple[np.ndarray, np.ndarray, float]:
    """The same between conditions, of (channels, conditions, trials, windows, bins).

    Each row of `weights` is a contrast, and so many `kinds` of trials have lost their mean. It
    returns the normal scores, each condition's squared imaginary coherency, and the phase slope.
    """
    trials = spectra.shape[1] * spectra.shape[2]
    signs = np.random.default_rng(seed).choice([-1, 1], (_FLIPS, trials)).astype(np.float32)
    sums, slopes = np.zeros((len(NORMALISATIONS), 1 + _FLIPS)), []
    for x, y in (spectra[list(pair)] for pair in pairs):
        for row, by_condition in zip(sums, zip(*map(_normalised, x, y), strict=True), strict=True):
            ratios, shares = np.swapaxes(by_condition, 0, 1)
            change, noise = (
                np.einsum("rc,ctwb->ctrwb", weights, own).reshape(trials, -1)
                for own in (ratios, shares - shares.mean(axis=(0, 1)))
            )
            row += _against_flips(change, noise, signs)
        cross = _coherency(*(np.concatenate(own) for own in (x, y))).reshape(x.shape).mean(axis=1)
        slopes.append(_slope(np.concatenate(np.tensordot(weights, cross, 1))))
    sums[:, 0] *= (1 - kinds / trials) * (1 - 1 / trials)
    squares = [list(map(_squared_imaginary, spectra[x], spectra[y])) for x, y in pairs]
    return _normal_scores(sums), np.mean(squares, axis=(0, 2)), float(np.mean(slopes))


def _normal_scores(sums: np.ndarray) -> np.ndarray:
    ranks = np.where(sums.any(), (sums >= sums[:, :1]).sum(axis=1), np.nan)
    return -special.ndtri((ranks - 0.5) / (1 + _FLIPS))


def _squared_sums(x: np.ndarray, y: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """(normalisations, data and flips), of the change from the baseline."""
    changes = (
        [(own[:, 1:] - own[:, :1]).reshape(len(x), -1) for own in both]
        for both in _normalised(x, y)
    )
    return np.array([_against_flips(change, noise, signs) for change, noise in changes])


def _normalised(x: np.ndarray, y: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Under each normalisation: the trials' imaginary cross-spectra, and their shares of noise."""
    cross, powers = (x * y.conj()).imag, np.abs([x, y]) ** 2
    means = np.maximum(powers.mean(axis=1, keepdims=True), 1e-30)
    for exponents in np.array(NORMALISATIONS, np.float32).reshape(-1, 2, 1, 1, 1):
        ratio = cross / (means**exponents).prod(axis=0)
        # A trial also moves the powers that divide the others, which is part of the noise. Counting
        # its own ratio among theirs would understate that noise.
        others = (ratio.sum(axis=0) - ratio) / (len(x) - 1)
        yield ratio, ratio - others * (exponents * (powers / means - 1)).sum(axis=0)


def _against_flips(change: np.ndarray, noise: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """In the data and in each flip: the squared sum over trials, over its variance."""
    sums = np.vstack([change.sum(axis=0), signs @ noise]).astype(float)
    return sums**2 @ (1 / np.square(noise, dtype=float).sum(axis=0).clip(1e-100))


def _growth(x: np.ndarray, y: np.ndarray) -> float:
    squares = _squared_imaginary(x, y)
    return float(squares[1:].mean() - squares[0])


def _squared_imaginary(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Of each window's coherency, from products of different trials, so that noise adds nothing."""
    scale = np.sqrt(np.prod([np.mean(np.abs(own) ** 2, axis=0) for own in (x, y)], axis=0))
    lagged = (x * y.conj()).imag / np.maximum(scale, 1e-30)
    squares = (lagged.sum(axis=0) ** 2 - (lagged**2).sum(axis=0)).sum(axis=1)
    return squares / (len(x) * (len(x) - 1))


def _phase_slope(x: np.ndarray, y: np.ndarray) -> float:
    cross = _coherency(x, y).mean(axis=0)
    return _slope(cross[1:] - cross[:1])


def _coherency(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    scale = np.sqrt(np.prod([np.mean(np.abs(own) ** 2, axis=(0, 1)) for own in (x, y)], axis=0))
    return x * y.conj() / np.maximum(scale, 1e-30)


def _slope(change: np.ndarray) -> float:
    """After Nolte et al. (2008). The same delay gives the same sign whether it comes or goes."""
    return float((change[:, :-1].conj() * change[:, 1:]).imag.sum() / len(change))


def power_change(signals: np.ndarray, sides: Sides) -> np.ndarray:
    """Each channel's power in the response over that in the baseline, in dB."""
    baseline, response = (np.square(signals[..., side]).mean(axis=(0, 2)) for side in sides)
    return 10 * np.log10(response.clip(1e-30) / baseline.clip(1e-30))
