"""An analysis's section of the report."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from chronnect.ieeg_network.compute.links import LinkRow
from chronnect.ieeg_network.report import figures, text
from chronnect.ieeg_network.report.findings import compared
from chronnect.ieeg_network.settings import IeegNetwork
from chronnect.ieeg_network.steps.details import PoolDetails
from chronnect.ieeg_network.steps.links import ChannelRow
from chronnect.results.arrays import load_arrays, load_stored
from chronnect.results.figures import Gallery
from chronnect.results.sections import Part, Picture, Section, Table, number, table_of
from chronnect.results.tables import load_table
from chronnect.study.jobs import SectionJob
from chronnect.study.problems import counted, listed

_MAX_HEATMAPS = 16


class ResultFiles(NamedTuple):
    """The inputs of the rule `ieeg_network_section`."""

    increases: str
    decreases: str
    channels: str
    heatmaps: str
    pools: Sequence[str]


def describe_analysis(
    job: SectionJob[IeegNetwork], files: ResultFiles, gallery: Gallery
) -> Section:
    """Draw the figures, and set them among the tables and the text."""
    settings, rois = job.settings, job.rois
    links, decreases = load_table(files.increases, LinkRow), load_table(files.decreases, LinkRow)
    pools = [load_stored(path, PoolDetails, only=["band", "low", "time"]) for path in files.pools]
    channels = load_table(files.channels, ChannelRow)
    network = gallery.add(
        "network",
        figures.network_figure(links, rois, settings),
        f"Links that are stronger {compared(settings.periods())}, whatever their verdict. "
        "A ring is a link within a "
        "region. Regions without even a grey line are not covered by any patient, so nothing is "
        "known of them.",
    )
    parts = [
        Part("How to read this", text.HOW_TO_READ),
        Part("Links that strengthen", tables=[_link_table(links)], pictures=[network]),
        Part("Links that weaken", tables=[_link_table(decreases)], folded=True),
        Part("Heatmaps", pictures=list(_heatmaps(files.heatmaps, links, rois, settings, gallery))),
        Part(
            "Coverage",
            tables=[_patient_table(channels)],
            pictures=list(_coverage(channels, links, rois, gallery)),
        ),
        Part("Methods", [text.methods(settings, pools)]),
    ]
    patients = counted(len({row.subject for row in channels}), "patient")
    findings = text.absences(settings, links + decreases)
    cautions = text.cautions(settings, links, pools)
    return Section(
        job.name, f"Intracranial network, {patients}", list(findings), list(cautions), parts
    )


def _link_table(links: Sequence[LinkRow]) -> Table:
    covered = sorted(
        (row for row in links if row.covered), key=lambda row: (row.p_corrected, row.p)
    )
    return table_of(
        "The covered links",
        covered,
        {
            "Measure": lambda row: row.measure,
            "Link": figures.link_name,
            "Patients": lambda row: number(row.n_subjects),
            "Pairs": lambda row: number(row.n_pairs),
            "Strength": lambda row: number(row.strength, "+.3f"),
            "p": lambda row: number(row.p, ".2g"),
            "p corrected": lambda row: number(row.p_corrected, ".2g"),
            "Smallest possible p": lambda row: number(row.smallest_p, ".2g"),
        },
        most=20,
    )


def _patient_table(channels: Sequence[ChannelRow]) -> Table:
    patients: dict[str, dict[str, list[str]]] = {}
    for row in channels:
        patients.setdefault(row.subject, {}).setdefault(row.region, []).append(row.channel)
    rows = [
        [name, "; ".join(f"{roi}: {listed(own)}" for roi, own in regions.items())]
        for name, regions in patients.items()
    ]
    return Table("The analysed channels", ["Patient", "Channels"], rows)


def _heatmaps(
    path: str,
    links: Sequence[LinkRow],
    rois: Sequence[str],
    settings: IeegNetwork,
    gallery: Gallery,
) -> Iterator[Picture]:
    for measure in settings.measures:
        if covered := [row for row in links if row.measure == measure and row.covered]:
            shown = sorted(covered, key=lambda row: (row.p, -row.strength))[:_MAX_HEATMAPS]
            yield gallery.add(
                f"heatmaps_{measure}",
                figures.heatmap_figure(load_arrays(path), shown, rois),
                f"{measure.upper()} in {len(shown)} of {len(covered)} covered links, strongest "
                "first; * marks the significant. By chance a share of "
                f"{1 - settings.percentile:.2g} lies above the pool. These maps are descriptive: "
                "no time or band in them was tested.",
            ).showing([measure])


def _coverage(
    channels: Sequence[ChannelRow], links: Sequence[LinkRow], rois: Sequence[str], gallery: Gallery
) -> Iterator[Picture]:
    if placed := [row for row in channels if np.isfinite(row.x)]:
        yield gallery.add(
            "channels",
            figures.channels_figure(placed, rois),
            "The analysed channels of all patients, in MNI space.",
        )
    first = next((row.measure for row in links if row.covered), None)
    figure = figures.coverage_figure([row for row in links if row.measure == first], rois)
    yield gallery.add("coverage", figure, "What each link rests on. A blank cell is not covered.")
