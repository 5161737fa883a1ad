"""The jobs of a `tmcn` analysis, and what each of them sees."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from chronnect.study.designs import Design
from chronnect.study.fields import by_start
from chronnect.study.headers import Survey
from chronnect.study.jobs import EffectsJob, PlainJob, ScreeningJob, SectionJob
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Problem
from chronnect.study.seeds import seed_for
from chronnect.tmcn.compute.parameters import EVOKED_ALPHA, Repeats
from chronnect.tmcn.plan import problems
from chronnect.tmcn.plan.jobs import (
    BeamformerJob,
    EvokedJob,
    FindingsJob,
    IntervalsJob,
    PowerMapsJob,
    SensitivityJob,
    TrialsJob,
)
from chronnect.tmcn.settings import Tmcn

_PERMUTATIONS = 10_000


class Plan(AnalysisPlan[Tmcn]):
    """Subjects and the windows' lengths each have jobs."""

    model = Tmcn

    @property
    def windows(self) -> list[str]:
        """The sensitivity analysis's windows, as they stand in paths."""
        return (
            [repr(float(length)) for length in sorted(self.settings.sensitivity.windows)]
            if self.settings.sensitivity
            else []
        )

    def wants_beamformer(self) -> bool:
        """Whether the contrast of power is to be mapped."""
        return self.settings.beamformer is not None

    def wants_sensitivity(self) -> bool:
        """Whether the window and the threshold are to be varied."""
        return self.settings.sensitivity is not None

    def wildcard_values(self) -> Mapping[str, Collection[str]]:
        """The values of each wildcard."""
        return {"subject": self.subjects, "window": self.windows}

    def needs_sources(self, roi: str | None = None) -> bool:
        """Only the beamformer's jobs ask."""
        return True

    def public_files(self) -> list[str]:
        """The intervals, and the sensitivity table if it is asked for."""
        return ["intervals.tsv", "intervals_evoked.tsv", *["sensitivity.tsv"] * bool(self.windows)]

    def job_count(self) -> int:
        """The subjects' jobs."""
        return len(self.subjects) * (4 + len(self.windows))

    def problems(self) -> Iterator[Problem]:
        """Settings that contradict each other or the dataset."""
        return problems.inconsistencies(self)

    def conditions_apart(self, survey: Survey) -> Sequence[str]:
        """The controls and the task."""
        return list(dict.fromkeys([*self.settings.control, self.settings.task]))

    def problems_with_headers(self, survey: Survey) -> Iterator[Problem]:
        """Lengths, bands and trials that the recordings do not have."""
        return problems.problems_with_headers(self, survey)

    def tmcn_trials(self, subject: str) -> TrialsJob:
        """Scale and resample one subject's trials."""
        settings = self.settings
        return TrialsJob(
            self.recordings_of(subject), sorted(settings.control), settings.task, settings.rate
        )

    def tmcn_intervals(self, subject: str) -> IntervalsJob:
        """Find one subject's intervals."""
        threshold = self.settings.components or self.settings.threshold
        return IntervalsJob(self.settings.window, threshold, self._repeats(subject))

    def tmcn_evoked(self, subject: str) -> EvokedJob:
        """Test one subject's averages."""
        return EvokedJob(self._repeats(subject).seed)

    def tmcn_sensitivity(self, subject: str, window: str) -> SensitivityJob:
        """Find one subject's first interval for one window and every threshold."""
        assert self.settings.sensitivity is not None
        thresholds = sorted(self.settings.sensitivity.thresholds)
        return SensitivityJob(float(window), thresholds, self._repeats(subject))

    def tmcn_beamformer(self, subject: str) -> BeamformerJob:
        """Map one subject's contrast of power."""
        assert self.settings.beamformer is not None
        return BeamformerJob(
            subject=self.recordings_of(subject),
            control=sorted(self.settings.control),
            task=self.settings.task,
            bands=by_start(self.settings.beamformer.bands),
            regularisation=self.settings.beamformer.regularisation,
        )

    def tmcn_tables(self) -> ScreeningJob:
        """List everyone's intervals."""
        return ScreeningJob(self.dataset.settings.on_unusable)

    def tmcn_anova(self) -> PlainJob:
        """Test the factors of the sensitivity analysis."""
        return PlainJob()

    def tmcn_power_maps(self) -> PowerMapsJob:
        """Test the contrast of power over the subjects."""
        assert self.settings.beamformer is not None
        return PowerMapsJob(
            subjects=list(self.subjects.values()),
            bands=[name for name, _ in by_start(self.settings.beamformer.bands)],
            seed=seed_for(self.seed, "tmcn", "power"),
        )

    def tmcn_findings(self) -> FindingsJob:
        """Count the subjects whose response differs, and state that as a finding."""
        settings = self.settings
        return FindingsJob(
            self.name, sorted(settings.control), settings.task, self.run_labels(), settings.checks
        )

    def design(self) -> Design:
        """At the level of the evoked test, whose intervals it compares."""
        return self.design_with(_PERMUTATIONS, EVOKED_ALPHA, seed_for(self.seed, "tmcn", "test"))

    def tmcn_effects(self) -> EffectsJob:
        """Compare the subjects' first intervals."""
        return self.effects_job()

    def tmcn_section(self) -> SectionJob[Tmcn]:
        """Draw the figures and write the section of the report."""
        return SectionJob(self.name, self.settings, self.design())

    def _repeats(self, subject: str) -> Repeats:
        seed = seed_for(self.seed, "tmcn", self.subjects[subject])
        return Repeats(self.settings.repeats, self.settings.alpha, seed)
