"""How a window of one signal depends on a later or earlier window of another, trial by trial."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


def delayed_gcmi(source: ArrayLike, target: ArrayLike, window: int, max_delay: int) -> np.ndarray:
    """Gaussian-copula mutual information (Ince et al., 2017), corrected for its bias.

    Parameters
    ----------
    source, target
        Each (trials, times).
    window
        The windows' length in samples, which is odd.
    max_delay
        The largest delay in samples. At a positive delay, the source leads.

    Returns
    -------
    (trials, times, 2 max_delay + 1) in bits, by the centre of the source's window and the delays
    from -max_delay up. It is NaN where a window leaves the epoch or is flat.
    """
    scores = special.ndtri((np.arange(2 * max(window, 3)) + 1) / (2 * window + 2))
    # Windows of one order have infinite information. They get a little more than any two others.
    nearest = (scores[window + 2] - scores[window]) ** 2 / (scores[1::2] ** 2).sum()
    information = _delayed(source, target, window, max_delay, scores, nearest)
    np.log2(information, out=information)
    information *= -0.5
    information -= (
        float(special.digamma((window - 1) / 2) - special.digamma((window - 2) / 2))
        / (2 * np.log(2)).item()
    )
    return information


def delayed_cc(source: ArrayLike, target: ArrayLike, window: int, max_delay: int) -> np.ndarray:
    """Pearson's correlation, laid out as `delayed_gcmi`."""
    return _delayed(source, target, window, max_delay, np.empty(0), 0)


MEASURES = {"cc": delayed_cc, "gcmi": delayed_gcmi}


def _delayed(
    source: ArrayLike,
    target: ArrayLike,
    window: int,
    max_delay: int,
    scores: np.ndarray,
    least: float,
) -> np.ndarray:
    from chronnect.virtual_sensors.compute.kernels import delayed_correlations

    first, second = (np.ascontiguousarray(signal, float) for signal in (source, target))
    if first.ndim != 2 or first.shape != second.shape:
        raise ValueError(
            f"source and target must both be (trials, times), but are {first.shape} and "
            f"{second.shape}."
        )
    if window % 2 != 1 or not 3 <= window <= min(first.shape[1], 9999) or max_delay < 0:
        raise ValueError(
            f"window must be odd, from 3 to {first.shape[1]} samples, and max_delay at least 0."
        )
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise ValueError("The signals hold NaN or infinite values. Leave those trials out.")
    return delayed_correlations(first, second, int(window), int(max_delay), scores, float(least))
