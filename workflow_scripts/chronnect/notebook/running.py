"""Write a study, and run the workflow on it."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import yaml

from chronnect.notebook.inputs import Recordings, save_recordings
from chronnect.notebook.results import UNFINISHED, Results, load
from chronnect.results.writing import save_text
from chronnect.study.installation import SNAKEMAKE, workflow_folder
from chronnect.study.problems import InputError

_DATASET = "data"
_HEADER = "# Written by chronnect.analyse, which writes it anew at each call. Copy it to edit it.\n"
_PROGRESS = ("[", "Running ", "Warning ", "Everything is up")


def analyse(
    recordings: Mapping[str, Recordings],
    rois: Mapping[str, Sequence[str] | Mapping[str, object]] | None = None,
    *,
    method: str,
    dataset: Mapping[str, object] | None = None,
    output: str | Path = "results",
    name: str | None = None,
    seed: int = 1,
    cores: int | None = None,
    **analysis: object,
) -> Results:
    """Run one analysis, computing only what has changed since the last call with this `output`.

    Parameters
    ----------
    recordings
        By subject: `mne.Epochs`, `mne.io.Raw` or a path; or a list of runs, or a dict by
        condition, of those.
    rois
        By name: a list of channels, or the keys of a region, as in `{"labels": [...]}`.
    method, **analysis
        The keys of an analysis, as in a study file.
    dataset
        Further keys of the dataset, such as `clean`, `epochs` or `subjects`.
    output
        The folder for the results. It also gets `study.yaml`, and the objects as files.
    name
        That of the analysis. Without it, the method's.
    seed
        Every random choice follows from it.
    cores
        Without it, all.
    """
    folder = Path(output).expanduser()
    if (study := folder / "study.yaml").exists() and not study.read_text("utf-8").startswith(
        _HEADER
    ):
        raise InputError(
            f"{study} is a study of your own, and was left as it is. Choose another `output`."
        )
    if (folder / "inputs").exists() and not (study.exists() or (folder / UNFINISHED).exists()):
        raise InputError(
            f"{folder / 'inputs'} is yours, and was left as it is. Choose another `output`."
        )
    for argument, given in ("rois", rois), ("dataset", dataset):
        if not isinstance(given or {}, Mapping):
            raise InputError(f"`{argument}` must be a dict, and not {given!r}. See help(analyse).")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / UNFINISHED).touch()
    keys: dict[str, object] = {
        "recordings": save_recordings(recordings, folder / "inputs"),
        **(dataset or {}),
    }
    if rois:
        keys["rois"] = {
            label: own if isinstance(own, Mapping) else {"channels": own}
            for label, own in rois.items()
        }
    settings = {
        "output": folder,
        "seed": seed,
        "datasets": {_DATASET: keys},
        "analyses": {name or method: {"method": method, "dataset": _DATASET, **analysis}},
    }
    plain = json.loads(json.dumps(settings, default=_plain))
    save_text(
        study,
        _HEADER
        + yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, default_flow_style=None),
    )
    _run(study, cores)
    (folder / UNFINISHED).unlink()
    return load(folder)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Path):
        return str(value)
    raise InputError(f"A study file cannot hold {value!r}. Use numbers, text, lists and dicts.")


def _run(study: Path, cores: int | None) -> None:
    """Pass on its progress, and raise whatever else it said if it fails."""
    command = [*SNAKEMAKE, "--configfile", str(study), "--cores", str(cores or "all")]
    command += ["--snakefile", str(workflow_folder() / "Snakefile")]
    # A notebook names its own backend for matplotlib, which no job could load.
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONIOENCODING": "utf-8"}
    said = []
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as run:
        try:
            for line in run.stdout or []:
                if line.startswith(_PROGRESS):
                    print(line, end="", file=sys.stdout, flush=True)
                elif not line.startswith("Using "):
                    said.append(line)
        except KeyboardInterrupt:
            run.kill()
            raise
    if run.returncode:
        raise InputError("".join(said[-60:]).strip())
