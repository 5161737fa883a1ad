"""Ways in which two conditions differ besides their coupling: in power, in order and in amount."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product

import numpy as np

from chronnect.prepare.storage import Prepared
from chronnect.results.findings import Caution
from chronnect.stats.designs import Effect
from chronnect.stats.effects import ByCondition, paired_p
from chronnect.stats.inference import parametric_p
from chronnect.stats.means import finite_mean
from chronnect.study.designs import Design
from chronnect.study.jobs import RunLabels
from chronnect.study.names import natural_order
from chronnect.study.problems import counted, in_words, listed

_SAME_ORDER_SHARE = 0.85
_MOSTLY_EARLIER = 0.75  # As in runs that alternate, A B A B.
_UNEQUAL_RATIO = 1.1


@dataclass(frozen=True)
class Circumstances:
    """What else may differ along any effect of a design. Arrays have one value a subject."""

    design: Design
    decibels: Mapping[str, ByCondition] = field(default_factory=dict)
    """Each region's power."""
    recordings: Sequence[Prepared] = ()
    runs: Mapping[str, RunLabels] = field(default_factory=dict)
    trials: ByCondition = field(default_factory=dict)
    """How many were analysed."""

    def cautions(self, effect: Effect, regions: Sequence[str]) -> list[Caution]:
        """Those of an effect between some regions."""
        if not effect.between and len(effect.weights) == 1:
            return []
        known = [name for name in regions if name in self.decibels]
        return [*self._power(effect, known), *self._of_recordings(effect), *self._trials(effect)]

    def _power(self, effect: Effect, regions: Sequence[str]) -> list[Caution]:
        levels = {name: self.decibels[name] for name in regions}
        if not effect.between and sorted(effect.weights.values()) == [-1, 1]:
            differences = {name: effect.per_subject(own) for name, own in levels.items()}
            return power_caution(differences, _sides(effect)[0], self.design.alpha)
        differing = [name for name in regions if self._differs(effect, levels[name], len(regions))]
        sentence = f"Power shows the effect '{effect.name}' too, in {listed(differing, 3)}."
        return [Caution("power", sentence)] * bool(differing)

    def _of_recordings(self, effect: Effect) -> list[Caution]:
        """The first of each kind, among the pairs of conditions that it sets apart."""
        pairs = _sides(effect) if self.recordings else []
        found = [
            own for pair in pairs for own in recording_cautions(self.recordings, self.runs, pair)
        ]
        return list({caution.name: caution for caution in reversed(found)}.values())[::-1]

    def _trials(self, effect: Effect) -> list[Caution]:
        if not (effect.between and self.trials):
            return []
        counts = {"": effect.stacked(self.trials).mean(axis=1)}
        differs = self._differs(replace(effect, weights={"": 1}), counts, 1)
        what = "between the groups" if effect.between.groups else f"with {effect.between.name}"
        return [Caution("amount", f"The subjects' numbers of trials also differ {what}.")] * differs

    def _differs(self, effect: Effect, values: ByCondition, tests: int) -> bool:
        columns = {name: own[:, None] for name, own in values.items()}
        return bool(tests * parametric_p(effect, columns, self.design)[0] <= self.design.alpha)


def _sides(effect: Effect) -> list[tuple[str, str]]:
    """Each condition of a positive weight with each of a negative one; in an omnibus test, all."""
    weights = effect.weights
    if not any(weights.values()):
        return list(combinations(weights, 2))
    return [(a, b) for a, b in product(weights, weights) if weights[a] > 0 > weights[b]]


def power_caution(
    decibels: Mapping[str, np.ndarray], contrast: Sequence[str], alpha: float
) -> list[Caution]:
    """From each region's difference in power in every subject, by paired t-tests (Bonferroni)."""
    means = {
        name: float(finite_mean(values))
        for name, values in decibels.items()
        if paired_p(values) * len(decibels) <= alpha
    }
    largest = sorted(means, key=lambda name: -abs(means[name]))[:3]
    sizes = [f"{means[name]:+.1f} dB in {name}" for name in largest]
    sizes += [f"smaller differences in {len(means) - 3} more"] * (len(means) > 3)
    if not sizes:
        return []
    sentence = f"Power also differs, in '{contrast[0]}' against '{contrast[1]}': {in_words(sizes)}."
    return [Caution("power", sentence)]


