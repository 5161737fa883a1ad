"""The jobs of a `spectral` analysis, and what each of them sees."""

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property

from chronnect.spectral.compute.parameters import SEE_LEAKAGE, Measure
from chronnect.spectral.plan.jobs import GatherJob, MeasureJob, SpectraJob, SurrogatesJob, TestsJob
from chronnect.spectral.settings import Spectral
from chronnect.study.designs import Design
from chronnect.study.fields import by_start
from chronnect.study.headers import Survey
from chronnect.study.jobs import SectionJob
from chronnect.study.nodes import Nodes
from chronnect.study.plans import AnalysisPlan, in_batches, numbers_in
from chronnect.study.problems import Problem
from chronnect.study.seeds import seed_for

_SHOWN_HZ = 40  # Spectra reach at least this far, so that a band is seen among its neighbours.


class Plan(AnalysisPlan[Spectral]):
    """Subjects, measures and batches of surrogates each have jobs."""

    model = Spectral

    @cached_property
    def nodes(self) -> Nodes:
        """The regions, labels or channels between which it measures."""
        return Nodes(self.dataset, self.chosen_rois(self.settings.rois), self.settings.nodes)

    @cached_property
    def conditions(self) -> list[str]:
        """The conditions to analyse. None are named if the recordings are to tell."""
        return list(dict.fromkeys([*self.named_conditions, *self.settings.conditions]))

    @cached_property
    def measures(self) -> list[Measure]:
        """Those asked for, and `wpli` where it is needed to check another for leakage."""
        asked = self.settings.measures
        is_needed = self.settings.checks and set(asked) & set(SEE_LEAKAGE) and "wpli" not in asked
        return [*asked, "wpli"] if is_needed else asked

    def needs_sources(self, roi: str | None = None) -> bool:
        """Whether any node is on the cortex."""
        return self.nodes.are_on_cortex

    def has_effects(self) -> bool:
        """Without a design, each condition is tested on its own."""
        return True

    def design(self) -> Design:
        """One seed serves all measures and effects."""
        seed = seed_for(self.seed, "spectral", "test")
        return self.design_with(self.settings.permutations, self.settings.alpha, seed)

    def wildcard_values(self) -> Mapping[str, Collection[str]]:
        """The values of each wildcard."""
        return {
            "subject": self.subjects,
            "measure": self.measures,
            "undirected": [measure for measure in self.measures if measure != "trgc"],
            "batch": in_batches(1, self.settings.surrogate_count(), self.settings.surrogates.batch),
        }

    def public_files(self) -> list[str]:
        """Everyone's matrices."""
        return ["connectivity.nc"]

    def effect_tables(self) -> list[str]:
        """Every edge's tests."""
        return ["edges.tsv"]

    def job_count(self) -> int:
        """The jobs that measure, which are most."""
        return len(self.subjects) * len(self.measures) * (1 + len(self.wildcard_values()["batch"]))

    def problems(self) -> Iterator[Problem]:
        """Regions that are unknown, or too few."""
        yield from self.unknown_rois(self.settings.rois, "rois")
        yield from self.problems_outside(self.settings.conditions)
        yield from self.nodes.problems(self.key, bool(self.settings.rois), least=2)

    def problems_with_headers(self, survey: Survey) -> Iterator[Problem]:
        """Bands, windows, segments and ranks that the recordings do not have."""
        from chronnect.spectral.plan.problems import problems_with_headers

        return problems_with_headers(self, survey, self.nodes, self.conditions)

    def warnings_with_headers(self, survey: Survey) -> list[str]:
        """Few segments, few cycles, and more nodes than the data has dimensions."""
        from chronnect.spectral.plan.problems import warnings

        return list(warnings(self.settings, survey, self.nodes, self.conditions))

    def spectral_spectra(self, subject: str) -> SpectraJob:
        """Turn one subject's segments into the nodes' spectra."""
        settings = self.settings
        return SpectraJob(
            subject=self.recordings_of(subject),
            regions=self.nodes.areas(),
            conditions=sorted(self.conditions),
            segments=settings.segments,
            windows=by_start(settings.windows),
            highest=max(_SHOWN_HZ, *(high for _, high in settings.bands.values())),
            multitaper=settings.multitaper,
            subtract_evoked=settings.subtract_evoked,
        )

    def spectral_measure(self, subject: str, measure: Measure) -> MeasureJob:
        """Compute one measure in one subject."""
        return MeasureJob(measure, by_start(self.settings.bands), self.settings.checks)

    def spectral_surrogates(self, subject: str, undirected: Measure, batch: str) -> SurrogatesJob:
        """Compute it in a batch of re-paired segments."""
        seed = seed_for(self.seed, "spectral", "surrogates", self.subjects[subject])
        return SurrogatesJob(undirected, by_start(self.settings.bands), numbers_in(batch), seed)

    def spectral_gather(self) -> GatherJob:
        """Gather everyone's matrices."""
        return GatherJob(self.settings.measures, self.conditions, self.dataset.settings.on_unusable)

    def spectral_tests(self) -> TestsJob:
        """Test every effect, check what is significant, and state it as findings."""
        settings = self.settings
        return TestsJob(
            effects=self.effects_job(),
            measures=settings.measures,
            surrogates=settings.surrogate_count(),
            correction=settings.correction,
            network_alpha=settings.network_alpha,
        )

    def spectral_section(self) -> SectionJob[Spectral]:
        """Draw the figures and write the section of the report."""
        return SectionJob(self.name, self.settings, self.design(), self.nodes.names)
