"""Mistakes in a dataset's sources that can be found before any is estimated."""

from collections.abc import Iterator

from chronnect.prepare.sources.atlases import read_atlas
from chronnect.prepare.sources.cortex import (
    find_label,
    label_names,
    read_label_file,
    split_off_part,
)
from chronnect.prepare.sources.template import GEOMETRIC_LABELS
from chronnect.study.areas import HEMISPHERES
from chronnect.study.datasets import DatasetPlan
from chronnect.study.files import locate
from chronnect.study.headers import Header, Survey
from chronnect.study.problems import InputError, Problem, listed
from chronnect.study.sources import TEMPLATES, require_anatomy


def source_problems(plan: DatasetPlan, survey: Survey) -> Iterator[Problem]:
    """Anatomies, labels and positions that are missing."""
    key = (*plan.key, "sources")
    if unplaced := [header.recording.file for header in survey.headers if _lacks_positions(header)]:
        message = (
            f"There are no positions for the sensors of {listed(unplaced, 3)}. Give a "
            "`clean.montage`, an `electrodes` table, or a ready `forward` or `inverse`."
        )
        yield Problem(message, key)
    if plan.settings.clean.reference == ["bipolar"]:
        yield Problem(
            "Sources cannot be estimated from bipolar channels. Remove one of the two.", key
        )
    if plan.sources.method == "lcmv" and any(row.inverse for row in plan.listing.recordings):
        message = (
            "A beamformer cannot use a ready `inverse`. Remove that column, and keep `forward`."
        )
        yield Problem(message, (*key, "method"))
    try:
        labels = atlas_labels(plan)
    except InputError as error:
        yield Problem(str(error), key)
        return
    for roi, settings in plan.settings.rois.items():
        for written in settings.labels:
            try:
                if (name := split_off_part(written)[0]).endswith(".label"):
                    read_label_file(locate(name))
                elif labels is not None:
                    find_label(name, labels)
            except InputError as error:
                yield Problem(str(error), (*plan.key, "rois", roi, "labels"))


def atlas_labels(plan: DatasetPlan) -> list[str] | None:
    """The atlas's labels; None while they wait in an fsaverage that is yet to be fetched."""
    anatomies = list(
        dict.fromkeys(plan.anatomy(plan.head_of(subject)) for subject in plan.subjects)
    )
    if not anatomies:
        return None
    for anatomy in anatomies if plan.sources.anatomy not in TEMPLATES else []:
        require_anatomy(anatomy)
    files = plan.sources.atlas_files(anatomies[0])
    if plan.sources.anatomy in TEMPLATES and anatomies[0] in files[0].parents:
        if plan.sources.anatomy == "builtin" and files[0].name != "lh.geometric.annot":
            raise InputError(
                f"'{plan.sources.atlas}' is no file, and the built-in anatomy has only the atlas "
                "`geometric`. Give the path of an lh.….annot on fsaverage, or set `anatomy: "
                "fsaverage`."
            )
        if plan.sources.anatomy == "builtin":
            return [name for side in HEMISPHERES for name in label_names(GEOMETRIC_LABELS, side)]
        if not anatomies[0].exists():
            return None
    sides = zip(HEMISPHERES, files, strict=True)
    return [name for side, file in sides for name in label_names(read_atlas(file)[1], side)]


def _lacks_positions(header: Header) -> bool:
    if header.recording.forward or header.recording.inverse:
        return False
    sensors = [name for name, kind in header.channels.items() if kind in ("eeg", "mag", "grad")]
    is_fieldtrip = header.recording.file.suffix == ".mat"  # MNE cannot take its sensors' geometry.
    return is_fieldtrip or 2 * sum(bool(header.sites[name]["position"]) for name in sensors) <= len(
        sensors
    )
