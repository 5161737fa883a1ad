"""Differences between subjects in when, and how far, the task departs from its control."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.results.absences import unequal_trials
from chronnect.results.effect_checks import Nuisance, trials_as_nuisance
from chronnect.results.effect_files import Assessed, EffectFiles, save_effects
from chronnect.results.effects import Cell, Measured, assess
from chronnect.stats.designs import effects_of
from chronnect.study.jobs import EffectsJob
from chronnect.tmcn.steps.contributions import Contribution

_METHODS = [
    "Each subject in whom the evoked test was significant contributed the onset, the length and "
    "the mean divergence of its first cluster. Those edges depend on the signal-to-noise ratio, so "
    "effects on them were tested again with the cluster's peak over its threshold as a covariate."
]
_CLARITY = "a response that stands out more from the noise, and so crosses the threshold sooner"


def state_effects(
    files: EffectFiles, name: str, subjects: Sequence[Contribution], job: EffectsJob
) -> None:
    """Test the contrast of this `name` between the subjects, and write what is found."""
    columns = dict(zip(Contribution._fields, np.transpose(subjects), strict=True))
    cautions = unequal_trials({name: columns["trials"]}, job.design)
    save_effects(
        files, job.name, job.design, assess_effects(name, subjects, job), _METHODS, cautions
    )


def assess_effects(
    name: str, subjects: Sequence[Contribution], job: EffectsJob
) -> Iterator[Assessed]:
    """The onset, the length and the divergence, each as a measure of its own."""
    columns = dict(zip(Contribution._fields, np.transpose(subjects), strict=True))
    amount = trials_as_nuisance({name: columns["trials"]})
    clarity = Nuisance(
        "snr", _CLARITY, "how far the response stands out", {name: columns["clarity"]}
    )
    noisier = Nuisance("snr", "a difference in noise", "their noise", {name: columns["noise"]})
    measures = {
        "onset": ("later", "s", [amount, clarity]),
        "length": ("greater", "s", [amount, clarity]),
        "divergence": ("greater", "", [amount, noisier]),
    }
    for effect in effects_of(job.design, [name]):
        for measure, (higher, unit, nuisances) in measures.items():
            measured = Measured(
                measure=measure,
                noun=f"The {measure}",
                higher=higher,
                unit=unit,
                values={name: columns[measure][:, None]},
                cell=lambda _: Cell("of the task's first departure from its control"),
                rival="a difference in noise",
                nuisances=nuisances,
            )
            yield assess(measured, effect, job.design, job.checks)
