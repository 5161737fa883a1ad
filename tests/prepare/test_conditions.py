"""Events that could be taken for others, and conditions that share them."""

from collections import Counter

import mne
import numpy as np
import pytest

from chronnect.prepare.reading.mne_internals import rate_of_events
from lab import assert_mentions, noise_raw, samples
from writers import SCALP, add_edf, edf_signal, raw_of, scalp_signals, table, told

ONSETS = np.arange(2, 14)


def add_tabled(lab, **columns):
    name = table(lab, f"{len(lab.rows)}.tsv", **{"onset": ONSETS} | columns)
    lab.add(str(len(lab.rows)), noise_raw(SCALP), events=name)


def counts(lab, index=0, **conditions):
    lab.dataset["epochs"]["conditions"] = conditions
    return Counter(lab.prepared(index).conditions)


def test_a_name_is_matched_before_a_code_even_in_a_run_that_lacks_it(bare_lab):
    add_tabled(bare_lab, trial_type=["1", "10", "2"] * 4, value=[1, 2, 3] * 4)
    add_tabled(bare_lab, trial_type=["1", "10"] * 6, value=[1, 2] * 6)
    assert [counts(bare_lab, run, a=1, b=2) for run in (0, 1)] == [{"a": 4, "b": 4}, {"a": 6}]
    add_tabled(bare_lab, trial_type=["rest", "cue"] * 6, value=[1, 2] * 6)
    assert_mentions(bare_lab.problem(), "is an event's name in 0-raw.fif", "2-raw.fif")


def test_names_that_stand_only_in_the_column_value(bare_lab):
    add_tabled(bare_lab, trial_type="STATUS", value=[f"face-{number}" for number in ONSETS])
    assert counts(bare_lab, face="face-2") == {"face": 1}


@pytest.mark.parametrize(
    ("other", "is_near"), [("Go left", True), ("go_left", True), ("go right", False)]
)
def test_a_near_miss_is_told(bare_lab, other, is_near):
    add_tabled(bare_lab, trial_type=["go left"] * 11 + [other])
    assert counts(bare_lab, go="go left") == {"go": 11}
    assert (f"'{other}' differ from 'go left'" in told(bare_lab.prepared())) == is_near


@pytest.mark.parametrize(
    ("shift", "late", "words"),
    [
        (0, 0, ""),
        (1, 0, ""),
        (63, 0.315, "the samples were used"),
        (1000, 0, "The onsets were used"),
    ],
)
def test_onsets_against_samples(bare_lab, shift, late, words):
    add_tabled(bare_lab, sample=200 * ONSETS + shift)
    prepared = bare_lab.prepared()
    assert prepared.onsets == pytest.approx(ONSETS + late)
    assert told(prepared).count(words or "disagree") == bool(words)


