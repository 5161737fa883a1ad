"""What is too little to analyse, and what is little enough to be doubted."""

from collections.abc import Iterator, Mapping

from chronnect.spectral.compute.parameters import ADVISED_CYCLES, ADVISED_SEGMENTS, LEAST_SEGMENTS
from chronnect.study.problems import counted, in_words, listed


def shortfall(counts: Mapping[str, int], segments: int | None) -> str | None:
    """Which conditions have too few segments, if any has."""
    needed = segments or LEAST_SEGMENTS
    short = [
        f"{counted(count, 'segment')} of '{name}'"
        for name, count in counts.items()
        if count < needed
    ]
    if not counts:
        return "no segments"
    return f"{in_words(short)}, where at least {needed} are needed" if short else None


def doubts(
    bands: Mapping[str, tuple[float, float]],
    seconds: Mapping[str, float],
    segments: Mapping[str, int],
    nodes: int,
    rank: int,
) -> Iterator[str]:
    """From each window's length, and each subject's number of segments."""
    if few := [name for name, count in segments.items() if 0 < count < ADVISED_SEGMENTS]:
        yield (
            f"Fewer than {ADVISED_SEGMENTS} segments of a condition are analysed for "
            f"{listed(few)}. So few make every measure noisy, and most of them too large."
        )
    shortest = min(seconds.values())
    for band, (low, _) in bands.items():
        if (cycles := low * shortest) < ADVISED_CYCLES - 1e-6:
            yield (
                f"A window of {shortest:.3g} s holds only {cycles:.2g} cycles of the lower edge of "
                f"'{band}', so slower activity leaks into that band. Three cycles need "
                f"{ADVISED_CYCLES / low:.3g} s."
            )
    if nodes > rank + 1:  # An average reference takes one, which leaves every pair its own.
        yield (
            f"There are {nodes} nodes, but the data has a rank of {rank}. Their signals are "
            "mixtures of one another, so one coupling will show in several neighbouring edges."
        )
