import mne
import numpy as np
import pytest

from lab import REAL_DATA, assert_mentions, noise_raw, samples, simulated_epochs

CAP = mne.channels.make_standard_montage("biosemi32")


def scalp_raw(rng, seconds=90):
    """Many smooth sources, a response over Oz at 0.1 s after each event, and its topography."""
    raw = noise_raw(CAP.ch_names, seconds).set_montage(CAP)
    places = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    maps = np.exp(-((np.linalg.norm(places[:, None] - places, axis=2) / 0.06) ** 2))
    response = sum(np.exp(-(((raw.times - at - 0.1) / 0.03) ** 2)) for at in raw.annotations.onset)
    sources = rng.laplace(size=(32, raw.n_times))
    sources[CAP.ch_names.index("Oz")] += 4 * response
    raw[:, :] = 3e-6 * maps @ sources + raw.get_data() / 20
    return raw, maps


def test_the_steps_equal_mnes_in_the_documented_order(bare_lab, rng):
    raw, _ = scalp_raw(rng, 40)
    bare_lab.add("1", raw, bads="C3")
    steps = {"interpolate": True, "notch": 50, "bandpass": [1, 45], "reference": "average"}
    bare_lab.dataset["clean"] = steps | {"resample": 100}
    prepared = bare_lab.prepared()
    raw.info["bads"] = ["C3"]
    raw.interpolate_bads().notch_filter(50).filter(1, 45).set_eeg_reference().resample(100)
    expected = mne.Epochs(raw, tmin=-0.2, tmax=0.5, baseline=None).get_data()
    np.testing.assert_allclose(samples(prepared), expected, atol=1e-10)
    ranks = {step: rank["eeg"] for step, rank in prepared.details.ranks.items()}
    assert ranks == {"recorded": 31, "bads": 31, "reference": 30}
    assert prepared.details.repaired_channels == {"C3": "listed as bad"}


def test_the_rank_that_earlier_cleaning_cost_is_seen_through_float32(bare_lab):
    bare_lab.add("1", simulated_epochs().set_eeg_reference())
    assert bare_lab.prepared().details.ranks == {"recorded": {"eeg": 17}}


def test_a_reference_channel_is_left_out(bare_lab):
    raw = noise_raw(["Cz", "Pz", "M1"])
    bare_lab.add("1", raw)
    bare_lab.dataset |= {"clean": {"reference": "m1"}, "epochs": {}}
    np.testing.assert_allclose(samples(bare_lab.prepared())[0], raw[:2][0] - raw[2][0], atol=1e-10)


@pytest.mark.parametrize("is_cut", [False, True])
def test_blinks_are_removed_and_the_response_survives(bare_lab, rng, is_cut):
    raw, maps = scalp_raw(rng)
    truth = mne.Epochs(raw.copy(), tmin=-0.2, tmax=0.5, baseline=None).get_data()
    blinks = sum(np.exp(-(((raw.times - at) / 0.08) ** 2)) for at in rng.uniform(0, 90, 40))
    raw[:, :] = raw.get_data() + 1.5e-4 * np.outer(
        maps[0] + maps[CAP.ch_names.index("Fp2")], blinks
    )
    epochs = mne.Epochs(raw, tmin=-0.2, tmax=0.5, baseline=None, preload=True)
    bare_lab.add("1", epochs if is_cut else raw)
    bare_lab.dataset["clean"] = {"ica": True}
    prepared = bare_lab.prepared()
    found, oz = samples(prepared), CAP.ch_names.index("Oz")
    planted = (epochs.get_data() - truth)[:, 0].ravel()
    left = (found - truth)[:, 0].ravel()
    assert abs(np.polyfit(planted, left, 1)[0]) < 0.05
    assert found[:, oz, 60].mean() == pytest.approx(truth[:, oz, 60].mean(), rel=0.05)
    assert (len(prepared.details.components), prepared.details.ranks["ica"]) == (
        1,
        {"eeg": 31},
    )
    assert np.array_equal(samples(bare_lab.prepared()), found)


def test_only_a_noisy_channel_is_called_noisy(bare_lab, rng):
    raw, _ = scalp_raw(rng, 30)
    raw["P3", :] = 1e-4 * rng.normal(size=raw.n_times)
    bare_lab.add("1", raw)
    bare_lab.dataset["clean"] = {"noisy": 2}
    assert bare_lab.prepared().details.lost_channels == {"P3": "noisy"}


