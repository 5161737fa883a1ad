"""A subject's inverse operators, as matrices whose rows the regions can take."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.minimum_norm import InverseOperator, apply_inverse, make_inverse_operator

from chronnect.prepare.reading.signals import blaming
from chronnect.prepare.sources.beamformers import beamformer_kernel
from chronnect.prepare.sources.coregistration import coregister
from chronnect.prepare.sources.heads import forward_model
from chronnect.prepare.sources.noise import Noise, estimate_noise
from chronnect.prepare.sources.operators import Account, Operator, save_operators
from chronnect.prepare.sources.template import VERTICES
from chronnect.prepare.storage import Prepared, open_prepared
from chronnect.study.channels import ChannelFinder
from chronnect.study.dataset_jobs import InverseJob, RunModels
from chronnect.study.problems import InputError, listed
from chronnect.study.sources import anatomy_files

_METHODS = {"dspm": "dSPM", "eloreta": "eLORETA"}


class InverseInputs(NamedTuple):
    """The inputs of the rule `estimate_sources`."""

    epochs: Sequence[str]
    infos: Sequence[str]
    template: Sequence[str]
    head: Sequence[str]
    """The head model, unless ready files make it needless."""


class _Run(NamedTuple):
    """A prepared recording, the file of its sensors, and the models that came with it."""

    prepared: Prepared
    info: str
    given: RunModels


def estimate_sources(
    job: InverseJob, inputs: InverseInputs, path: str | Path, folder: Path
) -> None:
    """Write the operators to `path`, and MNE's own files of them into `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    sessions: dict[str | None, list[_Run]] = {}
    for given, epochs, info in zip(job.runs, inputs.epochs, inputs.infos, strict=True):
        if (prepared := open_prepared(epochs)).conditions:
            sessions.setdefault(given.session, []).append(_Run(prepared, info, given))
    modeller = _Modeller(job, inputs.head, folder)
    for runs in sessions.values():
        modeller.add_session(runs)
    save_operators(path, modeller.operators, modeller.accounts)


class _Modeller:
    """Makes one operator for all runs of a session that have the same sensors in the same place."""

    def __init__(self, job: InverseJob, head: Sequence[str], folder: Path) -> None:
        self.settings = job.sources
        self.anatomy = job.anatomy
        self.head, self.folder = head, folder
        self.operators: list[Operator] = []
        self.accounts: list[Account] = []

    def add_session(self, runs: list[_Run]) -> None:
        recordings = [run.prepared for run in runs]
        channels = _shared_sensors(
            recordings,
            needs_positions=not all(run.given.forward or run.given.inverse for run in runs),
        )
        noise, accounts, projectors = None, {}, _all_projectors(runs)
        for run in runs:
            info = modelled_sensors(run.info, channels, projectors)
            file = run.prepared.details.file
            places = np.nan_to_num([channel["loc"] for channel in info["chs"]]).tobytes()
            key = (
                places,
                str(info["dev_head_t"]),
                run.given.trans,
                run.given.forward,
                run.given.inverse,
            )
            if key not in accounts:
                with blaming(Path(file), "sources"):
                    if noise is None and not run.given.inverse:
                        noise = estimate_noise(recordings, _only(info, channels), self.settings)
                    accounts[key] = self._add(run, info, noise, recordings)
            accounts[key].recordings.append(run.given.name)

    def _add(
        self, run: _Run, info: mne.Info, noise: Noise | None, session: Sequence[Prepared]
    ) -> Account:
        given, details = run.given, run.prepared.details
        account, forward = Account(details.subject, details.file, []), None
        if given.forward:
            account.forward, forward = str(given.forward), mne.read_forward_solution(given.forward)
        if given.inverse:
            inverse = _read_inverse(given.inverse, info, details.file)
        else:
            assert noise is not None
            if forward is None:
                forward = self._make_forward(run, info, account)
            inverse = self._make_inverse(run, info, forward, noise)
            account.noise = noise.method
        operator = self._operator(inverse, forward, run)
        if self.settings.method == "lcmv":
            assert noise is not None
            assert forward is not None
            names, kernel = beamformer_kernel(
                session, info, forward, noise, self.settings.regularisation
            )
            columns = [names.index(name) for name in inverse["info"]["ch_names"]]
            operator = operator._replace(kernel=kernel[:, columns])
        self.operators.append(operator)
        self.accounts.append(account)
        return account

    def _make_forward(self, run: _Run, info: mne.Info, account: Account) -> mne.Forward:
        fit = coregister(info, self.anatomy, run.given.trans, account.file)
        account.coregistration, account.error = fit.origin, fit.error
        account.forward = str(self.folder / f"{run.given.name}-fwd.fif")
        forward = forward_model(info, fit.trans, Path(self.head[0]))
        forward.save(account.forward, overwrite=True)
        return forward

    def _make_inverse(
        self, run: _Run, info: mne.Info, forward: mne.Forward, noise: Noise
    ) -> InverseOperator:
        respell(forward, run.prepared)
        _require_sensors(info.ch_names, forward["info"], run.given.forward, run.prepared)
        depth = self.settings.depth or None
        inverse = make_inverse_operator(
            info, forward, noise.covariance, fixed=True, loose=0, depth=depth, rank=noise.rank
        )
        path = self.folder / f"{run.given.name}-inv.fif"
        mne.minimum_norm.write_inverse_operator(path, inverse, overwrite=True)
        return inverse

    def _operator(
        self, inverse: InverseOperator, forward: mne.Forward | None, run: _Run
    ) -> Operator:
        names, prepared = inverse["info"]["ch_names"], run.prepared
        channels = [prepared.find(name) for name in names]
        if lacking := [name for name, found in zip(names, channels, strict=True) if not found]:
            raise InputError(
                f"{run.given.inverse} needs {listed(lacking)}, which {prepared.details.file} lacks "
                "or has bad. Set `interpolate: true`, or give a `forward` instead."
            )
        vertices = self._vertices(inverse["src"], run.given.inverse or run.given.forward)
        normals = np.concatenate([side["nn"][side["vertno"]] for side in inverse["src"]])
        kernel = _kernel(inverse, self.settings.snr, _METHODS.get(self.settings.method, "MNE"))
        gain = np.full(kernel.shape, np.nan)
        if forward is not None and forward["nsource"] == len(kernel):
            fixed = mne.convert_forward_solution(forward, surf_ori=True, force_fixed=True)
            gain = fixed["sol"]["data"][[fixed.ch_names.index(name) for name in names]].T
        return Operator(np.array(channels, object), vertices, normals, kernel, gain)

    def _vertices(self, sources: mne.SourceSpaces, file: Path | None) -> np.ndarray:
        sizes = [len(mne.read_surface(path)[0]) for path in anatomy_files(self.anatomy, ("white",))]
        fits = sources.kind == "surface" and all(
            side["np"] == size
            or (size == VERTICES and side["np"] == 163842 and side["vertno"].max() < size)
            for side, size in zip(sources, sizes, strict=True)
        )
        if not fits:
            raise InputError(
                f"{file} was not made on the cortical surfaces of {self.anatomy}, so the atlas "
                "does not fit it. Set `anatomy` to the FreeSurfer folder that it was made from."
            )
        return np.concatenate([sources[0]["vertno"], sizes[0] + sources[1]["vertno"]])


