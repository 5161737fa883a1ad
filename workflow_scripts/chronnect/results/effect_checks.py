"""The checks that any analysis can put an effect through. Values are (subjects, cells)."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chronnect.results.findings import Check, outcome_of
from chronnect.stats.designs import Between, Effect
from chronnect.stats.effects import ByCondition
from chronnect.stats.inference import PermutationTest, parametric_p
from chronnect.study.designs import Design

_ONE_SUBJECT = "the influence of one subject"


class Witness(NamedTuple):
    """A second measure, which an ordinary cause would not move, and which must show the effect."""

    check: str
    rival: str
    what: str
    """It begins the sentence `..., the effect must be significant too`."""
    values: ByCondition
    least_share: float = 0
    """Of the effect, which must remain. Only a witness in the measure's own units has one."""


class Nuisance(NamedTuple):
    """Something that moves the measure, and may differ between subjects as their groups do."""

    check: str
    rival: str
    what: str
    values: ByCondition
    """One a subject."""


def trials_as_nuisance(trials: ByCondition) -> Nuisance:
    """A measure's bias, and its noise, fall with the inverse of the number of trials."""
    inverse = {name: 1 / counts for name, counts in trials.items()}
    return Nuisance(
        "amount", "a difference in the number of trials", "the number of trials", inverse
    )


def column(values: ByCondition, index: int | np.ndarray) -> dict[str, np.ndarray]:
    """One cell's values, or some cells'."""
    return {name: own[:, index] for name, own in values.items()}


def witnessed(witness: Witness, effect: Effect, values: ByCondition, design: Design) -> list[Check]:
    """For each significant cell. The p is corrected over them, or one in twenty would pass."""
    p = PermutationTest.of(effect, witness.values, design).by_largest().p_corrected
    is_present, checks = np.isfinite(effect.per_subject(witness.values)), []
    for index, own_p in enumerate(p):
        if np.isnan(own_p) or effect.smallest_p(is_present[:, index]) > design.alpha:
            detail = f"{witness.what}, too few subjects have a value."
            checks.append(Check(witness.check, "not_possible", detail, witness.rival))
            continue
        shown = effect.clearest(own := column(values, index))
        share = float(shown.mean(column(witness.values, index)) / shown.mean(own))
        detail = f"{witness.what}, the effect must be significant too: corrected p = {own_p:.2g}."
        if witness.least_share:
            detail += f" Of its size, {share:.0%} remains; {witness.least_share:.0%} must."
        elif share <= 0:
            detail += " It runs the other way."
        holds = bool(own_p <= design.alpha and share > witness.least_share)
        checks.append(Check(witness.check, outcome_of(holds), detail, witness.rival))
    return checks


def held_constant(
    nuisance: Nuisance, effect: Effect, values: ByCondition, design: Design
) -> list[Check]:
    """For each cell, with the nuisance as a further covariate. There is none if it is constant."""
    assert effect.between is not None
    levels, model = effect.stacked(nuisance.values).mean(axis=1), effect.between.model
    if len(np.unique(levels[np.isfinite(levels) & model.is_known])) < 2:
        return []
    model = replace(model, covariates=np.column_stack([model.covariates, levels]))
    adjusted = replace(effect, between=replace(effect.between, model=model))
    checks = []
    for index, p in enumerate(parametric_p(adjusted, values, design)):
        holds, detail = False, f"The subjects differ in {nuisance.what} just as in what is tested."
        if np.isfinite(p):
            own = column(values, index)
            shown = adjusted.clearest(own)
            plain = replace(shown, between=_unadjusted(shown))
            holds = bool(p <= design.alpha and shown.mean(own) * plain.mean(own) > 0)
            detail = f"With {nuisance.what} held constant, the effect must remain: p = {p:.2g}."
        checks.append(Check(nuisance.check, outcome_of(holds), detail, nuisance.rival))
    return checks


def _unadjusted(effect: Effect) -> Between:
    assert effect.between is not None
    model = effect.between.model
    return replace(effect.between, model=replace(model, covariates=model.covariates[:, :-1]))


def with_own_variances(
    effect: Effect,
    values: ByCondition,
    design: Design,
    p_of: Callable[[PermutationTest], np.ndarray],
) -> list[Check]:
    """For the cells that `p_of` picks from all. Groups of one size are safe, and have none."""
    if not (effect.between and effect.between.groups):
        return []
    is_present = np.isfinite(effect.per_subject(values)).any(axis=1)
    if not np.ptp(effect.between.model.members[is_present].sum(axis=0)):
        return []
    checks, rival = [], "a smaller group that varies more"
    for p in p_of(PermutationTest.by_flips(effect, values, design)):
        detail = (
            "The effect must also be significant when residuals are flipped instead of permuted, "
            f"which leaves each group its own variance: corrected p = {p:.2g}."
        )
        checks.append(Check("variance", outcome_of(bool(p <= design.alpha)), detail, rival))
    return checks


def without_each_subject(
    effect: Effect, values: ByCondition, design: Design, retested: Iterable[float]
) -> list[Check]:
    """For each cell of a slope, which one subject far from the rest can make. Others have none.

    These cells were selected by the effect, which flatters their p without any subject. So the
    whole test is also `retested` without the subject whose score is the most extreme.
    """
    if not effect.is_slope:
        return []
    sums, p = effect.per_subject(values), []
    slope = replace(effect, weights={"": 1})
    for subject in (present := np.flatnonzero(np.isfinite(sums).any(axis=1))):
        rest = {"": np.where(np.arange(len(sums))[:, None] == subject, np.nan, sums)}
        p.append(parametric_p(slope, rest, design))
    checks = []
    for own, again in zip(np.transpose(p), retested, strict=True):
        if np.isnan([*own, again]).any():
            detail = "There are too few subjects, or different scores, to leave one out."
            checks.append(Check("one_subject", "not_possible", detail, _ONE_SUBJECT))
            continue
        detail = (
            "The slope must be significant, without correction, whichever subject is left out. Its "
            f"largest p is {own.max():.2g}, without {design.subjects[present[own.argmax()]]}. "
            f"So must the whole test be without the most extreme score: p = {again:.2g}."
        )
        holds = bool(max(own.max(), again) <= design.alpha)
        checks.append(Check("one_subject", outcome_of(holds), detail, _ONE_SUBJECT))
    return checks
