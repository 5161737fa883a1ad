"""One subject's peaks of a pair of sensors, as a file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from msgspec import Struct

from chronnect.results.arrays import load_stored
from chronnect.results.writing import save_json
from chronnect.stats.evoked import without_evoked
from chronnect.study.seeds import seed_for
from chronnect.virtual_sensors.compute.couplings import GroupMaps, Peak
from chronnect.virtual_sensors.compute.cross_talk import Asymmetry, asymmetry
from chronnect.virtual_sensors.compute.inference import TESTS, Mapper, Outcome
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.plan.jobs import PeaksJob
from chronnect.virtual_sensors.steps.interaction import PairFiles, pair_groups
from chronnect.virtual_sensors.steps.storage import PairDetails, groups_of


class PairPeaks(Struct, frozen=True):
    """The peaks of each measure in each of a subject's trial groups."""

    subject: str
    source: str
    target: str
    conditions: list[str]
    peaks: list[Peak]


def save_peaks(path: str | Path, files: PairFiles, interaction_file: str, job: PeaksJob) -> None:
    """Test each trial group for cross-talk, and find its peaks."""
    pair, peaks, conditions = load_stored(interaction_file, PairDetails), list[Peak](), set[str]()
    tested = groups_of(pair.arrays, pair.details.groups)
    for number, group in enumerate(pair_groups(files), 1):
        mapper, kept = group.mapper(job.interaction), group.tested(job.interaction)
        signals = group.source["output"][kept], group.target["output"][kept]
        draws = job.interaction.permutations, seed_for(job.interaction.seed, number, "asymmetry")
        # The sensors that 0.1.0 saved do not say of which condition and event each trial is.
        kinds = group.source.arrays.get("kind", np.zeros(len(group.source["output"])))[kept]
        delayed = asymmetries(mapper, *signals, kinds, *draws) if job.checks else {}
        trial_group = GroupMaps(number, tested[number].details.reliable, mapper, delayed)
        for row, measure in enumerate(MEASURES):
            maps = (tested[number][name][row] for name in Outcome._fields)
            tests = dict(zip(TESTS, map(Outcome, *maps), strict=True))
            peaks += trial_group.peaks(measure, tests, job.alpha)
        conditions.update(group.source.details.conditions)
    names = pair.details.subject, pair.details.source, pair.details.target
    save_json(path, PairPeaks(*names, sorted(conditions), peaks))


def asymmetries(
    mapper: Mapper,
    source: np.ndarray,
    target: np.ndarray,
    kinds: np.ndarray,
    permutations: int,
    seed: int,
) -> Mapping[str, Asymmetry]:
    """That of the trials for `stimulus_locked`, and of their deviations for `trial_specific`."""
    deviations = without_evoked(source, kinds), without_evoked(target, kinds)
    return {
        test: asymmetry(mapper, *signals, permutations, seed)
        for test, signals in zip(TESTS, [(source, target), deviations], strict=True)
    }
