"""An anatomy's cortex with its atlas, and the vertices that a region means."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from chronnect.results.arrays import Variable, load_arrays, save_arrays
from chronnect.study.areas import HEMISPHERES, Area
from chronnect.study.files import locate, require_content
from chronnect.study.problems import InputError, nearest_few

_NOT_CORTEX = re.compile(r"(unknown|\?+|corpuscallosum|.*medial_?wall)?$", re.IGNORECASE)
_PART = re.compile(r"(.*?)\s+(\d+)/(\d+)")
_MISPLACED_MM = 10
_CARRY_IT = "Carry it to fsaverage with mri_label2label."
_AXES = (("vertex",), ("label",), ("vertex", "axis"), ("vertex",), ("vertex", "axis"))


class Hemisphere(NamedTuple):
    """All but `names` have a row for each vertex of the surface."""

    parcels: np.ndarray
    names: np.ndarray
    sphere: np.ndarray
    template_vertex: np.ndarray
    """The nearest vertex of fsaverage5."""
    mni: np.ndarray


@dataclass(frozen=True)
class Cortex:
    """Vertices are numbered through the left hemisphere and then the right."""

    hemispheres: dict[str, Hemisphere]

    def save(self, path: str | Path) -> None:
        """Write it."""
        variables = {
            f"{field}_{side}": Variable(tuple(f"{axis}_{side}" for axis in axes), values)
            for side, hemisphere in self.hemispheres.items()
            for field, axes, values in zip(Hemisphere._fields, _AXES, hemisphere, strict=True)
        }
        save_arrays(path, variables, {})

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read what `save` wrote."""
        stored = load_arrays(path)
        return cls(
            {
                side: Hemisphere(*(stored[f"{f}_{side}"] for f in Hemisphere._fields))
                for side in HEMISPHERES
            }
        )

    def joined(self, field: str) -> np.ndarray:
        """A field of both hemispheres."""
        return np.concatenate(
            [getattr(hemisphere, field) for hemisphere in self.hemispheres.values()]
        )

    def labels(self) -> list[str]:
        """The atlas's labels, as `name-lh`."""
        return [
            label
            for side, hemisphere in self.hemispheres.items()
            for label in label_names(hemisphere.names, side)
        ]

    def vertices(self, roi: Area) -> np.ndarray:
        """A region's vertices."""
        if not roi.labels:
            return np.flatnonzero(roi.contains(self.joined("mni")))
        return np.unique(np.concatenate([self._of_label(label) for label in roi.labels]))

    def _of_label(self, written: str) -> np.ndarray:
        name, part, parts = split_off_part(written)
        if name.endswith(".label"):
            side, vertices = self._of_file(locate(name))
        else:
            name, _, side = find_label(name, self.labels()).rpartition("-")
            hemisphere = self.hemispheres[side]
            vertices = np.flatnonzero(
                np.isin(hemisphere.parcels, np.flatnonzero(hemisphere.names == name))
            )
        if parts > 1:
            vertices = vertices[_parts(self.hemispheres[side].sphere[vertices], parts) == part - 1]
        return vertices + (len(self.hemispheres["lh"].parcels) if side == "rh" else 0)

    def _of_file(self, file: Path) -> tuple[str, np.ndarray]:
        side, rows = read_label_file(file)
        hemisphere = self.hemispheres[side]
        vertices = np.flatnonzero(np.isin(hemisphere.template_vertex, rows[:, 0]))
        # A label says where its vertices are, unless it was saved without that.
        places = {int(row[0]): row[1:] for row in rows if row[1:].any()}
        errors = [
            np.linalg.norm(places[own] - hemisphere.mni[vertex])
            for vertex, own in zip(vertices, hemisphere.template_vertex[vertices], strict=True)
            if own in places
        ]
        if not vertices.size or (errors and np.median(errors) > _MISPLACED_MM):
            raise InputError(f"{file} does not lie on fsaverage's white surface. {_CARRY_IT}")
        return side, vertices


def label_names(names: Iterable[str], side: str) -> list[str]:
    """The labels among an annotation's names."""
    return [f"{name}-{side}" for name in names if not _NOT_CORTEX.match(name)]


def find_label(name: str, labels: list[str]) -> str:
    """The label meant, whatever its case. HCP-MMP1's `L_TGd_ROI-lh` is also `TGd-lh`."""
    by_key = {_shortened(label).casefold(): label for label in labels}
    if name in labels or _shortened(name).casefold() in by_key:
        return name if name in labels else by_key[_shortened(name).casefold()]
    near = nearest_few(_shortened(name), map(_shortened, labels))
    raise InputError(f"The atlas has no label '{name}'. The nearest are: {near}.")


def split_off_part(written: str) -> tuple[str, int, int]:
    """`name 2/3` is the second of three parts, and `name` the first of one."""
    if not (match := _PART.fullmatch(written)):
        return written, 1, 1
    if not 1 <= int(match[2]) <= int(match[3]):
        raise InputError(
            f"'{written}' names no part. Count from 1/{match[3]} to {match[3]}/{match[3]}."
        )
    return match[1], int(match[2]), int(match[3])


def read_label_file(file: Path) -> tuple[str, np.ndarray]:
    """The hemisphere of a FreeSurfer label, and each of its vertices' number and position."""
    require_content(file)
    if not (side := re.search(r"^[lr]h(?=\.)|(?<=-)[lr]h(?=\.label$)", file.name)):
        raise InputError(f"{file} names no hemisphere. Call it lh.name.label or name-lh.label.")
    comment, *lines = file.read_text("latin-1").splitlines()
    if (owner := re.search(r"from subject (\S+)", comment)) and not re.match(
        "fsaverage|builtin|vox2ras", owner[1]
    ):
        raise InputError(f"{file} was drawn on {owner[1]}. {_CARRY_IT}")
    try:
        return side[0], np.array(
            [line.split()[:4] for line in lines[1:] if line.strip()], float
        ).reshape(-1, 4)
    except ValueError:
        raise InputError(f"{file} is not a FreeSurfer label. Save it again.") from None


def _shortened(label: str) -> str:
    return re.sub(r"^L_(.*)_ROI(?=-lh$)|^R_(.*)_ROI(?=-rh$)", lambda m: m[1] or m[2], label)


def _parts(sphere: np.ndarray, count: int) -> np.ndarray:
    """Cut into equal lengths along the longest axis, from the back, as `mne.split_label` does."""
    centred = sphere - (centre := sphere.mean(axis=0))
    flat = centred - np.outer(centred @ centre, centre) / (centre @ centre)
    axis = np.linalg.eigh(flat.T @ flat)[1][:, -1]
    along = flat @ axis
    along *= 1 if sphere[along.argmin(), 1] < sphere[along.argmax(), 1] else -1
    return np.minimum((along - along.min()) / (np.ptp(along) / count), count - 1).astype(int)
