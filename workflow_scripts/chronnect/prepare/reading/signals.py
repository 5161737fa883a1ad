"""What MNE makes of a file, what its header says besides, and how a failure names the file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

import mne
import numpy as np

from chronnect.study.problems import InputError

Signals: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs

COPY_AGAIN = "Copy or export it again."
_SIGNS_OF_TRUNCATION = re.compile(
    "could not read bytes|truncated file|Incorrect number of samples|multiple of the trial size"
)


class Clock(NamedTuple):
    """Where each stretch of a paused recording starts, by the clock and in the file."""

    by_clock: np.ndarray
    in_file: np.ndarray

    def to_file(self, time: float) -> float | None:
        """Where a time by the clock lies in the file, unless nothing was being recorded."""
        moved, resumed = self._moved(time)
        return moved if moved < resumed else None

    def span_in_file(self, onset: float, duration: float) -> tuple[float, float]:
        """The onset and duration of as much of a span as was recorded."""
        start, stop = (min(self._moved(time)) for time in (onset, onset + duration))
        return start, stop - start

    def _moved(self, time: float) -> tuple[float, float]:
        """Also where the next stretch starts."""
        stretch = max(0, int(np.searchsorted(self.by_clock, time + 1e-9)) - 1)
        moved = time - self.by_clock[stretch] + self.in_file[stretch]
        return float(moved), float([*self.in_file, np.inf][stretch + 1])


@dataclass
class Declared:
    """What a file says of itself that MNE's reader drops. Channels go by name."""

    named: Sequence[str] = ()
    """Set beforehand: the channels that the settings name, which a reader must not leave out."""
    needed: Sequence[str] = ()
    """Set beforehand: the same for types of channel."""
    left_out: Sequence[str] = ()
    """The channels that are faster than the electrodes, and were not read."""
    format: str = "FIF"
    kinds: dict[str, tuple[str, str]] = field(default_factory=dict)
    """A channel's true type, and what shows it."""
    units: dict[str, str] = field(default_factory=dict)
    """The electrodes' units, as far as the format has them. An empty one is unknown."""
    scales: dict[str, float] = field(default_factory=dict)
    """What turns a channel's values, as MNE reads them, into volts."""
    bands: dict[str, tuple[float, float]] = field(default_factory=dict)
    """What each channel's filters and own rate pass."""
    clock: Clock | None = None

    def rename(self, names: Mapping[str, str]) -> None:
        """Follow the channels to their new names."""
        self.units = {names[name]: unit for name, unit in self.units.items()}
        self.scales = {names[name]: scale for name, scale in self.scales.items()}
        self.bands = {names[name]: band for name, band in self.bands.items()}


def types_of(signals: Signals) -> dict[str, str]:
    """The type of each channel."""
    return dict(zip(signals.ch_names, signals.get_channel_types(), strict=True))


def truncated(file: Path, how: str) -> InputError:
    """The error for a file that ends too early."""
    return InputError(f"{file} is truncated ({how}). {COPY_AGAIN}")


@contextmanager
def blaming(file: Path, step: str | None = None) -> Iterator[None]:
    """Turn whatever MNE raises, in reading or in a `step`, into a message that names the file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        if step:
            raise InputError(f"{file}: `{step}` failed ({cause}). Change or remove it.") from error
        if _SIGNS_OF_TRUNCATION.search(cause):
            raise truncated(file, cause) from error
        raise InputError(
            f"{file} cannot be read ({cause}). It may be damaged, or not of the format that its "
            f"name says. {COPY_AGAIN}"
        ) from error
