import os

import mne
import numpy as np
import pytest

from lab import assert_mentions, noise_raw, samples, simulated_epochs


def export(lab, name, signals=None):
    signals = noise_raw() if signals is None else signals
    path = lab.folder / name
    signals.save(path) if name.endswith(".fif") else signals.export(path)
    lab.add("1", None, name)
    return path


@pytest.mark.parametrize("name", ["x.fif", "x.edf", "x.bdf", "x.vhdr", "x.set"])
def test_every_format_gives_the_same_trials(bare_lab, name):
    export(bare_lab, name)
    bare_lab.dataset["epochs"]["conditions"] = {"first": "a", "second": "b"}
    prepared = bare_lab.prepared()
    expected = mne.Epochs(noise_raw(), tmin=-0.2, tmax=0.5, baseline=None)
    assert prepared.conditions == ["first", "second"] * 12
    np.testing.assert_allclose(prepared.times, expected.times)
    np.testing.assert_allclose(samples(prepared), expected.get_data(), atol=2e-9)


@pytest.mark.parametrize("name", ["x.fif", "x.set"])
def test_epochs_are_known_by_their_content_and_cropped(bare_lab, name):
    epochs = simulated_epochs(trials=(3, 4))
    export(bare_lab, name, epochs)
    prepared = bare_lab.prepared()
    assert prepared.conditions.count("control") == 4
    np.testing.assert_allclose(samples(prepared), epochs.crop(-0.2, 0.5).get_data(), atol=1e-10)


@pytest.mark.parametrize(
    ("name", "cut"),
    [
        ("x.fif", "x.fif"),
        ("x.edf", "x.edf"),
        ("x.bdf", "x.bdf"),
        ("x.vhdr", "x.eeg"),
        ("x.set", "x.set"),
    ],
)
@pytest.mark.parametrize(("share", "cause"), [(0.5, "truncated"), (0, "empty")])
def test_a_truncated_or_empty_file_is_refused(bare_lab, name, cut, share, cause):
    export(bare_lab, name)
    os.truncate(bare_lab.folder / cut, int(share * (bare_lab.folder / cut).stat().st_size))
    assert_mentions(bare_lab.problem(), "x.", cause)


def test_truncated_epochs_are_refused(bare_lab):
    path = export(bare_lab, "x-epo.fif", simulated_epochs())
    os.truncate(path, path.stat().st_size // 2)
    assert_mentions(bare_lab.problem(), "x-epo.fif", "truncated")


def test_a_missing_eeg_file_is_named(bare_lab):
    export(bare_lab, "x.vhdr").with_suffix(".eeg").unlink()
    assert_mentions(bare_lab.problem(), "x.eeg does not exist")


def test_a_missing_fdt_file_is_named(bare_lab):
    from scipy.io import loadmat, savemat

    path = export(bare_lab, "x.set")
    fields = {key: value for key, value in loadmat(path).items() if not key.startswith("_")}
    fields["data"].astype("<f4").T.tofile(path.with_suffix(".fdt"))
    savemat(path, fields | {"data": "x.fdt"}, appendmat=False)
    assert len(bare_lab.prepared().conditions) == 24
    path.with_suffix(".fdt").unlink()
    assert_mentions(bare_lab.problem(), "x.set", ".fdt", "missing")


@pytest.mark.parametrize(
    ("content", "cure"),
    [
        ("version https://git-lfs.github.com/spec/v1", "git lfs pull"),
        ("/annex/objects/MD5E", "annex get"),
    ],
)
def test_a_pointer_is_named(bare_lab, content, cure):
    export(bare_lab, "x.edf").write_text(content)
    assert_mentions(bare_lab.problem(), "x.edf", cure)


def test_an_average_is_not_taken_for_a_recording(bare_lab):
    export(bare_lab, "x-ave.fif", simulated_epochs().average())
    assert_mentions(bare_lab.problem(), "holds evoked data")


def test_a_split_file_is_one_recording_and_a_namesake_is_another(bare_lab):
    noise_raw(seconds=300).save(bare_lab.folder / "x.fif", split_size="2MB")
    for name in "y.fif", "y-1.fif":
        noise_raw().save(bare_lab.folder / name)
    for path in sorted(bare_lab.folder.glob("*.fif")):
        bare_lab.add("1", None, path.name)
    assert len(bare_lab.rows) > 4
    assert [len(bare_lab.prepared(index).conditions) for index in range(3)] == [198, 24, 24]
    (bare_lab.folder / "x-1.fif").unlink()
    bare_lab.rows = [{"subject": "1", "file": "x.fif"}]
    assert_mentions(bare_lab.problem(), "x-1.fif")