@pytest.mark.parametrize(("unit", "high", "code"), [("uV", 12, 12), ("mV", 12, 12), ("V", 3.4, 1)])
def test_a_trigger_channel_with_a_unit(bare_lab, unit, high, code):
    pulses = high * (np.arange(2000) % 200 // 10 == 10)
    add_edf(bare_lab, [*scalp_signals(), edf_signal("DC9", 1.0 * pulses, unit=unit)])
    bare_lab.dataset["epochs"] |= {"trigger": "DC9", "conditions": {"go": code}}
    assert bare_lab.prepared().onsets.tolist() == list(range(1, 20, 2))


def test_codes_under_a_button_are_told_of_and_a_mask_finds_them(bare_lab, rng):
    codes = 5 * (np.arange(1000) % 200 // 20 == 5)
    codes[290:310] += 256
    codes[490:530] += 256
    volts = np.vstack([1e-5 * rng.normal(size=(2, 1000)), codes])
    bare_lab.add("1", raw_of(["Cz", "Pz", "STI101"], volts, types=["eeg", "eeg", "stim"]))
    bare_lab.dataset["epochs"]["conditions"] = {"face": 5}
    prepared = bare_lab.prepared()
    assert (prepared.onsets.tolist(), "`epochs.mask`" in told(prepared)) == ([1, 7, 9], True)
    bare_lab.dataset["epochs"]["mask"] = 255
    assert bare_lab.prepared().onsets.tolist() == [1, 3, 5, 7, 9]


def test_conditions_may_share_trials_unless_they_are_contrasted(lab):
    lab.add("1", noise_raw())
    lab.dataset["epochs"] = {
        "window": [-0.2, 0.5],
        "conditions": {"coupled": "a", "control": "b", "all": ["a", "b"]},
    }
    prepared = lab.prepared()
    assert prepared.conditions[:4] == ["coupled", "all", "control", "all"]
    np.testing.assert_array_equal(samples(prepared)[::2], samples(prepared)[1::2])
    lab.analysis["contrast"] = ["all", "control"]
    assert_mentions(lab.problem(), "0-raw.fif", "at 3.5 s", "both 'all' and 'control'")


def test_two_events_on_one_sample_are_a_trial_of_each_condition(bare_lab):
    raw = noise_raw()
    raw.annotations.append([2, 2.001], [0, 0], ["press", "a"])
    bare_lab.add("1", raw)
    assert counts(bare_lab, tone="a", press="press") == {"tone": 12, "press": 1}


def test_decimated_epochs_keep_their_onsets(bare_lab):
    raw = noise_raw().filter(None, 10)
    bare_lab.add("1", epochs := mne.Epochs(raw, decim=2, preload=True))
    assert bare_lab.prepared().onsets[:2].tolist() == [2, 3.5]
    del epochs._raw_sfreq
    assert rate_of_events(epochs) == 100


def test_eeglabs_epochs_without_events(bare_lab):
    from scipy.io import loadmat, savemat

    mne.Epochs(noise_raw(), preload=True).export(path := bare_lab.folder / "x.set")
    fields = {key: value for key, value in loadmat(path).items() if not key.startswith("_")}
    savemat(path, fields | dict.fromkeys(["event", "epoch"], np.zeros((0, 0))), appendmat=False)
    bare_lab.add("1", None, "x.set")
    del bare_lab.dataset["epochs"]
    assert len(bare_lab.prepared().conditions) == 24


@pytest.mark.parametrize("value", ["bad", -99])
def test_an_events_value_does_not_make_it_a_mark(bare_lab, value):
    add_tabled(bare_lab, trial_type="rating", value=[4, value] * 6)
    assert counts(bare_lab, rated="rating") == {"rated": 12}


def test_an_event_that_a_condition_wants_is_no_bad_span(bare_lab):
    add_tabled(bare_lab, trial_type=["good", "bad", "EDGES"] * 4)
    assert counts(bare_lab, a="good", b="bad", c="EDGES") == {"a": 4, "b": 4, "c": 4}


def test_a_row_without_a_name_leaves_the_others_their_codes(bare_lab):
    add_tabled(bare_lab, trial_type=[None] + ["face"] * 11, value=[255] + [1] * 11)
    assert counts(bare_lab, face=1) == {"face": 11}


def test_a_columns_values_as_pandas_and_people_write_them(bare_lab):
    add_tabled(bare_lab, trial_type="go", load=[1, 2, None] * 4, hand=["left", "Left"] * 6)
    assert counts(bare_lab, low="load=1", left="hand=left") == {"low": 4, "left": 6}
    assert_mentions(told(bare_lab.prepared()), "'Left'", "only in case")


def test_names_that_differ_in_the_order_of_their_tags(bare_lab):
    add_tabled(bare_lab, trial_type=["A/B", "B/A", "A/A", "A/B/loud"] * 3)
    assert counts(bare_lab, same="A/A", switch="A/B") == {"same": 3, "switch": 6}


def test_a_mask_applies_to_tabled_codes_too(bare_lab):
    add_tabled(bare_lab, trial_type=["1", "257", "2"] * 4)
    bare_lab.dataset["epochs"]["mask"] = 255
    assert counts(bare_lab, one=1) == {"one": 8}


@pytest.mark.parametrize(("rest", "samples_held"), [(255, 5), (0, 2000)])
def test_a_port_that_rests_high_or_is_never_reset_beside_an_empty_one(bare_lab, rest, samples_held):
    codes = [1, 1, 1, 3, 1, 3] if rest else [1, 3, 1, 3, 1, 2, 1]
    line = np.full(2000, float(rest))
    for number, code in enumerate(codes, 1):
        line[200 * number :][:samples_held] = code
    header = {"unit": "", "physical_range": (-32768, 32767)}
    ports = [edf_signal("Event", 0 * line, **header), edf_signal("TRIG", line, **header)]
    add_edf(bare_lab, scalp_signals() + ports)
    assert counts(bare_lab, one=1, three=3) == {"one": 4, "three": 2}
