"""A wheel carries the workflow inside the package, where `chronnect run` finds it."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AddWorkflow(BuildHookInterface[Any]):
    """Everything but the library, which lies among the scripts only in a checkout."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        scripts = [
            path.relative_to(self.root)
            for path in Path(self.root).glob("workflow_scripts/*")
            if path.name not in ("chronnect", "__pycache__")
        ]
        for part in "Snakefile", "rules", "config", "envs", "profiles", *scripts:
            build_data["force_include"][str(part)] = f"chronnect/workflow/{part}"
