"""Every use of numba's private interfaces. Each saves time, and has a public fallback."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numba


def uncounted_references() -> dict[str, bool]:
    """The option that stops a function from counting references to arrays, if numba has it."""
    return {"_nrt": False} if _find("numba.core.cpu", "CPUTargetOptions", "_nrt") else {}


def cached(function: Callable[..., Any], **options: object) -> Any:
    """As `numba.njit(cache=True)`, but loading machine code does not set up the compiler.

    That imports SciPy and all of numba, which takes longer than a small job's own work. numba still
    does it when there is something to compile.
    """
    dispatcher = numba.njit(cache=True, **options)(function)
    cache = getattr(dispatcher, "_cache", None)
    load = getattr(cache, "_load_overload", None)
    guard = getattr(cache, "_guard_against_spurious_io_errors", None)
    start_memory_manager = _find("numba.core.runtime", "rtsys", "initialize")
    if not (cache and load and guard and start_memory_manager):
        return dispatcher

    def load_overload(signature: object, context: object) -> object:
        start_memory_manager(context)  # Finished code needs no more.
        with guard():
            return load(signature, context)

    cache.load_overload = load_overload
    return dispatcher


def _find(module: str, owner: str, name: str) -> Any:
    try:
        return getattr(getattr(import_module(module), owner), name)
    except (ImportError, AttributeError):
        return None
