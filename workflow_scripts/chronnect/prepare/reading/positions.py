"""Where the channels are: from a montage, an electrodes table or the file itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from chronnect.prepare.reading import frames
from chronnect.prepare.reading.bipolar import contacts_of, site_between
from chronnect.prepare.reading.labelling import ELECTRODE_TYPES, INTRACRANIAL, rename
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.signals import Signals, blaming, types_of
from chronnect.study.channels import ChannelFinder
from chronnect.study.files import locate, read_json
from chronnect.study.headers import Site
from chronnect.study.problems import InputError, listed, suggest
from chronnect.study.recordings import Recording
from chronnect.study.tables import read_table

_MM = {"m": 1000.0, "cm": 10.0, "mm": 1.0}
_HEAD_RADIUS_MM, _PIXELS = 95.0, "pixels"
_LANDMARKS = {"nasion": "nasion", "nas": "nasion", "nz": "nasion", "lpa": "lpa", "rpa": "rpa"}


@dataclass(frozen=True)
class _Electrodes:
    """An electrodes table in mm, with x to the right and y to the front."""

    sites: dict[str, Site]
    landmarks: dict[str, np.ndarray]
    frame: str


class Placed(NamedTuple):
    """Each channel's site, and where the positions came from."""

    sites: dict[str, Site]
    origin: str
    frame: str | None
    """That of the intracranial contacts, if any has a position."""


def place_channels(signals: Signals, recording: Recording, montage: str | None, log: Log) -> Placed:
    """Set the scalp's positions, and return each channel's site. A recording's own table wins."""
    sites, origin, types = dict[str, Site](), "the file", types_of(signals)
    has_contacts = bool(set(types.values()) & set(INTRACRANIAL))
    frame, to_mni = (
        frames.frame_of_contacts(signals.info) if has_contacts else (frames.HEAD, np.eye(4))
    )
    is_table = montage and locate(montage).suffix.lower() in (".tsv", ".csv", ".xlsx")
    if table := recording.electrodes or (locate(str(montage)) if is_table else None):
        (sites, frame), origin = (
            _from_table(signals, table, recording.coordsystem, log),
            "an electrodes table",
        )
    if montage and not is_table and not any(site["position"] for site in sites.values()):
        origin, table = f"the montage {montage}", None
        sites = {name: site for name, site in sites.items() if types[name] != "eeg"}
        _set_montage(signals, read_montage(montage), origin, recording.file, log)
    for channel, kind in zip(signals.info["chs"], signals.get_channel_types(), strict=True):
        name, position = channel["ch_name"], 1000 * channel["loc"][:3]
        if name not in sites:
            is_known = not table and np.isfinite(position).all() and position.any()
            is_known |= channel["kind"] == mne.io.constants.FIFF.FIFFV_MEG_CH
            position = (
                mne.transforms.apply_trans(to_mni, position) if kind in INTRACRANIAL else position
            )
            contacts = list(contacts_of(name) or [name])
            sites[name] = Site(
                position=position.tolist() if is_known else None, contacts=contacts, columns={}
            )
    placed = {name: kind for name, kind in types_of(signals).items() if sites[name]["position"]}
    scalp = {name: sites[name]["position"] or [] for name, kind in placed.items() if kind == "eeg"}
    if not origin.startswith("the montage") and (warning := frames.misplaced(scalp)):
        log.warn(warning)
    contacts_placed = {
        name: sites[name]["position"] or [] for name, kind in placed.items() if kind in INTRACRANIAL
    }
    for warning in frames.impossible(contacts_placed, frame):
        log.warn(warning)
    return Placed(sites, origin, frame if contacts_placed else None)


def read_montage(name: str) -> mne.channels.DigMontage:
    """One of MNE's montages, or a file of any format that it reads."""
    known = mne.channels.get_builtin_montages()
    # MNE's `standard_` montages have the new name `colin27_`.
    if (builtin := name.replace("standard_", "colin27_")) in known:
        return mne.channels.make_standard_montage(builtin)
    if not (file := locate(name)).is_file():
        raise InputError(f"'{name}' is neither a montage nor a file. {suggest(name, known)}")
    with blaming(file):
        if file.suffix == ".fif":
            return mne.channels.read_dig_fif(file, verbose="error")
        return mne.channels.read_custom_montage(file, verbose="error")


def _set_montage(
    signals: Signals, montage: mne.channels.DigMontage, source: str, file: Path, log: Log
) -> None:
    if not (eeg := [name for name, kind in types_of(signals).items() if kind == "eeg"]):
        return
    finder = ChannelFinder(dict.fromkeys(montage.ch_names, "eeg"))
    rename(signals, {name: finder.find(name) or name for name in eeg}, log)
    eeg = [name for name, kind in types_of(signals).items() if kind == "eeg"]
    if (unplaced := [name for name in eeg if name not in montage.ch_names]) == eeg:
        raise InputError(
            f"{file}: none of its EEG channels ({listed(eeg, 5)}) is in {source} "
            f"({listed(montage.ch_names, 5)}). Choose positions for these names."
        )
    if unplaced:
        log.warn(f"There is no position for {listed(unplaced)} in {source}.")
    signals.set_montage(montage, on_missing="ignore", verbose="error")


