"""The moments at which the nodes are unusually large together, as in a movement or a blink."""

import math
from contextlib import suppress

import numpy as np
from scipy import ndimage

from chronnect.dynamic_fc.compute.envelopes import edges_of, envelope_fc
from chronnect.dynamic_fc.compute.leakage import RankError
from chronnect.dynamic_fc.compute.parameters import Leakage
from chronnect.dynamic_fc.compute.runs import Run

_SECONDS, _ROBUST_DEVIATIONS = 0.25, 3
_DEVIATIONS_PER_MAD = 1.4826


def quiet_samples(run: Run) -> np.ndarray:
    """The good samples that lie over 0.25 s from any peak of the nodes' joint log power."""
    size = max(1, round(_SECONDS * run.sfreq))
    joint = np.zeros(len(run.is_good))
    for signal in run.signals:
        power = ndimage.uniform_filter1d(np.square(signal, dtype=float), size).clip(1e-300)
        joint += power / np.median(power[run.is_good])
    level = np.log(joint)
    median = np.median(level[run.is_good])
    spread = _DEVIATIONS_PER_MAD * np.median(np.abs(level[run.is_good] - median))
    is_loud = level > median + _ROBUST_DEVIATIONS * spread
    return run.is_good & ~ndimage.maximum_filter1d(is_loud, 2 * size + 1)


def quiet_edges(run: Run, is_quiet: np.ndarray, leakage: Leakage) -> np.ndarray:
    """The edges of those samples; NaN if they are too few for the correction of leakage."""
    with suppress(RankError):
        if is_quiet.sum() > len(run.signals):
            return edges_of(envelope_fc(run.signals[:, is_quiet], leakage))
    return np.full(math.comb(len(run.signals), 2), np.nan)
