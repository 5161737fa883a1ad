"""From a study file's contents to the plans of its datasets and analyses."""

import importlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import yaml

from chronnect import METHODS
from chronnect.study.bids import list_bids
from chronnect.study.datasets import DatasetPlan
from chronnect.study.design_settings import BetweenSubjects
from chronnect.study.files import locate
from chronnect.study.names import slug
from chronnect.study.participants import read_subjects
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import InputError, Key, Problem, nearest, suggest, unknown
from chronnect.study.recordings import Listing, Recording, read_recordings
from chronnect.study.settings import Dataset, Outline
from chronnect.study.tables import column_name
from chronnect.study.validation import ProblemLog, validated

MAX_JOBS = 500_000


@dataclass(frozen=True)
class Study:
    """Whatever is sound in a study, by slug, and what is wrong with the rest."""

    file: str
    output: Path
    seed: int
    datasets: dict[str, DatasetPlan]
    analyses: dict[str, AnalysisPlan[BetweenSubjects]]
    log: ProblemLog


def load_study(config: Mapping[str, object], files: Sequence[str | Path] = ()) -> Study:
    """Validate `config`, which was read from `files`, and list its recordings."""
    log = ProblemLog([problem for file in files for problem in _repeated_keys(Path(file))])
    file = " + ".join(dict.fromkeys(map(_short, files))) or "the study"
    outline = validated(Outline, dict(config), (), log)
    if outline is None:
        return Study(file, Path(), 0, {}, {}, log)
    study = Study(file, locate(outline.output), outline.seed, {}, {}, log)
    for name, raw in outline.datasets.items():
        if settings := validated(Dataset, raw, ("datasets", name), log):
            listing = _with_groups(name, settings, _listing(name, settings, study.output))
            log.add(*listing.problems)
            study.datasets[slug(name)] = DatasetPlan(
                name, settings, listing, outline.seed, study.output
            )
    for name in outline.analyses:
        if plan := _analysis(name, outline, study):
            log.add(*plan.problems(), *plan.design_problems(), *_too_many_jobs(plan))
            study.analyses[slug(name)] = plan
    return study


def plan_class(method: str) -> type[AnalysisPlan[BetweenSubjects]]:
    """The plan of one of the `METHODS`."""
    plan: type[AnalysisPlan[BetweenSubjects]] = importlib.import_module(
        f"chronnect.{method}.plan.planner"
    ).Plan
    return plan


def _short(file: str | Path) -> str:
    return min(os.path.relpath(file), os.path.abspath(file), key=len)


def _listing(name: str, settings: Dataset, output: Path) -> Listing:
    if settings.simulate:
        labels = [f"{number:02}" for number in range(1, settings.simulate.subjects + 1)]
        folder = output / "datasets" / slug(name)
        return Listing(
            [
                Recording(
                    label,
                    name,
                    folder / f"sub-{label}" / name / "simulated.fif",
                    None,
                    run,
                    condition,
                )
                for label in labels
                for name, (run, condition) in settings.simulate.runs().items()
            ]
        )
    try:
        if settings.bids:
            return list_bids(settings.bids, settings.is_condition)
        return read_recordings(locate(str(settings.recordings)))
    except InputError as error:
        key = "datasets", name, "bids" if settings.bids else "recordings"
        return Listing([], [Problem(str(error), key)])


def _with_groups(name: str, settings: Dataset, listing: Listing) -> Listing:
    """A subject's group may stand in the subjects table as well as among the recordings."""
    if not (settings.subjects and listing.recordings):
        return listing
    path, key = locate(settings.subjects), ("datasets", name, "subjects")
    column = column_name((settings.bids and settings.bids.group) or "group")
    try:
        groups = read_subjects(path, {row.subject for row in listing.recordings}).groups(column)
    except InputError as error:
        return replace(listing, problems=[*listing.problems, Problem(str(error), key)])
    grouped = [replace(row, group=groups.get(row.subject, row.group)) for row in listing.recordings]
    conflicts = [
        Problem(
            f"Subject {row.subject} is in the group '{groups[row.subject]}' in {path}, but in "
            f"'{row.group}' among the recordings. Correct one of the two.",
            key,
        )
        for row in listing.recordings
        if row.group and row.group != groups.get(row.subject, row.group)
    ]
    return replace(listing, recordings=grouped, problems=[*listing.problems, *conflicts])


def _analysis(name: str, outline: Outline, study: Study) -> AnalysisPlan[BetweenSubjects] | None:
    key, raw = ("analyses", name), outline.analyses[name]
    method = _method(raw)
    if method not in METHODS:
        cause = "This needs a `method`." if method is None else f"There is no method '{method}'."
        study.log.add(Problem(f"{cause} {suggest(method or '', METHODS)}", key))
        return None
    plan = plan_class(method)
    if (settings := validated(plan.model, raw, key, study.log)) is None:
        return None
    if settings.dataset not in outline.datasets:
        message = unknown("dataset", settings.dataset, outline.datasets)
        study.log.add(Problem(message, (*key, "dataset")))
        return None
    if (dataset := study.datasets.get(slug(settings.dataset))) is None:
        return None
    return plan(name, plan.adapted(settings, dataset.settings), dataset, outline.seed)


def _method(raw: object) -> str | None:
    """The method named, even under a misspelt key: validation then reports that key."""
    if isinstance(raw, dict) and (key := nearest("method", map(str, raw), cutoff=0.75)):
        return str(raw[key])
    return None


def _too_many_jobs(plan: AnalysisPlan[BetweenSubjects]) -> Iterator[Problem]:
    if (jobs := plan.job_count()) > MAX_JOBS:
        yield Problem(
            f"This makes {jobs:,} jobs, past the limit of {MAX_JOBS:,}. "
            "Use fewer regions, or larger batches of surrogates.",
            plan.key,
        )


def _repeated_keys(file: Path) -> Iterator[Problem]:
    """YAML keeps only the last of two equal keys, which would lose a region without a word."""

    def search(node: yaml.Node | None, place: Key) -> Iterator[Problem]:
        seen = set()
        for key, value in node.value if isinstance(node, yaml.MappingNode) else []:
            if (name := str(key.value)) in seen:
                line = key.start_mark.line + 1
                yield Problem(f"Line {line} gives this a second time. Keep one.", (*place, name))
            seen.add(name)
            yield from search(value, (*place, name))

    try:
        return search(yaml.compose(file.read_bytes()), ())
    except yaml.YAMLError:  # JSON with tabs, which Snakemake has already read.
        return iter([])
