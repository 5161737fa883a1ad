"""Every effect's test in each measure, its checks, and its findings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Protocol

import numpy as np
from msgspec import structs

from chronnect.prepare.cautions import Circumstances
from chronnect.prepare.storage import Prepared
from chronnect.results.effect_checks import (
    Nuisance,
    Witness,
    column,
    held_constant,
    trials_as_nuisance,
)
from chronnect.results.effect_files import Assessed
from chronnect.results.effects import Cell, Measured, assess
from chronnect.results.findings import Check, outcome_of
from chronnect.spectral.compute.inference import SurrogateTest, by_network
from chronnect.spectral.compute.parameters import SEE_LEAKAGE, WHOLE, Measure
from chronnect.spectral.plan.jobs import TestsJob
from chronnect.spectral.steps.details import SpectraDetails
from chronnect.stats.designs import Effect, effects_of
from chronnect.stats.effects import ByCondition
from chronnect.stats.inference import PermutationTest, Tested
from chronnect.stats.permutations import max_t_test, sign_flips
from chronnect.study.designs import Design

NOUNS: dict[str, str] = {
    "coherence": "Coherence",
    "plv": "PLV",
    "imcoh": "Imaginary coherence",
    "wpli": "Debiased wPLI",
    "mim": "MIM",
    "trgc": "Time-reversed Granger causality",
}
_LEAKAGE, _NOISE = "leakage between the nodes", "a difference in noise or power"
_BLIND = Check("leakage", "passed", "Mixing without a lag does not produce this measure.", _LEAKAGE)


class Group(Protocol):
    """Everyone's values, as a `Shelf` gives them."""

    @property
    def subjects(self) -> list[SpectraDetails]: ...
    @property
    def nodes(self) -> list[str]: ...
    @property
    def bands(self) -> list[str]: ...
    @property
    def windows(self) -> list[str]: ...
    def edges(self, measure: str, variable: str = "value") -> ByCondition: ...
    def decibels(self, measure: str) -> ByCondition: ...
    def deviations(self, measure: str, condition: str) -> np.ndarray: ...


def assess_group(group: Group, recordings: Sequence[Prepared], job: TestsJob) -> Iterator[Assessed]:
    """The design's effects; and unless it compares conditions, each condition against chance."""
    design = structs.replace(job.effects.design, subjects=[own.subject for own in group.subjects])
    for measure in job.measures:
        tests = _Tests(group, measure, design, recordings, job)
        yield from map(tests.of_effect, effects_of(design, list(tests.values)))
        if measure != "trgc" and job.surrogates:
            yield from map(tests.against_surrogates, tests.values)
        elif measure == "trgc" and (job.surrogates or not design.conditions):
            yield from (tests.of_effect(Effect(name, {name: 1})) for name in tests.values)


def segments_of(group: Group) -> ByCondition:
    """How many each subject has of each condition."""
    names = {name for own in group.subjects for name in own.conditions}
    return dict.fromkeys(names, np.array([float(own.segments) for own in group.subjects]))


