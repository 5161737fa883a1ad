"""What the findings rest on: everyone's evoked test, the maps of power, and the recordings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from chronnect.prepare.cautions import power_caution, recording_cautions
from chronnect.prepare.storage import open_prepared
from chronnect.results.arrays import Arrays, load_arrays, load_details
from chronnect.results.findings import Caution
from chronnect.stats.effects import Estimate, mean_estimate
from chronnect.tmcn.compute.parameters import EVOKED_ALPHA
from chronnect.tmcn.compute.records import EvokedInterval
from chronnect.tmcn.plan.jobs import FindingsJob
from chronnect.tmcn.steps.details import EvokedDetails


class EvidenceFiles(NamedTuple):
    """The inputs of the rule `tmcn_findings`. The table is there so that exclusions stop first."""

    table: str
    evoked: Sequence[str]
    power: Sequence[str]
    epochs: Sequence[str]


class PowerPeak(NamedTuple):
    """Where a band's significant rise, or fall, in power is clearest."""

    band: str
    position: np.ndarray
    decibels: Estimate
    p_corrected: float
    subjects: int
    values: dict[str, float]


class Weighed(NamedTuple):
    """Each usable subject's intervals, and what else differs between the conditions."""

    subjects: list[list[EvokedInterval]]
    peaks: list[PowerPeak]
    cautions: list[Caution]
    names: Sequence[str] = ()


def weigh_evidence(files: EvidenceFiles, job: FindingsJob) -> Weighed:
    """Read them."""
    everyone = (load_details(path, EvokedDetails) for path in files.evoked)
    usable = [subject for subject in everyone if not subject.exclusion_reason]
    decibels = {"the sensors": np.array([subject.decibels for subject in usable])}
    cautions = power_caution(decibels, [job.task, " + ".join(job.control)], EVOKED_ALPHA)
    recordings = list(map(open_prepared, files.epochs))
    runs = {subject.subject: job.runs[subject.subject] for subject in usable}
    for control in job.control:
        cautions += recording_cautions(recordings, runs, [job.task, control])
    peaks = [peak for path in files.power for peak in _power_peaks(load_arrays(path))]
    return Weighed([subject.intervals for subject in usable], peaks, cautions, list(runs))


def _power_peaks(maps: Arrays) -> Iterator[PowerPeak]:
    for row, band in enumerate(maps["band"]):
        for sign in 1, -1:
            t = np.where(maps["p_corrected"][row] <= EVOKED_ALPHA, sign * maps["t"][row], 0)
            if t[place := t.argmax()] > 0:
                values = maps["contrast"][:, row, place]
                p, count = maps["p_corrected"][row, place], int(np.isfinite(values).sum())
                yield PowerPeak(
                    band,
                    maps["position"][place],
                    mean_estimate(values),
                    p,
                    count,
                    dict(zip(maps["subject"], values, strict=True)),
                )
