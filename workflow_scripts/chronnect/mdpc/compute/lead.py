"""The lead map: whether one region's pattern comes before the other's more than after it.

An instantaneous mixture of independent sources has cov(x(s), y(t)) = cov(x(t), y(s)), so leakage
cannot tell the two apart. For a trial, a start s and a lag L, let f be x(s) y(s+L)' and b be
x(s+L) y(s)', each averaged over the starts s-1, s and s+1 that the grid has. The lead is the mean
of <f, f> - <b, b> over pairs of independent trials, in which noise cancels instead of adding up.

Features are (times, trials, features). Maps are (starts, lags from one step), NaN beyond the grid.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from chronnect.mdpc.compute.estimate import checked_regions

_SHRINKAGE = 0.05
_MOST_BLOCKS, _LEAST_PER_BLOCK = 16, 3
_SHIFTS = range(3)  # How far apart two of the three averaged starts can lie.
_VALUES_AT_ONCE = 2_000_000


def lead(x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """How much more the pattern of `x` tells of the future of `y` than the other way round.

    Parameters
    ----------
    x, y
        The two regions' activity in the same trials, each (trials, features, times). The trials
        are of one condition, in the order of recording: successive ones are subtracted, which
        removes evoked responses and slow drift.

    Returns
    -------
    (times - 1, times - 1), by start and by lag from one sample on; NaN beyond the last time. It is
    positive where `x` leads, and zero on average if the regions only leak into each other.
    """
    first, second = (
        whitened([differences(region.transpose(2, 0, 1))])[0] for region in checked_regions(x, y)
    )
    return lead_map(first, second)[: len(first) - 1, : len(first) - 1]


def differences(trials: np.ndarray) -> np.ndarray:
    """Each trial minus the one before it, with the variance of one trial."""
    return np.subtract(trials[:, 1:], trials[:, :-1], dtype=float, order="C") * np.sqrt(0.5)


def principal_components(
    conditions: Sequence[np.ndarray], most: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The variances and (features, components) axes of one covariance for all times and trials."""
    rows = [features.reshape(-1, features.shape[2]) for features in conditions]
    powers, axes = np.linalg.eigh(sum(flat.T @ flat for flat in rows) / max(1, sum(map(len, rows))))
    return powers[::-1][:most].clip(0), axes[:, ::-1][:, :most]


def whitening_gains(powers: np.ndarray) -> np.ndarray:
    """What brings components of these variances near 1, without blowing up the weakest."""
    return (powers + (_SHRINKAGE * powers.mean() or 1)) ** -0.5


def whitened(conditions: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Whitened features. That they are also turned onto their principal axes changes no lead."""
    powers, axes = principal_components(conditions)
    return [features @ (axes * whitening_gains(powers)) for features in conditions]


def lead_map(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The lead of differenced and whitened features."""
    alike = _same_order(x, y, _sums(x, y))
    return _by_start_and_lag(alike - alike.T)


def asymmetry_map(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The mean of <f - b, f - b>: how much of the coupling has a lag, whichever way it runs."""
    sums = _sums(x, y)
    excess = _same_order(x, y, sums) - _opposite_order(x, y, sums)
    return _by_start_and_lag(excess + excess.T)


def block_shares(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """(blocks, starts, lags): parts of the lead that each change sign if their f and b are swapped.

    A block's part is <f - b, f + b> between its own trials and all others. The first difference of
    each block is left out, since it shares a trial with the block before.
    """
    times, trials = x.shape[:2]
    count = min(_MOST_BLOCKS, trials // _LEAST_PER_BLOCK)
    shares = np.full((count, *_by_start_and_lag(np.eye(times)).shape), np.nan)
    blocks = [own[1:] for own in np.array_split(np.arange(trials), count)] if count > 1 else []
    parts = [(x[:, own].mT / len(own), y[:, own]) for own in blocks]
    for lag in range(1, times) if parts else ():
        starts = np.arange(times - lag)
        near = np.abs(starts[:, None] - starts) <= 1
        f, b = (
            near
            / near.sum(axis=1, keepdims=True)
            @ np.array(
                [(first[at] @ second[then]).reshape(len(starts), -1) for first, second in parts]
            )
            for at, then in permutations([slice(-lag), slice(lag, None)])
        )
        others = ((f + b).sum(axis=0) - (f + b)) / (count - 1)
        shares[:, starts, lag - 1] = np.einsum("bsp,bsp->bs", f - b, others)
    return shares


def _sums(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """[t, i, u, j]: the sum over trials of feature i of x at t times feature j of y at u."""
    return np.tensordot(x, y, (1, 1))


def _same_order(x: np.ndarray, y: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """[t, u]: the mean of <f, f>, where f is x(t) y(u)' averaged along its diagonal.

    The sum over all pairs of trials is a product of `sums`. The few pairs that share a trial are
    then taken out of it, so that the work grows with the trials and not with their square.
    """
    products = []
    for shift in _SHIFTS[: len(x)]:
        early, late = slice(len(x) - shift), slice(shift, None)
        product = np.einsum("tiuj,tiuj->tu", sums[early, :, early], sums[late, :, late])
        for first, second in _dependent_trials():
            in_x, in_y = (
                np.einsum("tnf,tnf->tn", features[early, first], features[late, second])
                for features in (x, y)
            )
            product -= in_x @ in_y.T
        products.append(product)
    return _mean(products, x.shape[1])


def _opposite_order(x: np.ndarray, y: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """As `_same_order`, for <f, b>. Only its sum with its own transpose is exact."""
    times, trials = x.shape[:2]
    parts = [(slice(times - shift), slice(shift, None)) for shift in _SHIFTS[:times]]
    products = [
        np.einsum("tiuj,uitj->tu", sums[early, :, early], sums[late, :, late])
        for early, late in parts
    ]
    size = max(1, _VALUES_AT_ONCE // times**2)
    for first, second in _dependent_trials():
        for some in (slice(start, start + size) for start in range(0, trials, size)):
            in_x, in_y = (
                features[:, first][:, some].swapaxes(0, 1)
                @ features[:, second][:, some].transpose(1, 2, 0)
                for features in (x, y)
            )
            for product, (early, late) in zip(products, parts, strict=True):
                product -= np.einsum("ntu,nut->tu", in_x[:, early, late], in_y[:, early, late])
    return _mean(products, trials)


def _dependent_trials() -> Iterator[tuple[slice, slice]]:
    """Each difference with itself, and with the two that share a trial with it."""
    yield slice(None), slice(None)
    yield slice(-1), slice(1, None)
    yield slice(1, None), slice(-1)


def _mean(products: Sequence[np.ndarray], trials: int) -> np.ndarray:
    """From the summed products of two starts 0, 1 and 2 steps apart, the mean of averaged f."""
    times = len(products[0])
    total, starts = np.zeros((2, times + 2, times + 2))
    for shift, product in enumerate(products):
        for offset in range(3 - shift):
            cells = slice(2 - offset, 2 - offset + len(product))
            total[cells, cells] += (2 if shift else 1) * product
            starts[cells, cells] += not shift
    pairs = (trials - 1) * (trials - 2) if trials > 2 else np.nan
    return total[1:-1, 1:-1] / (starts[1:-1, 1:-1] ** 2 * pairs)


def _by_start_and_lag(by_times: np.ndarray) -> np.ndarray:
    """A grid of one time has no lag, and gets a map of one NaN."""
    values = np.full((max(1, len(by_times) - 1),) * 2, np.nan)
    starts, ends = np.triu_indices(len(by_times), 1)
    values[starts, ends - starts - 1] = by_times[starts, ends]
    return values
