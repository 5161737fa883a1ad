import numpy as np
import pytest
from scipy import stats

from chronnect.mdpc.compute import coherence


def test_coherence_is_high_only_in_the_band_and_the_pair_that_share_a_rhythm(rng):
    times, signals = np.arange(200) / 200, rng.normal(size=(80, 3, 200))
    phases = rng.uniform(0, 7, (80, 1, 1)) + np.array([[0], [1]])
    signals[:, [0, 2]] += 2 * np.sin(2 * np.pi * 10 * times + phases)
    alpha, beta = coherence.band_coherence(
        signals, times, (0, 0.5), [("a", (9, 11)), ("b", (20, 30))]
    )
    assert alpha[1] > 0.9
    assert max(alpha[0], alpha[2], *beta) < 0.25


def test_the_contrast_is_scipys_permutation_test(rng, tmp_path):
    values = rng.uniform(size=(8, 2, 1, 1, 3))
    values[:, 0, ..., 1] += 1
    files = [tmp_path / f"{number}.nc" for number in range(8)]
    for file, own in zip(files, values, strict=True):
        coherence.save_coherence(file, {"a": own[0], "b": own[1]})
    settings = {
        "subjects": "12345678",
        "contrast": "ab",
        "permutations": 500,
        "seed": 0,
        "alpha": 0.05,
    }
    settings |= {"windows": [("w", ())], "bands": [("b", ())], "pairs": ["xy", "xz", "yz"]}
    rows = list(coherence.contrast_rows(files, settings))
    differences = (values[:, 0] - values[:, 1]).reshape(8, 3)
    expected = stats.permutation_test([differences], np.mean, permutation_type="samples")
    assert [row["p"] for row in rows] == pytest.approx(expected.pvalue)
    assert [row["significant"] for row in rows] == [False, True, False]
