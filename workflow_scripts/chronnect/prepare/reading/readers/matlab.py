"""EEGLAB's and FieldTrip's files."""

import re
import struct
from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.reading.signals import Declared, Signals, truncated, types_of
from chronnect.study.companions import companions
from chronnect.study.problems import InputError

_REFERENCE_COILS = re.compile(r"(B[GPR]\d|[GPQR]\d\d)(-\d+)?|M[LRC][xyz]a?A|G[xyz][xyz]A")
_FIELDTRIP_TYPES = {"eog": "eog", "ecg": "ecg", "emg": "emg", "trigger": "stim"}


def read_eeglab(file: Path, declared: Declared) -> Signals:
    """Continuous data, or epochs that go by the event at their time zero."""
    _require_all_variables(file)
    try:
        return mne.io.read_raw_eeglab(file)
    except TypeError as error:
        if "number of trials" not in str(error):
            raise
        return _named_by_locking_event(mne.read_epochs_eeglab(file), file)
    except FileNotFoundError:
        if companions(file):
            raise
    raise InputError(f"{file} needs its .fdt file, which is missing. Copy the two together.")


def _named_by_locking_event(epochs: mne.BaseEpochs, file: Path) -> mne.BaseEpochs:
    """MNE joins the names of all events in an epoch, so that a response changes its condition."""
    from pymatreader import read_mat

    fields = read_mat(file, variable_names=["EEG", "epoch"], ignore_fields=["data"])
    described, names = fields.get("EEG", fields).get("epoch"), []
    if not isinstance(described, dict) or not {"eventtype", "eventlatency"} <= set(described):
        return epochs
    for kinds, latencies in zip(described["eventtype"], described["eventlatency"], strict=True):
        distances = np.abs(np.ravel(latencies))
        kind = np.atleast_1d(kinds)[distances.argmin()].item() if distances.size else "epoch"
        names.append(f"{kind:g}" if isinstance(kind, float) else str(kind))
    epochs.event_id = {name: code for code, name in enumerate(sorted(set(names)), 1)}
    epochs.events[:, 2] = [epochs.event_id[name] for name in names]
    return epochs


def read_fieldtrip(file: Path, declared: Declared) -> Signals:
    """One structure of trials. It keeps the unit of whatever it imported, and seldom says which."""
    _require_all_variables(file)
    name, is_one_trial, described, has_sensors = _look_into(file)
    read = mne.io.read_raw_fieldtrip if is_one_trial else mne.read_epochs_fieldtrip
    signals = read(file, None, data_name=name)
    for channel, kind in types_of(signals).items():
        stated = described.get(channel, "")
        if stated.startswith("ref") or (kind == "mag" and _REFERENCE_COILS.fullmatch(channel)):
            declared.kinds[channel] = "misc", "a reference coil"
        elif stated in _FIELDTRIP_TYPES:
            declared.kinds[channel] = _FIELDTRIP_TYPES[stated], "its header"
        elif kind == "misc" and (stated == "eeg" or not has_sensors):
            signals.set_channel_types({channel: "eeg"}, on_unit_change="ignore")
    declared.units = dict.fromkeys(signals.ch_names, "")
    return signals


def _look_into(file: Path) -> tuple[str, bool, dict[str, str], bool]:
    """Its name, whether it is continuous, its channels' types, and whether it has sensors."""
    from pymatreader import read_mat

    variables = read_mat(file, ignore_fields=["previous"])
    found = {
        name: own for name, own in variables.items() if isinstance(own, dict) and "trial" in own
    }
    if len(found) != 1:
        raise InputError(
            f"{file} holds {len(found)} FieldTrip structures with trials. Save exactly one in it."
        )
    ((name, structure),) = found.items()
    is_one_trial = getattr(structure["trial"], "ndim", 3) <= 2
    if not is_one_trial and len({(len(axis), round(axis[0], 9)) for axis in structure["time"]}) > 1:
        raise InputError(
            f"{file} has trials of differing times. Cut them alike, with ft_redefinetrial."
        )
    described: dict[str, str] = {}
    for part in (structure.get(key, {}) for key in ("grad", "hdr")):
        if isinstance(part, dict) and "chantype" in part:
            described |= zip(np.ravel(part["label"]), np.ravel(part["chantype"]), strict=False)
    return name, is_one_trial, described, "grad" in structure or "elec" in structure


def _require_all_variables(file: Path) -> None:
    """Each variable of MATLAB's format 5 begins with its size."""
    size = file.stat().st_size
    with file.open("rb") as content:
        if content.read(128)[124:] == b"\0\1IM":
            while len(tag := content.read(8)) == 8:
                if content.seek(struct.unpack("<II", tag)[1], 1) > size:
                    raise truncated(file, "it ends within a variable")
