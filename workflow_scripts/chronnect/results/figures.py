"""One look for every figure. Nothing here needs a display."""

import os
import pickle
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
from joblib import Parallel, delayed
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.typing import ColorType

from chronnect.results.sections import Picture
from chronnect.study.recipes import KEEP_FIGURES

# From Okabe and Ito's palette, which every kind of colour vision can tell apart.
INCREASE, DECREASE, NEUTRAL = "#D55E00", "#0072B2", "#666666"
PALETTE = (DECREASE, INCREASE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

Style = dict[str, Any]
"""Keywords for matplotlib."""

_DOTS_PER_INCH = 130
_MOST_UNSAVED = 32  # Bounds the memory.
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "lines.linewidth": 1.1,
    "figure.titlesize": 10,
    "figure.constrained_layout.use": True,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # Text stays text, as journals ask.
    "savefig.dpi": _DOTS_PER_INCH,
    "text.parse_math": False,  # A `$` in a user's name is a `$`.
}


@dataclass(frozen=True)
class Gallery:
    """The folder of a section's figures, which lies beside the section's own file."""

    folder: Path
    cores: int = 1
    unsaved: list[tuple[Figure, Path, bool]] = field(default_factory=list)

    def add(self, name: str, figure: Figure, caption: str, for_print: bool = True) -> Picture:
        """Save a figure under a `name` that is safe in a path: as PNG, and `for_print` as PDF."""
        self.unsaved.append((figure, self.folder / name, for_print))
        if self.cores == 1 or len(self.unsaved) == _MOST_UNSAVED:
            self.save()
        width, height = figure.get_size_inches() * _DOTS_PER_INCH
        return Picture(f"{self.folder.name}/{name}.png", caption, round(width), round(height))

    def save(self) -> None:
        """Share the waiting figures among the cores. Saving takes far longer than plotting."""
        Parallel(self.cores)(delayed(_save)(*waiting) for waiting in self.unsaved)
        self.unsaved.clear()


@contextmanager
def drawing(folder: str | Path, cores: int = 1) -> Iterator[Gallery]:
    """Figures made inside this block have the common style, and are on disk when it ends."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    gallery = Gallery(Path(folder), cores)
    with _common_style():
        yield gallery
    gallery.save()


@contextmanager
def _common_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


@_common_style()  # Again, since this may be another process.
def _save(figure: Figure, stem: Path, for_print: bool) -> None:
    if wanted := os.getenv(KEEP_FIGURES):
        if wanted == stem.name:
            stem.with_name(KEEP_FIGURES).write_bytes(pickle.dumps(figure))
        return
    figure.savefig(f"{stem}.png")
    if for_print:
        # The layout is found. With any engine, even "none", the figure would be drawn twice.
        with matplotlib.rc_context({"figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
        figure.savefig(f"{stem}.pdf", dpi=300, metadata={"CreationDate": None})


def shortened(name: str, most: int = 18) -> str:
    """A name that fits on an axis. Its end is kept, as that is where similar names differ."""
    return name if len(name) <= most else f"{name[: most - 7]}…{name[-6:]}"


def sensor_unit(kind: str) -> tuple[float, str]:
    """The factor that turns a type of channel's SI values into its usual unit, and that unit."""
    return {"mag": (1e15, "fT"), "grad": (1e13, "fT/cm")}.get(kind, (1e6, "µV"))


def colours(count: int) -> list[ColorType]:
    """A colour for each of some things. Beyond the palette's, they are only ordered."""
    spread = matplotlib.colormaps["viridis"].resampled(count)
    return list(PALETTE[:count]) if count <= len(PALETTE) else list(map(spread, range(count)))
