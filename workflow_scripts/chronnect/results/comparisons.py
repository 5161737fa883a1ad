"""An effect in words, and each subject's part in it."""

import numpy as np

from chronnect.results.findings import SubjectValues, with_interval
from chronnect.stats.designs import Effect
from chronnect.stats.effects import ByCondition, Estimate
from chronnect.stats.sizes import Size
from chronnect.study.designs import Design
from chronnect.study.problems import in_words


def compared(effect: Effect, shown: Effect, sign: int, more: str = "more") -> str:
    """Where something holds, or holds `more`. Of an omnibus test, one pair is `shown`."""
    if not effect.is_omnibus:
        return _compared(effect, sign, more)
    levels = effect.between.groups if effect.between else list(map(repr, effect.weights))
    return f"{_compared(shown, sign, more)}, the largest difference among {in_words(levels)}"


def _compared(effect: Effect, sign: int, more: str) -> str:
    if (between := effect.between) is None:
        return (
            _scope(effect)
            if len(effect.weights) == 1
            else f"{more} {_sides(effect, sign, 'than in')}"
        )
    if between.groups:
        who = "in group {} than in group {}".format(*between.groups[::sign])
    else:
        who = f"in subjects with a {'higher' if sign > 0 else 'lower'} {between.name}"
    held = f", with {in_words(between.covariates)} held constant" * bool(between.covariates)
    if len(effect.weights) == 1:
        return f"{more} {who}, {_scope(effect)}{held}"
    # More of a negative difference would read as more coupling, where there is less.
    lead_in = "to a degree whose" if more == "more" else "such that its"
    return f"{lead_in} difference, {_sides(effect, 1, 'minus')}, is more positive {who}{held}"


def _scope(effect: Effect) -> str:
    return f"in '{next(iter(effect.weights))}'"


def _sides(effect: Effect, sign: int, against: str) -> str:
    higher, lower = (
        in_words(f"'{name}'" for name, weight in effect.weights.items() if side * weight > 0)
        for side in (sign, -sign)
    )
    weighted = f", as weighted by the contrast '{effect.within}'" * (len(effect.weights) > 2)
    return f"in {higher} {against} {lower}{weighted}"


def signed(size: Estimate, sign: int) -> Estimate:
    """The size as seen from the side that a statement names first."""
    return size if sign > 0 else Estimate(-size.value, -size.high, -size.low)


def size_in_words(effect: Effect, values: ByCondition, size: Size, sign: int) -> str:
    """A difference is given as its statement names the two sides, and a slope with its sign."""
    if effect.between and effect.is_slope:
        name = "partial r" if effect.between.covariates else "r"
        slope = f"a slope per unit of {effect.between.name} of {with_interval(*size.plain)}"
        return slope + _standardised(name, size.standardised.value)
    is_difference = effect.between or len(effect.weights) > 1
    plain = "a difference of " * bool(is_difference) + with_interval(*signed(size.plain, sign))
    return (
        _two_sides(effect, values, sign)
        + plain
        + _standardised("d", sign * size.standardised.value)
    )


def _two_sides(effect: Effect, values: ByCondition, sign: int) -> str:
    """The two conditions' or groups' means, where the effect is just their difference."""
    parts, weights = effect.parts(values), np.array(list(effect.weights.values()))
    if effect.between and not effect.between.covariates:
        higher, lower = (parts @ weights)[::sign]
    elif not effect.between and sorted(weights) == [-1, 1]:
        lower, higher = parts[0, np.argsort(sign * weights)]
    else:
        return ""
    return f"{higher:.2g} against {lower:.2g}, "


def _standardised(name: str, value: float) -> str:
    return f", {name} = {value:.2g}" * bool(np.isfinite(value))


def subject_values(
    effect: Effect, values: ByCondition, design: Design, label: str
) -> SubjectValues:
    """From one value a subject: each condition's, or their weighted sum by group or by score."""
    sums = effect.per_subject(values)
    kept, between = np.isfinite(sums), effect.between
    subjects = np.array(design.subjects, object)[kept].tolist()
    if between is None:
        each = effect.stacked(values)[kept].T
        return SubjectValues(label, subjects, list(effect.weights), each.tolist())
    label = f"{label}, {effect.within}"
    if between.groups:
        each = np.where(between.model.members.T == 1, sums, np.nan)[:, kept]
        return SubjectValues(label, subjects, list(between.groups), each.tolist())
    scores = between.model.tested[kept, 0].tolist()
    return SubjectValues(label, subjects, [between.name], [sums[kept].tolist()], scores)


def in_sentence(noun: str) -> str:
    """A measure's name without its initial capital, unless it is an abbreviation."""
    return noun if noun[:2].isupper() else noun[:1].lower() + noun[1:]
