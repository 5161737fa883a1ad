"""The test of cross-talk, and how trial groups and subjects make one finding."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from chronnect.virtual_sensors.compute.couplings import GroupMaps, Peak
from chronnect.virtual_sensors.compute.cross_talk import asymmetry
from chronnect.virtual_sensors.compute.inference import TESTS, Mapper, run_tests
from chronnect.virtual_sensors.plan.jobs import FindingsJob
from chronnect.virtual_sensors.report.findings import absences, state_findings
from chronnect.virtual_sensors.steps.peaks import PairPeaks, asymmetries
from validation.virtual_sensors_checks import Study

MAPPER = Mapper(np.arange(-10, 30) / 1000, 7, 4)
CLEAR, NOTHING = dict.fromkeys(TESTS, 0.001), dict.fromkeys(TESTS, 0.6)
PEAK = Peak(1, "cc", True, 0.015, 0.005, 1, 0.5, 0.2, CLEAR, CLEAR)
BACKWARDS = replace(PEAK, delay=-0.003, direction=-1)


def study_of(*subjects):
    quiet = replace(PEAK, measure="gcmi", p=NOTHING)
    return [
        PairPeaks(
            str(n),
            "a",
            "b",
            ["c"],
            [*(replace(peak, group=at) for at, peak in enumerate(own)), quiet],
        )
        for n, own in enumerate(subjects)
    ]


def conclusions(*subjects, checks=True):
    findings = state_findings(study_of(*subjects), FindingsJob("a", 0.05, checks, 0))
    return [finding.conclusion for finding in findings]


def test_the_asymmetry_is_that_of_a_plain_loop(rng):
    x, y = rng.normal(size=(2, 30, 40))
    y[:, 2:] += x[:, :-2]
    x, y = x / x.std(), y / y.std()

    def covariance(first, second):
        return np.mean(
            [6 * np.cov(a[17:24], b[19:26])[0, 1] for a, b in zip(first, second, strict=True)]
        )

    found = asymmetry(MAPPER, x, y, 200, 0)
    assert found.size[13, 4 + 2] == pytest.approx(covariance(x, y) - covariance(y, x), rel=1e-4)
    assert (found.p[13, 4 + 2], found.p[15, 4 - 2]) == (1 / 200, 1)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.floats(-3, 3))
def test_a_sensor_seen_by_itself_has_none(gain):
    x = np.random.default_rng(0).normal(size=(20, 40)).cumsum(axis=1)
    assert asymmetry(MAPPER, x, gain * x, 50, 0).size.max() < 1e-4


@pytest.mark.parametrize("cross_talk", [1, 5])
def test_shared_jitter_is_one_robust_delay_for_each_measure(cross_talk, rng):
    findings = Study(shared="jitter", cross_talk=cross_talk).findings(rng)
    assert [(row.measure, row.source, row.verdict) for row in findings] == [
        (measure, "thalamus", "robust") for measure in ("cc", "gcmi")
    ]
    assert [row.lag for row in findings] == pytest.approx([0.005] * 2, abs=0.001)


@pytest.mark.parametrize("study", [Study(deep=0), Study(deep=0, early_cortical=1)])
def test_one_generator_gives_no_robust_delay(study, rng):
    findings = study.findings(rng)
    assert {row.verdict for row in findings} == {"ambiguous"}
    assert all("one generator that both sensors see" in row.statement for row in findings)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_trial_specific_correlation_is_found_with_its_sign(sign, rng):
    x, y = rng.normal(size=(2, 60, 40))
    y[:, 20:27] += sign * x[:, 18:25]
    found = run_tests(MAPPER, "cc", x, y, 200, 0)["trial_specific"]
    assert (found.p[14, 4 + 2], np.sign(found.z[14, 4 + 2])) == (1 / 200, sign)


def test_the_sentence_turns_round_and_opposite_delays_are_not_averaged():
    forwards, backwards = conclusions(*[[PEAK]] * 3, *[[BACKWARDS]] * 3)
    assert forwards.statement.startswith("a leads b by 5.0 ms, and their responses vary together")
    assert backwards.statement.startswith("b leads a by 3.0 ms")
    assert (backwards.source, backwards.lag, backwards.n_subjects) == ("b", 0.003, 6)
    assert "around 12 ms after the stimulus, in 3 of 6 subjects" in backwards.statement
    assert "vary inversely" in conclusions([replace(PEAK, excess=-0.2)])[0].statement


def test_only_reliable_trial_groups_count():
    noise = replace(BACKWARDS, reliable=False)
    assert [row.source for row in conclusions([noise, noise, PEAK])] == ["a"]
    assert not conclusions([noise, replace(PEAK, p=NOTHING)])
    (row,) = conclusions([noise])
    assert (row.verdict, "a sensor built on noise" in row.statement) == ("ambiguous", True)


def test_responses_that_merely_follow_the_stimulus_are_ambiguous():
    locked = replace(PEAK, p=CLEAR | {"trial_specific": 0.5})
    assert conclusions([locked])[0].statement.endswith(
        "two responses that each follow the stimulus."
    )
    assert conclusions([PEAK], checks=False)[0].verdict == "unchecked"


def test_one_subject_of_ten_is_chance_but_is_not_left_out():
    subjects = [[PEAK], *[[replace(PEAK, p=NOTHING)]] * 9]
    assert not conclusions(*subjects)
    assert "1 significant peak in 10 trial groups" in next(absences(study_of(*subjects), 0.05))


def test_a_later_coupling_the_other_way_is_a_finding_of_its_own(rng):
    mapper, (x, y) = Mapper(np.arange(-20, 100) / 1000, 7, 4), rng.normal(size=(2, 80, 120))
    y[:, 33:40] += x[:, 30:37]
    x[:, 92:99] += y[:, 90:97]
    group = GroupMaps(1, True, mapper, asymmetries(mapper, x, y, np.zeros(80), 200, 0))
    peaks = list(group.peaks("cc", run_tests(mapper, "cc", x, y, 200, 0), 0.05))
    findings = state_findings(
        [PairPeaks("1", "a", "b", ["c"], peaks)], FindingsJob("a", 0.05, True, 0)
    )
    found = [(row.source, round(row.lag, 4), row.verdict) for row, *_ in findings]
    assert found == [("a", 0.003, "robust"), ("b", 0.002, "robust")]
