"""What one subject's checks cost beside the rest of their analysis, at each paper's size."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from benchmarks import ieeg_network, tmcn
from benchmarks.measuring import timed
from chronnect.ieeg_network.compute.lagged import DEFAULT_BAND, lagged_changes
from chronnect.ieeg_network.compute.measures import Meter
from chronnect.ieeg_network.compute.parameters import Periods
from chronnect.ieeg_network.compute.periods import sides_of
from chronnect.ieeg_network.settings import IeegNetwork, Model
from chronnect.tmcn.compute.evoked import Draws, evoked_test
from chronnect.tmcn.compute.repeats import analyse
from chronnect.virtual_sensors.compute.inference import Mapper, run_tests
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.steps.peaks import asymmetries


def measure() -> Iterator[str]:
    """The numerics alone, so that what jobs share flatters nothing."""
    rng = np.random.default_rng(0)
    for name, (checks, rest) in {
        "ieeg_network": _links(rng),
        "virtual_sensors": _sensors(rng),
        "tmcn, the evoked test": _recruitment(rng),
    }.items():
        cost = 1 + checks / rest
        yield f"{name}: {checks:.2g} s beside {rest:.2g} s, {cost:.2f} times in all (at most 2)"


def _links(rng: np.random.Generator) -> tuple[float, float]:
    times, sfreq, settings = (
        ieeg_network.TIMES,
        ieeg_network.SFREQ,
        IeegNetwork(method="ieeg_network", dataset="d"),
    )
    epochs, pairs = (
        rng.standard_normal((200, 12, len(times)), np.float32),
        list(combinations(range(12), 2)),
    )
    sides = sides_of(Periods(), times)
    meters = [
        Meter(own, ieeg_network.BANDS, times, sfreq, Model().parameters())
        for own in settings.measures
    ]
    checks, _ = timed(
        lambda: list(
            lagged_changes(epochs, np.zeros(200), sides, sfreq, [DEFAULT_BAND], [pairs], 0)
        )
    )
    member, _ = timed(lambda: [meter.values(epochs) for meter in meters])
    return checks, (1 + settings.surrogates.count) * member


def _sensors(rng: np.random.Generator) -> tuple[float, float]:
    mapper, (x, y) = Mapper(np.arange(-120, 241) / 1200, 15, 24), rng.normal(size=(2, 239, 361))
    checks, _ = timed(lambda: asymmetries(mapper, x, y, np.zeros(239), 1000, 0), 2)
    return checks, timed(lambda: [run_tests(mapper, own, x, y, 1000, 0) for own in MEASURES], 2)[0]


def _recruitment(rng: np.random.Generator) -> tuple[float, float]:
    _, trials = tmcn.planted(rng)
    checks, _ = timed(lambda: evoked_test(trials, Draws(), 0), 2)
    return checks, timed(lambda: analyse(trials, 0.3, 0.85, tmcn.REPEATS), 2)[0]
