"""90 segments of 2 s at 100 Hz, 1 to 45 Hz, and all pairs of 68 regions of three components."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import mne
import numpy as np

from benchmarks.measuring import Comparison, largest_job, scratch, timed
from benchmarks.references import spectral as reference
from chronnect.simulate.files import epochs_of
from chronnect.spectral import connectivity
from chronnect.spectral.compute.parameters import Measure

_BANDS = [(1.0, 45.0)]
_PAIRS = list(combinations(range(68), 2))
# The target, the tolerance, and the step through the pairs on which the baseline is timed.
_MEASURES: dict[Measure, tuple[float, float, int]] = {
    "wpli": (12, 1e-5, 1),
    "mim": (80, 1e-5, 4),
    "trgc": (15, 1e-3, 100),
}


def measure() -> Iterator[object]:
    """Speed beside mne-connectivity, and memory."""
    yield from speed()
    for regions, segments in (360, 90), (68, 900):
        yield memory(regions, segments)


def speed() -> Iterator[Comparison]:
    """The baseline's time for a sample of the pairs is scaled to all, beyond its time for one."""
    epochs = np.random.default_rng(0).normal(size=(90, 68, 3, 200))
    epochs[:, 1:] += 0.5 * np.roll(epochs[:, :-1], 2, axis=3)
    for name, (target, tolerance, step) in _MEASURES.items():
        pairs, baseline = _PAIRS[::step], partial(reference.connectivity, epochs, 100, name, _BANDS)
        ours, found = timed(
            partial(connectivity, epochs, 100, name, _BANDS), 1 if name == "trgc" else 5
        )
        (start_up, _), (theirs, expected) = (
            timed(partial(baseline, own), 1) for own in (pairs[:1], pairs)
        )
        theirs += (theirs - start_up) * (len(_PAIRS) - len(pairs)) / (len(pairs) - 1)
        difference = np.abs(found[:, *np.transpose(pairs)] - expected).max()
        yield Comparison(name, ours, theirs, target, difference, tolerance)


def memory(regions: int, segments: int) -> str:
    """One subject's two conditions, with the default measures, bands and checks."""
    rng, names = np.random.default_rng(0), [f"c{number}" for number in range(3 * regions)]
    data = 1e-5 * rng.standard_normal((2 * segments, len(names), 200), np.float32)
    epochs = epochs_of(data, mne.create_info(names, 100, "eeg"), 0, ["a", "b"] * segments)
    rois = {f"r{at}": {"channels": names[3 * at : 3 * at + 3]} for at in range(regions)}
    with scratch() as folder:
        costs = largest_job(
            folder, [epochs], {"rois": rois}, {"method": "spectral", "contrast": ["a", "b"]}
        )
    return f"{regions} regions, {segments} segments of each condition: {costs}"
