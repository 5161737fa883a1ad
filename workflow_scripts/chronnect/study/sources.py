"""The settings of source estimation, and where the anatomy and the atlas that they name lie."""

import os
import re
from pathlib import Path
from typing import Literal

from pydantic import Field

from chronnect.study.areas import HEMISPHERES
from chronnect.study.fields import Number, Positive, Probability, Seconds, Settings, Several, Text
from chronnect.study.files import locate
from chronnect.study.problems import InputError, listed

TEMPLATES = ("builtin", "fsaverage")
WITHOUT_ANATOMY = "`anatomy: builtin` needs no MRI and no download."


class Sources(Settings):
    """How the cortex's activity is estimated."""

    method: Literal["mne", "dspm", "eloreta", "lcmv"] = "mne"
    """Minimum norm, plain or noise-normalised; eLORETA; or a beamformer that is common to a
    session's conditions."""
    anatomy: Text = "builtin"
    """`builtin`, `fsaverage`, a FreeSurfer subjects folder, or one subject's folder for
    everyone."""
    atlas: Text | None = None
    """A name in the anatomy, or a left `.annot` with the right beside it. Without it, `aparc`, or
    `geometric` in `builtin`."""
    spacing: Literal["oct5", "oct6", "ico3", "ico4", "ico5"] = "oct6"
    """The grid of sources."""
    mesh: Literal[3, 4] | None = None
    """The boundaries' subdivision: 1,280 or 5,120 triangles each. Without it, 3 in `builtin`, and
    otherwise 4."""
    conductivity: tuple[Positive, Positive, Positive] = (0.3, 0.006, 0.3)
    """Of brain, skull and scalp, in S/m."""
    noise: Several[Literal["shrunk", "diagonal_fixed", "empirical", "ad_hoc"]] = Field(
        ["shrunk", "diagonal_fixed", "empirical"], min_length=1
    )
    """The estimates of the noise covariance, of which cross-validation picks one."""
    noise_window: tuple[Seconds | None, Seconds] = (None, 0)
    """The part of each trial that is noise."""
    snr: Positive = 3
    """The regularisation is one over its square."""
    depth: Number = Field(0.8, ge=0, le=1)
    """The exponent of the depth weighting, in `mne` and `dspm`."""
    regularisation: Probability = 0.05
    """In `lcmv`, the share of the mean power that is added to the data's covariance."""

    def shared_anatomy(self, output: Path) -> Path | None:
        """The FreeSurfer subject that serves for everyone, unless each has their own."""
        if self.anatomy in TEMPLATES:
            return output / "anatomy" / self.anatomy
        folder = locate(self.anatomy)
        if (folder / "surf").is_dir():
            return folder
        is_alone = [path.parent.name for path in folder.glob("*/surf")] == ["fsaverage"]
        return folder / "fsaverage" if is_alone else None

    def own_anatomy(self, subject: str) -> Path:
        """A subject's folder, which may not exist."""
        folders = [locate(self.anatomy) / name for name in (f"sub-{subject}", subject)]
        return next(filter(Path.is_dir, folders), folders[0])

    def atlas_files(self, anatomy: Path) -> list[Path]:
        """The left and right annotation: as named, in the anatomy, or in fsaverage beside it."""
        atlas = self.atlas or ("geometric" if self.anatomy == "builtin" else "aparc")
        name = "lh." + re.sub(r"^lh\.|\.annot$", "", atlas) + ".annot"
        places = [anatomy / "label" / name, anatomy.parent / "fsaverage" / "label" / name]
        if self.anatomy in TEMPLATES:
            del places[1]
        given = locate(atlas)
        left = (
            given
            if given.is_file() or len(given.parts) > 1
            else next(filter(Path.exists, places), places[0])
        )
        return [left, left.with_name(re.sub(r"(?<![a-z])lh(?![a-z])", "rh", left.name))]


def anatomy_files(anatomy: Path, needed: tuple[str, ...] = ("white", "sphere")) -> list[Path]:
    """The cortical surfaces of a FreeSurfer subject."""
    return [anatomy / "surf" / f"{side}.{name}" for side in HEMISPHERES for name in needed]


def require_anatomy(anatomy: Path) -> None:
    """Refuse a FreeSurfer subject that is missing or unfinished."""
    if not anatomy.is_dir():
        beside = sorted(os.listdir(anatomy.parent)) if anatomy.parent.is_dir() else []
        found = (
            f"{anatomy.parent} holds {listed(beside)}" if beside else f"nor does {anatomy.parent}"
        )
        raise InputError(
            f"The anatomy {anatomy} does not exist; {found}. Name each subject's FreeSurfer folder "
            f"by their label. Or: {WITHOUT_ANATOMY}"
        )
    if missing := [path for path in anatomy_files(anatomy) if not path.is_file()]:
        raise InputError(f"{missing[0]} does not exist. Finish recon-all. Or: {WITHOUT_ANATOMY}")