def test_maxwell_filtering_undoes_a_head_movement_and_removes_a_far_field(bare_lab, rng):
    info = mne.channels.read_meg_canonical_info("neuromag")
    raw = noise_raw(info.ch_names, 6, 500, info.get_channel_types())
    for ours, theirs in zip(raw.info["chs"], info["chs"], strict=True):
        ours.update(loc=theirs["loc"], coil_type=theirs["coil_type"])
    raw.info["dev_head_t"] = mne.Transform("meg", "head")
    sphere = mne.make_sphere_model((0, 0, 0.0), None)
    dipole = mne.Dipole([0], [[0.03, 0, 0.04]], [1], [[0, 1.0, 0]], [1])

    def field(shift):
        moved = raw.info.copy()
        moved["dev_head_t"] = mne.Transform("meg", "head", mne.transforms.translation(x=shift))
        return 1e-7 * mne.make_forward_dipole(dipole, sphere, moved)[0]["sol"]["data"]

    source = np.sin(40 * raw.times)
    is_mag = np.array(raw.get_channel_types()) == "mag"
    uniform = is_mag * np.array([channel["loc"][11] for channel in info["chs"]])
    raw[:, :] = np.where(raw.times < 3, field(0), field(0.01)) * source
    raw[:, :] = raw.get_data() + 1e-11 * np.outer(uniform, rng.normal(size=raw.n_times))
    raw[:, :] = raw.get_data() + np.where(is_mag, 4e-14, 5e-12)[:, None] * rng.normal(
        size=(306, 3000)
    )
    positions = np.zeros((3, 10))
    positions[:, 0], positions[2, 4] = [0, 2.998, 3], 0.01
    mne.chpi.write_head_pos(bare_lab.folder / "x.pos", positions)
    bare_lab.add("1", raw, head_position="x.pos", bads=raw.ch_names[5])
    maxwell = {"movement": True, "window": 3, "origin": [0, 0, 0]}
    bare_lab.dataset |= {"clean": {"maxwell": maxwell}, "epochs": {}}
    prepared = bare_lab.prepared()
    moved = samples(prepared)[0, is_mag, 1600:]
    truth = field(0)[is_mag, 0]
    assert (np.polyfit(source[1600:], moved.T, 1)[0] - truth).std() < 0.05 * truth.std()
    assert moved.std() < 0.05 * raw.get_data("mag").std()
    assert (field(0.01) - field(0))[is_mag].std() > 0.15 * field(0)[is_mag].std()
    assert (len(prepared.channels), prepared.details.ranks["maxwell"]["meg"] <= 80) == (
        306,
        True,
    )
    maxwell["window"] = 0.5
    assert_mentions(bare_lab.problem(), "250 independent samples", "Raise `window`")


@pytest.mark.parametrize(
    ("settings", "parts"),
    [
        ({"clean": {"bandpass": [1, 100]}}, ["clean.bandpass", "Nyquist", "0-raw.fif"]),
        ({"clean": {"bandpass": [1, 45], "resample": 80}}, ["clean.resample", "Nyquist"]),
        ({"clean": {"bandpass": [45, 1]}}, ["Swap"]),
        ({"clean": {"notch": "line"}}, ["Write 50 or 60"]),
        ({"clean": {"reference": "averge"}}, ["Did you mean 'average'?"]),
        ({"clean": {"montage": "colin27_105"}}, ["clean.montage", "Did you mean"]),
        ({"clean": {"montage": "EGI_256"}}, ["none of its EEG channels"]),
        ({"clean": {"interpolate": True}}, ["Give a `montage`"]),
        ({"clean": {"ica": {"eyes": "VEOG"}}}, ["no channel 'VEOG'"]),
        ({"clean": {"ica": {"treshold": 0.5}}}, ["Did you mean 'threshold'?"]),
        ({"clean": {"maxwell": True}}, ["continuous MEG"]),
        ({"clean": {"bads": "O11"}}, ["clean.bads", "Did you mean 'O1'?"]),
        (
            {"epochs": {"window": [0, 1], "reject": {"seeg": 1e-4}}},
            ["no channel of the type 'seeg'"],
        ),
        ({"channels": "meg"}, ["no channel of the types"]),
        ({"epochs": {"window": [-100, 500]}}, ["times are in seconds"]),
        ({"epochs": {"window": [0, 1], "baseline": [-0.2, 0]}}, ["epochs.baseline", "outside"]),
        ({"epochs": {"window": [0, 1], "reject": {"eeg": 150}}}, ["volts", "150.0e-6"]),
        ({"epochs": {"conditions": {"x": "a"}}}, ["epochs.window", "continuous"]),
    ],
)
def test_a_mistake_in_the_cleaning_is_found_before_it_runs(bare_lab, settings, parts):
    bare_lab.add("1", noise_raw(seconds=10))
    bare_lab.dataset |= settings
    assert_mentions(bare_lab.problem(), *parts)


@pytest.mark.real_data
def test_a_file_is_not_maxwell_filtered_twice(bare_lab):
    bare_lab.add("1", None, REAL_DATA / "formats/sample_audvis_trunc_raw_sss.fif")
    bare_lab.dataset |= {"clean": {"maxwell": True}, "epochs": {}}
    assert_mentions(bare_lab.problem(), "Maxwell-filtered already")
