"""Small files in the formats that labs have, for tests of reading them."""

import re

import edfio
import mne
import numpy as np
import pandas as pd
from scipy.io import savemat

SCALP = ["Fz", "Cz", "Pz", "C3", "C4", "Oz"]


def microvolts(seconds=20, rate=100, size=10, seed=0):
    return size * np.random.default_rng(seed).normal(size=seconds * rate)


def edf_signal(label, values=None, rate=100, unit="uV", **header):
    values = microvolts(rate=rate, seed=sum(label.encode())) if values is None else values
    return edfio.EdfSignal(values, rate, label=label, physical_dimension=unit, **header)


def scalp_signals(**header):
    return [edf_signal(name, **header) for name in SCALP]


def add_edf(lab, signals, events=(), **columns):
    """Events are (onset, name)."""
    annotations = [edfio.EdfAnnotation(onset, None, name) for onset, name in events]
    path = lab.folder / f"{len(lab.rows)}.edf"
    edfio.Edf(signals, annotations=annotations, data_record_duration=1).write(path)
    lab.add("1", None, path.name, **columns)
    return path


def pause(path, at, seconds):
    """Make it EDF+D: times from `at` on, which must keep two digits, are later by the clock."""

    def later(match):
        return b"+%d" % (int(match[1]) + seconds * (int(match[1]) >= at))

    content = path.read_bytes().replace(b"EDF+C", b"EDF+D", 1)
    path.write_bytes(re.sub(rb"\+(\d\d)(?=(\.\d+)?\x14)", later, content))


def table(lab, file, /, **columns):
    pd.DataFrame(columns).to_csv(lab.folder / file, sep="\t", index=False, na_rep="n/a")
    return file


def cells(values):
    """MATLAB's cell array."""
    return np.array([*values, None], object)[:-1]


def add_fieldtrip(lab, labels, trials, rate=200, **fields):
    times = np.arange(trials.shape[2]) / rate - 0.3
    data = {"trial": cells(trials), "time": cells([times] * len(trials)), "label": cells(labels)}
    savemat(lab.folder / "x.mat", {"erp": data | {"fsample": float(rate)} | fields})
    lab.add("1", None, "x.mat")


def raw_of(names, volts, rate=100, types="eeg", events=()):
    """Events are (onset, name), or (onset, name, duration)."""
    raw = mne.io.RawArray(volts, mne.create_info(list(names), rate, types), verbose="error")
    for onset, name, *duration in events:
        raw.annotations.append(onset, duration or 0, name)
    return raw


def told(prepared):
    return " ".join(prepared.details.warnings)
