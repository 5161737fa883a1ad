"""The formats whose readers need only a little help."""

import re
import warnings
from itertools import pairwise
from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.reading.breaks import JOIN
from chronnect.prepare.reading.signals import Declared, Signals, truncated, types_of
from chronnect.prepare.reading.units import volts_per
from chronnect.study.companions import companions
from chronnect.study.formats import bti_data
from chronnect.study.problems import InputError, listed

_SCALED_BY_BRAINVISION = {"": 1e-6, "µV": 1e-6, "uV": 1e-6, "mV": 1e-3, "nV": 1e-9}
_NEW_GDF_SEGMENT, _USUAL_STEP_VOLTS = str(0x7FFE), 3e-6


def read_fif(file: Path, declared: Declared) -> Signals:
    """Continuous or epoched, by its content."""
    try:
        return mne.io.read_raw_fif(file, allow_maxshield=True)
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
    try:
        return mne.read_epochs(file, proj=False, preload=False)
    except ValueError:
        if (content := mne.what(file)) in ("epochs", "unknown"):
            raise
    raise InputError(f"{file} holds {content} data, not a recording. List raw or epoched data.")


def read_brainvision(file: Path, declared: Declared) -> Signals:
    """MNE takes a channel whose unit it cannot spell for no electrode, and leaves it unscaled."""
    # A header still has its companions' old names if the three files were renamed.
    named = {
        "marker_fname" if part.suffix.lower().endswith("mrk") else "data_fname": part.absolute()
        for part in companions(file)
    }
    raw, content = mne.io.read_raw_brainvision(file, overrides=named), file.read_bytes()
    data, header = Path(raw.filenames[0]), content.replace(b" ", b"").upper()
    stated = header.partition(b"DATAPOINTS=")[2].split()[:1]
    is_ragged = b"=BINARY" in header and data.stat().st_size % (2 * len(raw.ch_names))
    if (is_ragged and file.suffix == ".vhdr") or (stated and int(stated[0]) > raw.n_times):
        raise truncated(data, "it ends before its header says, or within a sample")
    text = content.decode("utf-8" if b"CODEPAGE=UTF-8" in header else "latin1", "replace")
    lines = re.findall(r"^Ch\d+=(.*)$", text.partition("[Coordinates]")[0], re.MULTILINE)
    for (name, kind), line in zip(types_of(raw).items(), lines, strict=False):
        unit = [*line.strip().split(","), "", "", ""][3]
        if volts := volts_per(unit or "µV"):
            declared.units[name] = unit or "µV"
            declared.scales[name] = volts / _SCALED_BY_BRAINVISION.get(unit, 1)
            if kind == "misc" and unit not in ("V", *_SCALED_BY_BRAINVISION):
                raw.set_channel_types({name: "eeg"}, on_unit_change="ignore")
    return raw


def read_blackrock(file: Path, declared: Declared) -> Signals:
    """A name ends at its first zero byte, after which MNE reads on."""
    raw = mne.io.read_raw_nsx(file)
    return raw.rename_channels(lambda name: name.partition("\0")[0])


def read_bti(path: Path, declared: Declared) -> Signals:
    """A data file, or a folder with one, beside the scanner's `config`."""
    data, *others = bti_data(path)
    if others:
        names = listed(file.name for file in (data, *others))
        raise InputError(f"{path} holds several recordings: {names}. List one of them.")
    if not (config := data.with_name("config")).exists():
        raise InputError(f"{data} needs {config}, which is missing. Copy the two together.")
    shape = data.with_name("hs_file")
    return mne.io.read_raw_bti(data, config, shape if shape.exists() else None)


def read_neuroscan(file: Path, declared: Declared) -> Signals:
    """Where the header does not give a sample's width, it is the one that looks like EEG."""
    try:
        return mne.io.read_raw_cnt(file)
    except RuntimeError as error:
        if "larger than file size" in str(error):
            raise truncated(file, "its table of events lies beyond its end") from error
        if "bytes per sample" not in str(error):
            raise

    def strangeness(raw: mne.io.BaseRaw) -> float:
        """Halves of wide samples alternate in size, and narrow ones read as wide are huge."""
        steps = np.abs(np.diff(raw.get_data(stop=min(raw.n_times, 2000)))).mean(axis=1) + 1e-12
        return float(np.abs(np.log(steps / _USUAL_STEP_VOLTS)).mean())

    with mne.use_log_level("error"):
        both = {bits: mne.io.read_raw_cnt(file, data_format=f"int{bits}") for bits in (16, 32)}
    bits = min(both, key=lambda width: strangeness(both[width]))
    message = f"Its header lacks the width of a sample, which was judged to be {bits} bits."
    warnings.warn(message, stacklevel=1)
    return both[bits]


def read_gdf(file: Path, declared: Declared) -> Signals:
    """One code of its events is the start of a new segment."""
    raw = mne.io.read_raw_gdf(file)
    if _NEW_GDF_SEGMENT in raw.annotations.description:
        raw.annotations.rename({_NEW_GDF_SEGMENT: JOIN})
    return _without_units(raw, declared)


def read_persyst(file: Path, declared: Declared) -> Signals:
    """Its table of sample times shows where a clip was cut."""
    raw = mne.io.read_raw_persyst(file)
    section = file.read_text("latin1").partition("[SampleTimes]")[2].partition("[")[0]
    times = [tuple(map(float, pair)) for pair in re.findall(r"(\d+)=([\d.]+)", section)]
    for (before, earlier), (sample, time) in pairwise(times):
        if abs(time - earlier - (sample - before) / raw.info["sfreq"]) > 0.1:
            raw.annotations.append(sample / raw.info["sfreq"], 0, JOIN)
    return raw


def read_eximia(file: Path, declared: Declared) -> Signals:
    """MNE leaves its values in µV."""
    return _without_units(mne.io.read_raw_eximia(file), declared)


def read_bci2000(file: Path, declared: Declared) -> Signals:
    """Its gains may or may not end in a unit."""
    return _without_units(mne.io.read_raw_bci2k(file), declared)


def read_nicolet(file: Path, declared: Declared) -> Signals:
    """It has no types, and its header is beside it."""
    if not (header := file.with_suffix(".head")).exists():
        raise InputError(f"{file} needs {header}, which is missing. Copy the two together.")
    return _without_units(mne.io.read_raw_nicolet(file, "eeg"), declared)


def _without_units(raw: mne.io.BaseRaw, declared: Declared) -> mne.io.BaseRaw:
    declared.units = dict.fromkeys(raw.ch_names, "")
    return raw
