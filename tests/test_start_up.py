import subprocess
import sys

from chronnect import METHODS

SELECT = """
import sys
import numpy as np
import chronnect.mdpc.steps.patterns, chronnect.mdpc.steps.ttms
from chronnect.mdpc.compute.selection import select_features

print(select_features(np.random.default_rng(0).normal(size=(40, 60)), 0, 19))
print([name for name in ("pydantic", "scipy.linalg", "pandas", "mne") if name in sys.modules])
"""


def test_later_jobs_select_the_same_features_without_the_slow_imports():
    # The first process compiles the code, unless an earlier test has.
    first, later = (
        subprocess.check_output([sys.executable, "-c", SELECT], text=True).splitlines()
        for _ in range(2)
    )
    assert later == [first[0], "[]"]


def test_reading_the_workflow_loads_no_numerical_library():
    planners = ", ".join(f"chronnect.{method}.plan.planner" for method in METHODS)
    code = f"import sys, chronnect.check, {planners}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"scipy", "pandas", "mne", "numba", "h5py", "matplotlib"}
