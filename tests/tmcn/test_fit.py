import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import asdict
from scipy import stats

from benchmarks.references import tmcn as reference
from chronnect.simulate import wiring, working_memory
from chronnect.tmcn.compute.anova import anova
from chronnect.tmcn.compute.fit import Components, Trials, fits
from chronnect.tmcn.compute.intervals import MEASURES, compare, find_intervals
from chronnect.tmcn.compute.records import CellRow
from chronnect.tmcn.compute.recruitment import is_new_source, signal_components
from chronnect.tmcn.steps.beamformer import matched_roles
from validation.tmcn import intervals, planted, subject


@given(st.integers(8, 40), st.sampled_from([0.1, 0.15, 0.4]), st.integers(1, 2))
def test_the_fit_is_the_plain_one_for_every_threshold(channels, window, controls):
    rng = np.random.default_rng(channels)
    epochs = 0.3 * rng.normal(size=(39, channels, 80)) + rng.normal(
        size=(channels, 3)
    ) @ rng.normal(size=(3, 80))
    groups = np.array_split(np.arange(25), controls)
    trials = Trials(epochs.transpose(2, 0, 1).astype("f4"), 200, groups, np.arange(25, 39))
    split, found = list(fits(trials, window, [0.6, 0.9], 2, 0))[1]
    assert not set(split.compared) & set(np.concatenate(split.halves))
    for fit, threshold in zip(found, [0.6, 0.9], strict=True):
        expected, t = reference.fit_and_t(epochs, *split, trials.windows(window), threshold)
        np.testing.assert_allclose(fit.T, expected, atol=1e-4)
        np.testing.assert_allclose(compare(fit).t, t, atol=0.01)


def test_a_remainder_joins_the_last_window():
    trials = Trials(np.zeros((200, 1, 1)), 200, [], [])
    assert trials.windows(0.3) == [slice(0, 60), slice(60, 120), slice(120, 200)]


def test_an_interval_needs_its_length_and_its_peak_and_outlasts_a_short_gap():
    levels = [
        (0, 5),
        (9, 9),
        (0, 12),
        (2.8, 20),
        (0, 12),
        (9, 10),
        (0, 9),
        (2.8, 3),
        (0, 10),
        (-9, 10),
        (0, 4),
    ]
    t = np.repeat(*np.transpose(levels)[:1], [count for _, count in levels])
    assert find_intervals(t, 60, 200, 0.01) == [slice(58, 80), slice(90, 104)]


def test_two_added_intervals_are_found_as_two(rng):
    truth = [(0.1, 0.25), (0.62, 0.8)]
    subjects = [intervals(planted(rng, added=1.8, intervals=truth), rng) for _ in range(7)]
    assert [[one.kind for one in found] for found in subjects] == [["recruitment"] * 2] * 7
    edges = np.array([[(one.onset, one.offset) for one in found] for found in subjects])
    # An edge is late where the control itself fits badly. The validation counts such subjects.
    assert np.median(np.abs(edges - truth).max(axis=(1, 2))) < 0.0251


def test_the_scale_and_the_order_of_channels_change_nothing(rng):
    epochs = planted(rng, added=1.8)
    found, again = (
        intervals(one, np.random.default_rng(0)) for one in (epochs, 1e-7 * epochs[:, ::-1])
    )
    assert found
    pd.testing.assert_frame_equal(
        pd.DataFrame(map(asdict, again)), pd.DataFrame(map(asdict, found)), rtol=1e-4
    )


def test_a_source_is_new_also_where_the_control_has_fallen_silent(rng):
    for _ in range(8):
        data = rng.normal(size=(120, 120, 32))
        patterns = rng.normal(size=(2, 32))
        data[:60] += patterns[0]
        data[70:110, 60:] += 0.5 * patterns[1]
        trials = Trials(data.astype("f4"), 200, [np.arange(60)], np.arange(60, 120))
        split = trials.split(0, 0)
        known = signal_components(trials, split.halves)
        assert is_new_source(trials, split, known, slice(70, 110), rng)


def test_a_change_of_gain_is_modulation(rng):
    results = [subject(rng, scale=0.5) for _ in range(8)]
    assert all(one["any interval"] for one in results)
    assert sum(one["recruitment"] for one in results) <= 1


def test_the_beamformer_gets_as_many_trials_of_the_controls_as_of_the_task():
    control, task = matched_roles(list("abtxabtab"), ["a", "b"], "t")
    assert (np.flatnonzero(control).tolist(), np.flatnonzero(task).tolist()) == ([0, 8], [2, 6])


def test_the_anova_of_one_factor_is_scipys(rng):
    cells = pd.DataFrame(rng.normal(size=(20, 4)), columns=MEASURES).assign(
        window=[0.2, 0.3] * 10, threshold=0.8, subject="1"
    )
    cells.loc[3, "onset"] = np.nan
    rows = [CellRow(**row, share_of_repeats=1, n_windows=2) for row in cells.to_dict("records")]
    (table, *_), (scheffe, *_) = anova(rows)
    expected = stats.f_oneway(*(one.onset for _, one in cells.dropna().groupby("window")))
    assert (table.F, table.p, scheffe.p_corrected) == pytest.approx((*expected, expected.pvalue))


def test_the_model_holds_a_shape_through_the_delay_with_attention(rng):
    weights = wiring.wire(rng)
    passive, attentive = (working_memory.run_model(weights, level, 3, rng)[1] for level in (0, 0.3))
    assert 5 * passive.max() < attentive.min()


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 40), st.integers(0, 99))
def test_components_are_those_of_the_svd(times, channels, rank, seed):
    rng, rank = np.random.default_rng(seed), min(rank, times, channels)
    average = rng.normal(size=(times, rank)) @ rng.normal(size=(rank, channels))
    _, amplitudes, axes = np.linalg.svd(average)
    components = Components(average)
    np.testing.assert_allclose(components.powers[:rank], amplitudes[:rank] ** 2, atol=1e-8)
    overlaps = np.abs(components.first(rank) @ axes[:rank].T)
    np.testing.assert_allclose(overlaps, np.eye(rank), atol=1e-5)
