"""What a draft proposes, from the recordings' headers."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from chronnect.study.headers import Header, Survey
from chronnect.study.marks import is_mark

Keys = dict[str, object]

_LEAST_TRIALS, _MOST_CONDITIONS, _MOST_REGIONS = 10, 6, 6
_INTRACRANIAL = {"seeg", "ecog", "dbs"}
_SCALP_REGIONS = {
    "frontal": ["F3", "F1", "Fz", "F2", "F4"],
    "central": ["C3", "C1", "Cz", "C2", "C4"],
    "parietal": ["P3", "P1", "Pz", "P2", "P4"],
    "occipital": ["O1", "Oz", "O2", "PO7", "PO8"],
}
_NOT_ANATOMY = {
    "name",
    "x",
    "y",
    "z",
    "size",
    "material",
    "manufacturer",
    "type",
    "impedance",
    "hemisphere",
    "dimension",
}


def kinds_of(survey: Survey) -> set[str]:
    """The types of channel that every recording has."""
    return set.intersection(*(set(header.channels.values()) for header in survey.headers))


def is_intracranial(survey: Survey) -> bool:
    """Whether all have contacts."""
    return bool(kinds_of(survey) & _INTRACRANIAL)


def conditions_of(survey: Survey) -> list[str]:
    """The commonest events, of those that most subjects have often enough."""
    counts = [
        sum((own.trials for own in headers), Counter[str]())
        for headers in survey.by_subject().values()
    ]
    usual = {name: float(np.median([own[name] for own in counts])) for name in survey.conditions()}
    wanted = [name for name, count in usual.items() if count >= _LEAST_TRIALS and not is_mark(name)]
    # A name selects every event that has it as a tag, so `go` would overlap `go/left`.
    tags = {name: set(name.split("/")) for name in wanted}
    wanted = [name for name in wanted if not any(tags[name] < own for own in tags.values())]
    return sorted(sorted(wanted, key=lambda name: -usual[name])[:_MOST_CONDITIONS])


def cleaning(survey: Survey, is_rest: bool) -> Keys:
    """The usual first steps. Epoched files are taken to be filtered already."""
    headers, clean = survey.headers, Keys()
    has_eeg = "eeg" in kinds_of(survey) and not is_intracranial(survey)
    is_placed = any(site["position"] for site in headers[0].sites.values())
    if has_eeg and not is_placed and _scalp_regions(headers):
        clean["montage"] = "colin27_1005"
    if not any(header.window for header in headers) and not is_intracranial(survey):
        clean["bandpass"] = [
            1 if is_rest else 0.1,
            min(40, int(0.4 * min(own.sfreq for own in headers))),
        ]
    if has_eeg and len(headers[0].channels) >= 16:
        clean["reference"] = "average"
    if "seeg" in kinds_of(survey):
        clean["reference"] = "bipolar"
    return clean


def regions(survey: Survey) -> dict[str, Keys]:
    """By the 10-20 system's names, by an anatomical column, or by the sensors' places."""
    if is_intracranial(survey):
        return _by_column(survey)
    found = _scalp_regions(survey.headers) or _by_position(survey.headers)
    return {name: {"channels": channels} for name, channels in found.items()}


def _scalp_regions(headers: Sequence[Header]) -> dict[str, list[str]]:
    found = {
        region: [name for name in names if all(header.finder.find(name) for header in headers)]
        for region, names in _SCALP_REGIONS.items()
    }
    found = {region: names for region, names in found.items() if names}
    return found if len(found) > 1 else {}


def _by_position(headers: Sequence[Header]) -> dict[str, list[str]]:
    """The eight sensors of one type that lie furthest to the front, the back and each side."""
    first = headers[0]
    kind = Counter(first.channels.values()).most_common(1)[0][0]
    placed = {
        name: position
        for name, site in first.sites.items()
        if (position := site["position"])
        and first.channels[name] == kind
        and all(own.finder.find(name) for own in headers)
    }
    if len(placed) < 32:
        return {}
    offsets = np.array(list(placed.values())) - np.mean(list(placed.values()), axis=0)
    towards = {
        "front": (0, 1, 0.5),
        "back": (0, -1, 0.2),
        "left": (-1, 0, 0.3),
        "right": (1, 0, 0.3),
    }
    nearest = (offsets @ np.transpose(list(towards.values()))).argmax(axis=1)
    found = {
        region: [list(placed)[at] for at in np.argsort(-offsets @ way) if nearest[at] == row][:8]
        for row, (region, way) in enumerate(towards.items())
    }
    return {region: names for region, names in found.items() if names}


def _by_column(survey: Survey) -> dict[str, Keys]:
    """The values of the electrodes table that most patients have; or else the commonest shafts."""
    sites = [headers[0].sites for headers in survey.by_subject().values()]
    columns = dict.fromkeys(
        name for own in sites for site in own.values() for name in site["columns"]
    )
    for column in (name for name in columns if name not in _NOT_ANATOMY):
        values = Counter(
            value
            for own in sites
            for value in sorted(
                {v for site in own.values() for v in site["columns"].get(column, [])}
            )
        )
        if len(common := _commonest(values)) > 1 and not any(
            re.fullmatch(r"[-\d.e]+", name) for name in common
        ):
            return {name: {"electrodes": {column: [name]}} for name in common}
    contacts = [name for own in sites for name in own]
    shaft_of = {name: re.sub(r"\d+(-.*)?$", "", name) for name in contacts}
    shafts = _commonest(Counter(shaft_of[name] for name in contacts))
    return {
        shaft.strip() or "contacts": {
            "channels": [name for name, own in shaft_of.items() if own == shaft]
        }
        for shaft in shafts
    }


def _commonest(counts: Mapping[str, int]) -> list[str]:
    return sorted(counts, key=lambda name: -counts[name])[:_MOST_REGIONS]


def analysis(survey: Survey, rois: Mapping[str, Keys], is_rest: bool) -> Keys:
    """One that the recordings can serve."""
    start, stop = survey.headers[0].window or (-0.2, 0.8)
    if not is_rest and is_intracranial(survey) and start <= -0.05:
        is_slow = min(header.sfreq for header in survey.headers) < 200  # Too few samples for DTF.
        return Keys(method="ieeg_network") | ({"measures": ["plv"]} if is_slow else {})
    if is_rest or len(rois) < 2:
        nyquist = min(header.sfreq for header in survey.headers) / 2
        bands = {"theta": [4, 8], "alpha": [8, 13], "beta": [13, 30]}
        return {
            "method": "spectral",
            "bands": {name: own for name, own in bands.items() if own[1] < nyquist},
        }
    step = max(0.025, round(1.001 / min(header.sfreq for header in survey.headers), 3))
    first = max(-0.1, float(np.ceil(start / step - 1e-6)) * step)
    last = min(first + 23 * step, float(np.floor(stop / step + 1e-6)) * step)
    return {
        "method": "mdpc",
        "grids": {"main": {"start": round(first, 4) or 0, "stop": round(last, 4), "step": step}},
    }
