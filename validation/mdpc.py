"""Pattern connectivity: the tests of TTMs, in clean null studies and with planted coupling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np
from msgspec import structs

from chronnect.mdpc.compute.blocks import choose_blocks
from chronnect.mdpc.compute.clusters import Outcome, correct_over_pairs
from chronnect.mdpc.compute.coherence import band_coherence
from chronnect.mdpc.compute.inference import Stacks, answer_questions, stacked
from chronnect.mdpc.compute.pairs import BlockPatterns, Pair, block_patterns
from chronnect.mdpc.compute.parameters import BlockRule, Design, Estimator, RoiPair, Score
from chronnect.mdpc.settings import Grid
from chronnect.prepare.sampling import sampling_matrix
from chronnect.simulate import lagged
from chronnect.stats.permutations import max_t_test, sign_flips
from chronnect.study.designs import Group
from validation.experiments import Experiment, Measures

_Subject = dict[str, list[BlockPatterns]]


@dataclass(frozen=True)
class Study:
    """A simulated study, run in memory by the steps of the workflow."""

    trials: tuple[int, int] = (30, 30)
    coupling: float = 0
    blocks: BlockRule = "matched"
    estimators: Sequence[Estimator] = ("linear", "unidimensional")
    regions: int = 3
    step: float = 0.04
    surrogates: int = 0
    subjects: int = 10
    in_one_group: bool = False
    moves_means: bool = False

    def outcomes(self, rng: np.random.Generator) -> list[Outcome]:
        """Every test's clusters."""
        times = Grid(start=0, stop=0.4, step=self.step).times()
        subjects = [
            self._subject(times, self.coupling * (not self.in_one_group or number % 2), rng)
            for number in range(self.subjects)
        ]
        names = [str(number) for number in range(self.subjects)]
        design = Design(names, None, (), 1000, seed=int(rng.integers(2**31)))
        if not self.surrogates:
            design = structs.replace(
                design,
                contrast=lagged.CONDITIONS,
                groups=[Group("a", names[::2]), Group("b", names[1::2])],
            )
        answers = {
            pair: answer_questions(*self._ttms(subjects, pair, rng), design)
            for pair in combinations(subjects[0], 2)
        }
        return correct_over_pairs(answers, "main", times, 0.05, 0.02)

    def fires(self, rng: np.random.Generator) -> Measures:
        """Whether each test has a significant cluster, of any size, in any pair."""
        fired: dict[str, bool] = {}
        for outcome in self.outcomes(rng):
            name = ": ".join(outcome.question)
            found = {name: any(cluster.significant for cluster in outcome.clusters)}
            if outcome.question.test == "contrast" and self.regions > 2:
                within = any(
                    cluster.significant_within_pair and cluster.shown
                    for cluster in outcome.clusters
                )
                found[f"{name}, corrected within pairs as published"] = within
            fired |= {key: fired.get(key, False) or value for key, value in found.items()}
        return fired

    def _subject(self, times: np.ndarray, coupling: float, rng: np.random.Generator) -> _Subject:
        trials = dict(zip(lagged.CONDITIONS, self.trials, strict=True))
        # The surrogates' test is about any coupling, so there the regions share no background.
        data, conditions = lagged.simulate_subject(
            trials, coupling, rng, shares_noise=not self.surrogates, moves_means=self.moves_means
        )
        analysed = lagged.CONDITIONS[: 1 if self.surrogates else 2]
        runs = [conditions]
        if self.blocks == "run":  # As in the paper: three runs of one condition, one of the other.
            runs = [["coupled"] * (self.trials[0] // 3)] * 3 + [["control"] * self.trials[1]]
        blocks = choose_blocks(runs, analysed, self.blocks, None)
        regions = np.split(data @ sampling_matrix(lagged.TIMES, times, self.step), 3, axis=1)
        named = list(zip(lagged.REGIONS, regions, strict=True))[: self.regions]
        return {name: block_patterns(activity, blocks, seed=0) for name, activity in named}

    def _ttms(
        self, subjects: list[_Subject], pair: RoiPair, rng: np.random.Generator
    ) -> tuple[Stacks, Stacks]:
        ttms, surrogates = {}, {}
        for estimator in self.estimators:
            pairs = [
                Pair(subject[pair[0]], subject[pair[1]], estimator, seed=0) for subject in subjects
            ]
            ttms[str(estimator)] = stacked([job.ttms() for job in pairs])
            if numbers := range(self.surrogates):
                each = [
                    job.surrogates(rng.integers(2**31, size=2).tolist(), numbers) for job in pairs
                ]
                surrogates[str(estimator)] = stacked(each)
        return ttms, surrogates


def unlike_runs(score: Score, is_centred: bool, rng: np.random.Generator) -> Measures:
    """No coupling, where one condition has three runs of unlike offsets, and the other one."""
    times, subjects = Grid(start=0, stop=0.4, step=0.04).times(), []
    runs = [["coupled"] * 10] * 3 + [["control"] * 30]
    run_of = np.repeat(range(4), list(map(len, runs)))
    blocks = choose_blocks(runs, lagged.CONDITIONS, "matched", None)
    for _ in range(10):
        data = lagged.background(len(run_of), rng, shared=0)
        data += rng.normal(size=(4, data.shape[1], 1))[run_of]
        x, y = (
            block_patterns(region, blocks, seed=0, run_of=run_of if is_centred else None)
            for region in np.split(data @ sampling_matrix(lagged.TIMES, times, 0.04), 3, axis=1)[:2]
        )
        subjects.append(Pair(x, y, "linear", 0, score).ttms())
    design = Design(list("0123456789"), lagged.CONDITIONS, (), 1000)
    answers = {("x", "y"): answer_questions({"linear": stacked(subjects)}, {}, design)}
    (outcome,) = correct_over_pairs(answers, "main", times, 0.05, 0)
    return {"contrast": any(cluster.significant for cluster in outcome.clusters)}


def coherence(added: float, rng: np.random.Generator) -> Measures:
    """The contrast in ten subjects, where one condition adds a signal to two regions."""
    differences, bands = [], [("alpha", (8, 16)), ("beta", (16, 30))]
    for _ in range(10):
        means = lagged.background(60, rng)[:, :: len(lagged.REGIONS["frontal"])]
        means[:30, :2] += added * lagged.red_noise((30, 1), lagged.TIMES, rng)
        first, second = (
            band_coherence(half, lagged.TIMES, (0, 0.4), bands) for half in np.split(means, 2)
        )
        differences.append((first - second).ravel())
    corrected = max_t_test(np.array(differences), sign_flips("0123456789", 1000, 0))[2]
    return {"any band and pair": bool(corrected.min() <= 0.05)}


_LINEAR = Study(estimators=["linear"])

_PAIR = replace(_LINEAR, regions=2)
_UNEVEN = replace(_LINEAR, trials=(90, 30))
_SURROGATES = replace(_PAIR, surrogates=10, subjects=8)
_NONLINEAR = Study(estimators=["nonlinear"], regions=2, step=0.1, subjects=8)
_POWER = {
    "coupling": Study(regions=2),
    "surrogates": _SURROGATES,
    "means": Study(estimators=["unidimensional"], regions=2, moves_means=True),
    "nonlinear": _NONLINEAR,
    "one_group": replace(_PAIR, in_one_group=True),
}

EXPERIMENTS = {
    "null": Experiment(Study().fires, false_positives="(coupled|control)$"),
    "null_three_times_the_trials": Experiment(_UNEVEN.fires, false_positives="^contrast.*control$"),
    "null_three_runs_against_one": Experiment(replace(_UNEVEN, blocks="run", regions=2).fires),
    "null_unmatched_trials": Experiment(replace(_UNEVEN, blocks="none", regions=2).fires),
    "null_unlike_runs_pooled": Experiment(
        partial(unlike_runs, "pooled", True), false_positives="."
    ),
    "null_unlike_runs_folds": Experiment(partial(unlike_runs, "folds", True), false_positives="."),
    "null_unlike_runs_pooled_uncentred": Experiment(partial(unlike_runs, "pooled", False), 50),
    "null_nonlinear": Experiment(_NONLINEAR.fires, false_positives="."),
    "null_surrogates": Experiment(_SURROGATES.fires, false_positives="."),
    "null_coherence": Experiment(partial(coherence, 0), false_positives="."),
    **{
        f"{name}_{coupling}": Experiment(replace(study, coupling=coupling).fires, 50)
        for name, study in _POWER.items()
        for coupling in (0.4, 0.6, 0.8)
    },
    **{
        f"coherence_{added}": Experiment(partial(coherence, added), 50) for added in (0.2, 0.4, 0.8)
    },
}
