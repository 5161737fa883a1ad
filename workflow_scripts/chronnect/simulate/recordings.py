"""Simulated subjects as files, so that they take the same path as real ones.

A scenario is a module with its `TRUTH` in a sentence, and `simulate(settings, recording, rng)`.
Without `rng`, that returns the same header with no signal.
"""

from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.reading.signals import Signals
from chronnect.results.writing import replacing
from chronnect.simulate import (
    cortical,
    envelopes,
    intracranial,
    lagged,
    recruitment,
    rhythms,
    somatosensory,
    working_memory,
)
from chronnect.study.recordings import Recording
from chronnect.study.settings import Simulation

SCENARIOS = {
    "lagged_patterns": lagged,
    "cortical_patterns": cortical,
    "cortical_rhythm": rhythms,
    "intracranial_network": intracranial,
    "envelope_modes": envelopes,
    "median_nerve": somatosensory,
    "recruitment": recruitment,
    "working_memory": working_memory,
}


def simulate_recording(
    settings: Simulation, recording: Recording, seed: int, path: str | Path
) -> None:
    """Write one recording."""
    with mne.use_log_level("error"), replacing(path) as draft:
        rng = np.random.default_rng(seed)
        SCENARIOS[settings.scenario].simulate(settings, recording, rng).save(draft, overwrite=True)


def stand_in(settings: Simulation, recording: Recording) -> Signals:
    """A recording with the header that the simulated one will have."""
    with mne.use_log_level("error"):
        return SCENARIOS[settings.scenario].simulate(settings, recording, None)


def planted_truth(settings: Simulation) -> str:
    """What an analysis of these recordings should find."""
    strength = settings.attention if settings.scenario == "working_memory" else settings.coupling
    truth = SCENARIOS[settings.scenario].TRUTH
    return truth if strength else f"The effect is switched off. With it: {truth}"
