"""The permutation tests of one pair of regions."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from chronnect.mdpc.compute.parameters import Design
from chronnect.stats import permutations as relabel
from chronnect.stats.clusters import ClusterTest, cluster_test, t_threshold
from chronnect.study.seeds import seed_for

_BOTH_SIGNS, _INCREASES = (1, -1), (1,)

# By estimator, then by condition: arrays whose first axis is the subject, NaN where one is missing.
Stacks = Mapping[str, Mapping[str, np.ndarray]]


class Question(NamedTuple):
    """What a test asks. The tests of all pairs that ask the same are corrected together."""

    test: str
    """`contrast`, `estimators`, `groups` or `surrogates`."""
    estimator: str
    """An estimator, or `first - second` for a comparison of two."""
    effect: str
    """A condition, or `first - second` for the contrast."""


class Answer(NamedTuple):
    """The result of a test, and how many subjects it rests on."""

    clusters: ClusterTest
    subjects: int


def answer_questions(ttms: Stacks, surrogates: Stacks, design: Design) -> dict[Question, Answer]:
    """Run every test that the design calls for and that there are enough subjects for."""
    answers = dict(_questions(ttms, surrogates, design))
    return {question: answer for question, answer in answers.items() if answer is not None}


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
    return Answer(cluster_test(t_maps, threshold, signs), int(counts.max()))
