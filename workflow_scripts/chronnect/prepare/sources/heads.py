"""The part of a head model that no recording enters: the sources and the conductor."""

from pathlib import Path

import mne

from chronnect.results.writing import load_json, save_json
from chronnect.study.dataset_jobs import HeadJob
from chronnect.study.problems import InputError
from chronnect.study.sources import WITHOUT_ANATOMY, require_anatomy


def model_head(job: HeadJob, folder: Path) -> None:
    """Write the source space, and a boundary-element solution for each number of layers."""
    anatomy = job.anatomy
    require_anatomy(anatomy)
    folder.mkdir(parents=True, exist_ok=True)
    subject = {"subject": anatomy.name, "subjects_dir": anatomy.parent}
    sources = mne.setup_source_space(**subject, spacing=job.spacing, add_dist="patch")
    sources.save(folder / "cortex-src.fif", overwrite=True)
    failures = {}
    for layers in job.layers:
        # A study of MEG must not fail for want of the outer surfaces, so a failure waits.
        try:
            surfaces = mne.make_bem_model(
                **subject, ico=job.mesh, conductivity=job.conductivity[:layers]
            )
        except (OSError, RuntimeError, ValueError) as error:
            failures[layers] = (
                f"{anatomy / 'bem'} gives no head model of {layers} layers ({error}). Make its "
                f"surfaces with `mne watershed_bem`, or mend them. Or: {WITHOUT_ANATOMY}"
            )
        else:
            mne.write_bem_solution(
                _solution(folder, layers), mne.make_bem_solution(surfaces), overwrite=True
            )
    save_json(folder / "failures.json", {str(layers): text for layers, text in failures.items()})


def forward_model(info: mne.Info, trans: mne.Transform, folder: Path) -> mne.Forward:
    """The lead field: through three layers if there is EEG, and otherwise through one."""
    layers = 3 if "eeg" in info.get_channel_types() else 1
    if failure := load_json(folder / "failures.json", dict[str, str]).get(str(layers)):
        raise InputError(failure)
    return mne.make_forward_solution(
        info, trans, folder / "cortex-src.fif", _solution(folder, layers)
    )


def _solution(folder: Path, layers: int) -> Path:
    return folder / f"{layers}-layer-bem-sol.fif"
