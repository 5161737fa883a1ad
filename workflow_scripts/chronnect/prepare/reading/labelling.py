"""Give a recording's channels their true types and usual names, and mark the bad ones."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import mne

from chronnect.prepare.reading.kinds import kind_by_label
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.signals import Declared, Signals, types_of
from chronnect.study.channels import ChannelFinder, channel_key, undecorated
from chronnect.study.preparation import Preparation
from chronnect.study.problems import InputError, listed, suggest
from chronnect.study.recordings import Recording
from chronnect.study.tables import read_table

INTRACRANIAL = ("seeg", "ecog", "dbs")
ELECTRODE_TYPES = ("eeg", *INTRACRANIAL)

_BIDS_TYPES = {"veog": "eog", "heog": "eog", "trig": "stim"} | {
    kind: kind for kind in (*ELECTRODE_TYPES, "eog", "ecg", "emg")
}

_OTHER_BIDS_TYPES = re.compile(
    "meg.*|misc|other|audio|eyegaze|pupil|gsr|ppg|ref|resp|sysclock|temp|adc|dac|pd|hlu|fiterr"
)
_LEAST_OF_A_CAP = 12
_SERIAL = re.compile(r"-\d+$")


_Kinds = dict[str, tuple[str, str]]
"""Each channel's type, and what shows it."""


def label_channels(
    signals: Signals, recording: Recording, dataset: Preparation, declared: Declared, log: Log
) -> None:
    """Each source overrides the one before: names, the header, the channels table, the settings."""
    present = types_of(signals)
    labelled = {name: kind_by_label(name) for name, kind in present.items() if kind == "eeg"}
    kinds = {name: kind for name, kind in labelled.items() if kind} | {
        name: kind for name, kind in declared.kinds.items() if present[name] != "stim"
    }
    bad = dict.fromkeys(signals.info["bads"], "marked in the file")
    if recording.channels:
        _apply_table(present, recording.channels, kinds, bad, log)
    finder = ChannelFinder(present)
    for name in finder.find_all([dataset.epochs.trigger or ""]):
        kinds[name] = "stim", "`epochs.trigger`"
    for written, kind in dataset.clean.types.items():
        kinds |= dict.fromkeys(finder.find_all([written]), (kind, "`clean.types`"))
    kinds |= _intracranial_typed_as_eeg(
        present | {n: kind for n, (kind, _) in kinds.items()}, dataset
    )
    _retype(signals, kinds, recording.file, log)
    types = types_of(signals)
    given = ChannelFinder(types).find_all(dataset.clean.bads) + _listed_as_bad(recording, types)
    bad |= dict.fromkeys(given, "listed as bad")
    if (coils := [name for name in bad if types[name] == "ref_meg"]) and not dataset.clean.maxwell:
        log.warn(
            f"The reference coils {listed(coils)} are marked bad, but the compensation needs them."
        )
        bad = {name: reason for name, reason in bad.items() if name not in coils}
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


def _retype(signals: Signals, kinds: _Kinds, file: Path, log: Log) -> None:
    present = types_of(signals)
    if not (changes := {name: kind for name, (kind, _) in kinds.items() if present[name] != kind}):
        return
    had_average = _release_from_projectors(signals, changes, file)
    signals.set_channel_types(changes, on_unit_change="ignore", verbose="error")
    if had_average and "eeg" in signals:
        signals.set_eeg_reference(projection=True, verbose="error")
    log.retyped |= changes
    log.why_retyped |= {name: kinds[name][1] for name in changes}


def _release_from_projectors(signals: Signals, changes: Mapping[str, str], file: Path) -> bool:
    """Take away an average reference that is still to be applied, and say if there was one."""
    stale = []
    for index, projector in enumerate(signals.info["projs"]):
        if inside := [name for name in projector["data"]["col_names"] if name in changes]:
            if (
                projector["active"]
                or projector["kind"] != mne.io.constants.FIFF.FIFFV_PROJ_ITEM_EEG_AVREF
            ):
                raise InputError(
                    f"{file}: {listed(inside)} should be of the type {changes[inside[0]]}, but is "
                    f"in the projector '{projector['desc']}'. Make that anew without it; or keep "
                    "it as `eeg` under `clean.types`, and list it under `clean.bads`."
                )
            stale.append(index)
    if stale:
        signals.del_proj(stale)
    return bool(stale)


