"""Designs through the whole workflow, in each analysis, with effects that were planted."""

import mne
import numpy as np
import pandas as pd
import pytest

from chronnect.simulate import lagged
from chronnect.simulate.intracranial import SFREQ, TIMES
from chronnect.simulate.lagged import plateau, red_noise
from lab import assert_mentions, noise_raw

pytestmark = pytest.mark.long


def epochs_of(conditions, names, sfreq, tmin, kind="eeg"):
    data = np.concatenate(list(conditions.values()))
    codes = np.repeat(np.arange(len(conditions)) + 1, [len(own) for own in conditions.values()])
    order = np.random.default_rng(0).permutation(len(data))
    events = np.column_stack([1000 * np.arange(len(data)), 0 * codes, codes[order]])
    info, ids = (
        mne.create_info(list(names), sfreq, kind),
        {name: at + 1 for at, name in enumerate(conditions)},
    )
    return mne.EpochsArray(1e-5 * data[order], info, events, tmin, ids)


def write_subjects(lab, **columns):
    subjects = list(dict.fromkeys(row["subject"] for row in lab.rows))
    pd.DataFrame({"subject": subjects, **columns}).to_csv(lab.folder / "subjects.csv", index=False)
    lab.dataset["subjects"] = "subjects.csv"


def finding(lab, measure, effect):
    found = lab.findings()
    return found[(found.measure == measure) & (found.effect == effect)].iloc[0]


def test_pattern_connectivity_takes_every_key_and_keeps_its_maps(lab, rng):
    couplings = np.repeat([0.9, 0.3], [8, 10]) + rng.uniform(-0.05, 0.05, 18)
    for number, coupling in enumerate(couplings):
        data, labels = lagged.simulate_subject({"coupled": 50, "control": 100}, coupling, rng)[:2]
        epochs = lagged.as_epochs(data, labels)
        epochs.events[np.flatnonzero(epochs.events[:, 2] == epochs.event_id["control"])[::2], 2] = 9
        epochs.event_id["other"] = 9
        lab.add(f"{number:02}", epochs)
    write_subjects(
        lab,
        group=np.repeat(["strong", "weak"], [8, 10]),
        slowness=[np.nan, *-couplings[1:]],
        age=rng.uniform(20, 60, 18),
    )
    lab.analysis |= {
        "omnibus": ["coupled", "control", "other"],
        "groups": False,
        "permutations": 1000,
    }
    lab.run()
    lab.analysis |= {
        "contrasts": {"rest": {"coupled": -1, "control": "1/2", "other": "1/2"}},
        "groups": ["weak", "strong"],
        "correlate": ["slowness"],
        "covariates": ["age"],
    }
    assert [path for path in lab.run() if "sub-" in path] == []
    said = {
        "omnibus": (1, "more in 'coupled' than in"),
        "rest": (-1, "more in 'coupled' than in 'control' and 'other', as weighted"),
        "coupled: weak - strong": (
            -1,
            "more in group strong than in group weak, in 'coupled', with age",
        ),
        "coupled - control: slowness": (
            -1,
            "minus 'control', is more positive in subjects with a lower slowness",
        ),
    }
    for effect, (sign, words) in said.items():
        lead = finding(lab, "lead", effect)
        assert (lead.source, lead.target, lead.sign) == (*lab.dataset["rois"], sign)
        assert lead.verdict == finding(lab, "linear", effect).verdict == "robust"
        assert sign * lead.value > 0
        assert words in lead.statement
    assert (lead.n_subjects, lead.checks["one_subject"]) == (17, "passed")
    assert set(lab.table("clusters.tsv").effect) == {"coupled - control"}
    assert {"rest", "omnibus", "coupled: slowness"} <= set(lab.table("clusters_effects.tsv").effect)
    assert_mentions(lab.report(), "The design has 13 effects", "Freedman and Lane", "need it: 00.")


def test_envelopes_differ_between_groups_at_rest(lab, rng):
    for number in range(12):
        raw = noise_raw(list("abcde"), 60, 100, seed=number)
        envelope = np.exp(0.5 * np.sin(raw.times + rng.uniform(0, 6)))
        lab.add(f"{number:02}", scaled(raw, envelope ** (number < 6)), condition="rest")
    del lab.dataset["rois"]
    write_subjects(lab, group=np.repeat(["patient", "control"], 6))
    lab.study["analyses"]["a"] = analysis = {
        "method": "dynamic_fc",
        "dataset": "d",
        "surrogates": {"count": 19},
    }
    lab.run()
    assert not lab.path("effects.tsv").exists()
    analysis["groups"] = ["control", "patient"]
    assert [path for path in lab.run() if "sub-" in path] == []
    edge = finding(lab, "edge", "rest: control - patient")
    assert (edge.source, edge.target, edge.sign, edge.verdict) == ("a", "b", -1, "robust")
    assert "stronger in group patient than in group control" in edge.statement
    assert finding(lab, "mode", "rest: control - patient").sign == -1
    assert (
        lab.table("effects.tsv").query("measure == 'edge'").significant.tolist()
        == [True] + [False] * 9
    )


