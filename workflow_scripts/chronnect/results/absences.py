"""Sentences for a test that found nothing, or could not have."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.stats.designs import Effect, effects_of, models_of
from chronnect.stats.effects import ByCondition, detectable_size
from chronnect.study.designs import Design
from chronnect.study.problems import counted, in_words


def nothing_found(
    what: str, subjects: Sequence[int], smallest_p: float, alpha: float, where: str = ""
) -> str:
    """Say `what` was tested and `where`, and what groups of so many subjects miss."""
    who = counted(subjects[0], "subject")
    if len(subjects) > 1:
        who = f"groups of {in_words(map(str, subjects))} subjects"
    if smallest_p > alpha:
        return f"{what} could not be significant: with {who}, p cannot fall below {smallest_p:.2g}."
    if sum(subjects) <= len(subjects):
        return f"{what} was not significant{where}, in the one subject."
    return (
        f"{what} was not significant{where}. With {who}, effects below "
        f"{detectable_size(*sorted(subjects)[:2]):.1f} standard deviations are often missed, even "
        "without correction (power under 80%)."
    )


def too_few_subjects(design: Design, also_within: bool = True) -> Iterator[str]:
    """A warning for each of a design's tests that no result could pass."""
    effects = effects_of(design, design.conditions) if also_within else []
    tests = {f"the effect '{own.name}'": own for own in effects if not own.between}
    tests |= {
        f"the groups {in_words(model.groups)}" if model.groups else f"'{model.name}'": Effect(
            "", {"": 1}, model
        )
        for model in models_of(design)
    }
    for name, effect in tests.items():
        least = effect.smallest_p(np.ones(len(design.subjects), bool))
        if least > design.alpha:
            yield (
                f"There are too few subjects to test {name}: p cannot fall below {least:.2g}, and "
                f"`alpha` is {design.alpha:g}."
            )


def unequal_trials(trials: ByCondition, design: Design, cure: str = "") -> list[str]:
    """A caution for tests between subjects, if they differ in their numbers of trials."""
    is_unequal = any(len(np.unique(own[np.isfinite(own)])) > 1 for own in trials.values())
    if not (design.compares_subjects and is_unequal):
        return []
    counts = np.concatenate([own[np.isfinite(own)] for own in trials.values()])
    return [
        f"The subjects have from {counts.min():.0f} to {counts.max():.0f} trials, which were not "
        f"made equal, and these measures depend on that number. {cure}".strip()
    ]
