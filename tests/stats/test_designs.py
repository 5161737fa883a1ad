"""The one implementation of every design, against statsmodels, nilearn, MNE and enumeration."""

from itertools import permutations, product

import mne
import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from nilearn.mass_univariate import permuted_ols
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

from chronnect.stats.designs import effects_of
from chronnect.stats.inference import PermutationTest, parametric_p
from chronnect.stats.sizes import size_of, sizes_of
from chronnect.study.designs import Column, Contrast, Design, Group


def design_of(count, sizes=(), scores=None, covariates=None, **options):
    names = [f"s{number}" for number in range(count)]
    members = np.split(np.array(names), np.cumsum(sizes)[:-1]) if sizes else []

    def columns(given):
        return [
            Column(name, {who: v for who, v in zip(names, values, strict=True) if v == v})
            for name, values in (given or {}).items()
        ]

    groups = [Group(f"g{at}", own.tolist()) for at, own in enumerate(members)]
    return Design(
        names, groups=groups, scores=columns(scores), covariates=columns(covariates), **options
    )


def run(design, values, index=0):
    effect = effects_of(design, list(values))[index]
    return effect, PermutationTest.of(effect, values, design).by_largest()


@pytest.mark.parametrize("variance", ["unequal", "pooled"])
@pytest.mark.parametrize("tested", ["groups", "score"])
def test_the_linear_model_is_statsmodels(rng, tested, variance):
    age, score, sex = rng.uniform(20, 70, 22), rng.normal(size=22), rng.choice(["f", "m", "x"], 22)
    is_first = np.arange(22) < 7
    y = rng.normal(size=(22, 3)) * (1 + 2 * is_first[:, None]) + 0.05 * age[:, None]
    options = {"sizes": (7, 15)} if tested == "groups" else {"scores": {"score": score}}
    design = design_of(
        22, covariates={"age": age, "sex": sex.tolist()}, variance=variance, **options
    )
    effect, ours = run(design, {"a": y})
    x = np.column_stack(
        [is_first if tested == "groups" else score, age, sex == "m", sex == "x", np.ones(22)]
    )
    kind = "nonrobust" if variance == "pooled" else "HC2" if tested == "groups" else "HC3"
    fits = [sm.OLS(own, x).fit(cov_type=kind, use_t=True) for own in y.T]
    assert_allclose(ours.statistic, [fit.tvalues[0] for fit in fits])
    sizes = sizes_of(effect, {"a": y})
    assert_allclose(sizes[:, 0], [fit.params[0] for fit in fits])
    assert_allclose(effect.mean({"a": y}), sizes[:, 0])
    if kind != "HC2":  # There the degrees of freedom are Welch's.
        assert_allclose(sizes[:, 1:3], [fit.conf_int()[0] for fit in fits])
        assert_allclose(parametric_p(effect, {"a": y}, design), [fit.pvalues[0] for fit in fits])


def test_without_covariates_groups_get_welchs_t_interval_and_f(rng):
    y = rng.normal(size=(24, 1)) * np.repeat([3, 1, 2], [5, 11, 8])[:, None]
    samples, design = np.split(y[:, 0], [5, 16]), design_of(24, (5, 11, 8))
    names = [effect.name for effect in effects_of(design, ["a"])]
    assert names == ["a: omnibus", "a: g0 - g1", "a: g0 - g2", "a: g1 - g2"]
    effect, ours = run(design, {"a": y})
    welch = anova_oneway(samples, use_var="unequal")
    assert ours.statistic[0] == pytest.approx(welch.statistic)
    assert parametric_p(effect, {"a": y}, design)[0] == pytest.approx(welch.pvalue, rel=0.05)
    assert run(design_of(24, (5, 11, 8), variance="pooled"), {"a": y})[1].statistic[
        0
    ] == pytest.approx(stats.f_oneway(*samples).statistic)
    effect, ours = run(design, {"a": y}, 2)
    welch = stats.ttest_ind(samples[0], samples[2], equal_var=False)
    assert ours.statistic[0] == pytest.approx(welch.statistic)
    assert size_of(effect, {"a": y[:, 0]}).plain[1:] == pytest.approx(welch.confidence_interval())


@pytest.mark.parametrize("tested", ["groups", "score"])
def test_with_a_pooled_variance_the_corrected_p_is_nilearns(rng, tested):
    age = rng.normal(size=30)
    x = np.arange(30) < 10 if tested == "groups" else age + rng.normal(size=30)
    y = rng.normal(size=(30, 8)) + 2 * age[:, None] + np.outer(x / x.std(), np.linspace(0, 0.8, 8))
    options = {"sizes": (10, 20)} if tested == "groups" else {"scores": {"x": x}}
    design = design_of(
        30, covariates={"age": age}, variance="pooled", permutations=20_000, **options
    )
    theirs = permuted_ols(
        x[:, None] * 1.0,
        y,
        age[:, None],
        n_perm=20_000,
        random_state=0,
        output_type="dict",
        verbose=0,
    )
    ours = run(design, {"a": y})[1]
    assert_allclose(ours.statistic, theirs["t"][0])
    assert_allclose(ours.p_corrected, 10 ** -theirs["logp_max_t"][0], atol=0.03)
    assert ours.p_corrected.min() < 0.05 < 0.5 < ours.p_corrected.max()


