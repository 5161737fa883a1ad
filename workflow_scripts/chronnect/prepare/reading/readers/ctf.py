"""CTF. MNE joins a file's trials as if they were continuous, and ignores which are marked bad."""

import re
import struct
from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.reading.breaks import JOIN
from chronnect.prepare.reading.signals import Declared

_TRIAL_SAMPLES_AT, _SAMPLES_BEFORE_TRIGGER_AT = 1288, 1316
_BAD_CLASS = re.compile(r"NAME:\s+BAD\w*\s.*?TRIAL NUMBER([\s+\d]*)", re.DOTALL | re.IGNORECASE)


def read_ctf(folder: Path, declared: Declared) -> mne.io.BaseRaw:
    """With a break between trials that were not recorded back to back."""
    raw = mne.io.read_raw_ctf(folder.absolute(), clean_names=True)
    with next(folder.glob("[!.]*.res4")).open("rb") as content:
        header = content.read(_SAMPLES_BEFORE_TRIGGER_AT + 4)
    size, before_trigger = (
        struct.unpack_from(">i", header, at)[0]
        for at in (_TRIAL_SAMPLES_AT, _SAMPLES_BEFORE_TRIGGER_AT)
    )
    seconds = size / raw.info["sfreq"]
    _move_bad_segments_to_their_trials(raw, seconds)
    for start in range(size, raw.n_times, size):
        if _clock_jumps(raw, start) if "SCLK01" in raw.ch_names else before_trigger:
            raw.annotations.append(start / raw.info["sfreq"], 0, JOIN)
    classes = "".join(file.read_text("latin1") for file in folder.glob("ClassFile.cls"))
    for block in classes.split("CLASSGROUPID"):
        for trial in "".join(_BAD_CLASS.findall(block)).split():
            raw.annotations.append(int(trial) * seconds, seconds, "BAD_trial")
    return raw


def _clock_jumps(raw: mne.io.BaseRaw, sample: int) -> bool:
    (step,) = np.diff(raw.get_data(["SCLK01"], start=sample - 1, stop=sample + 1)[0])
    return bool(abs(step * raw.info["sfreq"] - 1) > 0.75)


def _move_bad_segments_to_their_trials(raw: mne.io.BaseRaw, seconds: float) -> None:
    """MNE puts them all in the first trial, and names them by their own, which count from 1."""
    for index, name in enumerate(raw.annotations.description):
        if numbered := re.fullmatch(r"bad_(\d+)", name):
            raw.annotations.onset[index] += max(0, int(numbered[1]) - 1) * seconds
