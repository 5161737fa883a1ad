import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from statsmodels.tsa.api import VAR

from benchmarks.references import ieeg_network as reference
from chronnect.ieeg_network import plv
from chronnect.ieeg_network.compute import autoregression
from chronnect.ieeg_network.compute.measures import Meter, octaves, pool_members
from chronnect.ieeg_network.compute.parameters import Periods
from chronnect.ieeg_network.compute.signals import responds
from chronnect.ieeg_network.settings import Model
from chronnect.stats.filters import band_passed

TIMES = np.arange(-51, 205) / 256


@given(
    st.integers(2, 40),
    st.integers(1, 5),
    st.integers(30, 300),
    st.sampled_from([256, 512, 2048]),
    st.floats(1, 60),
)
def test_plv_is_scipys_at_every_time(trials, channels, samples, sfreq, low):
    epochs = np.random.default_rng(samples).normal(size=(trials, channels, samples))
    bands = [(low, 2 * low), (30, 120)]
    values = plv(1e-13 * epochs, sfreq, bands)
    np.testing.assert_allclose(values, reference.plv(epochs, sfreq, bands), atol=0.02)
    assert np.array_equal(values, values.swapaxes(1, 2))


def test_plv_finds_a_planted_lag_and_is_at_chance_elsewhere(rng):
    epochs = rng.normal(size=(100, 4, 256))
    epochs[:, :2] += 2 * np.sin(2 * np.pi * (12 * TIMES + rng.random((100, 1, 1)) + [[0], [0.3]]))
    epochs[7, 3] = 5
    values = plv(epochs, 256, [(8, 16)])[0, ..., 64:-64]
    assert values[0, 1].min() > 0.9
    assert values[0, 2].mean() == pytest.approx(np.sqrt(np.pi / 400), abs=0.05)
    assert np.isnan(values[3]).all()
    with pytest.raises(ValueError, match="Nyquist"):
        plv(epochs, 256, [(64, 128)])


def test_the_band_pass_is_scipys_away_from_the_edges(rng):
    noise = rng.normal(size=2000)
    expected = signal.sosfiltfilt(
        signal.butter(4, (8, 16), "bandpass", fs=256, output="sos"), noise
    )
    np.testing.assert_allclose(
        next(band_passed(noise, 256, [(8, 16)]))[400:-400], expected[400:-400], atol=1e-4
    )


def chain(rng, samples):
    """0 drives 1, which drives 2."""
    values = rng.normal(size=(3, samples))
    values[1, 1:] += 0.8 * values[0, :-1]
    values[2, 1:] += 0.5 * values[1, :-1]
    return values


def test_the_model_is_statsmodels_on_one_long_trial(rng):
    trial = chain(rng, 2000) + 3
    (found,) = autoregression.fit_windows(trial[None], np.array([0]), 2000, 4)
    np.testing.assert_allclose(found, VAR(trial.T).fit(4).coefs, atol=1e-9)


def test_dtf_sees_an_indirect_path_and_pdc_does_not(rng):
    truth = np.array([[[0, 0, 0], [0.8, 0, 0], [0, 0.5, 0]]])
    frequencies = np.array([0.05, 0.3])
    inflow = np.array([[1, 0, 0], [0.64, 1, 0], [0.16, 0.25, 1]])
    outflow = np.eye(3) + truth[0] ** 2
    (fitted,) = autoregression.fit_windows(chain(rng, 50_000)[None], np.array([0]), 50_000, 3)
    for model, tolerance in (truth, 1e-12), (fitted, 0.02):
        np.testing.assert_allclose(
            autoregression.dtf(model, frequencies),
            [inflow / inflow.sum(axis=1)[:, None]] * 2,
            atol=tolerance,
        )
        np.testing.assert_allclose(
            autoregression.pdc(model, frequencies),
            [outflow / outflow.sum(axis=0)] * 2,
            atol=tolerance,
        )


def test_windows_stack_their_trials_and_name_source_before_target(rng):
    epochs = np.array([chain(rng, 256) for _ in range(20)])
    meter = Meter("dtf", [(4, 8)], TIMES, 256, Model().parameters())
    values = meter.values(epochs)
    (times, (is_baseline, _)) = meter.result_times()
    window = epochs[..., meter.starts[5] :][..., : meter.width]
    np.testing.assert_allclose(
        values[0, ..., 5], reference.dtf(window, 256, np.arange(4, 9), 10).mean(axis=0).T, atol=1e-9
    )
    assert values[0, 0, 1].mean() > 5 * values[0, 1, 0].mean()
    assert (len(times), is_baseline.sum(), times[0]) == (19, 4, pytest.approx(-0.15, abs=0.002))


def test_a_channel_that_is_a_sum_of_others_is_left_out_of_the_model(rng):
    epochs = rng.normal(size=(10, 4, 100))
    assert autoregression.independent_channels(
        (epochs - epochs.mean(axis=1, keepdims=True)).astype("f4")
    ) == [0, 1, 2]


def test_surrogates_keep_the_cross_spectra_and_do_not_depend_on_their_batch(rng):
    epochs = rng.normal(size=(5, 2, 256))
    data, _, second = pool_members(epochs, TIMES < 0, "epoch", 1, [0, 1, 2])
    before, after = (
        np.fft.rfft(one[:, 0]) * np.fft.rfft(one[:, 1]).conj() for one in (epochs, second)
    )
    np.testing.assert_allclose(after, before, atol=1e-3)
    assert np.array_equal(data, epochs)
    assert abs(np.corrcoef(second.ravel(), epochs.ravel())[0, 1]) < 0.1
    assert np.array_equal(second, next(pool_members(epochs, TIMES < 0, "epoch", 1, [2])))
    assert next(pool_members(epochs * (TIMES >= 0), TIMES < 0, "baseline", 1, [2])).std() == 0


def test_only_a_responding_channel_responds(rng):
    epochs = rng.normal(size=(60, 6, 256)).cumsum(axis=2).cumsum(axis=2)
    epochs[:, 2, 100:150] += rng.normal(size=(60, 50))
    assert responds(epochs, TIMES, Periods(), (50, 110), 0.05).tolist() == [
        False,
        False,
        True,
        False,
        False,
        False,
    ]


def test_the_default_bands_stay_below_nyquist():
    assert [len(octaves(rate)) for rate in (512, 256, 100)] == [7, 6, 5]
