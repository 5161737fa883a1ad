"""What a folder of figures was drawn from, so that a notebook can draw them again."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from msgspec import Struct

from chronnect.study.records import from_plain, to_plain

RECIPE = "recipe.json"
KEEP_FIGURES = "CHRONNECT_KEEP_FIGURES"
"""Names the one figure that is wanted, as an object and not as a picture."""

Inputs = Mapping[str, str | Sequence[str]]


class Recipe(Struct, frozen=True):
    """A rule, with its inputs and its settings."""

    rule: str
    inputs: dict[str, str | list[str]]
    settings: dict[str, object]


def save_recipe(folder: Path, rule: str, inputs: Inputs, settings: dict[str, object]) -> None:
    """Its paths are relative to the folder, so that the results can be moved."""
    recipe = Recipe(rule, _moved(inputs, lambda path: os.path.relpath(path, folder)), settings)
    (folder / RECIPE).write_text(json.dumps(to_plain(recipe)), encoding="utf-8")


def load_recipe(folder: Path) -> Recipe:
    """With paths that open from anywhere."""
    stored = from_plain(json.loads((folder / RECIPE).read_text("utf-8")), Recipe)
    inputs = _moved(stored.inputs, lambda path: os.path.normpath(folder.absolute() / path))
    return Recipe(stored.rule, inputs, stored.settings)


def _moved(inputs: Inputs, move: Callable[[str], str]) -> dict[str, str | list[str]]:
    return {
        name: move(str(paths)) if isinstance(paths, str) else [move(str(path)) for path in paths]
        for name, paths in inputs.items()
    }
