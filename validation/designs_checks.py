"""Findings of designs, through the analyses' own code: each null, and power with its nuisance."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec import structs

from chronnect.ieeg_network.compute.parameters import Measure, Periods
from chronnect.ieeg_network.compute.signals import stationary
from chronnect.ieeg_network.plan.jobs import ContrastJob, LinkEffectsJob
from chronnect.ieeg_network.report.effects import assess_contrast
from chronnect.ieeg_network.settings import Model
from chronnect.ieeg_network.steps.contrasts import Patient, contrast_of
from chronnect.ieeg_network.steps.details import PatientDetails
from chronnect.mdpc.compute.parameters import Design
from chronnect.mdpc.settings import Grid
from chronnect.results.arrays import Stored
from chronnect.results.findings import Conclusion
from chronnect.simulate import mixtures
from chronnect.simulate.intracranial import SFREQ, TIMES
from chronnect.simulate.lagged import plateau, red_noise
from chronnect.stats.designs import contrasts_of
from chronnect.study.designs import Contrast
from chronnect.study.jobs import EffectsJob
from validation.designs import column_of, groups_of, names_of
from validation.experiments import Experiment, Measures
from validation.mdpc_checks import Study
from validation.mdpc_checks_scenes import LAG, Mixtures, Recorded

_STUDY = Study(Mixtures(), has_contrast=True, grid=Grid(start=0, stop=0.275))


class Person(NamedTuple):
    """In each condition, the couplings of two of x's sources with y's, and of the other two."""

    couplings: Mapping[str, tuple[float, float]]
    leakage: float = 0.5
    trials: int = 50


_Scene = Callable[[bool, np.random.Generator], tuple[Sequence[Person], Design]]


def _interaction(is_true: bool, rng: np.random.Generator) -> tuple[Sequence[Person], Design]:
    """Each factor couples sources of its own. In a true interaction, both together couple none."""
    both = (0.0, 0.0) if is_true else (0.6, 0.6)
    person = Person({"none": (0, 0), "first": (0.6, 0), "second": (0, 0.6), "both": both})
    weights = {"none": -1, "first": 1, "second": 1, "both": -1}
    return [person] * 10, Design(names_of(10), contrasts=[Contrast("interaction", weights)])


def _three_conditions(is_true: bool, rng: np.random.Generator) -> tuple[Sequence[Person], Design]:
    """Without coupling or leakage, most cells of a TTM are clipped to zero."""
    person = Person({"a": (0.6 * is_true, 0), "b": (0, 0), "c": (0, 0)}, leakage=0)
    weights = [Contrast("weights", {"a": 1, "b": -0.5, "c": -0.5})]
    return [person] * 10, Design(names_of(10), contrasts=weights, omnibus=list("abc"))


def _at_rest(shared: np.ndarray) -> list[Person]:
    """The lead grows with the share of variance that is coupled."""
    return [Person({"rest": (np.sqrt(own), 0)}) for own in shared.clip(0, 0.95)]


def _unequal_groups(is_true: bool, rng: np.random.Generator) -> tuple[Sequence[Person], Design]:
    """The small group's coupling varies five times as much, and it has half the trials."""
    is_small = np.arange(32) < 8
    shared = 0.2 + 0.4 * is_true * is_small + np.where(is_small, 0.2, 0.04) * rng.uniform(-1, 1, 32)
    people = [own._replace(trials=25 if at < 8 else 50) for at, own in enumerate(_at_rest(shared))]
    return people, Design(names_of(32), groups=groups_of(8, 24))


def _covariate(is_true: bool, rng: np.random.Generator) -> tuple[Sequence[Person], Design]:
    """Coupling grows with age, and the first group is older."""
    is_first = np.arange(24) < 12
    age = rng.uniform(20, 55, 24) + 20 * is_first
    people = _at_rest((age - 20) / 110 + 0.4 * is_true * is_first)
    return people, Design(names_of(24), groups=groups_of(12, 12), covariates=column_of("age", age))


def _outlier(is_true: bool, rng: np.random.Generator) -> tuple[Sequence[Person], Design]:
    """One subject has by far the highest score, and the strongest coupling."""
    score = np.append(4, rng.uniform(-1, 1, 23))
    shared = np.append(0.95, 0.3 + 0.3 * score[1:] if is_true else rng.uniform(0, 0.3, 23))
    return _at_rest(shared), Design(names_of(24), scores=column_of("score", score))


def _recorded(person: Person, rng: np.random.Generator) -> Recorded:
    head, blocks = mixtures.Head.at_random(2, person.leakage, rng), []
    for first, second in person.couplings.values():
        x, y = activity = np.array([mixtures.sources(person.trials, rng) for _ in "xy"])
        mixtures.follow(y[:, :2], x[:, :2], LAG, first)
        mixtures.follow(y[:, 2:], x[:, 2:], LAG, second)
        blocks.append(head.record(activity, 0.4, rng))
    labels = np.repeat(list(person.couplings), person.trials).tolist()
    return Recorded(dict(zip("xy", np.hstack(blocks), strict=True)), mixtures.TIMES, labels, labels)


