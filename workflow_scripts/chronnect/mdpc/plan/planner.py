"""The jobs of an `mdpc` analysis, and what each of them sees."""

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from math import comb

from msgspec.structs import asdict

from chronnect.mdpc.compute.parameters import Design, Estimator
from chronnect.mdpc.plan import problems
from chronnect.mdpc.plan.jobs import (
    BlocksJob,
    CoherenceJob,
    CoherenceTestJob,
    FindingsJob,
    GatherJob,
    LeadFeaturesJob,
    LeadGatherJob,
    LeadJob,
    LeadTestJob,
    LeakageJob,
    PairTestJob,
    PatternsJob,
    SurrogatesJob,
    TablesJob,
    TtmJob,
)
from chronnect.mdpc.settings import Grid, Mdpc
from chronnect.study.design_settings import BetweenSubjects
from chronnect.study.fields import by_start
from chronnect.study.headers import Survey
from chronnect.study.jobs import ScreeningJob, SectionJob
from chronnect.study.names import by_slug, natural_order
from chronnect.study.plans import AnalysisPlan, in_batches, numbers_in
from chronnect.study.problems import Problem
from chronnect.study.seeds import seed_for
from chronnect.study.settings import Dataset


class Plan(AnalysisPlan[Mdpc]):
    """Subjects, regions, pairs, grids, estimators and batches of surrogates each have jobs."""

    model = Mdpc

    @classmethod
    def adapted(cls, settings: BetweenSubjects, dataset: Dataset) -> BetweenSubjects:
        """Segments have no time before an event, so there the default grid starts at 0."""
        if (length := dataset.epochs.length) and "grids" not in settings.model_fields_set:
            grid = Grid(start=0, stop=min(0.575, length - Grid().step))
            return settings.model_copy(update={"grids": {"main": grid}})
        return settings

    @cached_property
    def rois(self) -> dict[str, str]:
        """The regions by slug, in the dataset's order."""
        return by_slug(self.chosen_rois(self.settings.rois))

    @cached_property
    def pairs(self) -> dict[str, tuple[str, str]]:
        """The names of each pair of regions, by the form that the pair has in paths."""
        return {f"{x}+{y}": (self.rois[x], self.rois[y]) for x, y in combinations(self.rois, 2)}

    @cached_property
    def grids(self) -> dict[str, str]:
        """The grids' names by slug."""
        return by_slug(sorted(self.settings.grids, key=natural_order))

    @cached_property
    def batches(self) -> list[str]:
        """Each batch of surrogates, as its first and last number."""
        return in_batches(1, self.settings.surrogate_count(), self.settings.surrogates.batch)

    @cached_property
    def conditions(self) -> list[str]:
        """The conditions to analyse. None are named if the recordings are to tell."""
        return list(dict.fromkeys([*self.named_conditions, *self.settings.conditions]))

    @cached_property
    def groups(self) -> list[str]:
        """The groups to compare. Unless they are named, the only two."""
        present = sorted(set(self.dataset.groups.values()))
        if self.settings.groups is None:
            return present if len(present) == 2 else []
        return self.settings.groups or []

    def needs_sources(self, roi: str | None = None) -> bool:
        """Whether a region, or else any, is on the cortex."""
        return any(map(self.dataset.is_on_cortex, [self.rois[roi]] if roi else self.rois.values()))

    def wants_coherence(self) -> bool:
        """Whether coherence is to be compared."""
        return self.settings.coherence is not None

    def wants_leakage(self) -> bool:
        """Whether there is leakage to show."""
        return self.needs_sources()

    def wildcard_values(self) -> Mapping[str, Collection[str]]:
        """The values of each wildcard."""
        return {
            "subject": self.subjects,
            "grid": self.grids,
            "roi": self.rois,
            "pair": self.pairs,
            "estimator": self.settings.estimators,
            "batch": self.batches,
        }

    def warnings(self) -> list[str]:
        """Regions that overlap, and groups that go uncompared."""
        return list(problems.warnings(self, list(self.rois.values())))

    def public_files(self) -> list[str]:
        """The clusters, and each grid's TTMs and lead maps."""
        maps = (f"{kind}_{grid}.nc" for kind in ("ttm", "lead") for grid in self.grids)
        return ["clusters.tsv", "clusters_lead.tsv", *maps]

    def job_count(self) -> int:
        """The jobs that compute TTMs, which are most."""
        each = len(self.grids) * len(self.settings.estimators) * (1 + len(self.batches))
        return len(self.subjects) * comb(len(self.rois), 2) * each

    def problems(self) -> Iterator[Problem]:
        """Settings that contradict each other or the dataset."""
        return problems.inconsistencies(self)

    def problems_with_headers(self, survey: Survey) -> Iterator[Problem]:
        """Grids, conditions and regions that the recordings cannot serve."""
        return problems.problems_with_headers(
            self, survey, self.conditions, list(self.rois.values())
        )

    def mdpc_blocks(self, subject: str) -> BlocksJob:
        """Choose a subject's trials."""
        return BlocksJob(
            subject=self.recordings_of(subject),
            conditions=sorted(self.conditions),
            rule=self.settings.blocks,
            trials=self.settings.trials,
        )

    def mdpc_patterns(self, subject: str, grid: str, roi: str) -> PatternsJob:
        """Turn one region into patterns."""
        return PatternsJob(
            subject=self.recordings_of(subject),
            region=self.dataset.region(self.rois[roi]),
            times=self._times(grid),
            step=self._grid(grid).step,
            keep_whole=self.settings.selection.keep_whole,
            max_clusters=self.settings.selection.max_clusters,
            seed=self._seed("selection", subject, self.rois[roi]),
        )

    def mdpc_roll_call(self) -> ScreeningJob:
        """Stop for unusable subjects, or note them."""
        return ScreeningJob(self.dataset.settings.on_unusable)

    def mdpc_ttm(self, subject: str, grid: str, pair: str, estimator: Estimator) -> TtmJob:
        """Compute one pair's TTMs."""
        return TtmJob(
            estimator=estimator,
            score=self.settings.score,
            times=self._times(grid),
            max_lag=self._grid(grid).max_lag,
            seed=self._seed("ttm", subject, *sorted(self.pairs[pair])),
        )

    def mdpc_surrogates(
        self, subject: str, grid: str, pair: str, estimator: Estimator, batch: str
    ) -> SurrogatesJob:
        """Compute a batch of one pair's TTMs of re-paired trials."""
        return SurrogatesJob(
            ttm=self.mdpc_ttm(subject, grid, pair, estimator),
            numbers=numbers_in(batch),
            region_seeds=[self._seed("shuffle", subject, name) for name in self.pairs[pair]],
        )

    def mdpc_test(self, grid: str, pair: str) -> PairTestJob:
        """Test one pair over the subjects."""
        return PairTestJob(
            self.design(),
            self.settings.estimators,
            self.grids[grid],
            self._times(grid),
            self.pairs[pair],
        )

    def mdpc_lead_features(self, subject: str, grid: str, roi: str) -> LeadFeaturesJob:
        """Turn one region into the lead map's features."""
        return LeadFeaturesJob(
            subject=self.recordings_of(subject),
            region=self.dataset.region(self.rois[roi]),
            times=self._times(grid),
            step=self._grid(grid).step,
            components=self.settings.lead.components,
        )

    def mdpc_lead(self, subject: str, grid: str, pair: str) -> LeadJob:
        """Compute one pair's lead maps."""
        return self._lead(grid)

    def mdpc_lead_test(self, grid: str, pair: str) -> LeadTestJob:
        """Test one pair's lead maps."""
        return LeadTestJob(self.design(), self.grids[grid], self.pairs[pair], self._lead(grid))

    def mdpc_lead_gather(self, grid: str) -> LeadGatherJob:
        """Gather everyone's lead maps on one grid."""
        subjects, pairs = list(self.subjects.values()), list(self.pairs.values())
        return LeadGatherJob(subjects, self.conditions, pairs, self._times(grid))

    def mdpc_findings(self) -> FindingsJob:
        """Check each significant cluster, and state it as a finding."""
        return FindingsJob(
            name=self.name,
            design=self.design(),
            grids=list(self.grids.values()),
            rois=list(self.rois.values()),
            estimators=self.settings.estimators,
            runs=self.run_labels(),
            checks=self.settings.checks,
        )

    def mdpc_gather(self, grid: str) -> GatherJob:
        """Gather everyone's TTMs on one grid."""
        return GatherJob(
            subjects=list(self.subjects.values()),
            conditions=self.conditions,
            estimators=self.settings.estimators,
            pairs=list(self.pairs.values()),
            times=self._times(grid),
        )

    def mdpc_tables(self) -> TablesJob:
        """Correct the tests over pairs, and list the clusters."""
        settings = self.settings
        return TablesJob(settings.alpha, settings.min_cluster_share, settings.windows)

    def mdpc_leakage(self) -> LeakageJob:
        """Measure the leakage between the regions of cortex."""
        on_cortex = filter(self.dataset.is_on_cortex, self.rois.values())
        return LeakageJob(
            subjects=[self.recordings_of(subject) for subject in self.subjects],
            regions=[self.dataset.region(name) for name in on_cortex],
        )

    def mdpc_coherence(self, subject: str) -> CoherenceJob:
        """Compute one subject's coherence between the regions."""
        assert self.settings.coherence is not None
        return CoherenceJob(
            subject=self.recordings_of(subject),
            regions=[self.dataset.region(name) for name in self.rois.values()],
            windows=by_start(self.settings.windows),
            bands=by_start(self.settings.coherence.bands),
        )

    def mdpc_coherence_test(self) -> CoherenceTestJob:
        """Test the contrast of coherence over the subjects."""
        assert self.settings.coherence is not None
        return CoherenceTestJob(
            subjects=list(self.subjects.values()),
            contrast=self.settings.contrast or [],
            pairs=list(self.pairs.values()),
            windows=by_start(self.settings.windows),
            bands=by_start(self.settings.coherence.bands),
            permutations=self.settings.permutations,
            alpha=self.settings.alpha,
            seed=seed_for(self.seed, "mdpc", "test"),
        )

    def mdpc_section(self) -> SectionJob[Mdpc]:
        """Draw the figures and write the section of the report."""
        rois = list(self.rois.values())
        return SectionJob(self.name, self.settings, self.design(), rois, self.warnings())

    def design(self) -> Design:
        """With the way in which clusters are formed."""
        settings, seed = self.settings, seed_for(self.seed, "mdpc", "test")
        design = self.design_with(settings.permutations, settings.alpha, seed)
        return Design(
            **asdict(design), cluster_alpha=settings.cluster_alpha, neighbours=settings.neighbours
        )

    def _lead(self, grid: str) -> LeadJob:
        on = self._grid(grid)
        most_lags = None if on.max_lag is None else int((on.max_lag + 1e-8) / on.step)
        return LeadJob(self._times(grid), most_lags)

    def _grid(self, grid: str) -> Grid:
        return self.settings.grids[self.grids[grid]]

    def _times(self, grid: str) -> list[float]:
        return self._grid(grid).times().tolist()

    def _seed(self, purpose: str, subject: str, *names: str) -> int:
        return seed_for(self.seed, "mdpc", purpose, self.subjects[subject], *names)
