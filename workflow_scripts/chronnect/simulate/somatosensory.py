"""A thalamic response at 15 ms and a cortical one at 20 ms (Karittevlis et al., 2024)."""

from itertools import pairwise

import mne
import numpy as np

from chronnect.simulate import heads
from chronnect.simulate.lagged import plateau, red_noise
from chronnect.study.recordings import Recording
from chronnect.study.settings import Simulation

SFREQ = 1200.0
LATENCIES, JITTER, WIDTH = (0.015, 0.02), 0.002, 0.005
TRUTH = (
    "A deep source responds at 15 ms and one in the hand area at 20 ms, so the delay is 5 ms. "
    "Each jitters by up to 2 ms; with `shared_jitter`, as in the demo, they do so together. Two "
    "movements of the head cut the recording into three trial groups."
)

# The deep source points at the vertex, as the P14 does, and so lies just above the sphere's centre.
_THALAMUS = np.array([-5.0, -19, 22])
_HAND_AREA = np.array([-40.0, -25, 55])
_BACKGROUND_DIPOLES, _BACKGROUND_AMPERE_METRES = 100, 3e-9
# Chosen to stand out of a single trial's background, as the paper's are.
_AMPERE_METRES = np.array([1e-7, 4e-8])
_INTERVAL_SECONDS, _PAUSE_SECONDS, _MOVEMENT_METRES = 0.33, 4, 0.004


def lead_field(info: mne.Info, rng: np.random.Generator) -> np.ndarray:
    """(channels, sources): the nearly radial deep one, the tangential one, the background."""
    positions = np.array([_THALAMUS, _HAND_AREA])
    radial = positions - heads.CENTRE_MM
    orientations = np.array([radial[0] + [0, 2, 0], np.cross(radial[1], [1, 0, 0])])
    planted = positions, orientations / np.linalg.norm(orientations, axis=1, keepdims=True)
    gain = heads.lead_field(
        info, heads.join(planted, heads.cortical_dipoles(_BACKGROUND_DIPOLES, rng))
    )
    return gain * np.append(_AMPERE_METRES, [_BACKGROUND_AMPERE_METRES] * _BACKGROUND_DIPOLES)


def pulse(times: np.ndarray, width: float = WIDTH) -> np.ndarray:
    """A Gaussian around 0 that is `width` wide at 5% of its height."""
    return np.asarray(0.05 ** ((2 * times / width) ** 2))


def responses(
    settings: Simulation, times: np.ndarray, rng: np.random.Generator, width: float = WIDTH
) -> np.ndarray:
    """(trials, 2, times): a pulse of each generator.

    Through the first two columns of a lead field, they can be added to any background, such as the
    periods before a real recording's stimuli.
    """
    jitter = rng.uniform(-JITTER, JITTER, (settings.trials, 1 if settings.shared_jitter else 2))
    pulses = settings.coupling * pulse(times - (LATENCIES + jitter)[..., None], width)
    pulses[: round(settings.opposite * settings.trials), 0] *= -1
    return pulses


def simulate(
    settings: Simulation, recording: Recording, rng: np.random.Generator | None
) -> mne.io.RawArray:
    """A continuous recording, with a stimulus artefact, mains noise and two head movements."""
    info = heads.sensor_info(settings.sensors, SFREQ)
    third = np.arange(settings.trials) * 3 // settings.trials
    onsets = np.round(
        (1 + _INTERVAL_SECONDS * np.arange(settings.trials) + _PAUSE_SECONDS * third) * SFREQ
    ).astype(int)
    shape = info["nchan"], onsets[-1] + int(SFREQ)
    data = _signals(settings, info, onsets, shape[1], rng) if rng else np.zeros(shape)
    return mne.io.RawArray(data, info).set_annotations(mne.Annotations(onsets / SFREQ, 0, "wrist"))


def _signals(
    settings: Simulation, info: mne.Info, onsets: np.ndarray, samples: int, rng: np.random.Generator
) -> np.ndarray:
    times = np.arange(samples) / SFREQ
    after = np.arange(int(0.05 * SFREQ))
    sources = np.vstack([np.zeros((2, samples)), red_noise((_BACKGROUND_DIPOLES,), times, rng)])
    sources[:2, onsets[:, None] + after] = rng.permutation(
        responses(settings, after / SFREQ, rng)
    ).swapaxes(0, 1)
    moves = [(before + later) // 2 for before, later in pairwise(onsets) if later - before > SFREQ]
    seed, parts = rng.integers(2**31), []
    for number, part in enumerate(np.split(sources, moves, axis=1)):
        moved = info.copy()
        if moved["dev_head_t"]:
            moved["dev_head_t"]["trans"][0, 3] += number * _MOVEMENT_METRES
        parts.append(lead_field(moved, np.random.default_rng(seed)) @ part)
    data = heads.with_sensor_noise(np.hstack(parts), info, 0.1, rng)
    nuisance = 0.5 * np.sin(2 * np.pi * 50.03 * times) + 0.2 * np.sin(2 * np.pi * 150.09 * times)
    nuisance[onsets[:, None] + np.arange(4)] += 200 * np.array([1, -0.8, 0.3, -0.1])
    for move in np.divide(moves, SFREQ):
        nuisance += 50 * plateau(times, (move - 0.4, move + 0.4)) * np.sin(2 * np.pi * 3 * times)
    gains = data.std(axis=1) * rng.choice([-1, 1], len(data)) * rng.uniform(0.5, 1.5, len(data))
    return data + np.outer(gains, nuisance)
