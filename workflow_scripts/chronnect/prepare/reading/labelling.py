"""Give a recording's channels their true types and usual names, and mark the bad ones."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import mne

from chronnect.prepare.reading.formats import Signals
from chronnect.prepare.reading.log import Log
from chronnect.study.channels import ChannelFinder, channel_key, undecorated
from chronnect.study.preparation import Preparation
from chronnect.study.problems import InputError, listed, suggest
from chronnect.study.recordings import Recording
from chronnect.study.tables import read_table

INTRACRANIAL = ("seeg", "ecog", "dbs")
ELECTRODE_TYPES = ("eeg", *INTRACRANIAL)

# EDF and its like have no types, so MNE calls every channel EEG.
_TYPE_BY_NAME = {
    "ecg": r"(EKG|ECG)\b|(EKG|ECG)[\dLR]*$",
    "eog": r"[HVLRI]?EOG",
    "emg": r"EMG",
    "misc": r"(EXG|DC|GSR|ERG|AUX)\d+$|(RESP|PLET|TEMP|SPO2|PULSE|PHOTIC)$",
}
_BIDS_TYPES = {"veog": "eog", "heog": "eog", "trig": "stim"} | {
    kind: kind for kind in (*ELECTRODE_TYPES, "eog", "ecg", "emg")
}


def types_of(signals: Signals) -> dict[str, str]:
    """The type of each channel."""
    return dict(zip(signals.ch_names, signals.get_channel_types(), strict=True))


def label_channels(signals: Signals, recording: Recording, dataset: Preparation, log: Log) -> None:
    """Each source overrides the one before: names, the channels table, then the settings."""
    by_name = {
        name: _type_by_name(name) for name, kind in types_of(signals).items() if kind == "eeg"
    }
    _retype(signals, {name: kind for name, kind in by_name.items() if kind}, log)
    bad = dict.fromkeys(signals.info["bads"], "marked in the file")
    if recording.channels:
        bad |= _apply_table(signals, recording.channels, log)
    finder = ChannelFinder(types_of(signals))
    chosen = dataset.clean.types
    _retype(
        signals, {str(finder.find(name)): chosen[name] for name in chosen if finder.find(name)}, log
    )
    _retype(signals, _intracranial_typed_as_eeg(signals, dataset), log)
    types = types_of(signals)
    given = ChannelFinder(types).find_all(dataset.clean.bads) + _listed_as_bad(recording, types)
    bad |= dict.fromkeys(given, "listed as bad")
    rename(signals, _usual_names(types), log)
    log.bad = {log.renamed.get(name, name): reason for name, reason in bad.items()}
    signals.info["bads"] = list(log.bad)


def rename(signals: Signals, names: Mapping[str, str], log: Log) -> None:
    """Rename channels, except where two would get one name."""
    after = [names.get(name, name) for name in signals.ch_names]
    changes = {old: new for old, new in names.items() if old != new and after.count(new) == 1}
    if changes := {old: new for old, new in changes.items() if new not in signals.ch_names}:
        signals.rename_channels(changes, verbose="error")
        log.renamed |= changes
        log.bad = {changes.get(name, name): reason for name, reason in log.bad.items()}


def _retype(signals: Signals, types: Mapping[str, str], log: Log) -> None:
    present = types_of(signals)
    if changes := {name: kind for name, kind in types.items() if present[name] != kind}:
        signals.set_channel_types(changes, on_unit_change="ignore", verbose="error")
        log.retyped |= changes


def _type_by_name(name: str) -> str | None:
    plain = undecorated(name).upper()
    return next((kind for kind, mark in _TYPE_BY_NAME.items() if re.match(mark, plain)), None)


def _apply_table(signals: Signals, table: Path, log: Log) -> dict[str, str]:
    """Take types from a BIDS table of channels, and return its bad ones."""
    present = types_of(signals)
    finder, rows = ChannelFinder(present), read_table(table, ["name"])
    by_channel = {finder.find(row.require("name")): row for row in rows}
    if unknown := [row.cells["name"] for row in rows if not finder.find(row.cells["name"])]:
        log.warn(f"{table.name} lists channels that the data lacks: {listed(unknown)}.")
    if unlisted := [name for name in present if name not in by_channel and present[name] != "stim"]:
        log.warn(f"{table.name} does not list the channels {listed(unlisted)}.")
    types, bad = {}, {}
    for name, row in by_channel.items():
        kind = row.cells.get("type", "").lower()
        status = row.cells.get("status", "good").lower()
        if status not in ("good", "bad"):
            raise InputError(f"{row.place}: the status is '{status}'. Write good, bad or n/a.")
        if name and status == "bad":
            bad[name] = f"marked in {table.name.rpartition('_')[2]}"
        # MEG formats know their own sensors better than BIDS can say.
        if name and kind and present[name] in {*_BIDS_TYPES.values(), "misc"}:
            types[name] = _BIDS_TYPES.get(kind, "misc")
    _retype(signals, types, log)
    return bad


def _intracranial_typed_as_eeg(signals: Signals, dataset: Preparation) -> dict[str, str]:
    """A dataset that asks only for one intracranial type means the EEG, if it has no other."""
    types, wanted = types_of(signals), dataset.kept_types()
    if (
        len(wanted) > 1
        or not wanted <= set(INTRACRANIAL)
        or set(INTRACRANIAL) & set(types.values())
    ):
        return {}
    return {name: min(wanted) for name, kind in types.items() if kind == "eeg"}


def _listed_as_bad(recording: Recording, types: Mapping[str, str]) -> list[str]:
    finder, names = ChannelFinder(types), list[str]()
    for part in re.split(r"[,;|]", (recording.bads or "").strip("[]")):
        names += [part.strip()] if finder.find(part.strip()) else part.split()
    for name in names:
        if not finder.find(name):
            raise InputError(
                f"{recording.file} has no channel '{name}', which its row of the recordings table "
                f"lists under `bads`. {suggest(name, types)}"
            )
    return finder.find_all(names)


def _usual_names(types: Mapping[str, str]) -> dict[str, str]:
    names = {name: undecorated(name) for name, kind in types.items() if kind in ELECTRODE_TYPES}
    eeg = [name for name, kind in types.items() if kind == "eeg"]
    standard = {name: _scalp_names().get(channel_key(name, on_scalp=True)) for name in eeg}
    scalp = {name: usual for name, usual in standard.items() if usual}
    # Depth contacts such as F1 or T3 have scalp names by chance, but then the scalp has no midline.
    is_scalp = 2 * len(scalp) > len(eeg) and any(
        re.search("z$|^Fp", standard_name) for standard_name in scalp.values()
    )
    return names | scalp if is_scalp else names


@cache
def _scalp_names() -> dict[str, str]:
    return {
        channel_key(name): name
        for name in mne.channels.make_standard_montage("colin27_1005").ch_names
    }
