"""A figure of the report as an object, drawn again by the very script that drew it.

That happens in a process of its own, so that it changes nothing in the notebook's matplotlib.
"""

import os
import pickle
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from chronnect.study.installation import workflow_folder
from chronnect.study.problems import InputError
from chronnect.study.recipes import KEEP_FIGURES, RECIPE, load_recipe

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def redrawn(picture: Path) -> "Figure":
    """The figure behind one of the results' PNG files."""
    if not (picture.parent / RECIPE).is_file():
        raise InputError(
            f"{picture} was drawn by an earlier version, which kept only its PNG and PDF. Run the "
            "study again to restyle it."
        )
    library = Path(__file__).parents[2]
    paths = [str(library), str(workflow_folder() / "workflow_scripts"), os.getenv("PYTHONPATH")]
    environment = {
        KEEP_FIGURES: picture.stem,
        "PYTHONPATH": os.pathsep.join(filter(None, paths)),
        "MPLBACKEND": "agg",
    }
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", __name__, str(picture.parent), scratch]
        finished = subprocess.run(
            command, env=os.environ | environment, capture_output=True, text=True
        )
        if not (kept := Path(scratch, "figures", KEEP_FIGURES)).exists():
            said = finished.stderr.strip().splitlines()[-1:]
            raise InputError(
                f"{picture} cannot be drawn again. {' '.join(said)} Run the study again."
            )
        figure: Figure = pickle.loads(kept.read_bytes())
    return figure


class _Files(dict[str, Any]):
    """Named files, as Snakemake gives them to a script."""

    def __getattr__(self, name: str) -> Any:
        return self[name]


def _run(folder: Path, scratch: Path) -> None:
    recipe = load_recipe(folder)
    scripts = {path.stem: path for path in workflow_folder().glob("workflow_scripts/*/*.py")}
    snakemake = SimpleNamespace(
        rule=recipe.rule,
        input=_Files(recipe.inputs),
        output=_Files(figures=str(scratch / "figures"), section=str(scratch / "section.json")),
        params=SimpleNamespace(settings=recipe.settings),
        log=[scratch / "log"],
        wildcards=[],
        threads=1,
    )
    runpy.run_path(str(scripts[recipe.rule]), {"snakemake": snakemake})


if __name__ == "__main__":
    _run(*map(Path, sys.argv[1:]))
