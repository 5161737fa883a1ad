"""Surrogates must hold what the data holds without a coupling."""

import numpy as np
import pytest

from chronnect.spectral.compute.inference import SurrogateTest
from chronnect.spectral.compute.measures import by_frequency
from chronnect.spectral.compute.spectra import (
    Dependence,
    repaired,
    spectra_of,
    subtract_means,
    tapers_of,
)
from chronnect.stats.evoked import equally_many
from chronnect.study.designs import Design


def overlapping(rng):
    noise = rng.normal(size=(2, 1, 1600))
    segments = np.stack([noise[..., at : at + 200] for at in range(0, 1400, 50)])
    return segments, Dependence(overlap=True)


def many_events(rng):
    return rng.normal(size=(40, 2, 1, 200)), Dependence(kinds=np.arange(40) // 4)


def bursts(rng):
    sizes = np.where(np.arange(30) < 3, 5, 1)[:, None, None, None]
    return rng.normal(size=(30, 2, 3, 200)) * sizes, Dependence(kinds=np.zeros(30))


@pytest.mark.parametrize("simulate", [overlapping, many_events, bursts])
def test_independent_noise_exceeds_its_surrogates_half_the_time(simulate):
    rng, excess = np.random.default_rng(0), []
    for _ in range(300):
        segments, dependence = simulate(rng)
        spectra = spectra_of(segments, tapers_of(200, 100, None), 101)[16:27].copy()
        subtract_means(spectra, dependence.kinds)
        both = spectra, repaired(spectra, dependence, rng)
        data, chance = (by_frequency(own, "mim", np.arange(11))[:, 0, 1].mean() for own in both)
        excess.append(data - chance)
    assert abs(np.mean(excess)) < 3 * np.std(excess) / np.sqrt(300)


def test_conditions_lose_equally_many_means_and_no_kinds_are_mixed():
    conditions, kinds = np.repeat(["a", "b"], 40), np.r_[np.arange(40) // 4, np.full(40, 10)]
    split = equally_many(kinds, conditions)
    assert len(set(split[:40])) == len(set(split[40:])) == 10
    assert all(len(set(kinds[split == kind])) == 1 < (split == kind).sum() for kind in split)


@pytest.mark.parametrize("seed", range(5))
def test_one_subject_above_all_surrogates_has_the_exact_p(seed):
    pool = np.arange(20.0)[::-1, None]
    test = SurrogateTest((pool - pool.mean())[None], Design(["1"], None, (), 200, seed))
    assert test.by_largest().p_corrected == pytest.approx(1 / 20)
