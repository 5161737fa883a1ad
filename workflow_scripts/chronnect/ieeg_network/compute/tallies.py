"""Set each member of a patient's pool against the whole pool, and sum up by link."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from chronnect.ieeg_network.compute.parameters import Link
from chronnect.ieeg_network.compute.periods import Sides

_VALUES_AT_ONCE = 10_000_000


class Tally(NamedTuple):
    """One patient's share in the links that they cover. All are sums over pairs of channels."""

    links: list[Link]
    pairs: np.ndarray
    strengths: np.ndarray
    """(members, links), with the data first."""
    counts: np.ndarray
    """(links, bands, times): the data's binary maps."""

    def strength_of(self, link: Link) -> float:
        """That of the data, in the link's average pair of channels."""
        at = self.links.index(link)
        return float(self.strengths[0, at] / self.pairs[at])


def tally(
    read: Callable[[int, slice], np.ndarray],
    shape: tuple[int, int],
    links_of_pairs: Sequence[Link | None],
    sides: Sides,
    percentile: float,
) -> Tally:
    """`read(band, pairs)` gives (members, pairs, times), for a pool of `shape` (members, bands)."""
    (members, bands), times = shape, len(sides.baseline)
    links = sorted({link for link in links_of_pairs if link})
    joins = np.array([[own == link for link in links] for own in links_of_pairs], int).reshape(
        len(links_of_pairs), -1
    )
    before, after = np.zeros((2, members, len(links)), int)  # Whole numbers sum alike in any order.
    counts = np.zeros((len(links), bands, times), int)
    size = max(1, _VALUES_AT_ONCE // (members * times))
    # To exceed this member is to exceed the percentile.
    rank = int(percentile * (members - 1) + 1e-9)
    for band in range(bands):
        for pairs in (slice(start, start + size) for start in range(0, len(joins), size)):
            pool = read(band, pairs)
            ordered = np.ascontiguousarray(np.moveaxis(pool, 0, 2))
            ordered.sort()
            exceeds = pool > ordered[..., rank]
            before += exceeds[..., sides.baseline].sum(axis=2) @ joins[pairs]
            after += exceeds[..., sides.response].sum(axis=2) @ joins[pairs]
            counts[:, band] += joins[pairs].T @ exceeds[0]
    strengths = (after / sides.response.sum() - before / sides.baseline.sum()) / bands
    return Tally(links, joins.sum(axis=0), strengths, counts)
