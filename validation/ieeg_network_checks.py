"""Intracranial findings where a link changes for an ordinary reason, and where it truly does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from chronnect.ieeg_network.compute.evidence import LinkEvidence, PatientChecks
from chronnect.ieeg_network.compute.links import link_rows, possible_links
from chronnect.ieeg_network.compute.measures import Meter, channel_pairs, pool_members
from chronnect.ieeg_network.compute.parameters import Measure, Periods
from chronnect.ieeg_network.compute.signals import stationary
from chronnect.ieeg_network.compute.tallies import Tally, tally
from chronnect.ieeg_network.plan.jobs import FindingsJob, LaggedJob, LinksJob
from chronnect.ieeg_network.report.findings import state_findings
from chronnect.ieeg_network.settings import Model
from chronnect.ieeg_network.steps.checking import Weighed, check_patient, link_evidence
from chronnect.ieeg_network.steps.details import PatientDetails
from chronnect.results.arrays import Stored
from chronnect.results.findings import Conclusion
from chronnect.simulate.intracranial import SFREQ, TIMES
from chronnect.simulate.lagged import plateau, red_noise
from chronnect.stats.evoked import without_evoked
from validation.experiments import Experiment, Measures, has_public_data
from validation.ieeg_network import real_channels

_MEASURES: list[Measure] = ["plv", "dtf"]
_BANDS = [(4.0, 8.0), (8.0, 16.0), (16.0, 32.0), (32.0, 64.0)]
_DELAY = 5
_GATE = plateau(TIMES, (0.1, 0.55))
# Each patient's channels, by the letter of their region.
PAIRS = ("xy",) * 6
SPARSE = "xxyy", "xyyz", "xxy", "xyy", "xxz", "yzz"


@dataclass(frozen=True)
class Study:
    """Six patients with 50 trials of unit AR(1) channels. Changes last from 0.1 to 0.55 s."""

    implantations: tuple[str, ...] = PAIRS
    coupling: float = 0
    """How much of x reaches y 20 ms later, during the change."""
    constant: float = 0
    """The same at all times."""
    first_patient: float = 0
    """A further coupling in the first patient alone."""
    evoked: float = 0
    """The size of a wave that each region has at a latency of its own."""
    evoked_in_half: bool = False
    """It comes in one of two pooled conditions, and `subtract_evoked` is set."""
    jitter: float = 0
    """All waves of a trial are early or late together, with this deviation."""
    growth: tuple[float, float] = (1, 1)
    """Of the own activity of x and of y, during the change."""
    reference: float = 0
    driver: float = 0
    """During the change, an unrecorded source reaches x at once and y 20 ms later."""
    surrogates: int = 19
    is_real: bool = False
    """The channels are real sEEG, around 15 events at random."""

    def run(self, rng: np.random.Generator) -> Measures:
        """What each measure says of x and y, and whether anything false is robust."""
        findings, measures = self.findings(rng), dict[str, bool]()
        for measure in _MEASURES:
            own = [row for row in findings if row.measure == measure and _joins_x_and_y(row)]
            robust = [row for row in own if row.verdict == "robust"]
            measures |= {f"{measure}: significant": bool(own), f"{measure}: robust": bool(robust)}
            if self.coupling:
                measures[f"{measure}: the planted link is robust"] = any(map(self._holds, robust))
        false = [row for row in findings if row.verdict == "robust" and not self._holds(row)]
        return measures | {"any false robust finding": bool(false)}

    def findings(self, rng: np.random.Generator) -> list[Conclusion]:
        """Every finding, by the workflow's code."""
        regions = sorted(set("".join(self.implantations)))
        job = LinksJob("a", _MEASURES, regions, 2000, 0.05, "stop", int(rng.integers(2**31)))
        patients = [self._patient(number, rng) for number in range(len(self.implantations))]
        lagged = (LaggedJob(Periods(), _BANDS, True, int(rng.integers(2**31))) for _ in patients)
        checked: list[PatientChecks] = list(map(check_patient, patients, lagged))
        tallies = {
            patient.details.subject: _tallies(patient, self.surrogates, rng) for patient in patients
        }
        evidence = list[LinkEvidence]()
        for measure in _MEASURES:
            own = {name: by_measure[measure] for name, by_measure in tallies.items()}
            for sign in 1, -1:
                links = possible_links(measure, regions)
                rows = link_rows(own, measure, links, sign, job.draws, job.seed, job.alpha)
                evidence += link_evidence(rows, sign, own, checked, job)
        findings = state_findings(Weighed(evidence, ["scene"]), FindingsJob(job, Periods(), True))
        return [finding.conclusion for finding in findings]

    def _holds(self, row: Conclusion) -> bool:
        return bool(self.coupling) and (row.source, row.target, row.sign) == ("x", "y", 1)

    def _patient(self, number: int, rng: np.random.Generator) -> Stored[PatientDetails]:
        regions = np.array(list(self.implantations[number]))
        data = self._activity(regions, self.coupling + self.first_patient * (number == 0), rng)
        kinds = np.arange(len(data)) % 2 * self.evoked_in_half
        peaks = 0.2 + 0.03 * np.searchsorted(list("xyz"), regions)[:, None]
        late = TIMES - peaks - self.jitter * rng.normal(size=(len(data), 1, 1))
        waves = np.sqrt(2) * np.sin(2 * np.pi * 6 * late) * np.exp(-0.5 * (late / 0.12) ** 2)
        data += self.evoked * (kinds == 0)[:, None, None] * waves
        data += self.reference * red_noise((len(data), 1), TIMES, rng)
        data = without_evoked(data, kinds) if self.evoked_in_half else data
        signals, times = stationary(data, TIMES, Periods())
        details = PatientDetails(
            str(number), "", None, uncovered=None, sites={}, sfreq=SFREQ, is_oversampled=False
        )
        return Stored(
            {"signals": signals, "time": times, "region": regions, "kind": kinds}, details
        )

    def _activity(
        self, regions: np.ndarray, coupling: float, rng: np.random.Generator
    ) -> np.ndarray:
        """Every channel of y hears the first of x. Neighbours in a region share a fifth."""
        is_x, is_y = regions == "x", regions == "y"
        times = np.arange(-_DELAY, len(TIMES)) / SFREQ + TIMES[0]
        if self.is_real:
            own = real_channels(len(regions), len(times), rng)
            own /= own.std(axis=(0, 2), keepdims=True)
        else:
            mixing = np.linalg.cholesky(
                0.2 * (regions[:, None] == regions) + 0.8 * np.eye(len(regions))
            )
            own = mixing @ red_noise((50, len(regions)), times, rng)
        gate = plateau(times, (0.1, 0.55))
        for members, growth in zip((is_x, is_y), self.growth, strict=True):
            own[:, members] *= 1 + (growth - 1) * gate
        data, hidden = own[..., _DELAY:].copy(), red_noise((len(own), 1), times, rng)
        if is_x.any():
            data[:, is_y] += (self.constant + coupling * _GATE) * own[:, is_x][:, :1, :-_DELAY]
        data[:, is_x] += self.driver * _GATE * hidden[..., _DELAY:]
        data[:, is_y] += self.driver * _GATE * hidden[..., :-_DELAY]
        return data


