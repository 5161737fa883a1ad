"""Sensors around the template's head, and the fields that dipoles in it make there."""

from collections.abc import Sequence

import mne
import numpy as np

from chronnect.prepare.reading.frames import MNE_FSAVERAGE
from chronnect.prepare.sources.template import fsaverage5, geometric_parcels
from chronnect.study.areas import HEMISPHERES

# A sphere, in the template's MRI frame, whose brain holds the template's cortex.
CENTRE_MM, _SCALP_METRES = np.array([0.0, -17.0, 8.0]), 0.1
_HELMET_ABOVE_CENTRE = 0.005

Dipoles = tuple[np.ndarray, np.ndarray]
"""Positions in mm in the template's MRI frame, which is close to MNI's, and unit orientations."""


def head_to_mri() -> mne.Transform:
    """The template's own coregistration."""
    return mne.read_trans(MNE_FSAVERAGE / "fsaverage-trans.fif", verbose="error")


def sensor_info(sensors: Sequence[str], sfreq: float) -> mne.Info:
    """64 electrodes, CTF's 275-channel array of axial gradiometers, or both."""
    helmet = mne.channels.read_meg_canonical_info("ctf275")["chs"] if "meg" in sensors else []
    helmet = [coil for coil in helmet if coil["kind"] == mne.io.constants.FIFF.FIFFV_MEG_CH]
    cap = mne.channels.make_standard_montage("biosemi64").ch_names
    info = mne.create_info(
        [coil["ch_name"].partition("-")[0] for coil in helmet] + cap,
        sfreq,
        ["mag"] * len(helmet) + ["eeg"] * len(cap),
    ).set_montage("fsaverage_1005")
    for channel, coil in zip(info["chs"], helmet, strict=False):
        channel.update(
            loc=coil["loc"], coil_type=coil["coil_type"] & 0xFFFF, coord_frame=coil["coord_frame"]
        )
    if helmet:
        offset = _in_head_frame(CENTRE_MM) + np.array([0, 0, _HELMET_ABOVE_CENTRE])
        info["dev_head_t"] = mne.Transform("meg", "head", mne.transforms.translation(*offset))
    return mne.pick_info(info, mne.pick_types(info, meg=True, eeg="eeg" in sensors))


def lead_field(
    info: mne.Info, dipoles: Dipoles, conductor: mne.bem.ConductorModel | None = None
) -> np.ndarray:
    """(channels, dipoles) per ampere-metre; in a sphere, unless another conductor is given.

    Sources are estimated in a boundary-element model, so a sphere keeps that from being too easy.
    """
    positions, orientations = dipoles
    places = {"rr": positions / 1000, "nn": orientations}
    trans = head_to_mri()
    with mne.use_log_level("error"):
        if conductor is None:
            radius = _SCALP_METRES if "eeg" in info.get_channel_types() else None
            conductor = mne.make_sphere_model(_in_head_frame(CENTRE_MM), radius)
        if conductor["is_sphere"]:  # MNE checks that dipoles are inside it without the transform.
            places = {"rr": _in_head_frame(positions), "nn": orientations @ trans["trans"][:3, :3]}
            trans = None
        sources = mne.setup_volume_source_space(pos=places)
        # The scalp's sphere may reach into the helmet, but a magnetic field depends only on its
        # centre.
        forward = mne.make_forward_solution(info, trans, sources, conductor, on_inside="ignore")
    assert forward["nsource"] == len(positions), "A dipole lies outside the brain."
    gain = forward["sol"]["data"].reshape(len(forward.ch_names), -1, 3)
    return (gain * forward["src"][0]["nn"]).sum(axis=2)


def cortical_dipoles(
    count: int, rng: np.random.Generator, parcel: tuple[int, str] | None = None
) -> Dipoles:
    """Dipoles across the cortex at random: anywhere, or in one hemisphere's geometric parcel."""
    positions, normals = [], []
    for side in [parcel[1]] if parcel else HEMISPHERES:
        vertices, triangles = fsaverage5("white", side)
        parcels = geometric_parcels(side)
        chosen = (parcels == parcel[0]) if parcel else parcels >= 0
        chosen &= np.linalg.norm(vertices - CENTRE_MM, axis=1) < 850 * _SCALP_METRES
        surface = {"rr": vertices.astype(float), "tris": triangles}
        positions.append(vertices[chosen])
        normals.append(
            mne.surface.complete_surface_info(surface, do_neighbor_tri=False, verbose="error")[
                "nn"
            ][chosen]
        )
    drawn = rng.choice(sum(map(len, positions)), count, replace=False)
    return np.concatenate(positions)[drawn], np.concatenate(normals)[drawn]


def join(*dipoles: Dipoles) -> Dipoles:
    """Several sets of dipoles as one."""
    return np.concatenate([group[0] for group in dipoles]), np.concatenate(
        [group[1] for group in dipoles]
    )


def with_sensor_noise(
    data: np.ndarray, info: mne.Info, share: float, rng: np.random.Generator
) -> np.ndarray:
    """Add white noise to (..., channels, times), as a share of each type of sensor's own spread."""
    types = np.array(info.get_channel_types())
    spread = np.zeros(len(types))
    for kind in sorted(set(types)):
        spread[types == kind] = data[..., types == kind, :].std()
    return data + share * spread[:, None] * rng.standard_normal(data.shape, np.float32)


def _in_head_frame(mri_mm: np.ndarray) -> np.ndarray:
    return mne.transforms.apply_trans(mne.transforms.invert_transform(head_to_mri()), mri_mm / 1000)
