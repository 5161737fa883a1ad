"""Where a dataset's regions, labels and channels lie, as figures draw them."""

from typing import Literal, NamedTuple

from msgspec import Struct


class Place(NamedTuple):
    """Seen from above: on a head of radius 1, or in a brain in MNI mm."""

    surface: Literal["head", "brain"]
    x: float
    y: float


class Places(Struct, frozen=True):
    """Those of a dataset whose position is known."""

    regions: dict[str, Place] = {}
    others: dict[str, Place] = {}
    """Labels and channels, by their names in lower case."""

    def find(self, name: str) -> Place | None:
        """A region's, or else a label's or a channel's."""
        return self.regions.get(name) or self.others.get(name.casefold())
