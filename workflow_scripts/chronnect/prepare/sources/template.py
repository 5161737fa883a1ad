"""The built-in template: fsaverage5's cortex from nilearn, in fsaverage's head from MNE."""

import os
import shutil
from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from unittest.mock import patch

import mne
import nibabel
import numpy as np

from chronnect.prepare.reading.frames import MNE_FSAVERAGE
from chronnect.study.areas import HEMISPHERES
from chronnect.study.problems import InputError
from chronnect.study.sources import WITHOUT_ANATOMY

VERTICES = 10242
"""Per hemisphere. They are the first vertices of fsaverage itself."""

_MAX_SKULL_MM = 7
_SLICES = (("back", "midback", "midfront", "front"), ("lower", "upper"), ("inner", "outer"))
GEOMETRIC_LABELS = ["_".join(words) for words in product(*_SLICES)]


@cache
def fsaverage5(name: str, hemisphere: str) -> list[np.ndarray]:
    """A surface's vertices in mm and its triangles, or a value for each vertex."""
    # nilearn takes seconds to import, and these are plain files in it.
    package = find_spec("nilearn")
    assert package is not None
    side = "left" if hemisphere == "lh" else "right"
    file = Path(str(package.origin)).parent / "datasets/data/fsaverage5" / f"{name}_{side}.gii.gz"
    return [array.data for array in nibabel.load(file).darrays]


def geometric_parcels(hemisphere: str) -> np.ndarray:
    """Each vertex's index in `GEOMETRIC_LABELS`, or -1 on the medial wall.

    The cortex is cut into four from back to front, each part into two from below, and each of
    those into two from the midline, always into equal numbers of vertices.
    """
    x, y, z = fsaverage5("white", hemisphere)[0].T
    parts = [np.flatnonzero(fsaverage5("thick", hemisphere)[0] > 0.5)]
    for axis, words in zip((y, z, np.abs(x)), _SLICES, strict=True):
        ordered = (part[np.argsort(axis[part], kind="stable")] for part in parts)
        parts = [piece for part in ordered for piece in np.array_split(part, len(words))]
    parcels = np.full(VERTICES, -1)
    for number, part in enumerate(parts):
        parcels[part] = number
    return parcels


def cortex_grid() -> np.ndarray:
    """(places, 3) in mm: the template's cortex, about 6 mm apart."""
    return np.concatenate(
        [
            fsaverage5("white", side)[0][:2562][geometric_parcels(side)[:2562] >= 0]
            for side in HEMISPHERES
        ]
    )


def write_builtin(folder: Path) -> None:
    """Lay the template out as a FreeSurfer subject, so that it takes the path of any other."""
    for part in "surf", "label", "bem":
        (folder / part).mkdir(parents=True, exist_ok=True)
    colours = np.column_stack(
        [np.random.default_rng(0).integers(30, 256, (16, 3)), np.zeros(16, int)]
    )
    for side in HEMISPHERES:
        for name in "white", "pial", "sphere", "sphere.reg":
            surface = fsaverage5(name.removesuffix(".reg"), side)
            mne.write_surface(folder / "surf" / f"{side}.{name}", *surface, overwrite=True)
        annotation = folder / "label" / f"{side}.geometric.annot"
        nibabel.freesurfer.write_annot(
            annotation, geometric_parcels(side), colours, GEOMETRIC_LABELS
        )
    for name, surface in _boundaries().items():
        mne.write_surface(folder / "bem" / f"{name}.surf", *surface, overwrite=True)
    for name in "head", "fiducials":
        shutil.copyfile(
            MNE_FSAVERAGE / f"fsaverage-{name}.fif", folder / "bem" / f"{folder.name}-{name}.fif"
        )


def fetch_fsaverage(folder: Path) -> None:
    """Download fsaverage, with the atlases that FreeSurfer gives it."""
    try:
        # Unless it has a subjects folder already, MNE would make this one the user's default.
        with patch.dict(os.environ, SUBJECTS_DIR=str(folder.parent)):
            mne.datasets.fetch_fsaverage(folder.parent)
    except Exception as error:
        raise InputError(
            f"fsaverage could not be downloaded ({error}). Run again with a network, or set "
            f"`anatomy` to the path of a copy. Or: {WITHOUT_ANATOMY}"
        ) from error


def _boundaries() -> dict[str, list[np.ndarray]]:
    """Three nested surfaces on the inner skull's mesh.

    The outer skull is a guess between the two.
    """
    inner, scalp = (
        mne.read_bem_surfaces(MNE_FSAVERAGE / f"fsaverage-{name}.fif")[0]
        for name in ("inner_skull-bem", "head")
    )
    centre = 1000 * inner["rr"].mean(axis=0)
    depth = np.linalg.norm(1000 * inner["rr"] - centre, axis=1)
    rays = (1000 * inner["rr"] - centre) / depth[:, None]
    gap = _first_crossing(rays, (1000 * scalp["rr"] - centre)[scalp["tris"]]) - depth
    radii = {
        "inner_skull": depth,
        "outer_skull": depth + np.minimum(gap / 2, _MAX_SKULL_MM),
        "outer_skin": depth + gap,
    }
    return {
        name: [centre + rays * radius[:, None], inner["tris"]] for name, radius in radii.items()
    }


def _first_crossing(rays: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """How far each ray from the origin runs until it meets one of (triangles, corners, 3)."""
    # A ray meets a triangle if it is a sum of its corners with no negative weight.
    inverses = np.linalg.inv(triangles).transpose(2, 1, 0)
    distances = []
    for some in np.array_split(rays, 100):
        weights = some @ inverses
        nearness = np.where((weights >= -1e-12).all(axis=0), weights.sum(axis=0), 0)
        distances.append(1 / nearness.max(axis=1))
    return np.concatenate(distances)
