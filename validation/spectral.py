"""Spectral findings on the nuisances of real data, alone and beside a true coupling."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np

from chronnect.simulate.lagged import red_noise
from chronnect.simulate.rhythms import SFREQ, TIMES, rhythms
from chronnect.spectral.compute.parameters import MULTIVARIATE, WHOLE, Measure, bins_of
from chronnect.spectral.compute.spectra import Dependence, power_of, spectra_of, tapers_of
from chronnect.spectral.compute.subjects import Values, surrogates_of, values_of
from chronnect.spectral.plan.jobs import TestsJob
from chronnect.spectral.report.findings import assess_group
from chronnect.spectral.steps.details import SpectraDetails
from chronnect.stats.effects import ByCondition
from chronnect.stats.evoked import without_evoked
from chronnect.stats.matching import spread_evenly
from chronnect.study.designs import Design
from chronnect.study.jobs import EffectsJob
from validation.experiments import Experiment, Measures

_MEASURES: list[Measure] = list(get_args(Measure))
_SUBJECTS, _SURROGATES = 10, 5
_EVOKED = Dependence(kinds=np.zeros(30))
_ALPHA = bins_of(np.fft.rfftfreq(len(TIMES), 1 / SFREQ), (8, 13))


@dataclass(frozen=True)
class Study:
    """Ten subjects with regions x and y of three channels, each with a rhythm of its own.

    What differs between the conditions `a` and `b` is in `a`. Without a contrast there is only `a`.
    """

    has_contrast: bool = True
    coupling: float = 0
    constant: float = 0
    """A coupling in both conditions."""
    leakage: float = 0.5
    gain: tuple[float, float] = (1, 1)
    """Of each region's rhythm."""
    noise: float = 1
    reference: float = 0
    """The size of a signal that all channels share."""
    segments: int = 30
    """The second condition has 30."""
    bursts: float = 0
    """A tenth of the segments are so many times larger, in all channels."""
    elsewhere: float = 0
    """Two other rhythms are coupled, and both leak into x and into y."""

    def run(self, rng: np.random.Generator) -> Measures:
        """What each measure says of the effect that the study is about."""
        names, conditions = list(map(str, range(_SUBJECTS))), "ab"[: 1 + self.has_contrast]
        design = Design(
            names, list("ab") if self.has_contrast else None, (), 500, int(rng.integers(2**31))
        )
        effects = EffectsJob("", design, {name: {} for name in names}, checks=True)
        job = TestsJob(effects, _MEASURES, _SURROGATES * (not self.has_contrast), "maximum", 0.01)
        group = _Group([self._subject(conditions, rng) for _ in names], design.seed)
        found = [own.conclusion for test in assess_group(group, [], job) for own in test.findings]
        rates = {"any robust finding": any(own.verdict == "robust" for own in found)}
        for measure in _MEASURES:
            verdicts = [own.verdict for own in found if own.measure == measure]
            rates |= {
                f"{measure}: significant": bool(verdicts),
                f"{measure}: robust": "robust" in verdicts,
            }
        leaders = [own.source for own in found if own.directed and own.verdict == "robust"]
        return rates | {"trgc: the wrong way": "y" in leaders}

    def _subject(self, conditions: str, rng: np.random.Generator) -> dict[str, np.ndarray]:
        mixing = rng.uniform(0.5, 1.5, (2, 3, 4)) * np.where(np.eye(2, 4), 1, self.leakage)[:, None]
        spectra = {}
        for name in conditions:
            own = self if name == "a" else Study(constant=self.constant)
            sources = (
                rhythms(own.segments, own.constant + own.coupling, rng)
                * np.array(own.gain)[:, None]
            )
            others = rhythms(own.segments, own.elsewhere, rng) * bool(self.elsewhere)
            data = mixing @ np.hstack([sources, others])[:, None]
            data += own.noise * 2 * red_noise(data.shape[:3], TIMES, rng)
            data += own.reference * red_noise((own.segments, 1, 1), TIMES, rng)
            data *= 1 + own.bursts * (rng.random((own.segments, 1, 1, 1)) < 0.1)
            data = without_evoked(data[spread_evenly(list(range(own.segments)), 30)], np.zeros(30))
            spectra[name] = spectra_of(
                data, tapers_of(len(TIMES), SFREQ, None), len(TIMES) // 2 + 1
            )
        return spectra