def patterns(scene: _Scene, is_true: bool, rng: np.random.Generator) -> Measures:
    """What pattern connectivity says of the design's effects."""
    people, design = scene(is_true, rng)
    design = structs.replace(design, permutations=500, seed=int(rng.integers(2**31)))
    findings = _STUDY.findings_in([_recorded(own, rng) for own in people], design, rng)
    names = ["rest: a - b"] * bool(design.groups) + ["rest: score"] * bool(design.scores)
    names += [own.name for own in design.contrasts] + ["omnibus"] * bool(design.omnibus)
    return _rates(findings, names, ["linear", "lead"])


def _rates(
    findings: Sequence[Conclusion], effects: Sequence[str], measures: Sequence[str]
) -> Measures:
    rates = {}
    for effect in effects:
        for measure in measures:
            verdicts = [
                own.verdict for own in findings if (own.effect, own.measure) == (effect, measure)
            ]
            rates[f"{effect}, {measure}: significant"] = bool(verdicts)
            rates[f"{effect}, {measure}: robust"] = "robust" in verdicts
    return rates


@dataclass(frozen=True)
class Depths:
    """Six patients with two channels, in which x reaches y at 0.3 in both conditions."""

    evoked: tuple[float, float] = (1, 1)
    trials: tuple[int, int] = (50, 50)
    own_activity: float = 1
    """Of y, in the first condition."""
    coupling: float = 0
    """What the first condition adds, from 0.1 to 0.55 s."""

    def run(self, rng: np.random.Generator) -> Measures:
        """What is said of the contrast."""
        measures: list[Measure] = ["plv", "dtf"]
        bands = [(4.0, 8.0), (8.0, 16.0), (16.0, 32.0), (32.0, 64.0)]
        job = ContrastJob(
            ["a", "b"],
            [1, -1],
            measures,
            bands,
            Model().parameters(),
            Periods(),
            ["x", "y"],
            True,
            19,
            0,
        )
        patients = [
            contrast_of(
                self._patient(name, rng), structs.replace(job, seed=int(rng.integers(2**31)))
            )
            for name in names_of(6)
        ]
        design = Design(names_of(6), ["a", "b"], (), 2000, int(rng.integers(2**31)))
        effects = EffectsJob("", design, {name: {} for name in names_of(6)}, checks=True)
        assessed = assess_contrast(
            contrasts_of(design)[0], patients, [], LinkEffectsJob(effects, measures, ["x", "y"])
        )
        return _rates(
            [own.conclusion for test in assessed for own in test.findings], ["a - b"], measures
        )

    def _patient(self, name: str, rng: np.random.Generator) -> Patient:
        kinds, late = np.repeat([0, 1], self.trials), TIMES - np.array([[0.2], [0.23]])
        own = red_noise((len(kinds), 2), np.arange(-5, len(TIMES)) / SFREQ, rng)
        data, is_first = own[..., 5:].copy(), (kinds == 0)[:, None]
        data[:, 1] *= np.where(is_first, self.own_activity, 1)
        data[:, 1] += (0.3 + self.coupling * is_first * plateau(TIMES, (0.1, 0.55))) * own[
            :, 0, :-5
        ]
        waves = np.sqrt(2) * np.sin(2 * np.pi * 6 * late) * np.exp(-0.5 * (late / 0.12) ** 2)
        data += np.array(self.evoked)[kinds, None, None] * waves
        signals, times = stationary(data, TIMES, Periods())
        details = PatientDetails(
            name, "", None, uncovered=None, sites={}, sfreq=SFREQ, is_oversampled=False
        )
        arrays = {
            "signals": signals,
            "time": times,
            "kind": kinds,
            "condition": np.array(["a", "b"])[kinds],
        }
        return Stored(arrays | {"region": np.array(["x", "y"])}, details)


def _experiments() -> Iterator[tuple[str, Experiment]]:
    scenes = _interaction, _three_conditions, _unequal_groups, _covariate, _outlier
    for scene in scenes:
        yield f"null{scene.__name__}", Experiment(partial(patterns, scene, False), 200, ": robust")
        yield f"power{scene.__name__}", Experiment(partial(patterns, scene, True), 25)
    depths = {
        "evoked": Depths(evoked=(2, 0)),
        "trials": Depths(trials=(25, 100)),
        "quieter_receiver": Depths(own_activity=0.67),
    }
    for name, study in depths.items():
        yield f"null_ieeg_{name}", Experiment(study.run, 200, ": robust")
        yield f"power_ieeg_{name}", Experiment(replace(study, coupling=0.25).run, 25)


EXPERIMENTS = dict(_experiments())
