"""The events on a trigger channel."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.signals import blaming
from chronnect.study.channels import ChannelFinder
from chronnect.study.preparation import Epochs
from chronnect.study.problems import InputError, suggest

_USUAL_CHANNELS = ("STI101", "STI 014", "UPPT001", "Status")
_MOST_ROUNDING, _LEAST_RESTING = 0.3, 0.7


def read_triggers(
    raw: mne.io.BaseRaw, settings: Epochs, file: Path, log: Log
) -> list[tuple[float, int]]:
    """Each trigger's onset and code."""
    finder, named = ChannelFinder(dict.fromkeys(raw.ch_names, "stim")), settings.trigger
    if named and not finder.find(named):
        raise InputError(f"{file} has no trigger channel '{named}'. {suggest(named, raw.ch_names)}")
    typed = [raw.ch_names[index] for index in mne.pick_types(raw.info, stim=True, exclude=[])]
    with blaming(file):
        candidates = finder.find_all([named] if named else [*_USUAL_CHANNELS, *typed])
        read = ((name, np.nan_to_num(raw.get_data([name])[0])) for name in candidates)
        if not (live := next(((name, values) for name, values in read if np.ptp(values)), None)):
            return []
    channel, codes = live[0], _as_codes(live[1], live[0], log)
    wanted = [
        int(name) for names in settings.conditions.values() for name in names if name.isdecimal()
    ]
    # BioSemi's upper bits are its own status, and Neuromag's 16th bit can come out as a sign.
    codes = codes & 0xFFFF if file.suffix.lower() == ".bdf" or codes.min() < 0 else codes
    if settings.mask:
        codes &= settings.mask
    else:
        _warn_of_overlap(codes, channel, wanted, log)
    codes = _resting_at_zero(codes, wanted)
    return [(sample / raw.info["sfreq"], code) for sample, code in onsets(codes)]


def _resting_at_zero(codes: np.ndarray, wanted: Sequence[int]) -> np.ndarray:
    """Some ports rest at 255, or at an offset, between their pulses."""
    is_resting = codes == (rest := np.median(codes))
    if rest in wanted or is_resting.mean() < _LEAST_RESTING:
        return codes
    return np.where(is_resting, 0, codes)


def _as_codes(values: np.ndarray, channel: str, log: Log) -> np.ndarray:
    """A trigger with a unit has been scaled to volts, and an analogue one has no codes."""
    for scale in [1] if np.abs(values).max() > 0.5 else [1e3, 1e6]:
        codes = np.round(scale * values)
        if np.ptp(codes) >= 1 and np.abs(scale * values - codes).max() < _MOST_ROUNDING:
            return codes.astype(int)
    log.warn(f"The trigger channel {channel} holds no whole numbers. Each pulse has the code 1.")
    deviations = np.abs(values - np.median(values))
    return (deviations > deviations.max() / 2).astype(int)


def _warn_of_overlap(codes: np.ndarray, channel: str, wanted: Sequence[int], log: Log) -> None:
    """Of codes that begin while other bits are high, and so pass for others."""
    changes = np.flatnonzero(np.diff(codes))
    is_held = np.diff(changes, prepend=-2) > 1  # A port's bits do not all switch within one sample.
    before, after = codes[changes], codes[changes + 1]
    added = (after - before)[is_held & (before > 0) & (after & before == before)]
    hidden = added[np.isin(added, wanted or after[before == 0])]
    if len(hidden):
        mask = 2 ** int(max(wanted or hidden)).bit_length() - 1
        log.warn(
            f"On {channel}, the code {hidden[0]} may also begin while other bits are high, and is "
            f"then not taken for it. If those bits are a button's, set `epochs.mask`, as to {mask}."
        )


def onsets(codes: np.ndarray) -> Iterator[tuple[int, int]]:
    """Where a new code begins.

    MNE's `find_events` must either miss a low code straight after a high one, or count a code twice
    when a button's bit comes and goes on top of it. This does neither.
    """
    starts = np.flatnonzero(np.diff(codes, prepend=codes[0] - 1))
    held = [
        (int(at), int(codes[at]), n)
        for at, n in zip(starts, np.diff(starts, append=len(codes)), strict=True)
    ]
    earlier = previous = held[0][1]
    # Some programs never reset the port. Then each code stays until the next, which replaces it.
    is_reset = any(code == 0 for _, code, _ in held[1:])
    for (_, before, _), (start, code, length), (_, after, _) in zip(
        held, held[1:], [*held[2:], (0, 0, 0)], strict=False
    ):
        # A port's bits do not all switch within one sample.
        is_switching = (
            length == 1 and code and any(code & neighbour == code for neighbour in (before, after))
        )
        if is_switching or code == previous:
            continue
        # What is left when other bits fall did not begin here.
        is_left_over = code & previous == code and (code == earlier or code + earlier == previous)
        if code and not (is_left_over and is_reset):
            yield start, code
        earlier, previous = previous, code
