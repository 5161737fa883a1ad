"""The choices that the numerics take and their limits, without the numerics."""

from typing import Literal

from msgspec import Struct

Leakage = Literal["symmetric", "pairwise", "none"]
NodeSignal = Literal["centre", "mean_flip", "pca_flip"]
Shuffle = Literal["blocks", "windows"]


class Windows(Struct, frozen=True):
    """Sliding windows, in seconds."""

    length: float
    step: float


def too_many_nodes(nodes: int, rank: int, window: float, bandwidth: float) -> str | None:
    """Why symmetric correction cannot serve so many nodes, and the ways out."""
    if rank < nodes:
        return (
            f"a rank of {rank} for {nodes} nodes, and symmetric leakage correction needs one "
            f"dimension for each (set `leakage: pairwise`, or use at most {rank} regions)"
        )
    if (freedom := 2 * bandwidth * window) <= nodes:
        return (
            f"{freedom:.0f} independent samples in a window ({window:g} s of a band "
            f"{bandwidth:.3g} Hz wide) for {nodes} nodes (set `leakage: pairwise`, use fewer "
            f"regions, or a `window` above {nodes / (2 * bandwidth):.3g} s)"
        )
    return None


def passband(
    recorded: tuple[float, float], band: tuple[float, float] | None
) -> tuple[float, float]:
    """What is left after the dataset's filter and the analysis's."""
    return (max(recorded[0], band[0]), min(recorded[1], band[1])) if band else recorded
