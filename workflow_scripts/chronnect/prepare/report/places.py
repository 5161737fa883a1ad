"""Find where a dataset's regions, labels and channels lie."""

from collections.abc import Iterator, Mapping, Sequence

import mne
import numpy as np

from chronnect.prepare.sources.cortex import Cortex
from chronnect.prepare.storage import Prepared
from chronnect.results.places import Place, Places
from chronnect.results.scalp import flatten
from chronnect.study.areas import Area
from chronnect.study.channels import ChannelFinder
from chronnect.study.jobs import NamedArea

_SCALP = ("eeg", "mag", "grad")


def places_of(
    recordings: Sequence[Prepared], cortex: Cortex | None, regions: Sequence[NamedArea]
) -> Places:
    """Sensors and cortex are the first subject's. Intracranial regions take everyone's contacts."""
    first = max(recordings, key=lambda own: len(own.channels))
    sensors = {name.casefold(): place for name, place in _sensors(first)}
    labels = {name.casefold(): Area(labels=[name]) for name in cortex.labels()} if cortex else {}
    found = (
        {
            name: place
            for name, area in areas
            if (place := _place(area, recordings, cortex, sensors))
        }
        for areas in (((own.name, own.area) for own in regions), labels.items())
    )
    return Places(next(found), sensors | next(found))


def _sensors(recording: Prepared) -> Iterator[tuple[str, Place]]:
    """Electrodes without positions are drawn where the 10-05 system has their names."""
    sites = recording.details.sites
    names = [name for name, kind in recording.channels.items() if kind in _SCALP]
    given = {name: own for name in names if (own := sites[name]["position"])}
    positions = {name: own for name, own in given.items() if np.isfinite(own).all()}
    if names and not positions:
        standard = mne.channels.make_standard_montage("colin27_1005").get_positions()["ch_pos"]
        flat = dict(zip(standard, flatten(np.array(list(standard.values()))), strict=True))
        finder = ChannelFinder(dict.fromkeys(standard, "eeg"))
        known = {name: flat[found] for name in names if (found := finder.find(name))}
        radius = max([np.linalg.norm(flat["T7"]), *map(np.linalg.norm, known.values())])
        yield from (
            (name, Place("head", *map(float, 0.95 * own / radius))) for name, own in known.items()
        )
    elif positions:
        flattened = 0.95 * flatten(np.array(list(positions.values())))
        yield from zip(positions, (Place("head", *own) for own in flattened.tolist()), strict=True)


def _place(
    area: Area, recordings: Sequence[Prepared], cortex: Cortex | None, sensors: Mapping[str, Place]
) -> Place | None:
    if area.mni or area.hull:
        return _in_brain(np.array([area.mni] if area.mni else area.hull))
    if cortex and area.labels:
        return _in_brain(cortex.joined("mni")[cortex.vertices(area)])
    on_head, contacts = [], []
    for recording in recordings:
        sites = recording.details.sites
        for name in area.members(ChannelFinder(recording.channels), sites):
            if place := sensors.get(name.casefold()):
                on_head.append([place.x, place.y])
            elif sites[name]["position"] and (recording.details.frame or "").endswith("MNI"):
                contacts.append(sites[name]["position"])
    return (
        Place("head", *np.mean(on_head, axis=0).tolist())
        if on_head
        else _in_brain(np.array(contacts))
    )


def _in_brain(positions: np.ndarray) -> Place | None:
    """A region of both hemispheres is drawn in the one that has more of it."""
    if not len(positions):
        return None
    side = 1 if np.mean(positions[:, 0] > 0) >= 0.5 else -1
    return Place(
        "brain", side * float(np.abs(positions[:, 0]).mean()), float(positions[:, 1].mean())
    )
