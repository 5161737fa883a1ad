from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from chronnect.mdpc.compute import coherence
from chronnect.mdpc.plan.jobs import CoherenceTestJob
from chronnect.mdpc.steps.coherence import CoherenceRow, save_coherence_test
from chronnect.results.arrays import Variable, labels, save_arrays
from chronnect.results.tables import load_table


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
        variable = Variable(("condition", "window", "band", "pair"), own)
        save_arrays(file, {"coherence": variable}, {"condition": labels("condition", ["a", "b"])})
    pairs, ranges = list(combinations("xyz", 2)), [("only", (0, 1))]
    job = CoherenceTestJob(list("12345678"), ["a", "b"], pairs, ranges, ranges, 500, 0.05, 0)
    save_coherence_test(tmp_path / "test.tsv", files, job)
    rows = load_table(tmp_path / "test.tsv", CoherenceRow)
    differences = (values[:, 0] - values[:, 1]).reshape(8, 3)
    expected = stats.permutation_test([differences], np.mean, permutation_type="samples")
    assert [row.p for row in rows] == pytest.approx(expected.pvalue)
    assert [row.significant for row in rows] == [False, True, False]
