"""An analysis's section of the report."""

from collections.abc import Iterator

import numpy as np

from chronnect.dynamic_fc.compute.components import count_above_noise
from chronnect.dynamic_fc.compute.similarity import ConditionRow
from chronnect.dynamic_fc.report import figures, text
from chronnect.dynamic_fc.settings import DynamicFc
from chronnect.dynamic_fc.steps.details import Gathered, GroupDetails
from chronnect.dynamic_fc.steps.results import ResultFiles, Tables, load_tables
from chronnect.results.arrays import load_arrays, load_stored
from chronnect.results.figures import Gallery
from chronnect.results.places import Places
from chronnect.results.sections import Part, Picture, Section, Table, number, table_of, yes_or_no
from chronnect.study.jobs import SectionJob
from chronnect.study.problems import counted

_MAX_MODES = 3


def describe_analysis(
    job: SectionJob[DynamicFc], files: ResultFiles, places: Places, gallery: Gallery
) -> Section:
    """Draw the figures, and set them among the tables and the text."""
    settings = job.settings
    gathered = load_stored(files.gathered, GroupDetails, ["subject", "condition", "run", "node_a"])
    tables = load_tables(files)
    parts = [Part("How to read this", text.HOW_TO_READ)]
    if tables.components:
        parts += _mode_parts(tables, gathered, settings, places, gallery)
    if tables.edges:
        parts.append(_edge_part(tables, gathered, settings, gallery))
    if tables.trajectory_tests:
        parts.append(_trajectory_part(tables, settings, gallery))
    if tables.similarity:
        caption = (
            "Each window's connectivity against the mean of the other subjects at that time. If "
            "the same run is above the other run, something that all share in time moves the "
            "connectivity."
        )
        table = table_of(
            "Between pairs of subjects",
            [*tables.similarity_conditions, *tables.similarity],
            {
                "Condition": lambda row: row.condition if isinstance(row, ConditionRow) else "both",
                "Comparison": lambda row: row.comparison,
                "Difference in r": lambda row: number(row.difference, "+.3f"),
                "p corrected": lambda row: number(row.p_corrected, ".2g"),
                "Significant": lambda row: yes_or_no(row.significant),
            },
        )
        picture = gallery.add(
            "similarity", figures.similarity_figure(load_arrays(files.courses)), caption
        ).showing(["similarity"])
        parts.append(Part("Similarity in time", tables=[table], pictures=[picture]))
    parts.append(Part("Methods", [text.methods(settings, tables, gathered)]))
    subtitle = (
        f"Envelope connectivity, {counted(len(set(gathered['subject'])), 'subject')}, "
        f"{len(gathered['node_a'])} nodes"
    )
    findings = text.absences(settings, tables, len(set(gathered["subject"])))
    cautions = text.cautions(settings, tables, gathered)
    return Section(job.name, subtitle, list(findings), list(cautions), parts)


def _mode_parts(
    tables: Tables, gathered: Gathered, settings: DynamicFc, places: Places, gallery: Gallery
) -> list[Part]:
    leading = max(1, count_above_noise(tables.components))
    modes = table_of(
        "The leading modes of whole runs",
        tables.components[: leading + 1],
        {
            "Mode": lambda row: number(row.component),
            "Explained variance": lambda row: number(row.explained_variance, ".1%"),
            "Noise floor": lambda row: number(row.noise_floor, ".1%"),
            "Above it": lambda row: yes_or_no(bool(row.above_noise)),
            "p of the contrast": lambda row: number(row.p_condition, ".2g"),
            "Condition-specific": lambda row: yes_or_no(row.condition_specific),
        },
    )
    pictures = list(_mode_pictures(tables, gathered, settings, leading, places, gallery))
    repeats = [table for table in _repeat_tables(tables, leading) if table.rows]
    return [
        Part("Modes", tables=[modes], pictures=pictures),
        Part("Do the modes hold?", tables=repeats),
    ]