@dataclass(frozen=True)
class _Tests:
    group: Group
    measure: Measure
    design: Design
    recordings: Sequence[Prepared]
    job: TestsJob

    @cached_property
    def values(self) -> ByCondition:
        return self.group.edges(self.measure)

    def of_effect(self, effect: Effect) -> Assessed:
        measured, checks = self._measured, self.job.effects.checks
        witnesses = []
        if checks and self.measure in SEE_LEAKAGE:
            witnesses += [
                Witness("leakage", _LEAKAGE, "In the debiased wPLI", self.group.edges("wpli"))
            ]
        if checks and len(effect.weights) > 1:
            what = "With the conditions matched in their power and their zero-lag mixing"
            witnesses += [Witness("snr", _NOISE, what, self.group.edges(self.measure, "matched"))]
        return assess(replace(measured, witnesses=witnesses), effect, self.design, checks)

    def against_surrogates(self, condition: str) -> Assessed:
        """The size is the data's excess over the mean of its surrogates."""
        test = SurrogateTest(self.group.deviations(self.measure, condition), self.design)
        excess = test.deviations[:, 0].astype(float) * (1 + 1 / self.job.surrogates)
        tested, pool = self._corrected(test), 1.0 + self.job.surrogates
        del test  # Its pools are large, and those of the check as well.
        measured = replace(
            self._measured, values={condition: excess}, checks=partial(self._leakage, condition)
        )
        own = assess(
            measured,
            Effect(condition, {condition: 1}),
            self.design,
            self.job.effects.checks,
            tested,
        )
        least = max(pool ** -own.summary.sizes[0], 1 / self.design.permutations)
        return own._replace(summary=structs.replace(own.summary, scheme="own", smallest_p=least))

    def _corrected(self, test: PermutationTest | SurrogateTest) -> Tested:
        if self.job.correction == "maximum":
            return test.by_largest()
        return by_network(
            test, len(self.group.nodes), self.job.network_alpha, self.measure != "trgc"
        )

    @cached_property
    def _measured(self) -> Measured:
        decibels = {
            f"{node} ({part})": {name: own[:, row, at] for name, own in self._decibels.items()}
            for (row, part), (at, node) in product(
                enumerate(self._parts), enumerate(self.group.nodes)
            )
        }
        runs = {name: self.job.effects.runs[name] for name in self.design.subjects}
        segments = segments_of(self.group)
        return Measured(
            measure=self.measure,
            noun=NOUNS[self.measure],
            values=self.values,
            cell=partial(self._cell, 1),
            reverse=partial(self._cell, -1) if self.measure == "trgc" else None,
            rival=_LEAKAGE if self.measure in SEE_LEAKAGE else _NOISE,
            nuisances=[trials_as_nuisance(segments)],
            corrected=self._corrected,
            checks=self._checks,
            cautions=Circumstances(self.design, decibels, self.recordings, runs, segments).cautions,
        )

    @cached_property
    def _decibels(self) -> ByCondition:
        return self.group.decibels(self.measure)

    @cached_property
    def _parts(self) -> list[str]:
        both = product(self.group.bands, self.group.windows)
        return [band if window == WHOLE else f"{band}, {window}" for band, window in both]

    @cached_property
    def _ends(self) -> np.ndarray:
        return np.transpose(np.triu_indices(len(self.group.nodes), 1))

    def _cell(self, way: int, index: int) -> Cell:
        row, edge = divmod(index, len(self._ends))
        source, target = (self.group.nodes[at] for at in self._ends[edge][::way])
        band, window = divmod(row, len(self.group.windows))
        when = f"in the band {self.group.bands[band]}"
        when += f" and the window {self.group.windows[window]}" * (self.group.windows != [WHOLE])
        is_directed, part = self.measure == "trgc", self._parts[row]
        place = f"from {source} to {target}" if is_directed else f"between {source} and {target}"
        acts = f"{source} leads {target}" if is_directed else f"{source} and {target} interact"
        signals = f"{source} ({part})", f"{target} ({part})"
        return Cell(
            f"{place} {when}", f"{acts} {when},", source, target, is_directed, part, signals
        )

    def _checks(self, effect: Effect, cells: np.ndarray) -> list[list[Check]]:
        checks = [[_BLIND] * (self.measure not in SEE_LEAKAGE) for _ in cells]
        for own, index in zip(checks, cells, strict=True):
            if effect.between and len(effect.weights) == 1:
                own += self._power_held_constant(effect, index)
            if effect.between and self.measure == "trgc":
                own += self._rate_held_constant(effect, index)
        for own, check in zip(checks, self._in_the_band(effect, cells), strict=False):
            own.append(check)
        return checks

    def _in_the_band(self, effect: Effect, cells: np.ndarray) -> Iterator[Check]:
        """A model of few lags ripples into bands without a coupling, alike in every subject."""
        if self.measure == "trgc":
            lagged = effect.stacked(column(self.group.edges("trgc", "lagged"), cells)).mean(axis=1)
            signs = sign_flips(self.design.subjects, self.design.permutations, self.design.seed)
            # A strength is skewed across subjects, and its root much less so.
            t, _, corrected = max_t_test(np.sign(lagged) * np.abs(lagged) ** 0.5, signs)
            for is_positive, p in zip(t > 0, corrected, strict=True):
                detail = f"The band's own cross-spectrum must show a lag: corrected p = {p:.2g}."
                holds = bool(is_positive and p <= self.design.alpha)
                yield Check("band", outcome_of(holds), detail, "a coupling in another band")

    def _rate_held_constant(self, effect: Effect, index: int) -> list[Check]:
        """The time that Granger's lags span depends on the sampling rate."""
        rates = dict.fromkeys(self.values, np.array([own.sfreq for own in self.group.subjects]))
        nuisance = Nuisance("rate", "a difference in sampling rate", "the sampling rate", rates)
        return held_constant(nuisance, effect, column(self.values, np.array([index])), self.design)

    def _power_held_constant(self, effect: Effect, index: int) -> list[Check]:
        """Subjects cannot be matched as conditions are, since each has a scale of their own."""
        row, edge = divmod(index, len(self._ends))
        levels = {
            name: own[:, row, self._ends[edge]].mean(axis=1) for name, own in self._decibels.items()
        }
        nuisance = Nuisance("snr", _NOISE, "the two nodes' band power", levels)
        return held_constant(nuisance, effect, column(self.values, np.array([index])), self.design)

    def _leakage(self, condition: str, _: Effect, cells: np.ndarray) -> list[list[Check]]:
        if self.measure not in SEE_LEAKAGE:
            return [[_BLIND]] * len(cells)
        test = SurrogateTest(self.group.deviations("wpli", condition)[..., cells], self.design)
        detail = "The debiased wPLI must exceed its surrogates too: corrected p = {:.2g}."
        return [
            [Check("leakage", outcome_of(bool(p <= self.design.alpha)), detail.format(p), _LEAKAGE)]
            for p in test.by_largest().p_corrected
        ]
