"""Mistakes in an analysis's design, which show before any job."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from chronnect.study.datasets import DatasetPlan
from chronnect.study.design_settings import BetweenSubjects
from chronnect.study.designs import OMNIBUS, Column, Design, regressors
from chronnect.study.problems import InputError, Key, Problem, in_words, listed, suggest
from chronnect.study.tables import column_name

NAME_IS_TAKEN = "A condition or another effect has this name. Rename the contrast."
_FAR_OUT = 8  # Robust standard deviations, which a code such as -999 exceeds and a true score not.


def design_problems(settings: BetweenSubjects, dataset: DatasetPlan, key: Key) -> Iterator[Problem]:
    """What the design names and the study does not have."""
    present = sorted(set(dataset.groups.values()))
    for name in settings.groups or []:
        if name not in present and dataset.subjects:
            message = f"No subject is in the group '{name}'. {suggest(name, present)}"
            yield Problem(message, (*key, "groups"))
        for other in present:
            if (
                other.casefold() == name.casefold()
                and other not in (settings.groups or [])
                and name in present
            ):
                yield Problem(
                    f"There are groups '{name}' and '{other}'. Spell them alike.", (*key, "groups")
                )
    named = settings.named_conditions()
    taken = {OMNIBUS, " - ".join(named.get("contrast", []))}.union(*named.values())
    for name, _ in settings.weighted_contrasts():
        if name in taken:
            yield Problem(NAME_IS_TAKEN, (*key, "contrasts", name))
    for setting, names in ("correlate", settings.correlate), ("covariates", settings.covariates):
        if len({OMNIBUS, *map(column_name, names)}) <= len(names):
            message = f"A column is named twice, or is named '{OMNIBUS}'. Remove or rename it."
            yield Problem(message, (*key, setting))
        for name in names if dataset.subjects else []:
            try:
                dataset.column(name)
            except InputError as error:
                is_known = any(str(error) == other.message for other in dataset.listing.problems)
                place = (*dataset.key, "subjects") if is_known else (*key, setting)
                yield Problem(str(error), place)


def model_problems(design: Design, key: Key) -> Iterator[Problem]:
    """Scores and covariates that no linear model can tell apart."""
    if design.covariates and not design.compares_subjects:
        message = "Covariates apply to `groups` and `correlate`. Add one of those, or remove this."
        yield Problem(message, (*key, "covariates"))
    for score in design.scores:
        if cause := _problem_with_score(score, design.covariates):
            yield Problem(cause, (*key, "correlate"))
    for pair in combinations(design.groups, 2):
        labels = Column("group", {who: group.name for group in pair for who in group.members})
        names = in_words(group.name for group in pair)
        if cause := _confounding(labels, design.covariates, f"the groups {names}"):
            yield Problem(cause, (*key, "covariates"))
    for column in design.covariates:
        if len(set(column.values.values())) == 1:
            message = f"'{column.name}' is the same in every subject. Remove it."
            yield Problem(message, (*key, "covariates"))


def design_warnings(design: Design) -> Iterator[str]:
    """Who is left out of which test, and values that may be a code for `missing`."""
    grouped = {who for group in design.groups for who in group.members}
    if design.groups and (absent := [who for who in design.subjects if who not in grouped]):
        yield f"These subjects are in none of the compared groups: {listed(absent, 40)}."
    for column in (*design.scores, *design.covariates):
        if absent := [who for who in design.subjects if who not in column.values]:
            yield (
                f"These subjects have no '{column.name}', and are left out of the tests that need "
                f"it: {listed(absent, 40)}."
            )
        yield from _far_out(column)
        counts = Counter(value for value in column.values.values() if isinstance(value, str))
        if alone := [f"'{value}'" for value, count in counts.items() if count == 1]:
            yield (
                f"In '{column.name}', only one subject has {in_words(alone, 'or')}, and so counts "
                "for nothing."
            )


def _problem_with_score(score: Column, covariates: Sequence[Column]) -> str | None:
    if any(isinstance(value, str) for value in score.values.values()):
        return f"'{score.name}' holds categories, not numbers. Compare categories with `groups`."
    if len(set(score.values.values())) == 1:
        return f"'{score.name}' is the same in every subject. Remove it."
    return _confounding(score, covariates, f"the score '{score.name}'")


def _confounding(tested: Column, covariates: Sequence[Column], what: str) -> str | None:
    """Each covariate alone, and then all together, must leave something of what is tested."""
    for some in [*([column] for column in covariates), covariates] if covariates else []:
        subjects = [who for who in tested.values if all(who in own.values for own in some)]
        columns = np.hstack([regressors(column, subjects) for column in (tested, *some)])
        centred = columns - columns.sum(axis=0) / max(1, len(subjects))
        centred /= np.linalg.norm(centred, axis=0).clip(1e-300)
        if not subjects or _rank(centred) == _rank(centred[:, 1:]):
            names = in_words(f"'{column.name}'" for column in some)
            return (
                f"With {names} held constant, nothing is left of {what}: among the subjects who "
                "have all these values, the two cannot be told apart. Remove a covariate, or fill "
                "it in."
            )
    return None


def _rank(columns: np.ndarray) -> int:
    return int(np.linalg.matrix_rank(columns, tol=1e-8))


def _far_out(column: Column) -> Iterator[str]:
    numbers = {who: value for who, value in column.values.items() if not isinstance(value, str)}
    if len(numbers) < 5:
        return
    distances = np.abs(list(numbers.values()) - np.median(list(numbers.values())))
    spread = 1.4826 * np.median(distances) or np.sort(distances)[-2]  # On a scale, most may tie.
    for (subject, value), distance in zip(numbers.items(), distances, strict=True):
        if 0 < _FAR_OUT * spread < distance:
            yield (
                f"Subject {subject}'s '{column.name}' is {value:g}, far from everyone else's. If "
                "that stands for a missing value, write n/a."
            )
