"""Bipolar channels: the differences between neighbouring contacts of a shaft."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from chronnect.study.headers import Site

_LONGEST_STEP_MM = 25
_CONTACT = re.compile(r"(.*?\D)(\d+)")
_PAIR = re.compile(r"((.*?\D)\d+)\s*-\s*(\2\d+)", re.IGNORECASE)


def contacts_of(channel: str) -> tuple[str, str] | None:
    """The two contacts of a channel that is bipolar already, such as `A1-A2`."""
    match = _PAIR.fullmatch(channel)
    return (match[1], match[3]) if match else None


def neighbours(contacts: Iterable[str], gap: int) -> dict[str, tuple[str, str]]:
    """Pair each contact with the next of its shaft, across at most `gap` absent ones."""
    shafts: dict[str, list[tuple[int, str]]] = {}
    for name in contacts:
        if (match := _CONTACT.fullmatch(name)) and not contacts_of(name):
            shafts.setdefault(match[1].strip(), []).append((int(match[2]), name))
    return {
        f"{first}-{second}": (first, second)
        for shaft in shafts.values()
        for (low, first), (high, second) in pairwise(sorted(shaft))
        if 0 < high - low <= gap + 1
    }


def without_leaps(
    pairs: dict[str, tuple[str, str]], sites: Mapping[str, Site], gap: int
) -> dict[str, tuple[str, str]]:
    """Leave out pairs that lie far apart, as the ends of a grid's rows do."""
    ends = {name: [sites[contact]["position"] for contact in pair] for name, pair in pairs.items()}
    spans = {
        name: float(np.linalg.norm(np.diff(np.array(both), axis=0)))
        for name, both in ends.items()
        if all(both)
    }
    longest = max(_LONGEST_STEP_MM, 1.25 * (1 + gap) * np.median(list(spans.values()) or [0]))
    return {name: pair for name, pair in pairs.items() if spans.get(name, 0) <= longest}


def site_between(sites: Sequence[Site], contacts: list[str]) -> Site:
    """The site midway between some contacts, with what is known of any of them."""
    positions = [site["position"] for site in sites if site["position"]]
    columns: dict[str, list[str]] = {}
    for site in sites:
        for column, values in site["columns"].items():
            columns[column] = columns.get(column, []) + values
    middle = np.mean(positions, axis=0).tolist() if len(positions) == len(sites) else None
    return Site(position=middle, contacts=contacts, columns=columns)
