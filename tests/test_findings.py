import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.power import TTestIndPower, TTestPower

from chronnect.prepare.cautions import power_caution, recording_cautions
from chronnect.results.findings import Check, Result, Wording, conclude
from chronnect.stats.effects import detectable_size, mean_estimate, paired_p
from lab import noise_raw

RESULT = Result(measure="m", effect="a", sign=1, value=1, n_subjects=8, p_corrected=0.01)
WORDING = Wording("Strong", "Plain", "figures", "anything")


@given(st.lists(st.sampled_from(["passed", "failed", "not_possible"]), max_size=4))
def test_only_a_result_whose_checks_all_passed_is_robust(outcomes):
    checks = [Check("c", outcome, "", f"<{outcome}>") for outcome in outcomes]
    found = conclude(RESULT, WORDING, checks).conclusion
    assert (found.verdict, found.statement) == {
        (True, False): ("robust", "Strong (figures)."),
        (False, True): ("ambiguous", "Plain (figures), but this cannot be told from <failed>."),
        (False, False): (
            "unchecked",
            "Plain (figures), but this was not checked against "
            + ("<not_possible>." if outcomes else "anything."),
        ),
    }[set(outcomes) == {"passed"}, "failed" in outcomes]


def test_intervals_and_sizes_are_scipys_and_statsmodels(rng):
    a = rng.normal(size=12)
    test = stats.ttest_1samp(a, 0)
    assert mean_estimate(np.append(a, np.nan)) == pytest.approx(
        (a.mean(), *test.confidence_interval())
    )
    assert paired_p(a) == pytest.approx(test.pvalue)
    assert TTestPower().power(detectable_size(10), 10, 0.05) == pytest.approx(0.8, abs=0.01)
    assert TTestIndPower().power(detectable_size(8, 16), 8, 0.05, 2) == pytest.approx(0.8, abs=0.01)


def test_power_is_given_in_decibels_where_it_differs(rng):
    decibels = {"x": -3 + 0.01 * rng.normal(size=8), "y": np.array([1, -1] * 4)}
    ((name, sentence),) = power_caution(decibels, ["a", "b"], 0.05)
    assert (name, sentence) == ("power", "Power also differs, in 'a' against 'b': -3.0 dB in x.")


def cautions(lab, contrast=("a", "b")):
    recordings = [lab.prepared(index) for index in range(len(lab.rows))]
    labels = {}
    for recording in recordings:
        row = next(row for row in lab.rows if recording.details.file.endswith(row["file"]))
        labels.setdefault(row["subject"], {})[recording.name] = row.get("session"), row.get("run")
    return dict(recording_cautions(recordings, labels, contrast))


@pytest.mark.parametrize(
    ("runs", "earlier"),
    [
        (["a1 b2", "a1 b2"], "a"),
        (["b2 a10", "b1 a2 b3 a4"], "b"),
        (["a1 b2", "b1 a2"], None),
        (["a1 b2 b3 a4"], None),
        (["a1 a2 a3 b1"], None),  # Counted within each condition.
        (["a b"], None),
    ],
)
def test_runs_tell_the_order(bare_lab, runs, earlier):
    del bare_lab.dataset["epochs"]
    for subject, own in enumerate(runs):
        for run in own.split():
            bare_lab.add(str(subject), noise_raw(["Cz"], 6), condition=run[0], run=run[1:] or None)
    for contrast in "ab", "ba":
        said = cautions(bare_lab, contrast).get("order", "")
        assert (said[1:2] or None) == earlier


@pytest.mark.parametrize(
    ("sessions", "is_told"), [(["day2", "day10"], True), (["pre", "post"], False)]
)
def test_only_numbered_sessions_tell_the_order(bare_lab, sessions, is_told):
    del bare_lab.dataset["epochs"]
    for condition, session in zip("ab", sessions, strict=True):
        bare_lab.add("1", noise_raw(["Cz"], 6), condition=condition, session=session)
    assert cautions(bare_lab).get("order", "")[:3] == "'a'" * is_told


def test_dates_tell_the_order_and_bad_spans_count_in_the_amount(bare_lab):
    del bare_lab.dataset["epochs"]
    for condition, date in ("a", 2e9), ("b", 1e9):
        raw = noise_raw(["Cz"], 20).set_meas_date(date)
        raw.annotations.append([5, 6], [5 * (condition == "a")] * 2, ["BAD", "BAD again"])
        bare_lab.add("1", raw, condition=condition)
    said = cautions(bare_lab)
    assert said["order"].startswith("'b' was recorded before 'a' in 1 of 1 subject")
    assert "14 s of 'a' and 20 of 'b'" in said["amount"]


def test_onsets_tell_the_order(bare_lab):
    bare_lab.add("1", raw := noise_raw(["Cz"], 41))
    assert cautions(bare_lab) == {}
    raw.annotations.description[:] = ["a"] * 5 + ["b"] * 20
    raw.save(bare_lab.folder / bare_lab.rows[0]["file"], overwrite=True)
    assert list(cautions(bare_lab)) == ["order", "amount"]