def _repeat_tables(tables: Tables, leading: int) -> Iterator[Table]:
    yield table_of(
        "Modes of the windows' means",
        tables.components_windows[:leading],
        {
            "Mode": lambda row: number(row.component),
            "Explained variance": lambda row: number(row.explained_variance, ".1%"),
            "p of the contrast": lambda row: number(row.p_condition, ".2g"),
            "Most like whole-run mode": lambda row: number(row.whole_run_component),
            "r": lambda row: number(row.r, "+.2f"),
        },
    )
    yield table_of(
        "Each mode, found again in each run alone",
        tables.replication,
        {
            "Mode": lambda row: number(row.component),
            "Runs": lambda row: f"{row.run_a} and {row.run_b}",
            "r of loadings": lambda row: number(row.r_loadings, "+.2f"),
            "r of scores": lambda row: number(row.r_scores, "+.2f"),
        },
    )


def _mode_pictures(
    tables: Tables,
    gathered: Gathered,
    settings: DynamicFc,
    leading: int,
    places: Places,
    gallery: Gallery,
) -> Iterator[Picture]:
    conditions = list(dict.fromkeys([*(settings.contrast or []), *sorted(gathered["condition"])]))
    yield gallery.add(
        "modes",
        figures.scree_figure(
            tables.components, tables.scores, conditions, min(leading, _MAX_MODES)
        ),
        "Modes above the floor hold more of the variance between runs than they do in signals "
        "without coupling. In the scores, a line joins one subject's conditions.",
    )
    ranked = sorted(tables.components[:leading], key=lambda row: not row.condition_specific)
    for mode in sorted(row.component for row in ranked[:_MAX_MODES]):
        loadings = np.array([row.loading for row in tables.loadings if row.component == mode])
        yield gallery.add(
            f"mode_{mode}",
            figures.mode_figure(loadings, list(gathered["node_a"]), places),
            f"Mode {mode}, and its strongest 5% of edges, up to 30. A run that scores high has "
            "more of the red edges and less of the blue.",
        ).showing(["mode", "window_mode"] * (mode == ranked[0].component))


def _edge_part(tables: Tables, gathered: Gathered, settings: DynamicFc, gallery: Gallery) -> Part:
    first, second = settings.contrast or []
    table = table_of(
        "The edges that differ most",
        sorted(tables.edges, key=lambda row: -abs(np.nan_to_num(row.t))),
        {
            "Edge": lambda row: f"{row.node_a} with {row.node_b}",
            f"r in {first}": lambda row: number(row.r_first, ".2f"),
            f"r in {second}": lambda row: number(row.r_second, ".2f"),
            "t": lambda row: number(row.t, "+.1f"),
            "p corrected": lambda row: number(row.p_corrected, ".2g"),
            "Significant": lambda row: yes_or_no(row.significant),
        },
        most=12,
    )
    picture = gallery.add(
        "edges",
        figures.edges_figure(tables.edges, list(gathered["node_a"]), [first, second]),
        "The subjects' mean envelope correlation in each condition, and its difference. Dots mark "
        "the edges that are significant after correction over all edges.",
    ).showing(["edge"])
    return Part("Edges", tables=[table], pictures=[picture])


def _trajectory_part(tables: Tables, settings: DynamicFc, gallery: Gallery) -> Part:
    figure = figures.trajectory_figure(
        tables.trajectories, tables.trajectory_tests, settings.contrast or []
    )
    caption = (
        "The score of each window on the subject's own mode that is most like the other "
        "subjects'. Later runs are dashed."
    )
    table = table_of(
        "Each subject's test of the conditions",
        tables.trajectory_tests,
        {
            "Subject": lambda row: row.subject,
            "Own mode": lambda row: number(row.component),
            "r with the others'": lambda row: number(row.r, ".2f"),
            "Distance": lambda row: number(row.distance, ".3g"),
            "p": lambda row: number(row.p, ".2g"),
            "p corrected": lambda row: number(row.p_corrected, ".2g"),
            "Significant": lambda row: yes_or_no(row.significant),
        },
        most=20,
    )
    return Part(
        "Trajectories",
        tables=[table],
        pictures=[
            gallery.add("trajectories", figure, caption).showing(
                ["trajectory", "subject_trajectory"]
            )
        ],
    )