def _joins_x_and_y(row: Conclusion) -> bool:
    return {row.source, row.target} == {"x", "y"}


def _tallies(
    patient: Stored[PatientDetails], surrogates: int, rng: np.random.Generator
) -> dict[Measure, Tally]:
    times, regions, seed = patient["time"], patient["region"].tolist(), int(rng.integers(2**31))
    members = list(
        pool_members(patient["signals"], times < 0, "epoch", seed, range(1 + surrogates))
    )

    def of(measure: Measure) -> Tally:
        meter = Meter(measure, _BANDS, times, SFREQ, Model().parameters())
        pairs = channel_pairs(measure, len(regions))
        pool = np.array([meter.values(member)[:, *pairs.T] for member in members])
        links = [(regions[source], regions[target]) for source, target in pairs]
        sides = meter.result_times()[1]
        return tally(lambda band, some: pool[:, band, some], pool.shape[:2], links, sides, 0.95)

    return {measure: of(measure) for measure in _MEASURES}


_NULLS = {
    "evoked": Study(evoked=1),
    "evoked_in_one_condition": Study(evoked=1, evoked_in_half=True),
    "one_channel_grows": Study(growth=(1.5, 1)),
    "quieter_receiver": Study(constant=0.7, growth=(1, 0.67)),
    "shared_reference": Study(reference=1, growth=(0.67, 0.67)),
    "one_patient": Study(first_patient=0.5),
}
# What the checks are not known to cure. These have no limit.
_UNCURED = {
    "unrecorded_driver": Study(driver=0.5),
    "jittering_responses": Study(evoked=1, jitter=0.03),
    "stronger_sender": Study(constant=0.7, growth=(1.5, 1)),
    "one_patient_and_evoked": Study(first_patient=0.5, evoked=1),
}


def _experiments() -> Iterator[tuple[str, Experiment]]:
    nulls = _NULLS | {
        f"{name}_sparse": replace(study, implantations=SPARSE) for name, study in _NULLS.items()
    }
    if has_public_data("seeg"):
        nulls |= {
            "real_seeg": Study(is_real=True),
            "real_seeg_evoked_sparse": Study(SPARSE, evoked=1, is_real=True),
        }
    for name, study in nulls.items():
        yield f"null_{name}", Experiment(study.run, false_positives=": robust$")
        yield f"power_{name}", Experiment(replace(study, coupling=0.25).run, 25)
        if study.reference or study.is_real:  # There a coupling is a smaller share of the signal.
            yield f"power_{name}_0.5", Experiment(replace(study, coupling=0.5).run, 25)
    for coupling in 0.15, 0.25:
        yield f"power_{coupling}", Experiment(Study(coupling=coupling).run, 50)
    for name, study in _UNCURED.items():
        yield f"uncured_{name}", Experiment(study.run, 50)


EXPERIMENTS = dict(_experiments())
