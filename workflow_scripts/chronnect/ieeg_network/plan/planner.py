"""The jobs of an `ieeg_network` analysis, what each of them sees, and its mistakes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from chronnect.ieeg_network.compute.parameters import Measure
from chronnect.ieeg_network.plan.jobs import (
    ContrastJob,
    FindingsJob,
    LaggedJob,
    LinkEffectsJob,
    LinksJob,
    MeasureJob,
    PatientJob,
    PoolJob,
    ResponseTest,
)
from chronnect.ieeg_network.settings import IeegNetwork, Model
from chronnect.study.designs import Design
from chronnect.study.fields import by_start
from chronnect.study.headers import Survey
from chronnect.study.jobs import SectionJob
from chronnect.study.names import slug
from chronnect.study.plans import AnalysisPlan, in_batches, numbers_in
from chronnect.study.problems import Problem
from chronnect.study.seeds import seed_for


class Plan(AnalysisPlan[IeegNetwork]):
    """Patients, measures and batches of surrogates each have jobs."""

    model = IeegNetwork

    @cached_property
    def rois(self) -> list[str]:
        """The regions, in the dataset's order."""
        return self.chosen_rois(self.settings.rois)

    @cached_property
    def batches(self) -> list[str]:
        """Each batch of the pool, whose member 0 is the data."""
        return in_batches(0, self.settings.surrogates.count, self.settings.surrogates.batch)

    @cached_property
    def compared(self) -> dict[str, Mapping[str, float]]:
        """The weights of each effect within patients, by the name that it has in paths."""
        settings = self.settings
        effects: dict[str, Mapping[str, float]] = {
            "contrast": dict(zip(settings.contrast or [], (1, -1), strict=False)),
            **{
                f"contrast-{slug(name)}": weights for name, weights in settings.weighted_contrasts()
            },
            "omnibus": dict.fromkeys(settings.omnibus, 0),
        }
        return {name: weights for name, weights in effects.items() if weights}

    def design(self) -> Design:
        """Patients are permuted as often as their pools are drawn from."""
        seed = seed_for(self.seed, "ieeg_network", "test")
        return self.design_with(self.settings.draws, self.settings.alpha, seed)

    def tests_within_subjects(self) -> bool:
        """Its contrasts permute trials."""
        return True

    def wants_checks(self) -> bool:
        """Whether the links are to be checked."""
        return self.settings.checks

    def wildcard_values(self) -> Mapping[str, Collection[str]]:
        """The values of each wildcard."""
        return {
            "subject": self.subjects,
            "measure": self.settings.measures,
            "batch": self.batches,
            "effect": self.compared,
        }

    def public_files(self) -> list[str]:
        """The links."""
        return ["links.tsv", "links_decreases.tsv", "heatmaps.nc"]

    def job_count(self) -> int:
        """The jobs that measure, which are most."""
        return len(self.subjects) * len(self.settings.measures) * len(self.batches)

    def problems(self) -> Iterator[Problem]:
        """Regions that are missing, or of the wrong kind."""
        yield from self.problems_outside(self.settings.conditions)
        yield from self.unknown_rois(self.settings.rois, "rois")
        yield from self.unknown_rois(
            (n for link in self.settings.hypothesis for n in link), "hypothesis"
        )
        if not self.dataset.settings.rois:
            yield Problem(
                f"The analysis '{self.name}' needs regions. Add them.", (*self.dataset.key, "rois")
            )
        if on_cortex := [name for name in self.rois if self.dataset.is_on_cortex(name)]:
            message = (
                f"'{on_cortex[0]}' is made of sources, and this method takes channels. Leave it "
                "out."
            )
            yield Problem(message, (*self.key, "rois"))

    def conditions_apart(self, survey: Survey) -> Sequence[str]:
        """All that are pooled."""
        return self.settings.conditions or survey.conditions()

    def problems_with_headers(self, survey: Survey) -> Iterator[Problem]:
        """Bands, baselines and models that the recordings cannot serve."""
        from chronnect.ieeg_network.plan.problems import problems_with_headers

        return problems_with_headers(self, survey, self.rois)

    def ieeg_network_patient(self, subject: str) -> PatientJob:
        """Choose, scale and difference one patient's channels."""
        responsive = self.settings.responsive
        return PatientJob(
            subject=self.recordings_of(subject),
            regions=[self.dataset.region(name) for name in self.rois],
            conditions=self.settings.conditions,
            responsive=ResponseTest(responsive.band, responsive.alpha) if responsive else None,
            min_regions=self.settings.min_regions,
            subtract_evoked=self.settings.subtract_evoked,
            periods=self.settings.periods(),
        )

    def ieeg_network_measure(self, subject: str, measure: Measure, batch: str) -> MeasureJob:
        """Measure a batch of one patient's pool. Phase locking does not depend on the model."""
        return MeasureJob(
            measure=measure,
            bands=by_start(self.settings.bands),
            model=(Model() if measure == "plv" else self.settings.dtf).parameters(),
            periods=self.settings.periods(),
            kind=self.settings.surrogates.kind,
            numbers=numbers_in(batch),
            seed=seed_for(self.seed, "ieeg_network", "surrogates", self.subjects[subject]),
        )

    def ieeg_network_pool(self, subject: str, measure: Measure) -> PoolJob:
        """Make one patient's binary maps, and sum them by link."""
        return PoolJob(
            measure=measure,
            rois=self.rois,
            members=1 + self.settings.surrogates.count,
            percentile=self.settings.percentile,
            shared_contacts=self.settings.shared_contacts,
        )

    def ieeg_network_lagged(self, subject: str) -> LaggedJob:
        """Test one patient's imaginary cross-spectra for a change."""
        return LaggedJob(
            periods=self.settings.periods(),
            bands=sorted(self.settings.bands.values()),
            shared_contacts=self.settings.shared_contacts,
            seed=seed_for(self.seed, "ieeg_network", "lagged", self.subjects[subject]),
        )

    def ieeg_network_links(self) -> LinksJob:
        """Test the links over the patients."""
        return LinksJob(
            name=self.name,
            measures=self.settings.measures,
            rois=self.rois,
            draws=self.settings.draws,
            alpha=self.settings.alpha,
            on_unusable=self.dataset.settings.on_unusable,
            seed=seed_for(self.seed, "ieeg_network", "test"),
        )

    def ieeg_network_findings(self) -> FindingsJob:
        """Check each significant link, and state it as a finding."""
        return FindingsJob(self.ieeg_network_links(), self.settings.periods(), self.settings.checks)

    def ieeg_network_contrast(self, subject: str, effect: str) -> ContrastJob:
        """Measure one patient's conditions, and again with their trials' labels permuted."""
        settings, weights = self.settings, dict(sorted(self.compared[effect].items()))
        return ContrastJob(
            conditions=list(weights),
            weights=list(weights.values()),
            measures=settings.measures,
            bands=sorted(settings.bands.values()),
            model=settings.dtf.parameters(),
            periods=settings.periods(),
            rois=self.rois,
            shared_contacts=settings.shared_contacts,
            permutations=settings.surrogates.count,
            seed=seed_for(self.seed, "ieeg_network", "contrast", self.subjects[subject]),
        )

    def ieeg_network_effects(self) -> LinkEffectsJob:
        """Test the design in the links."""
        return LinkEffectsJob(self.effects_job(), self.settings.measures, self.rois)

    def ieeg_network_section(self) -> SectionJob[IeegNetwork]:
        """Draw the figures and write the section of the report."""
        return SectionJob(self.name, self.settings, self.design(), self.rois)
