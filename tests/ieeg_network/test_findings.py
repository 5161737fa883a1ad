"""The checks of a link, against a plain loop, planted links and nulls."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

from chronnect.ieeg_network.compute import lagged
from chronnect.ieeg_network.compute.parameters import Periods
from chronnect.ieeg_network.compute.periods import sides_of
from chronnect.simulate.intracranial import SFREQ, TIMES
from chronnect.simulate.lagged import red_noise
from validation.ieeg_network_checks import SPARSE, Study

SIDES = sides_of(Periods(), TIMES)
CLAIMS = re.compile(r"\b(interact|lead|drive)s?\b")


def scores(signals, kinds=None, seed=0):
    kinds = np.zeros(len(signals)) if kinds is None else kinds
    pairs = [(0, other) for other in range(1, signals.shape[1])]
    return next(
        lagged.lagged_changes(signals, kinds, SIDES, SFREQ, [(4, 64)], [pairs], seed)
    ).scores


def test_the_scores_are_those_of_a_plain_loop(rng):
    signals = red_noise((30, 2), TIMES, rng)
    signals[:, 1, 90:] += 0.1 * signals[:, 0, 85:-5]
    rest, taper = signals - signals.mean(axis=0), signal.get_window("hann", 64)
    windows = [rest[..., start : start + 64] * taper for start in (0, *range(64, 193, 32))]
    x, y = np.fft.rfft(windows)[..., 1:17].transpose(2, 1, 0, 3)
    signs = np.random.default_rng(0).choice([-1, 1], (199, 30))
    expected = []
    for a, b in lagged.NORMALISATIONS:
        px, py = abs(x) ** 2, abs(y) ** 2
        u = (x * y.conj()).imag / (px.mean(0) ** a * py.mean(0) ** b)
        v = u - (u.sum(0) - u) / 29 * (a * (px / px.mean(0) - 1) + b * (py / py.mean(0) - 1))
        d = v[:, 1:] - v[:, :1]
        sums = [(u[:, 1:] - u[:, :1]).sum(0), *np.tensordot(signs, d, 1)]
        q = [np.mean(own**2 / (d**2).sum(0)) for own in sums]
        expected.append(stats.norm.isf((0.5 + np.sum(q[1:] >= q[0] * 29 / 30)) / 200))
    assert scores(signals) == pytest.approx(expected)
    assert 0 < np.ptp(expected) < 2


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 99), st.floats(1e-3, 1e3))
def test_no_scale_and_no_evoked_response_changes_them(seed, scale):
    rng = np.random.default_rng(seed)
    signals, kinds = red_noise((20, 2), TIMES, rng), np.arange(20) % 2
    changed = (signals + 5 * rng.normal(size=(2, 2, len(TIMES)))[kinds]) * [[scale], [1]]
    assert scores(changed, kinds) == pytest.approx(scores(signals, kinds), abs=0.05)


def test_under_the_null_they_are_not_inflated_by_few_trials_and_many_pairs(rng):
    kinds = np.arange(16) % 2
    null = np.array([scores(red_noise((16, 6), TIMES, rng), kinds, seed) for seed in range(150)])
    assert null.mean(axis=0).max() < 3 / np.sqrt(len(null))


@pytest.mark.parametrize("implantations", [("xy",) * 6, ("yx",) * 6, SPARSE], ids=str)
def test_a_drive_is_robust_whichever_channel_comes_first(implantations, rng):
    findings = Study(implantations, coupling=0.5, evoked=1).findings(rng)
    (drive,) = (row for row in findings if row.directed and row.verdict == "robust")
    assert (drive.source, drive.target, drive.sign) == ("x", "y", 1)
    assert drive.statement.startswith("x drives y more after the stimulus than before it")
    assert 0 < drive.low < drive.value < drive.high


def test_a_drive_that_pauses_is_said_to_weaken(rng):
    findings = Study(constant=0.7, coupling=-0.7).findings(rng)
    (drive,) = (row for row in findings if row.directed and row.verdict == "robust")
    assert (drive.sign, drive.value < 0) == (-1, True)
    assert drive.statement.startswith("x drives y less")


@pytest.mark.parametrize(
    ("study", "rival"),
    [
        (Study(evoked=1.5), "an evoked response"),
        (Study(reference=1, growth=(0.5, 0.5)), "a shared reference"),
        (Study(first_patient=1), "one patient alone"),
    ],
)
def test_an_ordinary_cause_is_named(study, rival, rng):
    findings = study.findings(rng)
    assert {row.verdict for row in findings} == {"ambiguous"}
    assert all(rival in row.statement and not CLAIMS.search(row.statement) for row in findings)


def test_one_patient_is_unchecked_and_growing_power_is_given(rng):
    study = Study(coupling=1)
    (row, *_) = (row for row in replace(study, implantations=("xy",), surrogates=99).findings(rng))
    assert (row.verdict, np.isnan(row.low)) == ("unchecked", True)
    assert re.search(r"\+\d\.\d dB in y", study.findings(rng)[0].statement)


def test_a_window_counts_only_wholly_within_a_chosen_period():
    starts = np.arange(-6, 6) / 10
    sides = sides_of(Periods((-0.5, -0.1), (0.1, 0.45)), starts, length=0.2)
    assert [starts[side].tolist() for side in sides] == [[-0.5, -0.4, -0.3], [0.1, 0.2]]


def test_among_many_links_that_a_response_makes_few_are_robust(rng):
    study = Study(("xxyyzz",) * 3, evoked=2, surrogates=39)
    findings = [study.findings(rng) for _ in range(4)]
    assert min(map(len, findings)) > 5
    assert sum(any(row.verdict == "robust" for row in own) for own in findings) <= 1


def test_a_response_that_hides_a_pausing_link_is_no_robust_increase(rng):
    findings = Study(constant=0.3, coupling=-0.3, evoked=3).findings(rng)
    assert {row.verdict for row in findings if row.measure == "plv" and row.sign > 0} == {
        "ambiguous"
    }