def scaled(raw, envelope):
    data = raw.get_data()
    data[:2] *= envelope
    return mne.io.RawArray(data, raw.info)


def test_an_intracranial_contrast_finds_coupling_and_not_an_evoked_response(lab, rng):
    gate = plateau(TIMES, (0.1, 0.55))
    for number in range(3):
        trials = {
            name: red_noise((count, 2), TIMES, rng)
            for name, count in {"a": 50, "b": 90, "c": 50}.items()
        }
        trials["a"][:, 0] += 0.6 * gate * np.roll(trials["a"][:, 1], 5, axis=1)
        trials["c"] += 2 * gate * np.sin(2 * np.pi * 10 * TIMES)
        lab.add(f"p{number}", epochs_of(trials, "xy", SFREQ, TIMES[0], "seeg"))
    lab.dataset["rois"] = {name.upper(): {"channels": [name]} for name in "xy"}
    lab.study["analyses"]["a"] = {
        "method": "ieeg_network",
        "dataset": "d",
        "bands": {"low": [8, 16], "high": [16, 32]},
        "surrogates": {"count": 39, "batch": 40},
        "contrast": ["b", "a"],
        "contrasts": {"evoked": {"c": 1, "b": -1}},
        "omnibus": ["a", "b", "c"],
    }
    lab.run()
    robust = lab.findings().query("verdict == 'robust' and effect != 'a + b + c'")
    assert set(zip(robust.effect, robust.measure, robust.source, robust.sign, strict=True)) == {
        ("b - a", "plv", "X", -1),
        ("b - a", "dtf", "Y", -1),
        ("omnibus", "plv", "X", 1),
        ("omnibus", "dtf", "Y", 1),
    }
    link = finding(lab, "dtf", "b - a")
    assert link.statement.startswith("Y drives X more in 'a' than in 'b'")
    assert "amount" in link.cautions


def test_virtual_sensors_give_each_condition_its_latency_amplitude_and_delay(lab, rng):
    times, patterns = np.arange(-100, 200) / 2000, np.kron(np.eye(2), [1, 1, -1, -1])

    def trials(late, size):
        peaks = np.array([0.015, 0.02 + late]) + 0.0007 * rng.normal(size=(60, 1))
        waves = np.exp(-0.5 * ((times - peaks[..., None]) / 0.0015) ** 2) * [[1], [size]]
        return patterns.T @ waves + 0.2 * rng.normal(size=(60, 8, len(times)))

    for number in range(7):
        for name, data in {"slow": trials(0.001, 0.7), "fast": trials(0, 1)}.items():
            lab.add(f"{number}", epochs_of({name: data}, "abcdefgh", 2000, times[0]))
    del lab.dataset["rois"]
    lab.study["analyses"]["a"] = {
        "method": "virtual_sensors",
        "dataset": "d",
        "sensors": {
            name: {"channels": "eeg", "window": window, "count": 2}
            for name, window in {"deep": [0.013, 0.017], "cortex": [0.019, 0.023]}.items()
        },
        "pairs": [["deep", "cortex"]],
        "max_delay": 0.01,
        "clusters": {"runs": 2},
        "permutations": 100,
        "contrast": ["slow", "fast"],
    }
    lab.run()
    sizes = lab.table("effects.tsv").set_index(["measure", "source"])
    assert sizes.value["latency", "cortex"] == pytest.approx(0.001, abs=3e-4)
    assert sizes.value["latency", "deep"] == pytest.approx(0, abs=3e-4)
    assert sizes.value["delay", "deep"] == pytest.approx(0.001, abs=3e-4)
    assert finding(lab, "amplitude", "slow - fast")[["source", "sign"]].tolist() == ["cortex", -1]
    assert finding(lab, "delay", "slow - fast").checks == {
        "reliable": "passed",
        "cross_talk": "passed",
    }


def test_recruitment_begins_later_with_a_score(lab, rng):
    times, onsets = np.arange(80) / 100, rng.uniform(0.2, 0.5, 8)
    for number, onset in enumerate(onsets):
        control, task = rng.normal(size=(2, 40, 8, len(times)))
        task += np.outer(rng.choice([-1, 1], 8), (times >= onset) & (times < onset + 0.2))
        lab.add(f"{number}", epochs_of({"control": control, "task": task}, "abcdefgh", 100, 0))
    del lab.dataset["rois"]
    write_subjects(lab, time=1000 * onsets)
    lab.study["analyses"]["a"] = {
        "method": "tmcn",
        "dataset": "d",
        "control": "control",
        "task": "task",
        "repeats": 2,
        "correlate": "time",
    }
    lab.run()
    onset = finding(lab, "onset", "task - control: time")
    assert onset.low < 0.001 < onset.high
    assert onset.verdict == "robust"
    assert "is later in subjects with a higher time" in onset.statement
