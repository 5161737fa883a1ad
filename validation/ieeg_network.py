"""Intracranial networks: stationary signals, real sEEG with random events, and a one-way link."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import Literal

import mne
import numpy as np

from chronnect.ieeg_network.compute.links import LinkRow, link_rows, possible_links
from chronnect.ieeg_network.compute.measures import Meter, channel_pairs, octaves, pool_members
from chronnect.ieeg_network.compute.parameters import Measure, Periods, SurrogateKind
from chronnect.ieeg_network.compute.signals import responds, stationary
from chronnect.ieeg_network.compute.tallies import Tally, tally
from chronnect.ieeg_network.settings import Model
from chronnect.prepare.reading.bipolar import neighbours
from chronnect.simulate.intracranial import ONE_WAY, SFREQ, SYNCHRONOUS, TIMES, plant_network
from chronnect.simulate.lagged import plateau, red_noise
from validation.experiments import PUBLIC_DATA, Experiment, Measures, has_public_data

_SEEG = PUBLIC_DATA / "seeg" / "sample_seeg.edf"
_REAL_TRIALS = 15
_PLANTED: dict[Measure, tuple[str, str]] = {"plv": SYNCHRONOUS, "dtf": ONE_WAY, "pdc": ONE_WAY}

Patient = Callable[[np.random.Generator], np.ndarray]


@dataclass(frozen=True)
class Study:
    """Patients with a channel in each of two regions, run by the workflow's steps."""

    patient: Patient
    measure: Measure
    kind: SurrogateKind = "epoch"
    model: Literal["broadband", "filtered"] = "broadband"
    surrogates: int = 39
    implantations: tuple[str, ...] = ("xy", "xy", "xy")
    """Each patient's two regions."""

    def rows(self, rng: np.random.Generator) -> list[LinkRow]:
        """The covered links' rows of the table; decreases follow the increases."""
        patients = {str(n): self._tally(own, rng) for n, own in enumerate(self.implantations, 1)}
        links = possible_links(self.measure, sorted(set("".join(self.implantations))))
        seed = int(rng.integers(2**31))
        return [
            row
            for sign in (1, -1)
            for row in link_rows(patients, self.measure, links, sign, 2000, seed, 0.05)
            if row.covered
        ]

    def fires(self, rng: np.random.Generator) -> Measures:
        """Whether any link is significant, and the share of uncorrected p below 0.05."""
        rows = self.rows(rng)
        increases = rows[: len(rows) // 2]
        decreases = rows[len(rows) // 2 :]
        return {
            "any increase": any(row.significant for row in increases),
            "any decrease": any(row.significant for row in decreases),
            "share of uncorrected p below 0.05": float(
                np.mean([row.p < 0.05 for row in increases])
            ),
        }

    def finds(self, rng: np.random.Generator) -> Measures:
        """Whether each link is a significant increase."""
        rows = self.rows(rng)
        return {f"{row.source} to {row.target}": row.significant for row in rows[: len(rows) // 2]}

    def _tally(self, regions: str, rng: np.random.Generator) -> Tally:
        signals, times = stationary(self.patient(rng), TIMES, Periods())
        meter = Meter(
            self.measure,
            [edges for _, edges in octaves(SFREQ)],
            times,
            SFREQ,
            Model(model=self.model).parameters(),
        )
        members = pool_members(
            signals, times < 0, self.kind, int(rng.integers(2**31)), range(1 + self.surrogates)
        )
        pairs = channel_pairs(self.measure, 2)
        pool = np.array([meter.values(member)[:, pairs[:, 0], pairs[:, 1]] for member in members])
        links = [(regions[source], regions[target]) for source, target in pairs]
        return tally(
            lambda band, some: pool[:, band, some],
            (len(pool), pool.shape[1]),
            links,
            meter.result_times()[1],
            0.95,
        )


def _planted(regions: tuple[str, str], coupling: float, rng: np.random.Generator) -> np.ndarray:
    # The contacts' shared reference is a constant coupling, which a null must bear.
    if not coupling:
        return plant_network(regions, 30, 0, rng)
    contacts = plant_network(np.repeat(regions, 2).tolist(), 30, coupling, rng)
    return contacts[:, ::2] - contacts[:, 1::2]


def _low_passed(rng: np.random.Generator) -> np.ndarray:
    """Stationary noise, filtered at a third of its Nyquist frequency before it is cut."""
    joined = red_noise((2,), np.arange(32 * len(TIMES)) / SFREQ, rng)
    filtered = mne.filter.filter_data([[1, 0], [0.5, 1]] @ joined, SFREQ, None, 40, verbose="error")
    return np.array(np.split(filtered, 32, axis=1)[1:-1])


@cache
def _bipolar_seeg() -> np.ndarray:
    raw = mne.io.read_raw_edf(_SEEG, preload=True, verbose="error").resample(SFREQ, verbose="error")
    pairs = neighbours([name for name in raw.ch_names if "'" in name], 0).values()
    return np.array([np.subtract(*raw.get_data(list(pair))) for pair in pairs])


def real_channels(count: int, samples: int, rng: np.random.Generator) -> np.ndarray:
    """Channels at random, around events at random whose epochs do not overlap."""
    channels = _bipolar_seeg()[rng.choice(len(_bipolar_seeg()), count, replace=False)]
    slack = np.sort(rng.integers(channels.shape[1] - _REAL_TRIALS * samples, size=_REAL_TRIALS))
    return np.array(
        [channels[:, at : at + samples] for at in slack + samples * np.arange(_REAL_TRIALS)]
    )


_real = partial(real_channels, 2, len(TIMES))


def responsive(added: float, rng: np.random.Generator) -> Measures:
    """Whether one of six channels is kept, when the first has a broadband response."""
    epochs = plant_network([None] * 6, 30, 0, rng)
    epochs[:, 0] += (
        added * epochs.std() * plateau(TIMES, (0.1, 0.3)) * rng.normal(size=(30, len(TIMES)))
    )
    return {"any channel": bool(responds(epochs, TIMES, Periods(), (50, 110), 0.05).any())}


def _forms(patient: Patient, measure: Measure) -> dict[str, Study]:
    """The default test, and the paper's if it has one."""
    default = Study(patient, measure)
    published = replace(default, kind="baseline", model="filtered", surrogates=19)
    return {measure: default} | ({} if measure == "pdc" else {f"{measure}_published": published})


def _nulls() -> Iterator[tuple[str, Experiment]]:
    noise = partial(_planted, ONE_WAY, 0)
    nulls: list[tuple[str, Patient, Measure]] = [
        ("null", noise, "plv"),
        ("null", noise, "dtf"),
        ("null", noise, "pdc"),
        ("null_real_seeg", _real, "plv"),
        ("null_real_seeg", _real, "dtf"),
    ]
    for name, patient, measure in nulls:
        if patient is _real and not has_public_data("seeg"):
            continue
        for form, study in _forms(patient, measure).items():
            errors = "any" if form == measure else None
            yield f"{name}_{form}", Experiment(study.fires, false_positives=errors)
    yield "null_dtf_baseline", Experiment(Study(noise, "dtf", "baseline", surrogates=19).fires)
    sparse = Study(
        noise, "plv", surrogates=19, implantations=("wx", "wx", "xy", "xy", "yz", "yz", "wz")
    )
    yield "null_four_regions_plv", Experiment(sparse.fires, false_positives="any")
    yield "null_responsive", Experiment(partial(responsive, 0), false_positives="any")
    low_passed = Study(_low_passed, "dtf", surrogates=19)
    yield "null_low_passed_dtf", Experiment(low_passed.fires, false_positives="any")


def _effects() -> Iterator[tuple[str, Experiment]]:
    one_way = Study(partial(_planted, ONE_WAY, 1.6), "dtf", surrogates=19)
    yield "one_way_dtf", Experiment(one_way.finds, false_positives="y to x")
    yield "one_way_dtf_filtered", Experiment(replace(one_way, model="filtered").finds, 50)
    for added in 0.2, 0.4, 0.8:
        yield f"responsive_{added}", Experiment(partial(responsive, added), 50)
    for (measure, regions), coupling in product(_PLANTED.items(), (0.4, 0.8, 1.6)):
        for form, study in _forms(partial(_planted, regions, coupling), measure).items():
            yield f"coupling_{coupling}_{form}", Experiment(replace(study, surrogates=19).finds, 25)


EXPERIMENTS = dict(_nulls()) | dict(_effects())