def _read_inverse(path: Path, info: mne.Info, recording: str) -> InverseOperator:
    inverse = mne.minimum_norm.read_inverse_operator(path)
    if inverse["info"].compensation_grade not in (None, info.compensation_grade):
        raise InputError(
            f"{path} and {recording} differ in their gradient compensation. Make it anew."
        )
    return inverse


def _shared_sensors(recordings: Sequence[Prepared], needs_positions: bool) -> list[str]:
    first = recordings[0]
    channels = [
        name
        for name, kind in first.channels.items()
        if kind in ("eeg", "mag", "grad")
        and all(name in recording.channels for recording in recordings)
        and (first.details.sites[name]["position"] or not needs_positions)
    ]
    if len(channels) < 3:
        files = listed(recording.details.file for recording in recordings)
        raise InputError(
            f"{files} share fewer than three working "
            "sensors with positions. Give a `clean.montage`, or each cap a `session` of its own."
        )
    return channels


def _all_projectors(runs: Sequence[_Run]) -> list[mne.Projection]:
    """What any run has had projected out. Taken from all, it leaves them in one space."""
    infos = [mne.io.read_info(run.info) for run in runs]
    if len({info.compensation_grade for info in infos}) > 1:
        files = listed(run.prepared.details.file for run in runs)
        raise InputError(
            f"{files} differ in their gradient compensation. Save them with one grade."
        )
    distinct = {
        projector["data"]["data"].tobytes(): projector
        for info in infos
        for projector in info["projs"]
    }
    return [
        mne.Projection(
            data=projector["data"], desc=f"{projector['desc']} {number}", kind=projector["kind"]
        )
        for number, projector in enumerate(distinct.values())
        if projector["kind"] != FIFF.FIFFV_PROJ_ITEM_EEG_AVREF
    ]


def modelled_sensors(path: str, channels: list[str], projectors: list[mne.Projection]) -> mne.Info:
    """The sensors, with CTF's reference coils, and with the average reference that MNE requires."""
    info = mne.io.read_info(path)
    coils = [info.ch_names[index] for index in mne.pick_types(info, ref_meg=True)]
    blank = mne.EvokedArray(np.zeros((info["nchan"], 1)), info).pick(channels + coils)
    blank.add_proj(projectors)
    return (blank.set_eeg_reference(projection=True) if "eeg" in blank else blank).info


def _only(info: mne.Info, channels: list[str]) -> mne.Info:
    return mne.pick_info(info, mne.pick_channels(info.ch_names, channels))


def respell(forward: mne.Forward, prepared: Prepared) -> None:
    """Give a ready forward model's channels the names that the recording's now have."""
    finder = ChannelFinder(prepared.channels)
    names = {name: finder.find(name) or name for name in forward.ch_names}
    mne.rename_channels(forward["info"], names)
    forward["sol"]["row_names"] = list(names.values())


def _require_sensors(
    names: list[str], modelled: mne.Info, file: Path | None, prepared: Prepared
) -> None:
    if lacking := [
        name for name in names if name in prepared.channels and name not in modelled.ch_names
    ]:
        raise InputError(
            f"{file} lacks {listed(lacking)}. List them as bad, or narrow the dataset's `channels`."
        )


def _kernel(inverse: InverseOperator, snr: float, method: str) -> np.ndarray:
    """(sources, channels): what MNE makes of each sensor alone."""
    is_fixed = inverse["source_ori"] == FIFF.FIFFV_MNE_FIXED_ORI
    info = mne.create_info(inverse["info"]["ch_names"], 1, inverse["info"].get_channel_types())
    for ours, theirs in zip(info["chs"], inverse["info"]["chs"], strict=True):
        ours["coil_type"] = theirs["coil_type"]  # It holds CTF's grade of compensation.
    identity = mne.EvokedArray(np.eye(info["nchan"]), info)
    if "eeg" in identity:  # It is there to be checked for. The operator applies its own.
        identity.set_eeg_reference(projection=True)
    return apply_inverse(identity, inverse, 1 / snr**2, method, None if is_fixed else "normal").data
