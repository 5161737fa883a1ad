"""The frames that positions come in, and the way from each to the one that is needed.

Scalp electrodes are needed in the head's frame, and intracranial contacts in MNI space.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import permutations, product
from pathlib import Path

import mne
import numpy as np

from chronnect.study.problems import listed

MNI, ASSUMED_MNI, HEAD = "MNI", "taken as MNI", "the head"
MNE_FSAVERAGE = Path(mne.__file__).parent / "data" / "fsaverage"

_TEMPLATES = ("mni", "fsaverage", "icbm", "ixi", "fslr", "uncinfant")
_NOSE_ALONG_X = re.compile(r"\b(ctf|eeglab|4d|4dbti|bti|kityokogawa|als)\b")
_DENIAL = re.compile(r"\b(not?|non|never|without|before|prior|un(normali|regist|warp)\w*)\b")
# From MNI, for SPM's normalisation (Lancaster et al., 2007, Hum. Brain Mapp. 28:1194).
_TO_TALAIRACH = np.array(
    [
        [0.9254, 0.0024, -0.0118, -1.0207],
        [-0.0048, 0.9316, -0.0871, -1.7667],
        [0.0152, 0.0883, 0.8924, 4.0926],
        [0, 0, 0, 1],
    ]
)
_TURNED = np.array([[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
_LEAST_TO_JUDGE, _FAR_MM = 6, 50
_MNI_HEAD_MM = np.array([[-90, -125, -90], [90, 95, 105]])


def frame_of(system: str, description: str) -> tuple[str, np.ndarray]:
    """The name of a BIDS coordinate system once converted, and the affine that converts its mm."""
    plain = system.lower()
    if plain.startswith("talairach"):
        return MNI, np.linalg.inv(_TO_TALAIRACH)
    if plain in ("", "n/a") or plain.startswith(_TEMPLATES):
        return MNI if plain.startswith(_TEMPLATES) else ASSUMED_MNI, np.eye(4)
    said = f"{plain} {description.lower() * (plain == 'other')}"
    if plain == "other" and re.search(r"\b(mni|fsaverage)", said) and not _DENIAL.search(said):
        return MNI, np.eye(4)
    return system, _TURNED if _NOSE_ALONG_X.search(said) else np.eye(4)


@cache
def template_landmarks() -> dict[str, np.ndarray]:
    """Those of the template's head, in mm in its MRI."""
    points = mne.io.read_fiducials(MNE_FSAVERAGE / "fsaverage-fiducials.fif", verbose="error")[0]
    return {
        name: 1000 * own["r"] for name, own in zip(("lpa", "nasion", "rpa"), points, strict=True)
    }


def frame_of_contacts(info: mne.Info) -> tuple[str, np.ndarray]:
    """The same for a FIF file's contacts, which MNE moves into the frame of their landmarks."""
    points = [
        own
        for own in info["dig"] or []
        if own["kind"] == mne.io.constants.FIFF.FIFFV_POINT_CARDINAL
    ]
    landmarks = 1000 * np.array([own["r"] for own in sorted(points, key=lambda own: own["ident"])])
    # Where a montage had none, MNE makes up three at one distance from the origin.
    if len(landmarks) != 3 or np.ptp(np.linalg.norm(landmarks, axis=1)) < 0.01:
        return ASSUMED_MNI, np.eye(4)
    to_mri = mne.read_trans(MNE_FSAVERAGE / "fsaverage-trans.fif", verbose="error")["trans"].copy()
    to_mri[:3, 3] *= 1000
    moved = mne.transforms.apply_trans(to_mri, landmarks)
    is_template = np.allclose(moved, list(template_landmarks().values()), atol=1.5)
    return (MNI, to_mri) if is_template else (HEAD, np.eye(4))


def misplaced(positions: Mapping[str, list[float]]) -> str | None:
    """A warning, if electrodes with standard names lie far from the standard's places."""
    standard = _standard_positions()
    names = [name for name in positions if name in standard]
    if len(names) < _LEAST_TO_JUDGE or 2 * len(names) <= len(positions):
        return None
    given, usual = (np.array([own[name] for name in names]) for own in (positions, standard))
    given, usual = given - given.mean(axis=0), usual - usual.mean(axis=0)
    given *= np.linalg.norm(usual) / (np.linalg.norm(given) or 1)
    if not (far := np.linalg.norm(given - usual, axis=1) > _FAR_MM).any():
        return None
    turned = (
        given[:, order] * signs
        for order, signs in product(permutations(range(3)), product((1, -1), repeat=3))
    )
    fits_turned = any(np.linalg.norm(own - usual, axis=1).max() <= _FAR_MM for own in turned)
    cause = (
        "Their axes seem swapped or mirrored"
        if fits_turned
        else "Their names or positions may be mixed up"
    )
    return (
        f"The electrodes {listed(np.array(names)[far].tolist(), 6)} lie over {_FAR_MM} mm from "
        f"their standard places. {cause}: x must point to the right, y to the nose and z up. Maps, "
        "interpolation and sources go by these positions."
    )


def impossible(contacts: Mapping[str, list[float]], frame: str) -> Iterator[str]:
    """Warnings of contacts that lie where none can."""
    points = np.array(list(contacts.values())).reshape(-1, 3)
    is_outside = ((points < _MNI_HEAD_MM[0]) | (points > _MNI_HEAD_MM[1])).any(axis=1)
    if frame.endswith(MNI) and is_outside.any():
        yield (
            f"The contacts {listed(np.array(list(contacts))[is_outside].tolist(), 6)} lie outside "
            "the head in MNI space. Their positions may be voxels, or in another frame."
        )
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if len(steps := steps[steps > 0]) > 2 and np.median(steps) < 1.2:
        yield (
            f"Successive contacts lie {np.median(steps):.2g} mm apart. Unless they are "
            "microelectrodes, their positions are not in mm: convert them, or declare the unit."
        )


@cache
def _standard_positions() -> dict[str, np.ndarray]:
    montage = mne.channels.transform_to_head(mne.channels.make_standard_montage("colin27_1005"))
    return {name: 1000 * place for name, place in montage.get_positions()["ch_pos"].items()}
