"""Everything that the workflow knows of Snakemake beyond its documented interface.

Each function does nothing, or gives the usual answer, if what it relies on is gone.
"""

import logging
import os
import shlex
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

# With any of these, a script runs in other surroundings than the workflow's own Python.
_SURROUNDINGS = "conda_env", "container_img", "env_modules", "shadow_dir", "bench_record"


def drop_the_default_rate_limit(workflow: Any) -> None:
    """No study reaches Snakemake's 100 jobs a second. A lower limit, set by the user, stays.

    Under any limit, each round of scheduling orders another for a second later. Every finished job
    adds such a chain, until the scheduler takes a whole core.
    """
    limiter = getattr(getattr(workflow, "scheduler", None), "job_rate_limiter", None)
    if getattr(limiter, "max_jobs", 0) >= 100 * getattr(limiter, "timespan", sys.maxsize):
        workflow.scheduler.job_rate_limiter = None


def was_given_a_directory(workflow: Any) -> bool:
    """Whether `--directory` chose the working directory."""
    return bool(getattr(workflow, "overwrite_workdir", None))


def is_main_process(workflow: Any) -> bool:
    """Whether the user started this process. A cluster job reads the Snakefile too."""
    return bool(getattr(workflow, "is_main_process", True))


def make_python_safe_for_the_shell() -> None:
    """Snakemake puts `sys.executable` into commands unquoted, where a space would split it.

    So such a Python goes first on the PATH, which cluster jobs inherit, and is called by its name.
    """
    if shlex.quote(sys.executable) != sys.executable and sys.platform != "win32":
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.getenv("PATH", os.defpath)])


@cache
def start_scripts_with(starter: Callable[[], Any], folder: Path) -> None:
    """Hand the plain, single-threaded scripts under `folder` to one `starter().run`.

    That returns an exit code, or None to have Snakemake start the script as it does all others.
    """
    kind: Any = getattr(import_module("snakemake.script"), "PythonScript", None)
    if not (as_usual := getattr(kind, "execute_script", None)):
        return
    run = starter().run

    def execute_script(script: Any, fname: str, *arguments: Any, **options: Any) -> None:
        code = None
        if _is_plain(script, folder):
            code = run(fname, script.rulename, script.resources.get("tmpdir"))
        if code is None:
            as_usual(script, fname, *arguments, **options)
        elif code:
            raise subprocess.CalledProcessError(code, f"{sys.executable} {fname}")

    kind.execute_script = execute_script


def _is_plain(script: Any, folder: Path) -> bool:
    try:
        return (
            script.threads == 1
            and bool(script.rulename and script.is_local and script.resources.get)
            and not any(getattr(script, name) for name in _SURROUNDINGS)
            and Path(script.local_path).resolve().is_relative_to(folder.resolve())
        )
    except AttributeError:
        return False


def terminal_handler(workflow: Any, logger: logging.Logger) -> logging.Handler | None:
    """Snakemake's own, unless a flag or a logger plugin has chosen what it is to print."""
    settings = getattr(workflow, "output_settings", None)
    flags = "dryrun", "verbose", "quiet", "printshellcmds", "debug_dag", "stdout"
    if settings is None or any(getattr(settings, flag, False) for flag in flags):
        return None
    return next((own for own in logger.handlers if own.name == "DefaultStreamHandler"), None)


def log_file(logger: logging.Logger) -> str | None:
    """Where Snakemake keeps this run's full output."""
    files = (own.baseFilename for own in logger.handlers if isinstance(own, logging.FileHandler))
    return next(files, None)


def has_own_targets(workflow: Any) -> bool:
    """Whether the user has asked for less than the whole study."""
    settings = getattr(workflow, "dag_settings", None)
    chosen = set(getattr(settings, "targets", ["unknown"])) - {"all"}
    return bool(chosen or getattr(settings, "until", None) or getattr(settings, "omit_from", None))
