"""Which brain regions interact, and when: the library behind the chronnect workflow."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chronnect.notebook.results import load as load
    from chronnect.notebook.running import analyse as analyse
    from chronnect.study.problems import InputError as InputError

__version__ = "0.2.0"

# An analysis is a package of this name, a rule file of this name, and its place in this list.
METHODS = ("mdpc", "ieeg_network", "dynamic_fc", "virtual_sensors", "tmcn", "spectral")

_MODULES = {
    "analyse": "notebook.running",
    "load": "notebook.results",
    "InputError": "study.problems",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that no job pays for what it does not run."""
    if name in METHODS:
        return importlib.import_module(f"{__name__}.{name}")
    if name in _MODULES:
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*METHODS, *_MODULES, "METHODS", "__version__"]