@dataclass(frozen=True)
class _Group:
    """The subjects' spectra in memory, in place of their files."""

    spectra: Sequence[dict[str, np.ndarray]]
    seed: int

    @property
    def nodes(self) -> list[str]:
        return ["x", "y"]

    @property
    def bands(self) -> list[str]:
        return ["alpha"]

    @property
    def windows(self) -> list[str]:
        return [WHOLE]

    @cached_property
    def subjects(self) -> list[SpectraDetails]:
        return [
            SpectraDetails(str(number), "", None, self.nodes, list(own), 30)
            for number, own in enumerate(self.spectra)
        ]

    def edges(self, measure: str, variable: str = "value") -> ByCondition:
        field = "by_band" if variable == "value" else variable
        each = [getattr(own, field) for own in self._values[measure]]
        return dict(zip(self.spectra[0], np.swapaxes(each, 0, 1)[:, :, 0], strict=True))

    def decibels(self, measure: str) -> ByCondition:
        return {name: self._decibels[name] for name in self.spectra[0]}

    def deviations(self, measure: str, condition: str) -> np.ndarray:
        (known,) = (name for name in _MEASURES if name == measure)
        surrogates = [
            list(
                surrogates_of(
                    own[condition], _EVOKED, known, [_ALPHA], self.seed + at, range(_SURROGATES)
                )
            )
            for at, own in enumerate(self._of(known))
        ]
        pools = np.hstack([self.edges(measure)[condition][:, None], np.array(surrogates)[:, :, 0]])
        return pools - pools.mean(axis=1, keepdims=True)

    @cached_property
    def _decibels(self) -> ByCondition:
        powers = {
            name: [power_of(own[name][_ALPHA]) for own in self.spectra] for name in self.spectra[0]
        }
        return {
            name: 10 * np.log10(np.mean(own, axis=1, keepdims=True)) for name, own in powers.items()
        }

    @cached_property
    def _values(self) -> dict[str, list[Values]]:
        return {
            name: [
                values_of(own.__getitem__, list(own), name, [_ALPHA], _ALPHA, True)
                for own in self._of(name)
            ]
            for name in _MEASURES
        }

    def _of(self, measure: Measure) -> Sequence[dict[str, np.ndarray]]:
        if measure in MULTIVARIATE:
            return self.spectra
        return [
            {name: own.mean(axis=4, keepdims=True) for name, own in each.items()}
            for each in self.spectra
        ]


_NULLS = {
    "leakage": Study(has_contrast=False),
    "shared_reference": Study(has_contrast=False, reference=2),
    "bursts": Study(has_contrast=False, bursts=4),
    "leakage_and_power": Study(gain=(1.5, 1)),
    "unequal_noise": Study(constant=0.5, noise=2),
    "reference_in_one_condition": Study(constant=0.5, reference=2),
    "unequal_segments": Study(constant=0.5, segments=90),
}
# What the checks are not known to cure. These have no limit.
_UNCURED = {
    "stronger_rhythms": Study(constant=0.5, gain=(1.5, 1.5)),
    "coupling_elsewhere": Study(has_contrast=False, elsewhere=0.9),
}


def _experiments() -> Iterator[tuple[str, Experiment]]:
    for name, study in _NULLS.items():
        yield f"null_{name}", Experiment(study.run, false_positives=": robust")
        yield f"power_{name}", Experiment(replace(study, coupling=0.9 - study.constant).run, 25)
    for name, study in _UNCURED.items():
        yield f"uncured_{name}", Experiment(study.run, 25)


EXPERIMENTS = dict(_experiments())
