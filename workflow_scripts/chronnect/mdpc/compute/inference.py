"""The permutation tests of one pair of regions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from chronnect.mdpc.compute.parameters import Design
from chronnect.stats import permutations as relabel
from chronnect.stats.clusters import (
    SIDES,
    SIDES_AND_DIAGONAL,
    ClusterTest,
    cluster_test,
    t_threshold,
)
from chronnect.stats.designs import Effect, contrasts_of, effects_of
from chronnect.stats.effects import ByCondition
from chronnect.stats.inference import PermutationTest
from chronnect.study.seeds import seed_for

LEAD = "lead"
_LEAST_BLOCKS = 6  # With fewer, no p reaches 0.05.
_BOTH_SIGNS, _INCREASES = (1, -1), (1,)

# By estimator, then by condition: arrays whose first axis is the subject, NaN where one is missing.
Stacks = Mapping[str, Mapping[str, np.ndarray]]


class Question(NamedTuple):
    """What a test asks. The tests of all pairs that ask the same are corrected together."""

    test: str
    """`contrast`, `effects` (any other of the design), `groups` (if there are two), `estimators` or
    `surrogates`; or, of the lead map, `condition`."""
    estimator: str
    """An estimator, `lead`, or `first - second` for a comparison of two estimators."""
    effect: str
    """A condition, `first - second` for the contrast, or the name of another."""
    between: str = ""
    """The groups or the score, in a test between subjects."""

    @property
    def name(self) -> str:
        """That of the effect."""
        return f"{self.effect}: {self.between}" if self.between else self.effect


class Answer(NamedTuple):
    """The result of a test, and how many subjects it rests on."""

    clusters: ClusterTest
    subjects: int


def stacked(subjects: Sequence[ByCondition]) -> dict[str, np.ndarray]:
    """Each condition's maps of all subjects in one array, with NaN for what a subject lacks."""
    stacks: dict[str, np.ndarray] = {}
    for row, maps in enumerate(subjects):
        for condition, values in maps.items():
            if condition not in stacks:
                stacks[condition] = np.full((len(subjects), *values.shape), np.nan)
            stacks[condition][row] = values
    return stacks


def answer_questions(ttms: Stacks, surrogates: Stacks, design: Design) -> dict[Question, Answer]:
    """Run every test that the design calls for and that there are enough subjects for."""
    answers = dict(_questions(ttms, surrogates, design))
    return {question: answer for question, answer in answers.items() if answer is not None}


def answer_lead_questions(
    leads: ByCondition, design: Design, blocks: Callable[[], ByCondition] = dict
) -> dict[Question, Answer]:
    """The same for lead maps, in which a condition is tested against zero.

    A study's single subject is tested by flipping the signs of its `blocks` of trials instead.
    """
    design = replace(design, neighbours="sides")  # Here, cells of equal lag lie side by side.
    if len(design.subjects) == 1 and any(np.isfinite(maps).any() for maps in leads.values()):
        own = {name: _block_test(shares, design) for name, shares in blocks().items()}
    else:
        own = {name: paired_test(maps, design) for name, maps in leads.items()}
    answers = {Question("condition", LEAD, name): answer for name, answer in own.items() if answer}
    return answers | answer_questions({LEAD: leads}, {}, design)


def _block_test(shares: np.ndarray, design: Design) -> Answer | None:
    if len(shares) < _LEAST_BLOCKS:
        return None
    answer = paired_test(shares, replace(design, subjects=list(map(str, range(len(shares))))))
    return answer and answer._replace(subjects=1)


def effect_of(question: Question, design: Design) -> Effect:
    """What a question is about."""
    effects = effects_of(design, [*design.conditions, question.effect])
    found = (effect for effect in effects if effect.name == question.name)
    return next(found, Effect(question.effect, {question.effect: 1}))


def _question(effect: Effect, estimator: str, design: Design) -> Question:
    if effect.between:
        test = "groups" if effect.between.groups and len(design.groups) == 2 else "effects"
        return Question(test, estimator, effect.within, effect.between.name)
    is_primary = effect.name == " - ".join(design.contrast or [])
    return Question("contrast" if is_primary else "effects", estimator, effect.name)


def _questions(
    ttms: Stacks, surrogates: Stacks, design: Design
) -> Iterator[tuple[Question, Answer | None]]:
    for name, stacks in ttms.items():
        for effect in effects_of(design, list(stacks)):
            yield _question(effect, name, design), effect_test(effect, stacks, design)
    if design.contrast and all(set(design.contrast) <= set(stacks) for stacks in ttms.values()):
        contrast = contrasts_of(design)[0]
        for minuend, other in combinations(ttms, 2):
            change = contrast.per_subject(ttms[minuend]) - contrast.per_subject(ttms[other])
            question = Question("estimators", f"{minuend} - {other}", contrast.name)
            yield question, paired_test(change, design)
    for name, stacks in surrogates.items():
        for condition, shuffled in stacks.items():
            answer = surrogate_test(ttms[name][condition], shuffled, design)
            yield Question("surrogates", name, condition), answer


def paired_test(differences: np.ndarray, design: Design) -> Answer | None:
    """Whether (subjects, times, times) differences are zero, by flipping subjects' signs."""
    return effect_test(Effect("", {"": 1}), {"": differences}, design)


def effect_test(effect: Effect, maps: ByCondition, design: Design) -> Answer | None:
    """The cluster test of an effect in each condition's (subjects, times, times)."""
    values = {name: maps[name].reshape(len(design.subjects), -1) for name in effect.weights}
    seed = seed_for(design.seed, "groups" if effect.between else "flips")
    test = PermutationTest.of(effect, values, replace(design, seed=seed))
    if not test.parts:
        return None
    shape = next(iter(maps.values())).shape[1:]
    batches = (scores.reshape(-1, *shape) for scores in test.batches())
    threshold = test.threshold(design.cluster_alpha).reshape(shape)
    return Answer(cluster_test(batches, threshold, _BOTH_SIGNS, _touching(design)), test.subjects)


def surrogate_test(ttms: np.ndarray, surrogates: np.ndarray, design: Design) -> Answer | None:
    """Whether TTMs exceed their surrogates, by letting any of a subject's maps play the data.

    Flipping the sign of `TTM - mean of surrogates` would be simpler, but TTMs are clipped at zero,
    so that difference is skewed even where nothing is coupled.
    """
    pools = np.concatenate([ttms[:, None], surrogates], axis=1)
    seed, size = seed_for(design.seed, "surrogates"), pools.shape[1]
    members = relabel.pool_draws(design.subjects, size, design.permutations, seed)
    deviations = (pools - pools.mean(axis=1, keepdims=True)).reshape(len(pools), size, -1)
    counts = np.isfinite(ttms).sum(axis=0)
    if counts.max() < 2:
        return None
    batches = relabel.in_batches(members, counts.size)
    t_maps = (relabel.drawn_t(deviations, rows).reshape(-1, *counts.shape) for rows in batches)
    threshold = t_threshold(design.cluster_alpha, counts - 1)
    return Answer(cluster_test(t_maps, threshold, _INCREASES, _touching(design)), int(counts.max()))


def _touching(design: Design) -> np.ndarray:
    return SIDES_AND_DIAGONAL if design.neighbours == "lag" else SIDES
