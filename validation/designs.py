"""The tests of designs on their own: many cells of skewed values, and the intervals' coverage."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import ndimage

from chronnect.results.effects import Cell, Measured, assess
from chronnect.stats.designs import effects_of
from chronnect.stats.sizes import sizes_of
from chronnect.study.designs import Column, Contrast, Design, Group, Variance
from validation.experiments import Experiment, Measures

_CELLS, _PLANTED = 100, 1.0
_Noise = Callable[[tuple[int, ...], np.random.Generator], np.ndarray]


def names_of(count: int) -> list[str]:
    """Some subjects."""
    return list(map(str, range(count)))


def groups_of(*sizes: int) -> list[Group]:
    """The subjects, in their order, as the groups `a`, `b` and so on."""
    members = np.split(np.array(names_of(sum(sizes))), np.cumsum(sizes)[:-1])
    return [Group(name, own.tolist()) for name, own in zip("abc", members, strict=False)]


def column_of(name: str, values: np.ndarray) -> list[Column]:
    """One value for each subject."""
    return [Column(name, dict(zip(names_of(len(values)), values.tolist(), strict=True)))]


def _normal(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Neighbouring cells correlate."""
    values = ndimage.uniform_filter1d(rng.normal(size=(*shape, _CELLS)), 4, mode="wrap")
    return 2 * values


def _skewed(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Log-normal with a skew of 1.75, a mean of 0 and a variance of 1."""
    return (np.exp(_normal(shape, rng) / 2) - np.exp(1 / 8)) / np.sqrt(np.exp(0.5) - np.exp(0.25))


def unequal_groups(
    noise: _Noise, spreads: tuple[float, float], rng: np.random.Generator
) -> Measures:
    """Groups of 8 and 24 with one mean; and again with a difference of 4 in one cell."""
    values = noise((32,), rng) * np.repeat(spreads, [8, 24])[:, None]
    planted = values + 4 * np.outer(np.arange(32) < 8, np.arange(_CELLS) == 0)
    seed = int(rng.integers(2**31))

    def verdicts(own: np.ndarray, variance: Variance) -> dict[str | None, str]:
        design = Design(names_of(32), None, groups_of(8, 24), 500, seed, variance=variance)
        measured = Measured(measure="", noun="", values={"x": own}, cell=_cell, rival="")
        findings = assess(measured, effects_of(design, ["x"])[0], design, checks=True).findings
        return {found.conclusion.source: found.conclusion.verdict for found in findings}

    null = verdicts(values, "unequal")
    return {
        "significant": bool(null),
        "robust": "robust" in null.values(),
        "significant with a pooled variance": bool(verdicts(values, "pooled")),
        "power": verdicts(planted, "unequal").get("0") == "robust",
    }


def _cell(index: int) -> Cell:
    return Cell("", source=str(index))


def coverage(noise: _Noise, rng: np.random.Generator) -> Measures:
    """Whether the interval of one cell, fixed beforehand, holds what was planted there."""
    is_first, level = (np.arange(32) < 8)[:, None], rng.normal(size=(12, 1))
    age, score = 1.5 * is_first + rng.normal(size=(32, 1)), rng.normal(size=(32, 1))
    score[0] = 6
    unequal = noise((32,), rng) * (1 + 2 * is_first)
    within = dict(zip("xyz", level + noise((3, 12), rng), strict=True))
    within["x"] += _PLANTED
    few, many = partial(Design, names_of(12)), partial(Design, names_of(32))
    cases = {
        "contrast": (few(["x", "y"]), within),
        "weights": (few(contrasts=[Contrast("w", {"x": 1, "y": -0.5, "z": -0.5})]), within),
        "omnibus": (few(omnibus=list("xyz")), within),
        "groups": (many(groups=groups_of(8, 24)), {"x": unequal + _PLANTED * is_first}),
        "groups and a covariate": (
            many(groups=groups_of(8, 24), covariates=column_of("age", age[:, 0])),
            {"x": unequal + _PLANTED * is_first + age},
        ),
        "score with an outlier": (
            many(scores=column_of("score", score[:, 0])),
            {"x": noise((32,), rng) + _PLANTED * score},
        ),
    }
    sizes = {
        name: sizes_of(effects_of(design, list(values))[0], values)[0]
        for name, (design, values) in cases.items()
    }
    # Cohen's d of the contrast: a difference of two conditions has a variance of 2.
    held = {
        "contrast, standardised": sizes["contrast"][4] <= _PLANTED / 2**0.5 <= sizes["contrast"][5]
    }
    held |= {name: size[1] <= _PLANTED <= size[2] for name, size in sizes.items()}
    return {name: bool(holds) for name, holds in held.items()}


EXPERIMENTS = {
    "small_group_varies_more": Experiment(partial(unequal_groups, _normal, (2, 1)), 200, "robust"),
    "large_group_varies_more": Experiment(partial(unequal_groups, _normal, (1, 2)), 200, "robust"),
    "uncured_small_group_varies_more_skewed": Experiment(
        partial(unequal_groups, _skewed, (2, 1)), 200
    ),
    "coverage": Experiment(partial(coverage, _normal), 2000),
    "coverage_skewed": Experiment(partial(coverage, _skewed), 2000),
}
