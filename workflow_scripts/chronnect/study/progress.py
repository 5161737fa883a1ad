"""A line now and then from a long loop, so that a person can see it move."""

import time
from collections.abc import Collection, Iterator
from typing import TextIO, TypeVar

Item = TypeVar("Item")

DISPLAY = "CHRONNECT_DISPLAY"
"""By this variable, a run tells its jobs that it shows `bars` or `lines`, and their failures."""

_SECONDS_BETWEEN_LINES = 30
_audience: list[tuple[str, TextIO]] = []


def announce_as(job: str, stream: TextIO) -> None:
    """Have the loops of this process report under a name.

    Without this, as in a notebook, they are quiet.
    """
    _audience[:] = [(job, stream)]


def tracked(items: Collection[Item], what: str) -> Iterator[Item]:
    """The items, with word of how far they are once that has taken a while."""
    start = last = time.monotonic()
    for done, item in enumerate(items):
        if done and (now := time.monotonic()) - last >= _SECONDS_BETWEEN_LINES:
            last, minutes = now, (now - start) / done * (len(items) - done) / 60
            for job, stream in _audience:
                print(
                    f"{job}: {done} of {len(items)} {what}, {minutes:.1f} min to go",
                    file=stream,
                    flush=True,
                )
        yield item
