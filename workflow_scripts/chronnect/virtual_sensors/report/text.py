"""What the report says about an analysis: its findings, what needs care, and its methods."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.study.problems import counted, listed
from chronnect.virtual_sensors.settings import VirtualSensors
from chronnect.virtual_sensors.steps.rows import SensorRow
from chronnect.virtual_sensors.steps.storage import SensorAccount, SensorDetails

HOW_TO_READ = [
    "A virtual sensor follows one generator through single trials. It is reliable if its response "
    "is also there in trials that did not build it. Louvain's method finds clusters even in "
    "noise, so set their modularity against that before the stimulus.",
    "A stimulus-locked interaction may be only two responses that each follow the stimulus. A "
    "trial-specific one means that they also vary together from trial to trial. One generator that "
    "both sensors see gives coupling without a delay and, once filtered, side lobes that look like "
    "delays: the summary's verdict says whether a delay is more than that. The delay is more exact "
    "than the "
    "latency, which is known to half a window. The paper reads the sign as excitation or "
    "inhibition; that is its interpretation.",
]


def responses(sensors: Sequence[SensorRow]) -> Iterator[str]:
    """A sentence for each sensor."""
    for name in dict.fromkeys(row.sensor for row in sensors):
        own = [row for row in sensors if row.sensor == name]
        if latencies := [row.latency for row in own if row.reliable]:
            yield (
                f"{name} responds at {1000 * np.median(latencies):.1f} ms, in {len(latencies)} of "
                f"{counted(len(own), 'trial group')}."
            )
        else:
            yield (
                f"There is no response at {name} that can be told from noise: the sensor is "
                "reliable in no trial group."
            )


def cautions(
    settings: VirtualSensors,
    sensors: Sequence[SensorRow],
    details: Sequence[SensorDetails[SensorAccount]],
) -> Iterator[str]:
    """What was left out, and what could make a result misleading."""
    yield from dict.fromkeys(
        f"Subject {sensor.subject} was left out, having {sensor.exclusion_reason}."
        for sensor in details
        if sensor.exclusion_reason
    )
    if unused := dict.fromkeys(
        sensor.subject for sensor in details if sensor.stretches > len(sensor.groups) > 0
    ):
        yield f"Only the largest stretches between disturbances were analysed for {listed(unused)}."
    if weak := [
        f"{row.sensor} in subject {row.subject}, group {row.trial_group:.0f}"
        for row in sensors
        if not row.reliable
    ]:
        yield (
            "Not reliable, so that their interactions say nothing of a generator: "
            f"{'; '.join(weak[:8])}{' and more' * (len(weak) > 8)}."
        )
    if settings.trials == "cluster":
        yield (
            "The tests take the cluster that was selected by its response, as published. That is "
            "circular."
        )


def methods(settings: VirtualSensors) -> str:
    """A paragraph for a paper, from the settings that ran."""
    groups, clusters = settings.trial_groups, settings.clusters
    detected = (
        f"or detected at {groups.threshold:g} times the usual range " if groups.threshold else ""
    )
    sensors = (
        f"{name} from the {sensor.count} {sensor.channels} channels of highest SNR of each "
        "polarity, "
        + (
            "at the steadiest topography from {:g} to {:g}  s".format(*sensor.window)
            if sensor.window
            else f"at {sensor.latency:g} s"
        )
        for name, sensor in sorted(settings.sensors.items())
    )
    trials = "all of a group's trials" if settings.trials == "all" else "the selected cluster"
    sentences = [
        "We estimated single-trial responses with virtual sensors, following Karittevlis et al. "
        "(2024).",
        f"Disturbances that were annotated {detected}were cut out with "
        f"{groups.margin:g} s on each side, and up to {groups.count} of the largest stretches "
        "between them were analysed.",
        f"The virtual sensors were built as follows: {'; '.join(sensors)}.",
        "A sensor counted as reliable if each half of the trials responded (p ≤ "
        "0.01) through the other half's sensor.",
        f"Trials were tapered (Gaussian, {clusters.taper:g} s), linked to their "
        f"{clusters.neighbours} most correlated, and clustered by the consensus of {clusters.runs} "
        "runs of Louvain's method.",
    ]
    if settings.pairs:
        sentences += [
            "Correlation and Gaussian-copula mutual information (Ince et al., 2017) were taken in "
            f"windows of {settings.window:g} s at delays of up to {settings.max_delay:g} s.",
            f"The mean map of {trials}, and that minus the map of "
            f"re-paired trials, were tested against {settings.permutations:,} random "
            "circular shifts of each trial's map along latency, corrected by the largest "
            "standardised value after the stimulus.",
            "A subject's trial groups were combined by Fisher's method, with Bonferroni's "
            "correction over the two tests but none over measures or pairs. The subjects with a "
            "delay in one direction were counted against chance by the binomial test, and its "
            "prevalence was estimated after Ince et al. (2021).",
        ]
    if settings.pairs and settings.checks:
        sentences.append(
            "A delay counted as robust if both sensors were reliable, the test of re-paired trials "
            "was significant, and the delayed covariance of the trials' deviations from their mean "
            "exceeded its mirror image in time, which cross-talk cannot cause (sign flips of "
            "trials, corrected by the largest value)."
        )
    return " ".join(sentences)
