"""Decorators that compile a function with numba."""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import ParamSpec, TypeVar

import numba
from llvmlite import binding

from chronnect.native.numba_internals import cached, uncounted_references
from chronnect.study.fingerprints import code_fingerprint, digest

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function on first use, and keep the machine code on disk for later jobs."""
    # numba names its files after the function, and calls them stale only when the function's own
    # file changes. With the fingerprint in the name, an edit to an imported kernel counts as well.
    # With the processor in it, two kinds of node never write their code to one file.
    code = code_fingerprint(Path(inspect.getfile(function)))
    function.__qualname__ += f"_{code}_{_processor()}"
    try:
        return cached(function, error_model="numpy")
    except RuntimeError:  # Neither the installation nor the user's cache folder can be written.
        return helper(function)


def helper(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function that only compiled code calls."""
    return numba.njit(error_model="numpy")(function)


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile an innermost helper that allocates nothing, and so need not count references."""
    return numba.njit(error_model="numpy", forceinline=True, **uncounted_references())(function)


@cache
def _processor() -> str:
    """A short name for all that decides which instructions numba emits."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system, and numba then uses none.
        features = ""
    host = binding.get_process_triple(), binding.get_host_cpu_name(), features
    chosen = numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.config.ENABLE_AVX
    return digest(map(repr, (*host, *chosen, numba.__version__)), 8)
