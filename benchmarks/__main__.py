"""Run the benchmarks of the analyses named on the command line, or of all."""

import importlib
import os
import sys

for library in "OMP", "OPENBLAS", "MKL", "NUMBA":  # Read once, when each library loads.
    os.environ[f"{library}_NUM_THREADS"] = "1"

from chronnect import METHODS  # noqa: E402

if __name__ == "__main__":
    sound = True
    for method in sys.argv[1:] or (
        "preparation",
        "sources",
        *METHODS,
        "checks",
        "kernels",
        "workflow",
        "release",
        "report",
    ):
        print(f"\n{method}")
        for measurement in importlib.import_module(f"benchmarks.{method}").measure():
            print(f"  {measurement}", flush=True)
            sound &= getattr(measurement, "agrees", True)
    sys.exit(0 if sound else "Some results disagree with their baseline.")
