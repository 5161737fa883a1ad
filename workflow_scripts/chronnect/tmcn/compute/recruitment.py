"""Whether an interval holds a new source, or only a change of gain, of timing or of noise."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from chronnect.tmcn.compute.fit import Split, Trials

_PERMUTATIONS, _LEVEL = 500, 0.01
_VISIBLE_STANDARD_ERRORS, _ROUNDING = 3, 1e-6


def is_new_source(
    trials: Trials, split: Split, known: np.ndarray, interval: slice, rng: np.random.Generator
) -> bool:
    """Whether the task has more of its evoked power outside the `known` components."""
    data = trials.data[interval].swapaxes(0, 1)[split.compared]
    total, inside = (_gram(values) for values in (data, data @ known.T))
    is_task = np.tile(np.arange(len(total)) >= len(total) // 2, (_PERMUTATIONS, 1))
    is_task[1:] = rng.permuted(is_task[1:], axis=1)
    groups = np.array([is_task, ~is_task], float)
    outside = _evoked_power(total - inside, groups)
    # A task with hardly any response has any share, so there must also be more of that power.
    if not _is_larger(outside):
        return False
    # A control without a visible response has no share to compare.
    if not _is_visible(inside[: len(total) // 2, : len(total) // 2]):
        return True
    whole = _evoked_power(total, groups)
    return _is_larger(outside / np.where(whole > 0, whole, np.inf))


def signal_components(trials: Trials, controls: Sequence[np.ndarray]) -> np.ndarray:
    """Those of each control's average that are stronger than any of its plus-minus average.

    They are of the whole epoch: against a window's own, a source that only comes later looks new.
    """
    bases = []
    for control in controls:
        pairs = len(control) // 2
        average, plus, minus = trials.averages(
            slice(None), [control, control[:pairs], control[pairs : 2 * pairs]]
        )
        noise = strongest_power((plus - minus) * np.sqrt(pairs / (2 * len(control))))
        bases.append(components_above(average, noise))
    return np.linalg.qr(np.concatenate(bases).T)[0].T.astype(np.float32)


def strongest_power(average: np.ndarray) -> float:
    """That of the first component of (times, channels)."""
    gram = average.T @ average if len(average) > average.shape[1] else average @ average.T
    return float(linalg.eigvalsh(gram, subset_by_index=[len(gram) - 1] * 2, check_finite=False)[0])


def components_above(average: np.ndarray, power: float) -> np.ndarray:
    """(components, channels): the few that are stronger, without the cost of the rest."""
    is_long = len(average) > average.shape[1]
    gram = average.T @ average if is_long else average @ average.T
    # Without noise, rounding errors must not count as components.
    least = max(power, _ROUNDING * float(gram.trace()), 1e-30)
    powers, axes = linalg.eigh(gram, subset_by_value=(least, np.inf), check_finite=False)
    return axes.T if is_long else axes.T @ average / np.sqrt(powers[:, None])


def _gram(values: np.ndarray) -> np.ndarray:
    flat = values.reshape(len(values), -1)
    return (flat @ flat.T).astype(float)


def _is_visible(gram: np.ndarray) -> bool:
    products = gram[np.triu_indices(len(gram), 1)]
    return bool(products.mean() > _VISIBLE_STANDARD_ERRORS * products.std() / len(products) ** 0.5)


def _evoked_power(gram: np.ndarray, members: np.ndarray) -> np.ndarray:
    """In products of different trials the noise cancels."""
    return np.einsum("gpn,gpn->gp", members @ gram, members) - members @ gram.diagonal()


def _is_larger(values: np.ndarray) -> bool:
    """Whether the task's exceeds the control's, in (task and control, relabellings)."""
    excess = values[0] - values[1]
    return bool(excess[0] > 0 and np.mean(excess >= excess[0] - 1e-12) <= _LEVEL)