def test_balanced_weights_flip_signs_as_mne_does(rng):
    values = dict(zip("abcd", rng.normal(size=(4, 9, 6)), strict=True))
    design = design_of(9, contrasts=[Contrast("i", {"a": 1, "b": -1, "c": -1, "d": 1})])
    sums = values["a"] - values["b"] - values["c"] + values["d"]
    t, p, _ = mne.stats.permutation_t_test(sums, n_permutations="all")
    ours = run(design, values)[1]
    assert_allclose(ours.statistic, t)
    assert_allclose(ours.p_corrected, p, atol=1 / 256)


@pytest.mark.parametrize("weights", [None, [1, -0.5, -0.5]])
def test_conditions_are_permuted_as_by_enumeration(rng, weights):
    y = rng.exponential(size=(5, 3)) + np.array([0.8, 0, 0])
    contrasts = [Contrast("w", dict(zip("abc", weights, strict=True)))] if weights else []
    design = design_of(5, contrasts=contrasts, omnibus=["a", "b", "c"], permutations=20_000)
    ours = run(design, dict(zip("abc", y.T[..., None], strict=True)))[1]
    every = np.array(
        [np.take_along_axis(y, np.array(o), 1) for o in product(permutations(range(3)), repeat=5)]
    )
    null = (
        stats.ttest_1samp(every @ weights, 0, axis=1).statistic
        if weights
        else mne.stats.f_mway_rm(every.transpose(1, 2, 0), [3], "A")[0]
    )
    assert ours.statistic[0] == pytest.approx(null[0])
    assert ours.p[0] == pytest.approx(np.mean(abs(null) >= abs(null[0]) - 1e-9), abs=0.01)


def test_a_subject_without_a_score_or_a_value_is_left_out_of_that_alone(rng):
    score, y = rng.normal(size=12), rng.normal(size=(12, 2))
    score[3], y[5, 1] = np.nan, np.nan
    design = design_of(12, (6, 6), {"score": score}, variance="pooled")
    groups, slope = effects_of(design, ["a"])
    assert sizes_of(groups, {"a": y})[:, 6].tolist() == [12, 11]
    sizes = sizes_of(slope, {"a": y})
    kept = np.delete(range(12), [3, 5])
    r = stats.pearsonr(score[kept], y[kept, 1])
    assert sizes[:, 6].tolist() == [11, 10]
    assert sizes[1, 3:6] == pytest.approx([r.statistic, *r.confidence_interval()])


def test_an_omnibus_test_is_sized_by_its_furthest_conditions(rng):
    values = {
        name: mean + 0.1 * rng.normal(size=10) for name, mean in zip("abc", (1, 3, 0), strict=True)
    }
    (effect,) = effects_of(design_of(10, omnibus=list("abc")), list("abc"))
    interval = stats.ttest_rel(values["b"], values["c"]).confidence_interval(1 - 0.05 / 3)
    assert effect.clearest(values).weights == {"b": 1, "c": -1}
    assert size_of(effect, values).plain[1:] == pytest.approx(interval)


@given(st.integers(0, 1000), st.sampled_from([1e-13, 1e9]), st.integers(0, 3))
def test_no_test_depends_on_units_on_a_covariates_effect_or_on_the_subjects_order(
    seed, unit, index
):
    rng = np.random.default_rng(seed)
    y, age, score = rng.normal(size=(15, 2)), rng.normal(size=15), rng.normal(size=15)
    plain = design_of(15, (4, 5, 6), covariates={"age": age}, permutations=50)
    scaled = design_of(15, (4, 5, 6), {"s": score}, {"age": 7 + age / unit**0.5}, permutations=50)
    first, second = (
        run(plain, {"a": y}, index)[1],
        run(scaled, {"a": unit * (y + 3 * age[:, None])}, index)[1],
    )
    assert_allclose(first, second, rtol=1e-4)
    order = rng.permutation(15)
    shuffled = Design(
        [plain.subjects[at] for at in order], None, plain.groups, 50, covariates=plain.covariates
    )
    assert_allclose(run(shuffled, {"a": y[order]}, index)[1].statistic, first.statistic)


def test_cells_without_variance_are_not_significant(rng):
    y = np.column_stack([np.zeros(12), np.full(12, 0.1), rng.normal(size=12)])
    design = design_of(12, (3, 4, 5), {"s": rng.normal(size=12)}, omnibus=list("abc"))
    for effect in effects_of(design, list("abc")):
        tested = PermutationTest.of(effect, dict.fromkeys("abc", y), design).by_largest()
        assert tested.p_corrected[:2].tolist() == [1, 1]


def test_groups_without_overlap_or_variance_differ_and_rounding_has_no_size():
    y = np.column_stack([np.repeat([0.2, 0.3], 6), np.arange(12) / 10 + 0.2 - np.arange(12) / 10])
    effect, ours = run(design_of(12, (6, 6)), {"a": y})
    assert ours.p_corrected[0] < 0.01 < ours.p_corrected[1] == 1
    assert_allclose(sizes_of(effect, {"a": y})[:, [0, 3]], [[-0.1, np.nan], [0, np.nan]])


def test_a_small_group_that_varies_more_is_not_found_too_often(rng):
    y = rng.normal(size=(32, 1500)) * np.repeat([3, 1], [8, 24])[:, None]
    rates = {
        variance: np.mean(
            run(design_of(32, (8, 24), permutations=300, variance=variance), {"a": y})[1].p <= 0.05
        )
        for variance in ("unequal", "pooled")
    }
    assert rates["unequal"] < 0.07 < 0.15 < rates["pooled"]
