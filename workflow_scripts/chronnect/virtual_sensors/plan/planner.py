"""The jobs of a `virtual_sensors` analysis, and what each of them sees."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from chronnect.study.designs import Design
from chronnect.study.headers import Survey
from chronnect.study.jobs import EffectsJob, SectionJob
from chronnect.study.names import by_slug, natural_order, slug
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Problem
from chronnect.study.seeds import seed_for
from chronnect.virtual_sensors.plan import problems
from chronnect.virtual_sensors.plan.jobs import (
    ClustersJob,
    ConditionsJob,
    FindingsJob,
    Grouping,
    InteractionJob,
    PeaksJob,
    SensorJob,
    TablesJob,
)
from chronnect.virtual_sensors.settings import VirtualSensors


class Plan(AnalysisPlan[VirtualSensors]):
    """Subjects, sensors and pairs each have jobs."""

    model = VirtualSensors

    @cached_property
    def sensors(self) -> dict[str, str]:
        """The sensors' names by slug, from the earliest."""
        own = self.settings.sensors
        return by_slug(sorted(own, key=lambda name: (own[name].period(), natural_order(name))))

    @cached_property
    def pairs(self) -> list[str]:
        """Each pair, in the form that it has in paths."""
        return [f"{slug(source)}+{slug(target)}" for source, target in self.settings.pairs]

    def wildcard_values(self) -> Mapping[str, Collection[str]]:
        """The values of each wildcard."""
        return {"subject": self.subjects, "sensor": self.sensors, "pair": self.pairs}

    def public_files(self) -> list[str]:
        """The sensors and their interactions."""
        return ["sensors.tsv", "interactions.tsv", "weights.tsv"]

    def job_count(self) -> int:
        """The subjects' jobs."""
        return len(self.subjects) * (2 * len(self.sensors) + 2 * len(self.pairs))

    def problems(self) -> Iterator[Problem]:
        """Pairs of sensors that are not defined, and sensors outside the period."""
        return problems.inconsistencies(self)

    def conditions_apart(self, survey: Survey) -> Sequence[str]:
        """All that are pooled."""
        return self.settings.conditions or survey.conditions()

    def problems_with_headers(self, survey: Survey) -> Iterator[Problem]:
        """Rates, types and trials that the recordings do not have."""
        return problems.problems_with_headers(self, survey)

    def virtual_sensors_sensor(self, subject: str, sensor: str) -> SensorJob:
        """Build one sensor in each of a subject's trial groups."""
        settings, name = self.settings, self.sensors[sensor]
        return SensorJob(
            subject=self.recordings_of(subject),
            name=name,
            sensor=settings.sensors[name].parameters(),
            conditions=settings.conditions,
            period=settings.period,
            grouping=self._grouping(),
        )

    def virtual_sensors_clusters(self, subject: str, sensor: str) -> ClustersJob:
        """Cluster the trials as one sensor sees them."""
        seed = seed_for(self.seed, "virtual_sensors", self.subjects[subject], self.sensors[sensor])
        return ClustersJob(self.settings.clusters.parameters(), seed)

    def virtual_sensors_interaction(self, subject: str, pair: str) -> InteractionJob:
        """Map and test one pair."""
        return InteractionJob(
            window=self.settings.window,
            max_delay=self.settings.max_delay,
            trials=self.settings.trials,
            permutations=self.settings.permutations,
            seed=seed_for(self.seed, "virtual_sensors", self.subjects[subject], pair),
        )

    def virtual_sensors_peaks(self, subject: str, pair: str) -> PeaksJob:
        """Find the one cell that stands for each map of a pair, and test it for cross-talk."""
        interaction = self.virtual_sensors_interaction(subject, pair)
        return PeaksJob(interaction, self.settings.alpha, self.settings.checks)

    def virtual_sensors_findings(self) -> FindingsJob:
        """Check each significant coupling, and state it as a finding."""
        seed = seed_for(self.seed, "virtual_sensors", "delay")
        return FindingsJob(self.name, self.settings.alpha, self.settings.checks, seed)

    def virtual_sensors_tables(self) -> TablesJob:
        """List everyone's sensors and interactions."""
        return TablesJob(self.settings.alpha, self.dataset.settings.on_unusable)

    def virtual_sensors_conditions(self, subject: str) -> ConditionsJob:
        """Measure each of a subject's conditions."""
        settings = self.settings
        return ConditionsJob(
            subject=self.recordings_of(subject),
            sensors=[(name, settings.sensors[name].parameters()) for name in self.sensors.values()],
            pairs=settings.pairs,
            pooled=settings.conditions,
            compared=sorted(self.named_conditions),
            period=settings.period,
            grouping=self._grouping(),
            interaction=self.virtual_sensors_interaction(subject, "conditions"),
        )

    def virtual_sensors_effects(self) -> EffectsJob:
        """Test the design in the responses and their interactions."""
        return self.effects_job()

    def virtual_sensors_section(self) -> SectionJob[VirtualSensors]:
        """Draw the figures and write the section of the report."""
        return SectionJob(self.name, self.settings, self.design())

    def design(self) -> Design:
        """With as many permutations as a subject's own tests have."""
        seed = seed_for(self.seed, "virtual_sensors", "test")
        return self.design_with(self.settings.permutations, self.settings.alpha, seed)

    def _grouping(self) -> Grouping:
        groups, least_trials = self.settings.trial_groups, self.settings.clusters.least_trials()
        return Grouping(groups.threshold, groups.margin, groups.count, least_trials)
