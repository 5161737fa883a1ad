"""The files that pass between one subject's steps."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from msgspec import Struct

from chronnect.mdpc.compute.pairs import BlockPatterns
from chronnect.mdpc.compute.patterns import Patterns
from chronnect.results.arrays import Variable, labels, load_arrays, save_arrays

MapAxes = dict[str, Variable]


class PatternDetails(Struct, frozen=True):
    """Whose region a file of patterns is, and the channels that the region lacks."""

    subject: str
    roi: str
    missing: list[str]


def time_axes(times: Sequence[float] | np.ndarray) -> MapAxes:
    """The two time coordinates of a TTM."""
    return {name: Variable((name,), times, "s") for name in ("time_x", "time_y")}


def lead_axes(times: Sequence[float] | np.ndarray) -> MapAxes:
    """The starts and the lags of a lead map. A grid of one time has one of each, and no value."""
    grid = np.asarray(times)
    lags = np.round(grid[1:] - grid[0], 9) if len(grid) > 1 else np.full(1, np.nan)
    return {
        "start": Variable(("start",), grid[: len(lags)], "s"),
        "lag": Variable(("lag",), lags, "s"),
    }


def save_patterns(
    path: str | Path,
    blocks: Sequence[BlockPatterns],
    times: np.ndarray,
    features: Sequence[str],
    details: PatternDetails,
) -> None:
    """Write a region's patterns. Blocks differ in shape, so each has axes of its own."""
    variables: dict[str, Variable] = {}
    for number, block in enumerate(blocks):
        trial, column = f"trial_{number}", f"column_{number}"
        variables |= {
            f"pattern_{number}": Variable(("time", trial, column), block.selected.values, "1"),
            f"feature_{number}": Variable(("time", column), block.selected.features),
            f"mean_{number}": Variable(("time", trial), block.collapsed[..., 0], "1"),
        }
    coordinates = {
        "time": Variable(("time",), times, "s"),
        "feature": labels("feature", features),
        "condition": labels("block", [block.condition for block in blocks]),
    }
    save_arrays(path, variables, coordinates, details)


def load_patterns(path: str | Path) -> list[BlockPatterns]:
    """Read what `save_patterns` wrote."""
    stored = load_arrays(path)
    return [
        BlockPatterns(
            condition,
            Patterns(stored[f"pattern_{number}"], stored[f"feature_{number}"]),
            stored[f"mean_{number}"][..., None],
        )
        for number, condition in enumerate(stored["condition"])
    ]


def save_ttms(path: str | Path, ttms: Mapping[str, np.ndarray], times: Sequence[float]) -> None:
    """Write each condition's TTM, or its stack of surrogate TTMs."""
    values = np.array(list(ttms.values())) if ttms else np.empty((0, len(times), len(times)))
    axes = ("condition", *(["surrogate"] if values.ndim == 4 else []), "time_x", "time_y")
    coordinates = {"condition": labels("condition", list(ttms)), **time_axes(times)}
    save_arrays(path, {"explained_variance": Variable(axes, values, "1")}, coordinates)


def load_ttms(path: str | Path) -> dict[str, np.ndarray]:
    """Read what `save_ttms` wrote."""
    stored = load_arrays(path)
    return dict(zip(stored["condition"], stored["explained_variance"], strict=True))
