"""An analysis's section of the report."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from chronnect.results.arrays import Stored, load_arrays, load_details, load_stored
from chronnect.results.figures import Gallery
from chronnect.results.sections import Part, Picture, Section, Table, number, table_of, yes_or_no
from chronnect.results.tables import load_table
from chronnect.results.writing import load_json
from chronnect.study.jobs import SectionJob
from chronnect.study.names import slug
from chronnect.study.problems import counted
from chronnect.virtual_sensors.report import figures, text
from chronnect.virtual_sensors.report.findings import absences
from chronnect.virtual_sensors.settings import VirtualSensors
from chronnect.virtual_sensors.steps.peaks import PairPeaks
from chronnect.virtual_sensors.steps.rows import InteractionRow, SensorRow
from chronnect.virtual_sensors.steps.storage import (
    ClusterFile,
    PairAccount,
    PairDetails,
    PairFile,
    SensorAccount,
    SensorDetails,
    SensorFile,
    groups_of,
    load_clusters,
    load_sensor,
)

_MAX_SUBJECTS_DRAWN = 6


class ResultFiles(NamedTuple):
    """The inputs of the rule `virtual_sensors_section`."""

    sensors: Sequence[str]
    clusters: Sequence[str]
    interactions: Sequence[str]
    peaks: Sequence[str]
    sensor_table: str
    interaction_table: str


def describe_analysis(
    job: SectionJob[VirtualSensors], files: ResultFiles, gallery: Gallery
) -> Section:
    """Draw the figures, and set them among the tables and the text."""
    settings = job.settings
    sensors = load_table(files.sensor_table, SensorRow)
    interactions = _strongest(load_table(files.interaction_table, InteractionRow))
    subjects = list(dict.fromkeys(row.subject for row in sensors))
    details = [load_details(path, SensorDetails[SensorAccount]) for path in files.sensors]
    pairs = {path: load_details(path, PairDetails) for path in files.interactions}
    parts = [
        Part("How to read this", text.HOW_TO_READ),
        Part("Sensors", tables=[_sensor_table(sensors)]),
    ]
    if interactions:
        pictures = list(_counts(pairs, settings, gallery))
        parts.append(Part("Interactions", [], [_interaction_table(interactions)], pictures))
    for subject in subjects[:_MAX_SUBJECTS_DRAWN]:
        own = [index for index, sensor in enumerate(details) if sensor.subject == subject]
        pictures = _of_subject(
            [(load_sensor(files.sensors[at]), load_clusters(files.clusters[at])) for at in own],
            [load_stored(path, PairDetails) for path in pairs if pairs[path].subject == subject],
            settings.alpha,
            gallery,
        )
        heading = f"Subject {subject}: the largest trial group"
        parts.append(Part(heading, pictures=pictures, folded=subject != subjects[0]))
    parts.append(Part("Methods", [text.methods(settings)]))
    subtitle = f"Virtual sensors, {counted(len(subjects), 'subject')}"
    if len(subjects) > _MAX_SUBJECTS_DRAWN:
        subtitle += f", of whom the first {_MAX_SUBJECTS_DRAWN} are drawn"
    peaks = [load_json(path, PairPeaks) for path in files.peaks]
    findings = [*text.responses(sensors), *absences(peaks, settings.alpha)]
    cautions = text.cautions(settings, sensors, details)
    return Section(job.name, subtitle, findings, list(cautions), parts)


def _sensor_table(sensors: Sequence[SensorRow]) -> Table:
    return table_of(
        "Each sensor in each trial group",
        sensors,
        {
            "Subject": lambda row: row.subject,
            "Trial group": lambda row: number(row.trial_group),
            "Trials": lambda row: number(row.n_trials),
            "Sensor": lambda row: row.sensor,
            "Latency (s)": lambda row: number(row.latency, ".4f"),
            "SNR": lambda row: number(row.snr, ".2g"),
            "Reliable": lambda row: yes_or_no(row.reliable),
            "Modularity": lambda row: number(row.modularity, ".2f"),
            "The same before the stimulus": lambda row: number(row.modularity_baseline, ".2f"),
        },
        most=30,
    )


def _interaction_table(interactions: Sequence[InteractionRow]) -> Table:
    return table_of(
        "The strongest region of each map, with a delay if there is one",
        interactions,
        {
            "Subject": lambda row: row.subject,
            "Trial group": lambda row: number(row.trial_group),
            "Pair": lambda row: f"{row.source} → {row.target}",
            "Measure": lambda row: row.measure,
            "Test": lambda row: row.test,
            "Latency (s)": lambda row: number(row.peak_latency, ".4f"),
            "Delay (s)": lambda row: number(row.peak_delay, "+.4f"),
            "Value": lambda row: number(row.peak_value, "+.2f"),
            "p corrected": lambda row: number(row.p_corrected, ".2g"),
            "Significant": lambda row: yes_or_no(row.significant),
        },
        most=24,
    )


def _strongest(rows: Sequence[InteractionRow]) -> list[InteractionRow]:
    """The first row of each map."""
    firsts: dict[tuple[object, ...], InteractionRow] = {}
    for row in rows:
        key = row.subject, row.trial_group, row.source, row.target, row.measure, row.test
        firsts.setdefault(key, row)
    return list(firsts.values())


def _counts(
    files: Mapping[str, PairDetails], settings: VirtualSensors, gallery: Gallery
) -> Iterator[Picture]:
    for source, target in settings.pairs:
        subjects = [
            _p_values(path, pair)
            for path, pair in files.items()
            if (pair.source, pair.target) == (source, target) and pair.groups
        ]
        if subjects:
            yield gallery.add(
                f"counts_{slug(source)}+{slug(target)}",
                figures.counts_figure(source, target, subjects, settings.alpha),
                f"{source} against {target}: how many trial groups are significant, outlined where "
                f"every subject has one. Above zero delay, {source} leads.",
            )


def _p_values(path: str, pair: PairDetails) -> list[Stored[PairAccount]]:
    groups = range(1, 1 + len(pair.groups))
    only = [f"{name}_{group}" for name in ("p", "latency", "delay") for group in groups]
    return list(groups_of(load_arrays(path, only), pair.groups).values())


def _of_subject(
    sensors: Sequence[tuple[SensorFile, ClusterFile]],
    pairs: Sequence[PairFile],
    alpha: float,
    gallery: Gallery,
) -> list[Picture]:
    sizes = max([group.n_trials for group in sensor.details.groups] for sensor, _ in sensors)
    largest = 1 + sizes.index(max(sizes))
    return [
        *_sensor_pictures(sensors, largest, gallery),
        *_pair_pictures(pairs, largest, alpha, gallery),
    ]


def _sensor_pictures(
    sensors: Sequence[tuple[SensorFile, ClusterFile]], trial_group: int, gallery: Gallery
) -> Iterator[Picture]:
    for index, (sensor, clusters) in enumerate(sensors, 1):
        details = sensor.details
        if group := groups_of(sensor.arrays, details.groups).get(trial_group):
            partition = groups_of(clusters.arrays, clusters.details.groups)[trial_group]
            yield gallery.add(
                f"{slug(details.subject)}_filter_{index}",
                figures.sensor_figure(details.sensor, details.kind, group, partition),
                f"Trial group {trial_group}. The sensor is the mean of the ringed positive "
                "channels minus that of the ringed negative ones. A real response shows in the "
                "single trials, not only in their mean.",
            ).showing(["latency", "amplitude"])


def _pair_pictures(
    pairs: Sequence[PairFile], trial_group: int, alpha: float, gallery: Gallery
) -> Iterator[Picture]:
    for index, pair in enumerate(pairs, 1):
        if group := groups_of(pair.arrays, pair.details.groups).get(trial_group):
            name, source = slug(pair.details.subject), pair.details.source
            yield gallery.add(
                f"{name}_maps_{index}",
                figures.maps_figure(source, pair.details.target, group, alpha),
                "The trials' mean map (left), and that minus the map with another trial's target "
                "(right). Outlines are significant.",
            ).showing(
                ["cc", "gcmi", "delay", "strength"], (pair.details.source, pair.details.target)
            )
            yield gallery.add(
                f"{name}_signed_{index}",
                figures.signed_figure(group),
                f"The largest clusters of {source}; * is the selected one. Above, GCMI with the "
                "sign of the correlation. Below, its mean within 2 ms of the maps' common peak, "
                "and each trial at that peak. These are descriptive.",
            )
