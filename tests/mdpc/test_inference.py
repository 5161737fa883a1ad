import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage, sparse, stats

from chronnect.mdpc.compute.clusters import correct_over_pairs
from chronnect.mdpc.compute.inference import Question, effect_test, paired_test
from chronnect.mdpc.compute.parameters import Design
from chronnect.stats.designs import effects_of
from chronnect.stats.permutations import smallest_p_of_groups
from chronnect.study.designs import Group

QUESTION = Question("contrast", "linear", "a - b")


def smooth_maps(rng, subjects=9, size=12):
    return ndimage.gaussian_filter(rng.normal(size=(subjects, size, size)), (0, 1, 1))


def design(subjects, **options):
    return Design([str(number) for number in range(subjects)], ["a", "b"], **options)


def group_test(maps, first, **options):
    names = design(len(maps)).subjects
    groups = [Group("x", names[:first]), Group("y", names[first:])]
    plan = design(len(maps), groups=groups, **options)
    return effect_test(effects_of(plan, ["a"])[0], {"a": maps}, plan)


def outcomes_of(answers):
    times = np.arange(len(answers[0].clusters.t)) / 40
    by_pair = {("x", str(index)): {QUESTION: answer} for index, answer in enumerate(answers)}
    return correct_over_pairs(by_pair, "main", times, 0.05, 0.02)


def test_clusters_and_p_values_are_mnes(rng):
    maps = smooth_maps(rng)
    maps[:, 2:6, 5:9] += 0.3
    maps[:, 8:, :3] -= 0.3
    t, clusters, p, _ = mne.stats.permutation_cluster_1samp_test(
        maps, n_permutations=5000, out_type="mask", verbose="error"
    )
    (ours,) = outcomes_of([paired_test(maps, design(9, neighbours="sides"))])
    assert_allclose(ours.t, t)
    expected = {cells.tobytes(): value for cells, value in zip(clusters, p, strict=True)}
    assert {one.cells.tobytes(): one.p for one in ours.clusters} == pytest.approx(expected)
    assert min(p) < 0.05 < max(p)


def test_cells_without_variance_have_a_t_of_zero(rng):
    maps = smooth_maps(rng)
    maps[:, 0, :2] = 0, 0.1
    assert paired_test(maps, design(9)).clusters.t[0, :2].tolist() == [0, 0]


def test_a_missing_subject_is_left_out_of_t(rng):
    maps = smooth_maps(rng)
    maps[3] = np.nan
    answer = paired_test(maps, design(9))
    assert answer.subjects == 8
    assert_allclose(answer.clusters.t, stats.ttest_1samp(np.delete(maps, 3, 0), 0).statistic)


def test_pairs_share_their_flips_so_a_copy_costs_nothing_and_another_pair_does(rng):
    maps = smooth_maps(rng, 20)
    maps[:, 2:5, 2:5] += 0.15
    answers = [paired_test(one, design(20)) for one in (maps, maps, smooth_maps(rng, 20))]
    with_copy, with_other = (outcomes_of(some)[0].clusters[0] for some in (answers[:2], answers))
    assert with_copy.p == with_copy.p_corrected == with_other.p < with_other.p_corrected


@pytest.mark.parametrize(("size", "shown"), [(12, False), (13, True)])
def test_a_cluster_is_shown_from_13_of_576_cells(rng, size, shown):
    maps = np.zeros((8, 24, 24))
    maps[:, 5, :size] = rng.normal(1, 0.1, (8, size))
    (cluster,) = outcomes_of([paired_test(maps, design(8))])[0].clusters
    assert cluster.shown == shown


def test_with_a_pooled_variance_groups_are_compared_by_students_t(rng):
    maps = smooth_maps(rng, 14)
    maps[:6, 2:6, 2:6] += 0.8
    (ours,) = outcomes_of([group_test(maps, 6, variance="pooled")])
    assert_allclose(ours.t, stats.ttest_ind(maps[:6], maps[6:]).statistic)
    (found,) = ours.significant_clusters()
    assert found.cells[2:6, 2:6].all()


def test_a_network_holds_the_summed_t_of_its_window(rng):
    maps = np.zeros((8, 24, 24))
    maps[:, 2:6, 2:6] = rng.normal(-1, 0.1, (8, 4, 4))
    (outcome,) = outcomes_of([paired_test(maps, design(8))])
    (link,) = outcome.links({"early": (0, 0.25), "late": (0.25, 0.5)})
    assert (link.window, link.sign) == ("early", -1)
    assert link.summed_t == pytest.approx(outcome.t.sum())


def test_cells_of_equal_lag_join_as_with_that_adjacency_in_mne(rng):
    maps = smooth_maps(rng) + 0.5 * (np.eye(12, k=3) + np.eye(12)[::-1] * (np.arange(12) < 4))
    x, y = np.indices((12, 12)).reshape(2, -1)
    across, down = x[:, None] - x, y[:, None] - y
    touch = (abs(across) + abs(down) == 1) | ((across == down) & (abs(down) == 1))
    _, clusters, p, _ = mne.stats.permutation_cluster_1samp_test(
        maps.reshape(9, -1), n_permutations=5000, adjacency=sparse.coo_array(touch), verbose="error"
    )
    (ours,) = outcomes_of([paired_test(maps, design(9))])
    expected = {tuple(sorted(cells[0])): value for cells, value in zip(clusters, p, strict=True)}
    assert {tuple(np.flatnonzero(one.cells)): one.p for one in ours.clusters} == pytest.approx(
        expected
    )
    assert ours.clusters[0].cells.diagonal(3).all()


@pytest.mark.parametrize(("sizes", "least"), [((3, 4), 1 / 35), ((3, 3), 2 / 20), ((2, 5), 1 / 21)])
def test_the_smallest_p_of_two_groups_is_reached(rng, sizes, least):
    maps = 0.1 * smooth_maps(rng, sum(sizes))
    maps[: sizes[0]] += 1
    (ours,) = outcomes_of([group_test(maps, sizes[0])])
    assert smallest_p_of_groups(*sizes) == least == pytest.approx(ours.clusters[0].p, rel=0.25)
