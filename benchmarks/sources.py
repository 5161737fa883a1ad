"""A subject with 1,000 trials of EEG and MEG, through the default head model to one region."""

from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

from benchmarks.measuring import Comparison, largest_job, scratch, timed
from chronnect.prepare.regions import Subject
from chronnect.simulate.files import epochs_of
from chronnect.simulate.heads import sensor_info
from chronnect.study.areas import Area

TRIALS, SAMPLES, LABEL = 1000, 900, "back_upper_outer-lh"
_BASELINE_TRIALS = 20


def measure() -> Iterator[object]:
    """Memory in the workflow, and speed beside whole-brain estimates that are then cut down."""
    info = sensor_info(["eeg", "meg"], 1000)
    data = np.random.default_rng(0).standard_normal((TRIALS, info["nchan"], SAMPLES), np.float32)
    data *= np.where(np.array(info.get_channel_types()) == "eeg", 1e-5, 1e-13)[:, None]
    rois = {"x": {"labels": LABEL}, "y": {"labels": "front_upper_outer-rh"}}
    dataset, analysis = {"sources": True, "rois": rois}, {"method": "mdpc", "contrast": ["a", "b"]}
    with scratch() as folder, mne.use_log_level("error"):
        epochs = epochs_of(data, info, -0.3, ["a", "b"] * (TRIALS // 2))
        memory = largest_job(folder, [epochs], dataset, analysis)
        yield f"{TRIALS} trials of {info['nchan']} channels at 1 kHz: {memory}"
        yield _region(
            folder / "results", epochs[:_BASELINE_TRIALS].set_eeg_reference(projection=True)
        )


def _region(results: Path, epochs: mne.BaseEpochs) -> Comparison:
    def files(name: str) -> list[str]:
        return list(map(str, results.rglob(name)))

    subject = Subject.open(files("epochs.nc"), files("operators.nc") + files("cortex.nc"))
    inverse = mne.minimum_norm.read_inverse_operator(files("*-inv.fif")[0])
    inverse = mne.minimum_norm.prepare_inverse_operator(inverse, 1, 1 / 9, "MNE")
    (label,) = mne.read_labels_from_annot(
        "builtin", "geometric", regexp=LABEL, subjects_dir=results / "anatomy"
    )

    def ours() -> np.ndarray:
        batches = subject.region(Area(labels=[LABEL])).batches(subject.recordings[0])
        firsts = [batch[0].copy() for batch in batches]
        return firsts[0]

    def baseline() -> np.ndarray:
        estimates = mne.minimum_norm.apply_inverse_epochs(
            epochs, inverse, 1 / 9, "MNE", prepared=True, return_generator=True
        )
        # MNE puts off the product until the data is asked for, as it is here.
        whole = (
            mne.SourceEstimate(estimate.data, estimate.vertices, 0, 1) for estimate in estimates
        )
        regions = [estimate.in_label(label).data for estimate in whole]
        return regions[0]

    (seconds, found) = timed(ours, 2)
    (slow, expected) = timed(baseline, 1)
    difference = np.abs(found - expected).max() / expected.std()
    return Comparison(
        f"a region of {len(found)} sources",
        seconds,
        slow * TRIALS / len(epochs),
        5,
        difference,
        1e-4,
    )
