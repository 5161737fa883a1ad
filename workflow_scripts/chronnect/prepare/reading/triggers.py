"""The events on a trigger channel."""

from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.reading.formats import blaming
from chronnect.study.channels import ChannelFinder
from chronnect.study.problems import InputError, suggest

_USUAL_CHANNELS = ("STI101", "STI 014", "UPPT001", "Status")


def read_triggers(raw: mne.io.BaseRaw, named: str | None, file: Path) -> list[tuple[float, int]]:
    """Each trigger's onset and code."""
    finder = ChannelFinder(dict.fromkeys(raw.ch_names, "stim"))
    if named and not finder.find(named):
        raise InputError(f"{file} has no trigger channel '{named}'. {suggest(named, raw.ch_names)}")
    typed = [raw.ch_names[index] for index in mne.pick_types(raw.info, stim=True, exclude=[])]
    if not (channels := finder.find_all([named] if named else [*_USUAL_CHANNELS, *typed])):
        return []
    with blaming(file):
        codes = np.nan_to_num(raw.get_data(channels[:1])[0]).round().astype(int)
    # BioSemi's upper bits are its own status, and Neuromag's 16th bit can come out as a sign.
    codes = codes & 0xFFFF if file.suffix.lower() == ".bdf" or codes.min() < 0 else codes
    return [(sample / raw.info["sfreq"], code) for sample, code in onsets(codes)]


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
    for (_, before, _), (start, code, length), (_, after, _) in zip(
        held, held[1:], [*held[2:], (0, 0, 0)], strict=False
    ):
        # A port's bits do not all switch within one sample.
        is_switching = (
            length == 1 and code and any(code & neighbour == code for neighbour in (before, after))
        )
        if is_switching or code == previous:
            continue
        if code and not (code == earlier and code & previous == code):
            yield start, code
        earlier, previous = previous, code
