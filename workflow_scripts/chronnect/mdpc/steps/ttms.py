"""One subject's TTMs of one pair of regions, from the trials as they were and re-paired."""

import numpy as np

from chronnect.mdpc.compute.pairs import Pair
from chronnect.mdpc.plan.jobs import SurrogatesJob, TtmJob
from chronnect.mdpc.steps.storage import load_patterns, save_ttms


def save_pair_ttms(path: str, x: str, y: str, job: TtmJob) -> None:
    """Write each condition's TTM of the patterns in the files `x` and `y`."""
    save_ttms(path, _pair(x, y, job).ttms(), job.times)


def save_surrogate_ttms(path: str, x: str, y: str, job: SurrogatesJob) -> None:
    """Write a batch of each condition's TTMs of re-paired trials."""
    surrogates = _pair(x, y, job.ttm).surrogates(job.region_seeds, job.numbers)
    save_ttms(path, surrogates, job.ttm.times)


def _pair(x: str, y: str, job: TtmJob) -> Pair:
    lags = np.abs(np.subtract.outer(job.times, job.times))
    wanted = None if job.max_lag is None else lags <= job.max_lag + 1e-8
    return Pair(load_patterns(x), load_patterns(y), job.estimator, job.seed, job.score, wanted)
