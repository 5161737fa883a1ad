"""Which brain regions interact, and when: the library behind the chronnect workflow."""

import importlib
from types import ModuleType

__version__ = "0.1.0"

# An analysis is a package of this name, a rule file of this name, and its place in this list.
METHODS = ("mdpc", "ieeg_network", "dynamic_fc", "virtual_sensors", "tmcn", "spectral")


def __getattr__(name: str) -> ModuleType:
    """Import an analysis on first use, so that no job pays for one that it does not run."""
    if name in METHODS:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
