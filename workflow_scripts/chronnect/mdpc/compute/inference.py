"""The permutation tests of one pair of regions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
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
from chronnect.stats.effects import ByCondition, Effect
from chronnect.study.seeds import seed_for

LEAD = "lead"
_LEAST_BLOCKS = 6  # With fewer, no p reaches 0.05.
_BOTH_SIGNS, _INCREASES = (1, -1), (1,)

# By estimator, then by condition: arrays whose first axis is the subject, NaN where one is missing.
Stacks = Mapping[str, Mapping[str, np.ndarray]]


class Question(NamedTuple):
    """What a test asks. The tests of all pairs that ask the same are corrected together."""

    test: str
    """`contrast`, `estimators`, `groups` or `surrogates`; or, of the lead map, `condition`."""
    estimator: str
    """An estimator, `lead`, or `first - second` for a comparison of two estimators."""
    effect: str
    """A condition, or `first - second` for the contrast."""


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
    """What a question is about, as weights of the conditions and members of the groups."""
    weights = {question.effect: 1}
    if design.contrast and question.effect == " - ".join(design.contrast):
        weights = dict(zip(design.contrast, (1, -1), strict=True))
    groups = design.groups if question.test == "groups" else ()
    return Effect(weights, [np.flatnonzero(np.isin(design.subjects, own)) for own in groups])


def _questions(
    ttms: Stacks, surrogates: Stacks, design: Design
) -> Iterator[tuple[Question, Answer | None]]:
    effects = {(name, condition): maps for name in ttms for condition, maps in ttms[name].items()}
    if design.contrast and all(set(design.contrast) <= set(stacks) for stacks in ttms.values()):
        first, second = design.contrast
        effect = f"{first} - {second}"
        differences = {name: stacks[first] - stacks[second] for name, stacks in ttms.items()}
        for name, difference in differences.items():
            effects[name, effect] = difference
            yield Question("contrast", name, effect), paired_test(difference, design)
        for minuend, other in combinations(differences, 2):
            change = differences[minuend] - differences[other]
            yield (
                Question("estimators", f"{minuend} - {other}", effect),
                paired_test(change, design),
            )
    for (name, effect), maps in effects.items() if design.groups else ():
        yield Question("groups", name, effect), group_test(maps, design)
    for name, stacks in surrogates.items():
        for condition, shuffled in stacks.items():
            answer = surrogate_test(ttms[name][condition], shuffled, design)
            yield Question("surrogates", name, condition), answer


def paired_test(differences: np.ndarray, design: Design) -> Answer | None:
    """Whether (subjects, times, times) differences are zero, by flipping subjects' signs."""
    signs = relabel.sign_flips(design.subjects, design.permutations, seed_for(design.seed, "flips"))
    values = differences.reshape(len(differences), -1)
    return _test(partial(relabel.flipped_t, values), signs, differences, design)


def group_test(maps: np.ndarray, design: Design) -> Answer | None:
    """Whether two groups' maps differ, by dealing the subjects into groups anew."""
    first, second = (set(members) for members in design.groups)
    present = np.isfinite(maps).any(axis=(1, 2)) & np.isin(design.subjects, list(first | second))
    subjects = np.array(design.subjects)[present].tolist()
    in_first = np.isin(subjects, list(first))
    if min(in_first.sum(), (~in_first).sum()) < 2:
        return None
    seed = seed_for(design.seed, "groups")
    values = maps[present].reshape(len(subjects), -1)
    members = relabel.regroupings(subjects, in_first, design.permutations, seed)
    return _test(partial(relabel.regrouped_t, values), members, maps[present], design, means=2)


def surrogate_test(ttms: np.ndarray, surrogates: np.ndarray, design: Design) -> Answer | None:
    """Whether TTMs exceed their surrogates, by letting any of a subject's maps play the data.

    Flipping the sign of `TTM - mean of surrogates` would be simpler, but TTMs are clipped at zero,
    so that difference is skewed even where nothing is coupled.
    """
    pools = np.concatenate([ttms[:, None], surrogates], axis=1)
    seed, size = seed_for(design.seed, "surrogates"), pools.shape[1]
    members = relabel.pool_draws(design.subjects, size, design.permutations, seed)
    deviations = (pools - pools.mean(axis=1, keepdims=True)).reshape(len(pools), size, -1)
    return _test(partial(relabel.drawn_t, deviations), members, ttms, design, signs=_INCREASES)


def _test(
    statistic: Callable[[np.ndarray], np.ndarray],
    relabellings: np.ndarray,
    maps: np.ndarray,
    design: Design,
    means: int = 1,
    signs: tuple[int, ...] = _BOTH_SIGNS,
) -> Answer | None:
    counts = np.isfinite(maps).sum(axis=0)
    if counts.max() <= means:
        return None
    batches = relabel.in_batches(relabellings, counts.size)
    t_maps = (statistic(rows).reshape(-1, *counts.shape) for rows in batches)
    threshold = t_threshold(design.cluster_alpha, counts - means, signs)
    touching = SIDES_AND_DIAGONAL if design.neighbours == "lag" else SIDES
    return Answer(cluster_test(t_maps, threshold, signs, touching), int(counts.max()))
