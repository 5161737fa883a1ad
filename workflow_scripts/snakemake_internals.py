"""Everything that the workflow knows of Snakemake beyond its documented interface.

Each function does nothing, or gives the usual answer, if what it relies on is gone.
"""

import os
import shlex
import sys
from typing import Any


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
