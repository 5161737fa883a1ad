"""The progress of a run's stages: as bars in a terminal, and elsewhere as a few plain lines."""

import time
from collections import Counter
from collections.abc import Mapping
from typing import TextIO

from tqdm import tqdm

_SECONDS_BETWEEN_LINES = 120
_BAR = "{desc} {percentage:3.0f}% |{bar:30}| {n_fmt}/{total_fmt} jobs"


class Lines:
    """A line when a stage is done, and now and then while none is."""

    def __init__(self, totals: Mapping[str, int], stream: TextIO) -> None:
        self.totals, self.stream, self.done = totals, stream, Counter[str]()
        self.started = self.last_line = time.monotonic()

    def advance(self, stage: str) -> None:
        """One of a stage's jobs has finished."""
        self.done[stage] += 1
        if self.done[stage] == self.totals.get(stage):
            self.say(f"[{self.elapsed()}] {stage}: done")
        elif time.monotonic() - self.last_line > _SECONDS_BETWEEN_LINES:
            self.say(
                f"[{self.elapsed()}] {self.done.total():,} of {sum(self.totals.values()):,} jobs"
            )

    def say(self, text: str) -> None:
        """Print something beside the progress."""
        self.last_line = time.monotonic()
        print(text, file=self.stream, flush=True)

    def close(self) -> None:
        """There is nothing to leave."""

    def elapsed(self) -> str:
        """Since the start."""
        return tqdm.format_interval(time.monotonic() - self.started)


class Bars(Lines):
    """A bar for each stage."""

    def __init__(self, totals: Mapping[str, int], stream: TextIO) -> None:
        super().__init__(totals, stream)
        width = max(map(len, totals), default=0)
        self.bars = {
            stage: tqdm(
                desc=stage.ljust(width),
                total=total,
                file=stream,
                position=row,
                bar_format=_BAR,
                mininterval=0,
                miniters=1,
                leave=False,
            )
            for row, (stage, total) in enumerate(totals.items())
        }

    def advance(self, stage: str) -> None:
        """One of a stage's jobs has finished."""
        if stage in self.bars:
            self.bars[stage].update()

    def say(self, text: str) -> None:
        """Print something above the bars."""
        tqdm.write(text, file=self.stream)

    def close(self) -> None:
        """Leave the bars as they stand, as plain lines."""
        lines = list(map(str, self.bars.values()))
        for bar in reversed(self.bars.values()):
            bar.close()
        self.bars.clear()
        self.stream.write("\r" + "".join(f"{line}\n" for line in lines))


def progress_on(stream: TextIO, totals: Mapping[str, int]) -> Lines:
    """Whichever suits the stream."""
    return Bars(totals, stream) if stream.isatty() else Lines(totals, stream)
