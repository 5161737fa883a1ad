"""Where the workflow lies, and the command that starts it."""

import sys
from pathlib import Path

SNAKEMAKE = (sys.executable, "-m", "snakemake")


def workflow_folder() -> Path:
    """A wheel carries the workflow inside the package; a checkout has it two folders up."""
    package = Path(__file__).parents[1]
    return package / "workflow" if (package / "workflow").is_dir() else package.parents[1]
