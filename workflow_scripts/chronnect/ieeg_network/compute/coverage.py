"""Which of a patient's channels lie in which region, and whether that is enough."""

from collections.abc import Mapping

import numpy as np

from chronnect.study.areas import Area
from chronnect.study.channels import ChannelFinder
from chronnect.study.headers import Site
from chronnect.study.problems import counted


def assign_regions(
    rois: Mapping[str, Area], finder: ChannelFinder, sites: Mapping[str, Site]
) -> dict[str, str]:
    """The region of each channel that has one. Of two, it gets the one whose centre is nearer."""
    members = {name: roi.members(finder, sites) for name, roi in rois.items()}

    def distance(channel: str, region: str) -> float:
        if not (position := sites[channel]["position"]):
            return 0  # Then the region that is listed first has it.
        placed = [
            sites[member]["position"] for member in members[region] if sites[member]["position"]
        ]
        return rois[region].distance(np.array(position), np.array(placed).mean(axis=0))

    claims = {channel: [name for name in rois if channel in members[name]] for channel in sites}
    return {
        channel: min(own, key=lambda name: distance(channel, name))
        for channel, own in claims.items()
        if own
    }


def uncovered_by(regions: Mapping[str, str], min_regions: int, kind: str = "channel") -> str | None:
    """Why a patient whose channels are in these regions takes no part, if they do not."""
    if len(regions) < 2:
        return f"only one {kind} in the regions" if regions else f"no {kind} in any region"
    count = len(set(regions.values()))
    return f"{kind}s in only {counted(count, 'region')}" if count < min_regions else None
