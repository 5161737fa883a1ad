"""The jobs of a `dynamic_fc` analysis, and what each of them sees."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property

from chronnect.dynamic_fc.compute.parameters import Windows
from chronnect.dynamic_fc.plan.jobs import (
    ConnectivityJob,
    EnvelopeEffectsJob,
    FindingsJob,
    NodesJob,
    SimilarityJob,
    SurrogatesJob,
    TablesJob,
    TrajectoryTest,
)
from chronnect.dynamic_fc.settings import DynamicFc
from chronnect.study.designs import Design
from chronnect.study.headers import Survey
from chronnect.study.jobs import PlainJob, ScreeningJob, SectionJob
from chronnect.study.names import natural_order
from chronnect.study.nodes import Nodes
from chronnect.study.plans import AnalysisPlan, in_batches, numbers_in
from chronnect.study.problems import Problem
from chronnect.study.seeds import seed_for


class Plan(AnalysisPlan[DynamicFc]):
    """Subjects and batches of surrogates each have jobs."""

    model = DynamicFc

    @cached_property
    def nodes(self) -> Nodes:
        """The regions, labels or channels between which it measures."""
        return Nodes(self.dataset, self.chosen_rois(self.settings.rois), self.settings.nodes)

    @cached_property
    def batches(self) -> list[str]:
        """Each batch of surrogates."""
        return in_batches(1, self.settings.surrogates.count, self.settings.surrogates.batch)

    def needs_sources(self, roi: str | None = None) -> bool:
        """Whether any node is on the cortex."""
        return self.nodes.are_on_cortex

    def wants_checks(self) -> bool:
        """Whether results are to be checked."""
        return self.settings.checks

    def wildcard_values(self) -> Mapping[str, Collection[str]]:
        """The values of each wildcard."""
        return {"subject": self.subjects, "batch": self.batches}

    def public_files(self) -> list[str]:
        """The modes, and the matrices behind them."""
        return ["components.tsv", "loadings.tsv", "edges.tsv", "connectivity.nc", "similarity.tsv"]

    def job_count(self) -> int:
        """The jobs of the surrogates, which are most."""
        return (1 + len(self.subjects)) * len(self.batches)

    def problems(self) -> Iterator[Problem]:
        """Regions that are unknown, or too few."""
        yield from self.unknown_rois(self.settings.rois, "rois")
        yield from self.nodes.problems(self.key, bool(self.settings.rois), least=3)

    def design(self) -> Design:
        """With the seed of the primary contrast's own tests, so that both give one p."""
        seed = seed_for(self.seed, "dynamic_fc", "test")
        return self.design_with(self.settings.permutations, self.settings.alpha, seed)

    def problems_with_headers(self, survey: Survey) -> Iterator[Problem]:
        """Ranks, bands and lengths that the recordings do not have."""
        from chronnect.dynamic_fc.plan.problems import problems_with_headers

        return problems_with_headers(self, survey, self.nodes)

    def dynamic_fc_nodes(self, subject: str) -> NodesJob:
        """Turn one subject's runs into the nodes' signals."""
        return NodesJob(
            subject=self.recordings_of(subject),
            regions=self.nodes.areas(),
            contrast=sorted(self.named_conditions) if self.settings.contrast else [],
            numbers=self._run_numbers(subject),
            signal=self.settings.signal,
            band=self.settings.band,
            leakage=self.settings.leakage,
            window=self.settings.window,
        )

    def _run_numbers(self, subject: str) -> dict[str, int]:
        """Which of its condition's runs each recording is.

        Where runs are labelled, one that a subject lacks leaves a gap, so that the next is not set
        against the others' earlier stimulus.
        """
        numbers: dict[str, int] = {}
        for condition, everyones in self._run_labels.items():
            own = [
                row
                for row in self.dataset.recordings[subject].values()
                if row.condition == condition
            ]
            labels = [(row.session, row.run) for row in own]
            is_labelled = (
                len(set(labels)) == len(own) and len(everyones) == self._most_runs[condition]
            )
            numbers |= {
                row.name: 1 + (everyones.index(labels[at]) if is_labelled else at)
                for at, row in enumerate(own)
            }
        return numbers

    @cached_property
    def _run_labels(self) -> dict[str | None, list[tuple[str | None, str | None]]]:
        labels: dict[str | None, set[tuple[str | None, str | None]]] = {}
        for row in self.dataset.listing.recordings:
            labels.setdefault(row.condition, set()).add((row.session, row.run))
        return {
            name: sorted(own, key=lambda label: [natural_order(part or "") for part in label])
            for name, own in labels.items()
        }

    @cached_property
    def _most_runs(self) -> dict[str | None, int]:
        """If there are more labels than this, they give an order that differs between subjects."""
        counts = Counter((row.condition, row.subject) for row in self.dataset.listing.recordings)
        return {condition: count for (condition, _), count in counts.most_common()[::-1]}

    def dynamic_fc_connectivity(self, subject: str) -> ConnectivityJob:
        """Compute one subject's connectivity and own modes."""
        return ConnectivityJob(self.settings.leakage, self._windows())

    def dynamic_fc_quiet(self, subject: str) -> ConnectivityJob:
        """Compute it without the moments of unusually high power."""
        return self.dynamic_fc_connectivity(subject)

    def dynamic_fc_surrogates(self, subject: str, batch: str) -> SurrogatesJob:
        """Compute the connectivity of a batch of one subject's surrogates."""
        return SurrogatesJob(
            leakage=self.settings.leakage,
            windows=self._windows() if self.settings.surrogates.windows else None,
            numbers=numbers_in(batch),
            seed=seed_for(self.seed, "dynamic_fc", "surrogates", self.subjects[subject]),
        )

    def dynamic_fc_gather(self) -> ScreeningJob:
        """Gather everyone's matrices."""
        return ScreeningJob(self.dataset.settings.on_unusable)

    def dynamic_fc_floor(self, batch: str) -> PlainJob:
        """Decompose a batch of surrogate studies."""
        return PlainJob()

    def dynamic_fc_tables(self) -> TablesJob:
        """Find and test the modes, and follow one through the windows."""
        test = self.settings.trajectories
        return TablesJob(
            contrast=self.settings.contrast or [],
            trajectories=TrajectoryTest(test.mode, self._windows(), test.shuffle, test.shuffles),
            permutations=self.settings.permutations,
            alpha=self.settings.alpha,
            seed=seed_for(self.seed, "dynamic_fc", "test"),
        )

    def dynamic_fc_similarity(self) -> SimilarityJob:
        """Set each subject's windows against the others'."""
        return SimilarityJob(
            contrast=self.settings.contrast or [],
            permutations=self.settings.permutations,
            alpha=self.settings.alpha,
            seed=seed_for(self.seed, "dynamic_fc", "similarity"),
        )

    def dynamic_fc_findings(self) -> FindingsJob:
        """Check each significant result, and state it as a finding."""
        return FindingsJob(
            name=self.name,
            tables=self.dynamic_fc_tables(),
            similarity=self.dynamic_fc_similarity(),
            leakage=self.settings.leakage,
            runs=self.run_labels(),
            checks=self.settings.checks,
        )

    def dynamic_fc_effects(self) -> EnvelopeEffectsJob:
        """Test the design in the edges and in the modes' scores."""
        return EnvelopeEffectsJob(self.effects_job(), self.settings.leakage)

    def dynamic_fc_section(self) -> SectionJob[DynamicFc]:
        """Draw the figures and write the section of the report."""
        return SectionJob(self.name, self.settings, self.design())

    def _windows(self) -> Windows:
        return Windows(self.settings.window, self.settings.step)
