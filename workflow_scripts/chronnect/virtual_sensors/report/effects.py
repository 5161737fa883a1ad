"""The design's effects in the responses and in their interactions, as findings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chronnect.prepare.cautions import Circumstances
from chronnect.prepare.storage import Prepared
from chronnect.results.absences import unequal_trials
from chronnect.results.effect_checks import Witness, trials_as_nuisance
from chronnect.results.effect_files import EffectFiles, save_effects
from chronnect.results.effects import Cell, Measured, assess
from chronnect.results.findings import Check, outcome_of
from chronnect.stats.designs import effects_of
from chronnect.stats.effects import ByCondition
from chronnect.stats.prevalence import is_beyond_chance
from chronnect.study.jobs import EffectsJob
from chronnect.study.problems import counted, in_words
from chronnect.virtual_sensors.report.findings import CROSS_TALK
from chronnect.virtual_sensors.steps.conditions import SubjectConditions

_METHODS = [
    "For the design's effects, each sensor was built once on all undisturbed trials of a subject, "
    "and used only if it was reliable. Conditions were cut to equal numbers of trials. Each gave "
    "the latency of its average's peak, and its amplitude at the sensor's latency. For a pair, it "
    "gave the mean correlation in the cell where the delayed covariance of all conditions together "
    "was largest, and the delay at which its own correlation peaked near that cell. P-values were "
    "corrected over sensors, or over pairs, by the largest statistic of each permutation."
]
_UNITS = {"eeg": "V", "mag": "T", "grad": "T/m"}
_NOISE = "a sensor that holds only noise"
_RELIABLE = Check(
    "reliable",
    "passed",
    "Only sensors that respond in trials that did not build them count.",
    _NOISE,
)


def state_effects(
    files: EffectFiles,
    subjects: Sequence[SubjectConditions],
    recordings: Sequence[Prepared],
    job: EffectsJob,
) -> None:
    """Test every effect, and write what is found."""
    design, group = job.design, _Group(subjects, job)
    runs = {
        name: job.runs[name]
        for name, own in zip(design.subjects, subjects, strict=True)
        if own.trials
    }
    circumstances = Circumstances(design, {}, recordings, runs, group.trials)
    measures = [
        replace(own, nuisances=[trials_as_nuisance(group.trials)], cautions=circumstances.cautions)
        for own in (*group.of_sensors(), *group.of_pairs())
    ]
    assessed = (
        assess(measured, effect, design, job.checks)
        for effect in effects_of(design, list(group.names))
        for measured in measures
    )
    save_effects(files, job.name, design, assessed, _METHODS, unequal_trials(group.trials, design))


@dataclass(frozen=True)
class _Group:
    subjects: Sequence[SubjectConditions]
    job: EffectsJob

    @cached_property
    def names(self) -> dict[str, str]:
        """Each condition's name in results, and in the subjects' files."""
        pooled = " + ".join(sorted({name for own in self.subjects for name in own.pooled}))
        return {name: name for name in self.job.design.conditions} or {pooled: ""}

    @cached_property
    def trials(self) -> ByCondition:
        return dict.fromkeys(self.names, np.array([own.trials or np.nan for own in self.subjects]))

    def of_sensors(self) -> Iterator[Measured]:
        sensors = self.subjects[0].sensors
        latency = Measured(
            measure="latency",
            noun="The response's latency",
            higher="longer",
            unit="s",
            values=self._values(
                lambda own: [found.latency if found else None for *_, found in own.sensors]
            ),
            cell=lambda index: Cell(f"in {sensors[index][0]}", None, sensors[index][0]),
            rival=_NOISE,
            checks=lambda _, cells: [[_RELIABLE]] * len(cells),
        )
        yield latency
        yield replace(
            latency,
            measure="amplitude",
            noun="The response's amplitude",
            higher="larger",
            unit=in_words(dict.fromkeys(_UNITS[kind] for _, kind, _ in sensors), "or"),
            values=self._values(
                lambda own: [found.amplitude if found else None for *_, found in own.sensors]
            ),
        )

    def of_pairs(self) -> Iterator[Measured]:
        if not (pairs := [pair[:2] for pair in self.subjects[0].pairs]):
            return
        delay = Measured(
            measure="delay",
            noun="The delay",
            higher="longer",
            unit="s",
            values=self._values(
                lambda own: [found.delay if found else None for *_, found in own.pairs]
            ),
            cell=lambda index: Cell("from {} to {}".format(*pairs[index]), None, *pairs[index]),
            rival=CROSS_TALK,
            checks=lambda _, cells: [[_RELIABLE, self._cross_talk(index)] for index in cells],
        )
        yield delay
        specific = self._values(
            lambda own: [found.trial_specific if found else None for *_, found in own.pairs]
        )
        rival = "two responses that merely stand out more from the noise"
        yield replace(
            delay,
            measure="strength",
            noun="The delayed correlation",
            higher="stronger",
            unit="",
            values=self._values(
                lambda own: [found.strength if found else None for *_, found in own.pairs]
            ),
            cell=lambda index: Cell("of {} with {}".format(*pairs[index]), None, *pairs[index]),
            witnesses=[Witness("trial_specific", rival, "Without the evoked responses", specific)],
        )

    def _cross_talk(self, pair: int) -> Check:
        alpha = self.job.design.alpha
        p = [found.p_asymmetry for own in self.subjects if (found := own.pairs[pair][2])]
        count = sum(own <= alpha for own in p)
        detail = (
            f"The delayed covariance is significant without its zero-lag part in {count} of "
            f"{counted(len(p), 'subject')}. That must be more than chance."
        )
        return Check(
            "cross_talk",
            outcome_of(is_beyond_chance(count, len(p), alpha, alpha)),
            detail,
            CROSS_TALK,
        )

    def _values(
        self, cells_of: Callable[[SubjectConditions], Sequence[list[float] | None]]
    ) -> ByCondition:
        def value(own: SubjectConditions, cell: list[float] | None, condition: str) -> float:
            return dict(zip(own.conditions, cell or [], strict=False)).get(condition, np.nan)

        return {
            name: np.array(
                [[value(own, cell, stored) for cell in cells_of(own)] for own in self.subjects]
            )
            for name, stored in self.names.items()
        }
