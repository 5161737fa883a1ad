"""Plans: which jobs an analysis has, and the few settings that each job sees.

A job sees nothing but its own settings, so it runs again only when those change. Each step of the
workflow is a method here that takes the step's wildcards and returns those settings as a record.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations
from typing import ClassVar, Generic, TypeVar

from chronnect.study.datasets import DatasetPlan
from chronnect.study.design_problems import NAME_IS_TAKEN, design_problems, model_problems
from chronnect.study.design_settings import BetweenSubjects
from chronnect.study.designs import Design, Group
from chronnect.study.headers import Header, Survey
from chronnect.study.jobs import EffectsJob, RunLabels, SubjectRecordings
from chronnect.study.problems import NOBODY_LEFT, WAYS_OUT, Key, Problem, listed, suggest, unknown
from chronnect.study.settings import Dataset

MethodSettings = TypeVar("MethodSettings", bound=BetweenSubjects, covariant=True)


def in_batches(first: int, last: int, size: int) -> list[str]:
    """Numbers as `1-10`, `11-20`. The edges stay where they are when `last` grows."""
    stops = [min(stop, last) for stop in range(size, last + size, size)]
    return [f"{start + 1}-{stop}" for start, stop in zip([first - 1, *stops], stops, strict=False)]


def numbers_in(batch: str) -> list[int]:
    """The numbers of a batch."""
    first, last = map(int, batch.split("-"))
    return list(range(first, last + 1))


@dataclass(frozen=True)
class AnalysisPlan(ABC, Generic[MethodSettings]):
    """An analysis of one dataset. Each method's package has a subclass, `plan.planner.Plan`."""

    model: ClassVar[type[BetweenSubjects]]

    name: str
    settings: MethodSettings
    dataset: DatasetPlan
    seed: int

    @classmethod
    def adapted(cls, settings: BetweenSubjects, dataset: Dataset) -> BetweenSubjects:
        """The settings, with any default that depends on the dataset."""
        return settings

    @property
    def key(self) -> Key:
        """Where it stands in the study file."""
        return "analyses", self.name

    @property
    def subjects(self) -> dict[str, str]:
        """The subjects' labels, by slug."""
        return self.dataset.subjects

    @cached_property
    def groups(self) -> list[str]:
        """The groups to compare."""
        return self.settings.groups or []

    @cached_property
    def named_conditions(self) -> list[str]:
        """Those that the design compares, beginning with the primary contrast's."""
        named = self.settings.named_conditions().values()
        return list(dict.fromkeys(name for names in named for name in names))

    def has_effects(self) -> bool:
        """Whether it compares any conditions or subjects."""
        return bool(self.named_conditions or self.groups or self.settings.correlate)

    @abstractmethod
    def design(self) -> Design:
        """Its `design_with` its own settings of the tests."""

    def design_with(self, permutations: int, alpha: float, seed: int) -> Design:
        """The design, with every subject's group, scores and covariates."""
        settings, membership = self.settings, self.dataset.groups.items()
        return Design(
            subjects=list(self.subjects.values()),
            contrast=settings.named_conditions().get("contrast") or None,
            contrasts=settings.weighted_contrasts(),
            omnibus=settings.named_conditions().get("omnibus", []),
            groups=[
                Group(name, [who for who, own in membership if own == name]) for name in self.groups
            ],
            scores=list(map(self.dataset.column, settings.correlate)),
            covariates=list(map(self.dataset.column, settings.covariates)),
            variance=settings.variance,
            permutations=permutations,
            alpha=alpha,
            seed=seed,
        )

    def effects_job(self) -> EffectsJob:
        """What the job that tests the design sees."""
        return EffectsJob(self.name, self.design(), self.run_labels(), self.settings.checks)

    def design_problems(self) -> list[Problem]:
        """Mistakes in the design. Its models are tried once all that they name is there."""
        problems = list(design_problems(self.settings, self.dataset, self.key))
        if problems or not self.subjects:
            return problems
        return list(model_problems(self.design(), self.key))

    def problems_with_design(self, survey: Survey) -> Iterator[Problem]:
        """Conditions that the design names and the recordings lack, and names that clash."""
        for setting, names in self.settings.named_conditions().items():
            yield from self.unknown_conditions(survey, names, setting)
        for name, _ in self.settings.weighted_contrasts():
            if name in survey.conditions():
                yield Problem(NAME_IS_TAKEN, (*self.key, "contrasts", name))

    def problems_outside(self, conditions: Sequence[str]) -> Iterator[Problem]:
        """Where an analysis lists its `conditions`, the design must keep to them."""
        if conditions and (extra := [n for n in self.named_conditions if n not in conditions]):
            message = f"The design also compares {listed(extra)}. Add to this list, or remove it."
            yield Problem(message, (*self.key, "conditions"))

    def needs_sources(self, roi: str | None = None) -> bool:
        """Whether a job, which may be about one region, works on the cortex."""
        return False

    def chosen_rois(self, chosen: Sequence[str]) -> list[str]:
        """Those of the dataset's regions that are chosen, or else all, in the dataset's order."""
        return [name for name in self.dataset.settings.rois if name in chosen or not chosen]

    def unknown_rois(self, names: Iterable[str], setting: str) -> Iterator[Problem]:
        """The regions that a `setting` names but the dataset does not define."""
        for name in names:
            if name not in (known := self.dataset.settings.rois):
                yield Problem(unknown("region", name, known), (*self.key, setting))

    def recordings_of(self, subject: str) -> SubjectRecordings:
        """What every job that reads a subject's recordings sees."""
        return SubjectRecordings(self.subjects[subject], list(self.dataset.recordings[subject]))

    def run_labels(self) -> dict[str, RunLabels]:
        """The session and the run of every recording, by its subject's label and its name."""
        return {
            label: {
                name: (row.session, row.run)
                for name, row in self.dataset.recordings[subject].items()
            }
            for subject, label in self.subjects.items()
        }

    def unknown_conditions(
        self, survey: Survey, names: Iterable[str], setting: str
    ) -> Iterator[Problem]:
        """The conditions that a `setting` names but the dataset does not have."""
        # One that the dataset defines, but with unknown events, is reported with those events.
        known = sorted({*survey.conditions(), *self.dataset.settings.epochs.conditions})
        for name in names:
            if name not in known:
                message = f"No recording has the condition '{name}'. {suggest(name, known)}"
                yield Problem(message, (*self.key, setting))

    def problem_without_epochs(self, survey: Survey) -> Problem | None:
        """The problem of an analysis of trials whose dataset has a continuous recording."""
        whole = [header.recording.file for header in survey.headers if header.window is None]
        message = (
            f"The analysis '{self.name}' needs trials, but {listed(whole, 1)} is continuous. "
            "Give the `window` to cut around each event, as in [-0.3, 0.6], or the `length` of "
            "segments without events."
        )
        return Problem(message, (*self.dataset.key, "epochs", "window")) if whole else None

    def pooled_trials(self, headers: Sequence[Header], conditions: Sequence[str]) -> list[int]:
        """How many trials of some conditions, or else of all, each recording has."""
        return [
            sum(header.trials[name] for name in conditions or header.trials) for header in headers
        ]

    def unusable_subjects(self, survey: Survey, reasons: Mapping[str, str]) -> Iterator[Problem]:
        """One problem for all subjects with a reason for exclusion, unless they may be skipped."""
        subjects = survey.by_subject()
        is_everyone = len(reasons) == len(subjects) and not survey.unread
        if reasons and (is_everyone or self.dataset.settings.on_unusable == "stop"):
            causes = "; ".join(
                f"subject {name} ({listed(h.recording.file for h in subjects[name])}) has {reason}"
                for name, reason in reasons.items()
            )
            cure = NOBODY_LEFT if is_everyone else WAYS_OUT
            yield Problem(f"{causes[0].upper()}{causes[1:]}. {cure}", (*self.key, "dataset"))

    def problems_with_shared_trials(self, survey: Survey) -> Iterator[Problem]:
        """Conditions may share trials, unless they are contrasted or pooled."""
        compared = (combinations(names, 2) for names in self._compared_conditions(survey))
        for pair in chain.from_iterable(compared):
            for header in [own for own in survey.headers if frozenset(pair) in own.shared][:1]:
                message = (
                    f"{header.recording.file}: the trial at {header.shared[frozenset(pair)]:g} s "
                    f"is in both '{pair[0]}' and '{pair[1]}', which the analysis '{self.name}' "
                    "contrasts or pools. Give each event one of these conditions, or each file one "
                    "in the column `condition`."
                )
                yield Problem(message, (*self.dataset.key, "epochs", "conditions"))

    def _compared_conditions(self, survey: Survey) -> Iterator[Collection[str]]:
        named = self.settings.named_conditions()
        yield from (
            self.conditions_apart(survey),
            named.get("contrast", []),
            named.get("omnibus", []),
        )
        yield from (weights for _, weights in self.settings.weighted_contrasts())

    def conditions_apart(self, survey: Survey) -> Sequence[str]:
        """Those that it pools or contrasts, other than by its design."""
        return []

    def tests_within_subjects(self) -> bool:
        """Whether its contrasts are tested on each subject's trials, and so need few subjects."""
        return False

    def warnings(self) -> list[str]:
        """What is allowed, but may not be meant."""
        return []

    def warnings_with_headers(self, survey: Survey) -> list[str]:
        """The same, from the recordings' headers."""
        return []

    @abstractmethod
    def wildcard_values(self) -> Mapping[str, Collection[str]]:
        """The values of each wildcard of its rules, as they stand in paths."""

    @abstractmethod
    def public_files(self) -> list[str]:
        """The main results, by their paths from the analysis's folder."""

    def effect_tables(self) -> list[str]:
        """Those of its design, in the same way."""
        return ["effects.tsv"] * self.has_effects()

    @abstractmethod
    def job_count(self) -> int:
        """Roughly how many jobs it has."""

    @abstractmethod
    def problems(self) -> Iterator[Problem]:
        """Mistakes that show without opening a recording."""

    @abstractmethod
    def problems_with_headers(self, survey: Survey) -> Iterator[Problem]:
        """Mistakes that the recordings' headers show."""
