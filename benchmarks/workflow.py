"""What the workflow adds to the computation, on linear pattern connectivity of the paper's size."""

import compileall
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

import chronnect
from benchmarks.measuring import run_study, scratch, write_study
from chronnect.simulate.files import epochs_of

SUBJECTS, REGIONS, FEATURES, TRIALS = 18, 6, 200, 250
_ANALYSIS = {"method": "mdpc", "contrast": ["a", "b"]}
# Runs the scripts that Snakemake wrote, in their order, in one process.
_REPLAY = """
import pathlib, runpy
scripts = pathlib.Path(".snakemake/scripts").glob("*.py")
for script in sorted(scripts, key=lambda path: path.stat().st_mtime_ns):
    runpy.run_path(script)
"""


def measure() -> Iterator[str]:
    """The cost of a job, the gain from a second core, and the growth of the DAG.

    These are wall times.
    """
    # As pip does on installing, and Python on first use unless PYTHONDONTWRITEBYTECODE is set.
    compileall.compile_dir(Path(chronnect.__file__).parents[1], quiet=1)
    with scratch() as folder:
        write_study(
            folder,
            (_subject(number, FEATURES, TRIALS) for number in range(SUBJECTS)),
            _dataset(FEATURES),
            _ANALYSIS,
        )
        # A shared machine's speed drifts, so the yardstick is taken between all the runs.
        imports = _numpy_imports(folder)
        two = run_study(folder, "--cores", "2")
        imports += _numpy_imports(folder)
        one_core = run_study(folder, "--cores", "1", "--forceall", "--skip-script-cleanup")
        imports += _numpy_imports(folder)
        jobs = len(list(folder.glob(".snakemake/scripts/*.py")))
        alone = _seconds(_REPLAY, folder)
        numpy = float(np.median(imports + _numpy_imports(folder)))
    yield (
        f"{jobs} jobs: {one_core:.0f} s on one core against {alone:.0f} s in one process, "
        f"{one_core / alone:.1f} times"
    )
    added = (one_core - alone) / jobs
    yield (
        f"each job adds {added:.2f} s, {added / numpy:.1f} times the {numpy:.3f} s of importing "
        "numpy (at most 4)"
    )
    yield f"two cores: {two:.0f} s, {one_core / two:.2f} times as fast (at least 1.7)"
    few, many = map(_planning, (20, 200))
    yield f"a dry run: {few:.1f} s for 20 subjects and {many:.1f} s for 200, {many / few:.1f} times"


def _dataset(features: int) -> dict[str, object]:
    return {
        "rois": {
            f"r{r}": {"channels": [f"R{r}E{e}" for e in range(features)]} for r in range(REGIONS)
        }
    }


def _subject(seed: int, features: int, trials: int) -> mne.EpochsArray:
    rng = np.random.default_rng(seed)
    names = [f"R{r}E{e}" for r in range(REGIONS) for e in range(features)]
    causes = rng.standard_normal((2 * trials, 8, 25), np.float32)
    data = rng.standard_normal((len(names), 8), np.float32) @ causes + rng.standard_normal(
        (2 * trials, len(names), 25), np.float32
    )
    return epochs_of(data, mne.create_info(names, 40, "eeg"), -0.1, ["a", "b"] * trials)


def _planning(subjects: int) -> float:
    with scratch() as folder:
        write_study(folder, [_subject(0, 1, 10)] * subjects, _dataset(1), _ANALYSIS)
        return run_study(folder, "--cores", "1", "--dry-run", "--quiet", "all")


def _numpy_imports(folder: Path) -> list[float]:
    return [_seconds("import numpy", folder) for _ in range(25)]


def _seconds(code: str, folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
    return time.perf_counter() - start
