"""Whether an interval holds a new source, or only a change of gain or of noise."""

from collections.abc import Sequence

import numpy as np

from chronnect.tmcn.compute.fit import Components, Split, Trials

_PERMUTATIONS, _LEVEL = 500, 0.01
_VISIBLE_STANDARD_ERRORS = 3


def is_new_source(
    trials: Trials,
    split: Split,
    windows: Sequence[slice],
    interval: slice,
    rng: np.random.Generator,
) -> bool:
    """Whether the task has more of its evoked power outside the control's signal."""
    total, inside = np.zeros((2, len(split.compared), len(split.compared)))
    for window in windows:
        if (start := max(window.start, interval.start)) < (stop := min(window.stop, interval.stop)):
            data = trials.data[start:stop].swapaxes(0, 1)[split.compared]
            for gram, values in (
                (total, data),
                (inside, data @ _signal_components(trials, window, split).T),
            ):
                flat = values.reshape(len(values), -1)
                gram += flat @ flat.T
    is_task = np.tile(np.arange(len(total)) >= len(total) // 2, (_PERMUTATIONS, 1))
    is_task[1:] = rng.permuted(is_task[1:], axis=1)
    # A control without a visible response has no share to compare, so the power itself is.
    count = len(total) // 2
    outside = _share_outside if _is_visible(inside[:count, :count]) else _power_outside
    excess = outside(total, inside, is_task) - outside(total, inside, ~is_task)
    return bool(excess[0] > 0 and np.mean(excess >= excess[0] - 1e-12) <= _LEVEL)


def _signal_components(trials: Trials, window: slice, split: Split) -> np.ndarray:
    """Those of each control's average that are stronger than any of its plus-minus average."""
    bases = []
    for half in split.halves:
        pairs = len(half) // 2
        average, plus, minus = trials.averages(
            window, [half, half[:pairs], half[pairs : 2 * pairs]]
        )
        noise = Components((plus - minus) * np.sqrt(pairs / (2 * len(half)))).powers[0]
        components = Components(average)
        bases.append(components.first(int((components.powers > noise).sum())))
    return np.linalg.qr(np.concatenate(bases).T)[0].T.astype(np.float32)


def _is_visible(gram: np.ndarray) -> bool:
    products = gram[np.triu_indices(len(gram), 1)]
    return bool(products.mean() > _VISIBLE_STANDARD_ERRORS * products.std() / len(products) ** 0.5)


def _evoked_power(gram: np.ndarray, members: np.ndarray) -> np.ndarray:
    """In products of different trials the noise cancels."""
    return (members @ gram * members).sum(axis=1) - members @ gram.diagonal()


def _power_outside(total: np.ndarray, inside: np.ndarray, members: np.ndarray) -> np.ndarray:
    return _evoked_power(total - inside, members)


def _share_outside(total: np.ndarray, inside: np.ndarray, members: np.ndarray) -> np.ndarray:
    whole = _evoked_power(total, members)
    return _power_outside(total, inside, members) / np.where(whole > 0, whole, np.inf)
