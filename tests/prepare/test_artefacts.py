"""Planted heartbeats and gross artefacts go, and a planted response stays."""

import numpy as np
import pytest

from lab import assert_mentions, noise_raw, samples
from writers import raw_of, told

RATE, SECONDS, CHANNELS = 200, 90, 12
TIMES = np.arange(RATE * SECONDS) / RATE
ONSETS = np.arange(2, SECONDS - 2)


def bumps(centres, deviation):
    return np.exp(-0.5 * ((TIMES[:, None] - centres) / deviation) ** 2).sum(axis=1)


def brain(rng):
    """Nine sources of background, and one that responds 0.2 s after each event."""
    response = np.outer(rng.normal(size=CHANNELS), 2 * bumps(ONSETS + 0.2, 0.04))
    return rng.normal(size=(CHANNELS, 9)) / 3 @ rng.laplace(
        size=(9, len(TIMES))
    ) + response, response


def trials_of(signals):
    return signals[:, (RATE * ONSETS)[:, None] + np.arange(-40, 101)].swapaxes(0, 1)


@pytest.mark.parametrize(("kind", "size", "has_ecg"), [("eeg", 1e-5, True), ("mag", 1e-13, False)])
def test_heartbeats_go(bare_lab, rng, kind, size, has_ecg):
    (clean, response), beats = brain(rng), np.cumsum(rng.uniform(0.7, 1, 100))
    heart = bumps(beats, 0.012) - 0.4 * bumps(beats + 0.03, 0.012)
    artefact = np.outer(8 + 4 * rng.normal(size=CHANNELS), heart)
    noisy = size * (clean + artefact + 0.05 * rng.normal(size=clean.shape))
    names = [f"S{number}" for number in range(CHANNELS)] + ["ECG"] * has_ecg
    volts = np.vstack([noisy, 1e-3 * heart])[: len(names)]
    events = [(onset, "go") for onset in ONSETS]
    bare_lab.add("1", raw_of(names, volts, RATE, [kind] * CHANNELS + ["ecg"] * has_ecg, events))
    bare_lab.dataset["clean"] = {"ica": {"heart": True, "components": 11}}
    prepared = bare_lab.prepared()
    assert [component.cause for component in prepared.details.components] == ["heart"]
    left = samples(prepared) / size - trials_of(clean)
    assert left.var() < 0.05 * trials_of(artefact).var()
    assert left.mean(axis=0).var() < 0.02 * trials_of(response).var()


def test_the_heart_needs_a_channel_that_shows_it(bare_lab):
    bare_lab.add("1", noise_raw())
    bare_lab.dataset["clean"] = {"ica": {"heart": True}}
    assert_mentions(bare_lab.problem(), "neither an ECG channel nor MEG")


@pytest.mark.parametrize("spoilt", [[], [5, 20, 21, 60, 77]])
def test_learnt_limits_reject_gross_artefacts_and_keep_the_response(bare_lab, rng, spoilt):
    clean, response = brain(rng)
    artefact = np.outer(rng.normal(size=CHANNELS), 60 * bumps(ONSETS[spoilt] + 0.3, 0.05))
    names, events = [f"S{number}" for number in range(CHANNELS)], [(at, "go") for at in ONSETS]
    bare_lab.add("1", raw_of(names, 1e-5 * (clean + artefact), RATE, events=events))
    bare_lab.dataset["epochs"]["reject"] = "auto"
    prepared = bare_lab.prepared()
    assert not set(ONSETS[spoilt]) & set(prepared.onsets)
    assert len(prepared.onsets) >= 0.85 * len(ONSETS)
    error = samples(prepared).mean(axis=0) / 1e-5 - trials_of(clean).mean(axis=0)
    assert error.var() < 0.02 * trials_of(response).var()


def test_too_few_trials_to_learn_from_are_all_kept(bare_lab):
    bare_lab.add("1", noise_raw(seconds=12))
    bare_lab.dataset["epochs"]["reject"] = "auto"
    assert "No trial was rejected" in told(bare_lab.prepared())
    bare_lab.dataset["epochs"]["reject"] = "automatic"
    assert_mentions(bare_lab.problem(), "epochs.reject", "Write `auto`")
