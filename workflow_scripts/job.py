"""What every script does around its own work."""

import errno
import gc
import os
import re
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from chronnect.study import progress
from chronnect.study.problems import InputError
from chronnect.study.recipes import save_recipe
from chronnect.study.records import Record, from_plain

_LIBRARIES = (
    "chronnect",
    "mne",
    "mne_connectivity",
    "numba",
    "numpy",
    "scipy",
    "sklearn",
    "statsmodels",
)


@contextmanager
def job(snakemake: Any, kind: type[Record]) -> Iterator[Record]:
    """Yield the job's settings as a record, and keep its log. Bad input needs no traceback."""
    gc.freeze()  # What the imports made is here to stay, so no collection need walk through it.
    display = os.getenv(progress.DISPLAY)
    if display != "bars":
        progress.announce_as(" ".join([snakemake.rule, *snakemake.wildcards]), sys.stderr)
    with open(snakemake.log[0], "w", encoding="utf-8") as log:
        try:
            with redirect_stdout(log), redirect_stderr(log):
                yield from_plain(snakemake.params.settings, kind)
        except InputError as error:
            print(*str(error).split("\n"), file=log)
            sys.exit(1 if display else f"\n{error}\n")
        except Exception as error:
            if any(
                os.strerror(code) in str(error)
                for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            ):
                sys.exit(
                    f"\nThere is no room for {snakemake.output[0]}. Free some, and run again: "
                    "finished work is kept.\n"
                )
            traceback.print_exc(file=log)
            if display:
                sys.exit(1)
            raise
        if figures := snakemake.output.get("figures"):
            save_recipe(
                Path(figures), snakemake.rule, dict(snakemake.input), snakemake.params.settings
            )
        print(_versions(), _cost(snakemake.rule), sep="\n", file=log)
    gc.freeze()  # Nor need the last one, as Python exits.


def _versions() -> str:
    """Those that this job ran with. A new version of a library does not make it run again."""
    loaded = [name for name in _LIBRARIES if name in sys.modules]
    return "Versions: " + ", ".join(f"{name} {sys.modules[name].__version__}" for name in loaded)


def _cost(rule: str) -> str:
    """What a user needs to know to size a cluster's jobs."""
    status = Path("/proc/self/status")  # Only Linux has it.
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    memory = f" and {int(peak[1]) * 1024 / 1e6:.0f} MB" if peak else ""
    return f"This job of {rule} took {time.process_time():.2f} s{memory}."
