"""A few minutes of a recording, which are enough to judge its rank and its channels by."""

from collections.abc import Iterator, Mapping

import mne
import numpy as np

from chronnect.prepare.reading.signals import Signals
from chronnect.stats.rank import rank_of

_PIECE_SECONDS, _PIECES = 10, 30
_LEAST_RATE = 100
_RANK_SAMPLES = 10_000


def high_passed_excerpt(signals: Signals) -> mne.io.RawArray:
    """Pieces from all over the recording, without drift and thinned to a little over 100 Hz.

    Thinning lets high frequencies alias, which changes no relation between channels.
    """
    sfreq = signals.info["sfreq"]
    stride = max(1, int(sfreq // _LEAST_RATE))
    pieces = []
    for piece in _pieces(signals):
        piece -= piece.mean(axis=1, keepdims=True)
        if piece.shape[1] > 3 * sfreq:  # In a shorter one the filter would be all edge.
            piece = mne.filter.filter_data(piece, sfreq, 1, None, method="iir", copy=False)
        pieces.append(piece[:, ::stride].copy())
    info = mne.create_info(signals.ch_names, sfreq / stride, signals.get_channel_types())
    info["bads"] = list(signals.info["bads"])
    return mne.io.RawArray(np.hstack(pieces), info)


def _pieces(signals: Signals) -> Iterator[np.ndarray]:
    if isinstance(signals, mne.BaseEpochs):
        yield from (trial.copy() for trial in signals.get_data(copy=False))
        return
    size = int(_PIECE_SECONDS * signals.info["sfreq"])
    count = min(_PIECES, -(-signals.n_times // size))
    for start in np.linspace(0, max(0, signals.n_times - size), count).astype(int):
        piece = signals.get_data(start=start, stop=start + size, reject_by_annotation="omit")
        if piece.shape[1] >= min(signals.info["sfreq"], signals.n_times):
            yield piece


def sensor_kinds(types: Mapping[str, str]) -> dict[str, list[str]]:
    """The channels of each kind of sensor. Both types of MEG see one field, and count as one."""
    kinds: dict[str, list[str]] = {}
    for name, kind in types.items():
        kinds.setdefault("meg" if kind in ("mag", "grad") else kind, []).append(name)
    return kinds


def measure_ranks(signals: Signals, types: Mapping[str, str]) -> dict[str, int]:
    """The rank of each kind of sensor. Measuring it also finds what earlier cleaning has cost."""
    return {kind: _rank(_thinned(signals, names)) for kind, names in sensor_kinds(types).items()}


def rank_by_header(signals: Signals) -> int | None:
    """That of Maxwell-filtered MEG. Once it is rounded to 16 bits, no measurement shows it."""
    steps = (step.get("max_info", {}).get("sss_info") for step in signals.info["proc_history"])
    if "meg" not in signals or not any(steps):
        return None
    ranks = mne.compute_rank(signals, "info")
    return int(sum(ranks.get(kind, 0) for kind in ("meg", "mag", "grad")))


def _thinned(signals: Signals, names: list[str]) -> np.ndarray:
    if isinstance(signals, mne.BaseEpochs):
        data = signals.get_data(copy=False)
        rows = [signals.ch_names.index(name) for name in names]
        stride = max(1, data[:, 0].size // _RANK_SAMPLES)
        return np.stack([data[:, row].ravel()[::stride] for row in rows])
    stride = max(1, signals.n_times // _RANK_SAMPLES)
    return np.stack([signals.get_data([name])[0, ::stride].copy() for name in names])


def _rank(data: np.ndarray) -> int:
    data -= data.mean(axis=1, keepdims=True)
    return rank_of(data @ data.T)


def noisy_channels(signals: Signals, types: Mapping[str, str], threshold: float) -> list[str]:
    """The channels that stand apart from the others of their type, by the local outlier factor."""
    excerpt, noisy = high_passed_excerpt(signals), []
    for kind in sorted(set(types.values())):
        if len(names := [name for name in types if types[name] == kind]) >= 5:
            # The method adds a fixed 1e-10 to distances, which would swamp any in tesla.
            own = (
                excerpt.copy().pick(names).apply_function(lambda x: x / x.std(), channel_wise=False)
            )
            noisy += mne.preprocessing.find_bad_channels_lof(
                own, min(20, len(names) // 2), picks=names, threshold=threshold
            )
    return noisy