def _from_table(
    signals: Signals, table: Path, system: Path | None, log: Log
) -> tuple[dict[str, Site], str]:
    types = {name: kind for name, kind in types_of(signals).items() if kind in ELECTRODE_TYPES}
    is_scalp = not set(types.values()) & set(INTRACRANIAL)
    electrodes = _read_electrodes(table, read_json(system) if system else {}, is_scalp, log)
    finder = ChannelFinder(dict.fromkeys(electrodes.sites, "eeg" if is_scalp else "seeg"))
    sites, used = {}, set()
    for name in types:
        parts = [name] if finder.find(name) else contacts_of(name) or [name]
        if len(rows := finder.find_all(parts)) == len(parts):
            sites[name] = site_between([electrodes.sites[row] for row in rows], list(parts))
            used.update(rows)
    placed = {name: site["position"] for name, site in sites.items() if site["position"]}
    if types and not sites:
        raise InputError(
            f"{table} names none of the channels ({listed(types, 5)}); it has "
            f"{listed(electrodes.sites, 5)}. Give the table of this recording."
        )
    unplaced = [name for name in types if name not in placed and name not in log.bad]
    if unplaced and electrodes.frame != _PIXELS:
        log.warn(f"There is no position for {listed(unplaced)} in its electrodes table.")
    if unused := [n for n, site in electrodes.sites.items() if site["position"] and n not in used]:
        log.warn(f"Its electrodes table lists some that the data lacks: {listed(unused)}.")
    if is_scalp and placed:
        metres = {name: np.array(position) / 1000 for name, position in placed.items()}
        template = frames.template_landmarks() if electrodes.frame == frames.MNI else {}
        landmarks = {name: at / 1000 for name, at in (electrodes.landmarks or template).items()}
        frame = "unknown" if landmarks else "head"
        montage = mne.channels.make_dig_montage(metres, **landmarks, coord_frame=frame)
        signals.set_montage(montage, on_missing="ignore", verbose="error")
    return sites, electrodes.frame


def _read_electrodes(
    table: Path, system: Mapping[str, object], is_scalp: bool, log: Log
) -> _Electrodes:
    prefix = "EEG" if "EEGCoordinateSystem" in system else "iEEG"
    space, unit, description = (
        str(system.get(f"{prefix}Coordinate{key}") or "")
        for key in ("System", "Units", "SystemDescription")
    )
    is_picture = _PIXELS in (space.lower(), unit.lower())
    rows = read_table(table, ["name", *"xyz" * (not is_picture)])
    names = [row.require("name") for row in rows]
    if repeated := [row for index, row in enumerate(rows) if names[index] in names[:index]]:
        raise InputError(f"{repeated[0].place}: this electrode is listed twice. Keep one row.")
    points = np.array([[row.number(axis) for axis in "xyz"] for row in rows], float).reshape(-1, 3)
    # Rows of zeros stand for contacts that were never located.
    points[is_picture | ((points == 0).all(axis=1) & ((points == 0).all(axis=1).sum() > 1))] = (
        np.nan
    )
    scale = _millimetres(points, unit, is_scalp, table, log)
    # Without a system of its own, a BIDS table says it in its name.
    named = re.search("_space-([^_]+)", table.name)
    frame, affine = frames.frame_of(space or (named[1] if named else ""), description)
    given = dict(zip(names, points, strict=True))
    if system.get("AnatomicalLandmarkCoordinateUnits") == system.get(f"{prefix}CoordinateUnits"):
        marks = system.get("AnatomicalLandmarkCoordinates")
        listed_marks = marks.items() if isinstance(marks, dict) else []  # It is often `n/a`.
        given = {
            n: np.array(p) for n, p in listed_marks if isinstance(p, list) and len(p) == 3
        } | given
    moved = {
        name: mne.transforms.apply_trans(affine, scale * np.array(point, float))
        for name, point in given.items()
    }
    landmarks = {_LANDMARKS[n.lower()]: p for n, p in moved.items() if n.lower() in _LANDMARKS}
    sites = {
        name: Site(
            position=moved[name].tolist() if np.isfinite(moved[name]).all() else None,
            contacts=[name],
            columns={key: [cell] for key, cell in row.cells.items() if key not in ("name", *"xyz")},
        )
        for name, row in zip(names, rows, strict=True)
        if name.lower() not in _LANDMARKS
    }
    return _Electrodes(
        sites, landmarks if len(landmarks) == 3 else {}, _PIXELS if is_picture else frame
    )


def _millimetres(points: np.ndarray, declared: str, is_scalp: bool, table: Path, log: Log) -> float:
    """How many mm one unit of the table is, judged by the size of a head."""
    if not (reach := np.abs(points[np.isfinite(points)]).max(initial=0)):
        return 1
    if reach > 500:
        raise InputError(f"{table}: a coordinate of {reach:g} fits no head. Give positions in mm.")
    if is_scalp and 0.5 < reach < 1.5:
        log.warn(f"The positions in {table.name} lie on a unit sphere, and were scaled to a head.")
        return _HEAD_RADIUS_MM / reach
    # Contacts deep in the brain can all lie within 30 mm of the origin. Scalp electrodes cannot.
    unit = "m" if reach <= 0.5 else "cm" if reach < 30 and (is_scalp or declared == "cm") else "mm"
    if unit != (declared if declared in _MM else "mm"):
        log.warn(
            f"Its electrodes' positions should be in {declared or 'mm'}. Judged by the size of a "
            f"head, they were read as {unit}."
        )
    return _MM[unit]