def _apply_table(
    present: Mapping[str, str], table: Path, kinds: _Kinds, bad: dict[str, str], log: Log
) -> None:
    """Take types, and which channels are good or bad, from a BIDS table of channels."""
    finder, rows = ChannelFinder(present), read_table(table, ["name"])
    # A CTF scanner ends every name in its serial number, which may have been taken off.
    plain = {_SERIAL.sub("", name): name for name in present} if "mag" in present.values() else {}
    names = [
        finder.find(own) or plain.get(_SERIAL.sub("", own))
        for own in (row.require("name") for row in rows)
    ]
    if unknown := [row.cells["name"] for row, name in zip(rows, names, strict=True) if not name]:
        log.warn(f"{table.name} lists channels that the data lacks: {listed(unknown)}.")
    if unlisted := [name for name in present if name not in names and present[name] != "stim"]:
        log.warn(f"{table.name} does not list the channels {listed(unlisted)}.")
    for name, row in zip(names, rows, strict=True):
        kind, status = (row.cells.get(column, "").lower() for column in ("type", "status"))
        if status not in ("good", "bad", ""):
            raise InputError(f"{row.place}: the status is '{status}'. Write good, bad or n/a.")
        if name and status == "bad":
            bad[name] = f"marked in {table.name.rpartition('_')[2]}"
        elif name and status:
            bad.pop(name, None)
        # MEG formats know their own sensors better than BIDS can say.
        if name and kind and present[name] in {*_BIDS_TYPES.values(), "misc"}:
            if kind in ELECTRODE_TYPES and name in kinds:
                log.warn(
                    f"Its channels table calls {name} {kind.upper()}, and is believed, though "
                    f"{kinds[name][1]} suggests otherwise. `clean.types` can correct that."
                )
            kinds[name] = _type_in_bids(name, kind, log), "the channels table"


def _type_in_bids(name: str, kind: str, log: Log) -> str:
    if kind not in _BIDS_TYPES and not _OTHER_BIDS_TYPES.fullmatch(kind):
        log.warn(
            f"Its channels table calls {name} '{kind.upper()}', which is no type of BIDS, so it is "
            "not analysed. If it is an electrode, write EEG, SEEG, ECOG or DBS."
        )
    return _BIDS_TYPES.get(kind, "misc")


def _intracranial_typed_as_eeg(types: Mapping[str, str], dataset: Preparation) -> _Kinds:
    """A dataset that asks only for one intracranial type means the EEG, if it has no other."""
    wanted = dataset.kept_types()
    if (
        len(wanted) > 1
        or not wanted <= set(INTRACRANIAL)
        or set(INTRACRANIAL) & set(types.values())
    ):
        return {}
    return {name: (min(wanted), "`channels`") for name, kind in types.items() if kind == "eeg"}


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


def strangers(types: Mapping[str, str]) -> list[str]:
    """The EEG channels that are named unlike most, which are standard or one numbered series."""

    def family(name: str) -> str:
        is_standard = channel_key(name, on_scalp=True) in _scalp_names()
        return "standard" if is_standard else re.sub(r"\d+", "0", channel_key(name))

    families = {name: family(name) for name, kind in types.items() if kind == "eeg"}
    sizes = Counter(families.values())
    if sizes["standard"] >= _LEAST_OF_A_CAP and sizes["standard"] == max(sizes.values()):
        return [name for name, own in families.items() if own != "standard"]
    # A series of eight is a bank of a cap, as BioSemi's A1 to D32 are.
    if not sizes or 2 * (most := max(sizes.values())) <= len(families):
        return []
    return [
        name for name, own in families.items() if own != "standard" and sizes[own] < min(most, 8)
    ]


@cache
def _scalp_names() -> dict[str, str]:
    return {
        channel_key(name): name
        for name in mne.channels.make_standard_montage("colin27_1005").ch_names
    }
