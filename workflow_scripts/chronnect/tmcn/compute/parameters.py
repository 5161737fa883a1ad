"""The choices that the numerics take and their limits, without the numerics."""

from msgspec import Struct

EVOKED_ALPHA = 0.05
NEW_SOURCE_CHANCE = 0.05
"""Of a subject being called `recruitment`. Raise it if any of validation's nulls gives more."""


class Repeats(Struct, frozen=True):
    """The random splits of a subject's trials, and the level of the test within each."""

    count: int
    alpha: float
    seed: int


# With fewer than five held-out trials a side, no permutation test reaches 0.01.
MIN_HELD_OUT = 5


def shortfall(counts: dict[str, int], control: list[str], task: str) -> str | None:
    """Say which conditions have too few trials, if any has."""
    needed = dict.fromkeys(control, 2 * MIN_HELD_OUT) | {task: MIN_HELD_OUT}
    short = [
        f"{counts.get(name, 0)} trials of '{name}', where at least {least} are needed"
        for name, least in needed.items()
        if counts.get(name, 0) < least
    ]
    return f"{' and '.join(short)} to split them" if short else None
