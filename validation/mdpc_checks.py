"""Pattern connectivity's findings on real data's nuisances, alone and beside a true coupling."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations

import numpy as np

from chronnect.mdpc.compute.blocks import choose_blocks
from chronnect.mdpc.compute.clusters import correct_over_pairs
from chronnect.mdpc.compute.evidence import GridData, lead_evidence, stacked_maps, ttm_evidence
from chronnect.mdpc.compute.inference import (
    LEAD,
    Answer,
    Question,
    Stacks,
    answer_lead_questions,
    answer_questions,
    stacked,
)
from chronnect.mdpc.compute.lead_features import (
    LeadFeatures,
    lead_features,
    lead_in_blocks,
    lead_maps,
    series_of,
)
from chronnect.mdpc.compute.pairs import Pair, block_patterns
from chronnect.mdpc.compute.parameters import LEAD_COMPONENTS, Design, RoiPair
from chronnect.mdpc.plan.jobs import FindingsJob
from chronnect.mdpc.report.findings import lead_finding, ttm_finding
from chronnect.mdpc.settings import Grid
from chronnect.prepare.sampling import sampling_matrix
from chronnect.results.findings import Conclusion
from validation.experiments import Experiment, Measures, has_public_data
from validation.mdpc_checks_scenes import (
    CONDITIONS,
    LAG,
    Cortex,
    Halves,
    Mixtures,
    Patches,
    RealLeakage,
    Recorded,
    Reversing,
    Scene,
)

_SURROGATES, _ALPHA = 5, 0.05


_Answers = Mapping[RoiPair, Mapping[Question, Answer]]


@dataclass(frozen=True)
class Study:
    """A study of x and y, and of z if the scene has it, run in memory by the workflow's code."""

    scene: Scene
    has_contrast: bool = False
    grid: Grid = field(default_factory=lambda: Grid(start=0, stop=0.375))
    components: int = LEAD_COMPONENTS
    with_ttms: bool = True

    def findings(self, rng: np.random.Generator) -> list[Conclusion]:
        """Every finding of every effect: of the lead in all pairs, and of the TTM of x and y."""
        conditions = CONDITIONS[: 1 + self.has_contrast]
        subjects = list(self.scene.subjects(conditions, rng))
        names = [str(number) for number in range(len(subjects))]
        contrast = conditions if self.has_contrast else None
        design = Design(names, contrast, (), 1000, seed=int(rng.integers(2**31)))
        return self.findings_in(subjects, design, rng)

    def findings_in(
        self, recorded: Sequence[Recorded], design: Design, rng: np.random.Generator
    ) -> list[Conclusion]:
        """The same in any subjects, with any design."""
        subjects = list(map(self._on_grid, recorded))
        features = [self._features(subject) for subject in subjects]
        pairs = list(combinations(features[0], 2))
        leads = {
            (x, y): stacked_maps([lead_maps(own[x], own[y]) for own in features]) for x, y in pairs
        }
        ttms, surrogates = self._ttms(subjects, pairs[:1], rng)
        data = GridData(
            design, ttms.__getitem__, leads.__getitem__, lambda who, roi: features[who][roi]
        )
        tests = {pair: answer_questions(ttms[pair], surrogates[pair], design) for pair in ttms}
        of_leads = {
            pair: answer_lead_questions(
                maps.lead,
                design,
                partial(lead_in_blocks, [(features[0][pair[0]], features[0][pair[1]])], None),
            )
            for pair, maps in leads.items()
        }
        return list(self._concluded(tests, of_leads, data))

    def run(self, rng: np.random.Generator) -> Measures:
        """What is said of x and y in the effect that the scene is about, and of anything else."""
        findings, effect = self.findings(rng), " - ".join(CONDITIONS[: 1 + self.has_contrast])
        own = [
            row
            for row in findings
            if row.effect == effect and {row.source, row.target} == {"x", "y"}
        ]
        measures: dict[str, bool | float] = {}
        for measure in ["linear"] * self.with_ttms + [LEAD]:
            verdicts = [row.verdict for row in own if row.measure == measure]
            measures |= {
                f"{measure}: significant": bool(verdicts),
                f"{measure}: robust": "robust" in verdicts,
            }
        robust = [row for row in findings if row.verdict == "robust"]
        measures["any false robust finding"] = any(not self.scene.holds(row) for row in robust)
        leads = [row for row in own if row.directed and row.verdict == "robust"]
        return measures | (self._planted(leads) if self.scene.lag else {})

    def _planted(self, leads: Sequence[Conclusion]) -> dict[str, bool | float]:
        right = [row for row in leads if (row.source, row.sign) == ("x", 1)]
        measures: dict[str, bool | float] = {
            "robust from x to y": bool(right),
            "robust the wrong way": len(right) < len(leads),
        }
        if right:
            spans = np.nan_to_num([(row.lag_low, row.lag_high) for row in right], nan=99)
            holds = [low <= self.scene.lag <= high for low, high in spans]
            steps = np.diff(spans).max() / self.grid.step
            measures["every interval holds the lag"] = all(holds)
            measures["every interval is at most two steps wide"] = bool(steps < 2.001)
        return measures

    def _on_grid(self, recorded: Recorded) -> Recorded:
        weights = sampling_matrix(recorded.times, self.grid.times(), self.grid.step)
        return recorded._replace(
            regions={name: data @ weights for name, data in recorded.regions.items()}
        )

    def _features(self, subject: Recorded) -> dict[str, LeadFeatures]:
        series = series_of(subject.conditions, subject.events)
        return {
            name: lead_features(data, series, self.components)
            for name, data in subject.regions.items()
        }

    def _ttms(
        self, subjects: Sequence[Recorded], pairs: Sequence[RoiPair], rng: np.random.Generator
    ) -> tuple[dict[RoiPair, Stacks], dict[RoiPair, Stacks]]:
        patterns = []
        for subject in subjects if self.with_ttms else []:
            blocks = choose_blocks([subject.conditions], [], "matched", None)
            patterns.append(
                {name: block_patterns(data, blocks, 0) for name, data in subject.regions.items()}
            )
        ttms, surrogates = dict[RoiPair, Stacks](), dict[RoiPair, Stacks]()
        for x, y in pairs if self.with_ttms else []:
            jobs = [Pair(own[x], own[y], "linear", seed=0) for own in patterns]
            ttms[x, y], surrogates[x, y] = {"linear": stacked([job.ttms() for job in jobs])}, {}
            if not self.has_contrast:
                seeds = rng.integers(2**31, size=(len(jobs), 2)).tolist()
                each = [
                    job.surrogates(own, range(_SURROGATES))
                    for job, own in zip(jobs, seeds, strict=True)
                ]
                surrogates[x, y] = {"linear": stacked(each)}
        return ttms, surrogates

    def _concluded(
        self, tests: _Answers, of_leads: _Answers, data: GridData
    ) -> Iterator[Conclusion]:
        outcomes, lead_outcomes = (
            correct_over_pairs(answers, "main", self.grid.times(), _ALPHA, 0)
            for answers in (tests, of_leads)
        )
        job = FindingsJob("a", data.design, ["main"], [], ["linear"], {}, checks=True)
        leads = lead_evidence(lead_outcomes, data)
        for lead in (lead for lead in leads if lead.cluster.significant):
            yield lead_finding(lead, job, []).conclusion
        for ttm in ttm_evidence(outcomes, lead_outcomes, leads, data, _ALPHA):
            yield ttm_finding(ttm, job, []).conclusion


