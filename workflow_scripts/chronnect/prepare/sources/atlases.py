"""Put an atlas on an anatomy, carrying it over from fsaverage if need be."""

from collections.abc import Sequence
from pathlib import Path

import mne
import nibabel
import numpy as np
from scipy.spatial import KDTree

from chronnect.prepare.reading.signals import blaming
from chronnect.prepare.sources.cortex import Cortex, Hemisphere
from chronnect.prepare.sources.template import VERTICES, fsaverage5
from chronnect.study.areas import HEMISPHERES
from chronnect.study.files import require_content
from chronnect.study.problems import InputError
from chronnect.study.sources import require_anatomy

_SIZES_OF_FSAVERAGE = (10242, 40962, 163842)


def map_cortex(anatomy: Path, atlas: Sequence[Path]) -> Cortex:
    """Each vertex's label, and its place on the sphere and in the template."""
    require_anatomy(anatomy)
    return Cortex(
        {
            side: _hemisphere(anatomy, side, file)
            for side, file in zip(HEMISPHERES, atlas, strict=True)
        }
    )


def read_atlas(file: Path) -> tuple[np.ndarray, list[str]]:
    """Each vertex's index among the names, or -1. A name without a vertex is blank."""
    try:
        require_content(file)
    except InputError as error:
        raise InputError(
            f"{error} `atlas` is a name in the anatomy, or the path of an lh.….annot."
        ) from None
    with blaming(file):
        parcels, _, names = nibabel.freesurfer.read_annot(file)
    used = set(np.unique(parcels))
    return parcels, [name.decode() if index in used else "" for index, name in enumerate(names)]


def _hemisphere(anatomy: Path, side: str, atlas: Path) -> Hemisphere:
    sphere = mne.read_surface(anatomy / "surf" / f"{side}.sphere")[0]
    registered = anatomy / "surf" / f"{side}.sphere.reg"
    if not registered.is_file() and len(sphere) not in _SIZES_OF_FSAVERAGE:
        raise InputError(f"{registered} does not exist. Finish recon-all, which writes it.")
    # MNE's own morphing stores its maps in the subjects folder, which is not ours to write in.
    on_template = mne.read_surface(registered)[0] if registered.is_file() else sphere
    nearest = KDTree(_unit(fsaverage5("sphere", side)[0])).query(_unit(on_template))[1]
    parcels, names = read_atlas(atlas)
    if len(parcels) != len(sphere) or (len(parcels) == VERTICES and anatomy not in atlas.parents):
        if len(parcels) not in _SIZES_OF_FSAVERAGE:
            raise InputError(
                f"{atlas} has {len(parcels):,} vertices, and so is neither of {anatomy} nor of "
                "fsaverage. Give the atlas by its name, or as a file on fsaverage."
            )
        parcels = parcels[nearest]
    return Hemisphere(
        parcels, np.array(names, object), sphere, nearest, fsaverage5("white", side)[0][nearest]
    )


def _unit(points: np.ndarray) -> np.ndarray:
    return points / np.linalg.norm(points, axis=1, keepdims=True)
