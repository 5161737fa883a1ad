import mne
import numpy as np
import pytest

from lab import assert_mentions, noise_raw, samples, simulated_epochs


@pytest.mark.parametrize(
    ("length", "overlap", "sfreq"), [(2, 0, 200), (1, 0.75, 200), (0.3, 0, 160)]
)
def test_segments_are_mnes(bare_lab, length, overlap, sfreq):
    raw = noise_raw(["Cz", "Pz"], 12, sfreq).set_annotations(mne.Annotations(5.21, 0.22, "BAD"))
    bare_lab.add("1", raw, condition="rest")
    bare_lab.dataset["epochs"] = {"length": length, "overlap": overlap}
    prepared = bare_lab.prepared()
    expected = mne.make_fixed_length_epochs(raw, length, preload=True, overlap=overlap)
    np.testing.assert_allclose(samples(prepared), expected.get_data(), rtol=1e-6)
    np.testing.assert_allclose(prepared.times, expected.times)
    assert set(prepared.conditions) == {"rest"}


def test_resampled_segments_tile_the_recording_and_can_be_rejected(bare_lab):
    raw = noise_raw(["Cz", "Pz"], 10)
    raw[0, 700:705] = 1e-2
    bare_lab.add("1", raw)
    bare_lab.dataset["clean"] = {"resample": 64}
    bare_lab.dataset["epochs"] = {"length": 1, "reject": {"eeg": 1e-3}}
    prepared = bare_lab.prepared()
    assert (len(prepared.times), prepared.onsets.tolist()) == (64, [0, 1, 2, 4, 5, 6, 7, 8, 9])


@pytest.mark.parametrize(
    ("epochs", "parts"),
    [
        ({"length": 2, "window": [0, 1]}, ["`length`", "`window`", "Remove one"]),
        ({"length": 2, "conditions": {"a": "a"}}, ["file's `condition`"]),
        ({"length": 2, "overlap": 2}, ["over 90%"]),
        ({"overlap": 0.5}, ["Give their `length`"]),
        ({"length": 2000}, ["For 2000 ms, write 2"]),
        ({"length": 15}, ["0-raw.fif", "shorter than"]),
    ],
)
def test_a_mistake(bare_lab, epochs, parts):
    bare_lab.add("1", noise_raw(seconds=10))
    bare_lab.dataset["epochs"] = epochs
    assert_mentions(bare_lab.problem(), *parts)


def test_epochs_cannot_be_cut_again(bare_lab):
    bare_lab.add("1", simulated_epochs())
    bare_lab.dataset["epochs"] = {"length": 0.5}
    assert_mentions(bare_lab.problem(), "epochs.length", "cut into epochs already")