_NULLS = {
    "leakage": Study(Mixtures(leakage=0.5)),
    "leakage_and_power": Study(Mixtures(leakage=0.5, gain=1.5), has_contrast=True),
    "unequal_noise": Study(Mixtures(constant=0.6, noise=0.8), has_contrast=True),
    "pooled_events": Study(Mixtures(evoked=1), has_contrast=True),
    "drift": Study(Mixtures(drift=1)),
    "third_region": Study(Mixtures(driver=0.7, is_driver_recorded=True)),
}
# What the checks are not known to cure. These have no limit, and no TTMs: a TTM's cluster is robust
# only where a lead is.
_UNCURED = {
    "unrecorded_driver": Study(Mixtures(driver=0.7)),
    "stronger_sender": Study(Mixtures(constant=0.6, gain=1.5), has_contrast=True),
    "drifting_responses": Study(Mixtures(drifting_responses=1)),
    "within_region_one_mixing": Study(
        Mixtures(leakage=0.5, within=0.6, has_one_mixing=True, count=16)
    ),
    "head_model_leakage": Study(Cortex()),
    "head_model_coupling_elsewhere": Study(Cortex(elsewhere=0.6)),
    "two_sensors_one_travelling_wave": Study(Mixtures(wave=1)),
}


def _experiments() -> Iterator[tuple[str, Experiment]]:
    for name, study in _NULLS.items():
        assert isinstance(study.scene, Mixtures)
        for label, scene in (
            (name, study.scene),
            (f"{name}_one_mixing", replace(study.scene, has_one_mixing=True)),
        ):
            yield (
                f"null_{label}",
                Experiment(replace(study, scene=scene).run, false_positives=": robust"),
            )
            yield (
                f"power_{label}",
                Experiment(replace(study, scene=replace(scene, coupling=0.6)).run, 50),
            )
    for name, study in _UNCURED.items():
        yield f"uncured_{name}", Experiment(replace(study, with_ttms=False).run)
    yield from _powers()
    if has_public_data("physionet-eyes") and has_public_data("uci-erp"):
        yield from _of_real_eeg()


