"""Whole studies on two cores, by today's workflow and by release 0.1.0. These are wall times."""

import compileall
import io
import shutil
import statistics
import subprocess
import tarfile
from collections.abc import Iterator
from pathlib import Path

import yaml

from benchmarks.measuring import ROOT, run_study, scratch
from validation.experiments import PUBLIC_DATA, has_public_data

_RELEASE, _IDLE_RUNS = "61acef3", 5


def measure() -> Iterator[str]:
    """Both start from a fresh copy, and so both compile their kernels."""
    with scratch() as folder:
        before, now = _release(folder / "before"), _today(folder / "now")
        studies = {"the release's demo": ((before / "config/config.yaml").read_text(), 0.75)}
        if has_public_data("physionet-eyes"):
            studies["envelopes of 28 resting recordings"] = _resting_study(folder), 0.6
        for name, (study, target) in studies.items():
            (old, new), (old_idle, new_idle) = _side_by_side(study, before, now)
            yield f"{name}: {new:.0f} s against {old:.0f} s, {new / old:.2f} (at most {target})"
            yield f"  with nothing to do: {new_idle:.2f} s against {old_idle:.2f} s"


def _side_by_side(study: str, *workflows: Path) -> tuple[list[float], list[float]]:
    """Each one's time for the study, and its median time once that is finished."""
    with scratch() as folder:
        places = {folder / workflow.name: workflow / "Snakefile" for workflow in workflows}
        for place in places:
            place.mkdir()
            (place / "study.yaml").write_text(study)
        first, *idle = (
            [run_study(place, "--cores", "2", snakefile=own) for place, own in places.items()]
            for _ in range(1 + _IDLE_RUNS)
        )
    return first, [statistics.median(own) for own in zip(*idle, strict=True)]


def _release(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder / "workflow_scripts", quiet=1)
    return folder


def _today(folder: Path) -> Path:
    for part in "rules", "profiles", "envs", "workflow_scripts":
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", folder)
    compileall.compile_dir(folder / "workflow_scripts", quiet=1)
    return folder


def _resting_study(folder: Path) -> str:
    """The example's `envelopes`, with 39 surrogates."""
    example = yaml.safe_load((ROOT / "config/examples/physionet-eyes.yaml").read_text())
    rows = [
        f"{file.name[:4]}\t{file}\t{'open' if file.stem.endswith('1') else 'closed'}"
        for file in sorted(PUBLIC_DATA.resolve().glob("physionet-eyes/*.edf"))
    ]
    (table := folder / "resting.tsv").write_text("\n".join(["subject\tfile\tcondition", *rows]))
    dataset = example["datasets"]["runs"] | {"recordings": str(table)}
    analysis = example["analyses"]["envelopes"] | {"surrogates": {"count": 39}}
    return yaml.safe_dump({"datasets": {"runs": dataset}, "analyses": {"envelopes": analysis}})