def recording_cautions(
    recordings: Iterable[Prepared], labels: Mapping[str, RunLabels], contrast: Sequence[str]
) -> list[Caution]:
    """The cautions of order and of amount, over the subjects who have `labels`."""
    subjects: dict[str, list[Prepared]] = {name: [] for name in labels}
    for recording in recordings:
        if set(recording.conditions) & set(contrast) and recording.details.subject in subjects:
            subjects[recording.details.subject].append(recording)
    subjects = {
        name: own
        for name, own in subjects.items()
        if set(contrast) <= {condition for recording in own for condition in recording.conditions}
    }
    if not subjects:
        return []
    shares = [_share_earlier(own, labels[name], contrast) for name, own in subjects.items()]
    return [*_order(np.array(shares), contrast), *_amount(list(subjects.values()), contrast)]


def _order(shares: np.ndarray, contrast: Sequence[str]) -> Iterator[Caution]:
    for (first, second), own in (contrast, shares), (contrast[::-1], 1 - shares):
        if (count := int((own >= _MOSTLY_EARLIER).sum())) >= _SAME_ORDER_SHARE * len(shares):
            yield Caution(
                "order",
                f"'{first}' was recorded before '{second}' in {count} of "
                f"{counted(len(shares), 'subject')}, so the conditions also differ in time.",
            )


def _share_earlier(
    recordings: Sequence[Prepared], labels: RunLabels, contrast: Sequence[str]
) -> float:
    """Of all pairs of trials from the two conditions, how many have the first condition's first.

    A pair whose order is unknown counts as a half.
    """
    firsts, seconds = (
        [
            (place, recording, recording.onsets[np.equal(recording.conditions, name)])
            for place, recording in zip(_places(recordings, labels), recordings, strict=True)
            if name in recording.conditions
        ]
        for name in contrast
    )
    surplus = pairs = 0
    for (place, recording, onsets), (other_place, other, later) in product(firsts, seconds):
        pairs += len(onsets) * len(later)
        if recording is other:
            surplus += np.sign(later - onsets[:, None]).sum()
        else:
            surplus += len(onsets) * len(later) * ((place < other_place) - (place > other_place))
    return 0.5 + surplus / (2 * pairs) if pairs else 0.5


def _places(recordings: Sequence[Prepared], labels: RunLabels) -> list[list[object]]:
    """Keys that sort recordings in time: their dates, or else their sessions and runs."""
    if not recordings:
        return []
    dates = [recording.details.date for recording in recordings]
    if all(dates) and len(set(dates)) == len(dates):
        return [[date] for date in dates]
    own = [labels[recording.name] for recording in recordings]
    sessions, runs = ([label or "" for label in column] for column in zip(*own, strict=True))
    if not _are_numbered(sessions):
        return [[] for _ in own]
    # Runs that are counted within each condition say nothing of the conditions' order.
    runs_tell = len(set(own)) == len(own) and _are_numbered(runs)
    return [
        [natural_order(session)[0], natural_order(run * runs_tell)[0]]
        for session, run in zip(sessions, runs, strict=True)
    ]


def _are_numbered(labels: Sequence[str]) -> bool:
    """Labels tell an order only if they differ in their numbers alone: `pre` precedes `post`."""
    return len({re.sub("[0-9]+", "0", label) for label in labels}) == 1


def _amount(subjects: Sequence[Sequence[Prepared]], contrast: Sequence[str]) -> Iterator[Caution]:
    first, second = (
        np.mean([sum(_usable(recording, name) for recording in own) for own in subjects])
        for name in contrast
    )
    if max(first, second) > _UNEQUAL_RATIO * min(first, second):
        unit = "s" if subjects[0][0].details.continuous else "trials"
        yield Caution(
            "amount",
            f"The average subject has {first:.0f} {unit} of '{contrast[0]}' and {second:.0f} of "
            f"'{contrast[1]}'.",
        )


def _usable(recording: Prepared, condition: str) -> float:
    """Its trials of a condition; or, if it is continuous, its seconds outside bad spans."""
    if not recording.details.continuous:
        return recording.conditions.count(condition)
    is_good = np.full(len(recording.times), condition in recording.conditions)
    for start, stop, _ in recording.details.bad_spans:
        is_good[slice(*np.searchsorted(recording.times, [start, stop]))] = False
    return is_good.sum() / recording.details.sfreq