def _powers() -> Iterator[tuple[str, Experiment]]:
    scenes: dict[str, Scene] = {
        "plain": Mixtures(coupling=0.6),
        "between_steps": Mixtures(coupling=0.6, delay=LAG + 0.0125),
        "within_region_one_mixing": Mixtures(
            leakage=0.5, within=0.6, coupling=0.6, has_one_mixing=True, count=16
        ),
        "head_model": Cortex(coupling=0.6),
        "against_leakage": Reversing(coupling=-0.4, delay=0.05, leakage=0.5),
        "rhythm": Reversing(coupling=0.7, delay=0.05, rhythm=8),
        "one_subject": Mixtures(leakage=0.5, coupling=0.6, count=1, trials=200),
    }
    for name, scene in scenes.items():
        yield (
            f"power_{name}",
            Experiment(
                Study(scene, with_ttms=False).run, 200 if name in ("plain", "between_steps") else 50
            ),
        )
    alone = Study(Mixtures(leakage=0.5, count=1, trials=200), with_ttms=False)
    yield "null_one_subject", Experiment(alone.run, false_positives=": robust")
    contrast = Study(Mixtures(leakage=0.5, coupling=0.6), has_contrast=True)
    yield "power_leakage_in_a_contrast", Experiment(contrast.run, 100)


def _of_real_eeg() -> Iterator[tuple[str, Experiment]]:
    yield "null_real_leakage", Experiment(Study(RealLeakage()).run, false_positives=": robust")
    yield "power_real_leakage", Experiment(Study(RealLeakage(coupling=0.6)).run, 50)
    one_mixing = Study(RealLeakage(has_one_mixing=True), with_ttms=False)
    yield "uncured_real_leakage_one_mixing", Experiment(one_mixing.run)
    for name, coupling, studies in ("null", 0, 200), ("power", 0.6, 50):
        halves = Study(Halves(coupling), has_contrast=True, grid=Grid(start=0.05, stop=0.425))
        yield (
            f"{name}_real_halves",
            Experiment(halves.run, studies, None if coupling else ": robust"),
        )


def components(rng: np.random.Generator) -> Measures:
    """How many components the cortex needs: the power of one study's data, at each number."""
    seed, scene = rng.integers(2**31), Patches(coupling=0.6)
    studies = {
        count: Study(scene, components=count, with_ttms=False) for count in (2, 4, 8, 16, 32)
    }
    return {
        f"{count} components": study.run(np.random.default_rng(seed))["robust from x to y"]
        for count, study in studies.items()
    }


EXPERIMENTS = dict(_experiments()) | {"power_components": Experiment(components, 50)}
