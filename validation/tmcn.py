"""Network recruitment: changes that are no new source, and sources that are, in single trials."""

from functools import cache, partial
from typing import TypedDict, Unpack

import mne
import numpy as np

from chronnect.simulate import heads, recruitment
from chronnect.simulate.lagged import red_noise
from chronnect.stats.permutations import max_t_test, sign_flips
from chronnect.tmcn.compute.fit import Trials
from chronnect.tmcn.compute.parameters import Repeats
from chronnect.tmcn.compute.records import Interval
from chronnect.tmcn.compute.repeats import analyse
from chronnect.tmcn.steps.beamformer import decibels, matched_roles
from validation.experiments import Experiment, Measures


class Change(TypedDict, total=False):
    """How the task's trials differ from the control's."""

    added: float
    scale: float
    noise: float


_NO_NEW_SOURCE: dict[str, Change] = {
    "half_the_gain": {"scale": 0.5},
    "twice_the_gain": {"scale": 2},
    "more_noise": {"noise": 1.2},
}


@cache
def _gain(placement: int) -> np.ndarray:
    """Every fourth gradiometer, for one of a few placements of the dipoles."""
    info = heads.sensor_info(["meg"], recruitment.SFREQ)
    return recruitment.lead_field(info, np.random.default_rng(placement))[::4]


def trials_of(epochs: np.ndarray) -> Trials:
    """From (trials, channels, times) from the stimulus on, whose first half is the control."""
    control, task = np.split(np.arange(len(epochs)), 2)
    data = np.ascontiguousarray(epochs.transpose(2, 0, 1) / epochs.std(dtype=float), np.float32)
    return Trials(data, 200, [control], task)


def intervals(epochs: np.ndarray, rng: np.random.Generator) -> list[Interval]:
    """Those of the fit of single trials."""
    repeats = Repeats(count=21, alpha=0.01, seed=int(rng.integers(2**31)))
    return analyse(trials_of(epochs), 0.3, 0.85, repeats).intervals


def planted(
    rng: np.random.Generator, anywhere: bool = False, **change: Unpack[Change]
) -> np.ndarray:
    """60 control trials, and 60 with some change."""
    gain = _gain(int(rng.integers(10)))
    times = recruitment.TIMES[recruitment.TIMES >= 0]
    gain = rng.permutation(gain, axis=1) if anywhere else gain
    return np.concatenate(
        [recruitment.plant_trials(gain, 60, rng, times=times, **how) for how in (Change(), change)]
    )


def subject(rng: np.random.Generator, anywhere: bool = False, **change: Unpack[Change]) -> Measures:
    """Whether there is an interval, and whether it is called recruitment."""
    found = intervals(planted(rng, anywhere, **change), rng)
    new = [
        (interval.onset, interval.offset) for interval in found if interval.kind == "recruitment"
    ]
    measures = {"any interval": bool(found), "recruitment": bool(new)}
    is_exact = len(new) == 1 and bool(
        np.abs(np.subtract(new[0], recruitment.INTERVAL)).max() <= 0.0251
    )
    return measures | (
        {"one recruitment, both edges within 25 ms": is_exact} if "added" in change else {}
    )


@cache
def _small_head() -> tuple[mne.Info, mne.Forward]:
    """Every eighth gradiometer, and 30 places in a sphere."""
    info = heads.sensor_info(["meg"], recruitment.SFREQ)
    info = mne.pick_info(info, range(0, info["nchan"], 8))
    places = np.random.default_rng(0).uniform([-0.04, -0.04, 0.06], [0.04, 0.04, 0.1], (30, 3))
    sources = mne.setup_volume_source_space(pos={"rr": places, "nn": places})
    return info, mne.make_forward_solution(
        info, None, sources, mne.make_sphere_model(head_radius=None)
    )


def beamformer(rng: np.random.Generator, added: float = 0, matched: bool = True) -> Measures:
    """The group test of eight subjects with 20 control trials and 10 of the task."""
    conditions = ["control"] * 20 + ["task"] * 10
    roles = np.equal.outer(["control", "task"], conditions)
    roles = matched_roles(conditions, ["control"], "task") if matched else roles
    with mne.use_log_level("error"):
        (info, forward), maps = _small_head(), []
        for _ in range(8):
            sources = red_noise((len(conditions), 90), recruitment.TIMES[:60], rng)
            sources[20:, :3] *= 1 + added
            trials = heads.with_sensor_noise(
                1e-8 * forward["sol"]["data"] @ sources, info, 0.1, rng
            )
            covariances = np.array([np.cov(np.hstack(list(trials[role]))) for role in roles])
            maps.append(
                decibels(info, forward, info.ch_names, covariances, {"mag": info["nchan"]}, 0.05)
            )
    corrected = max_t_test(np.array(maps), sign_flips("12345678", 2000, 0))[2]
    return {"any place": bool(corrected.min() <= 0.05)}


EXPERIMENTS = {
    "null": Experiment(subject, false_positives="any interval"),
    **{
        name: Experiment(partial(subject, **change), false_positives="recruitment")
        for name, change in _NO_NEW_SOURCE.items()
    },
    **{
        f"added_{added}": Experiment(partial(subject, added=added), 50)
        for added in (0.45, 0.9, 1.8)
    },
    "added_1.8_anywhere": Experiment(partial(subject, added=1.8, anywhere=True), 50),
    "null_beamformer": Experiment(beamformer, false_positives="any"),
    "null_beamformer_unmatched_trials": Experiment(partial(beamformer, matched=False)),
    **{
        f"beamformer_{added}": Experiment(partial(beamformer, added=added), 25)
        for added in (0.25, 0.5, 1)
    },
}
