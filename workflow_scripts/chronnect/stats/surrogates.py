"""Signals with the data's spectra, and nothing else of it."""

import numpy as np
from scipy import fft

_MOSTLY_JUMP = 0.2


def stop_band(trials: np.ndarray) -> np.ndarray:
    """A gain for each frequency of (trials, channels, times): 1, but where a filter left nothing.

    There a trial's spectrum holds only the jump from its end to its start. Surrogates would spread
    that through time, and so differ from the data in a way that an autoregressive model sees.
    """
    taper = np.hanning(trials.shape[-1] + 1)[:-1].astype(np.float32)
    some = trials[:: 1 + len(trials) // 50]
    true, seen = (
        (np.abs(fft.rfft(signals)) ** 2).mean(axis=(0, 1)) for signals in (some * taper, some)
    )
    ratio = true / (taper**2).mean() / np.maximum(seen, np.finfo(np.float32).tiny)
    ratio[: len(ratio) // 8] = 1  # Under a taper, the lowest frequencies blur into each other.
    return np.where(ratio < _MOSTLY_JUMP, np.sqrt(ratio), 1).astype(np.float32)


class PhaseShuffler:
    """Makes Fourier surrogates of (..., channels, times)."""

    def __init__(self, signals: np.ndarray, gain: np.ndarray | float = 1) -> None:
        self._spectrum = fft.rfft(signals) * gain
        self._samples = signals.shape[-1]

    def together(self, rng: np.random.Generator) -> np.ndarray:
        """Turn all channels by the same phases: their coupling stays, but is spread over time."""
        *trials, _, frequencies = self._spectrum.shape
        return self._turned((*trials, 1, frequencies), rng)

    def apart(self, rng: np.random.Generator) -> np.ndarray:
        """Turn each channel by phases of its own, which ends their coupling."""
        return self._turned(self._spectrum.shape, rng)

    def _turned(self, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
        angles = np.float32(2 * np.pi) * rng.random(shape, np.float32)
        turns = np.empty(shape, np.complex64)
        turns.real, turns.imag = np.cos(angles), np.sin(angles)
        turns[..., 0] = 1
        if self._samples % 2 == 0:  # The Nyquist frequency has a sign, but no phase.
            turns[..., -1] = np.where(angles[..., -1] < np.pi, 1, -1)
        return fft.irfft(self._spectrum * turns, self._samples, overwrite_x=True)
