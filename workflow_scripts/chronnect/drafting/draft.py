"""A study for a folder of recordings, with what was found in them as its comments."""

import csv
import io
import os
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from chronnect.drafting import proposals
from chronnect.drafting.files import Row, bids_entities, find_recordings
from chronnect.drafting.proposals import Keys
from chronnect.prepare.survey import survey_dataset
from chronnect.study.headers import Survey
from chronnect.study.loading import load_study
from chronnect.study.problems import InputError, counted, listed

TABLE = "recordings.tsv"

_TRIAL, _SEGMENT = [-0.2, 0.8], 2


@dataclass
class Draft:
    """A dataset and an analysis, and what the recordings were found to hold."""

    dataset: Keys
    notes: list[str]
    analysis: Keys = field(default_factory=dict)
    conditions: list[str] = field(default_factory=list)

    def text(self) -> str:
        """The study file."""
        clean = ["    # Also consider, under clean: ica: true. And under epochs: reject: auto."]
        pair = self.conditions[:2]
        contrast = [
            f"    # contrast: {_flow(pair)} # Remove the first # to test the first minus the "
            "second."
        ] * (len(pair) == 2)
        lines = [
            *(
                line
                for note in self.notes
                for line in textwrap.wrap(note, 100, initial_indent="# ", subsequent_indent="#   ")
            ),
            "#",
            "# These are proposals: edit them, then run `chronnect check` and `chronnect run` in "
            "this folder.",
            "output: results",
            "",
            "datasets:",
            "  data:",
            *_block(self.dataset, 4),
            *clean,
            "",
            "analyses:",
            "  connectivity:",
            *_block({"method": self.analysis["method"], "dataset": "data"} | self.analysis, 4),
            *contrast,
        ]
        return "\n".join(lines) + "\n"


def draft_study(data: Path) -> Draft:
    """Draft it for the working directory, into which it writes any recordings table."""
    if not data.is_dir():
        raise InputError(f"{data} is no folder. Name a BIDS folder, or a folder of recordings.")
    entities = bids_entities(data)
    rows = [] if entities else find_recordings(data)
    draft = _of_bids(data, entities) if entities else Draft({"recordings": TABLE}, [])
    if rows:
        _save_table(rows, is_by_condition=False)
    survey = _survey(draft.dataset)
    is_epoched = all(header.window for header in survey.headers)
    if not is_epoched and any(header.window for header in survey.headers):
        raise InputError(
            f"{data} holds both continuous and epoched files, which may be the same data twice. "
            "Name a folder with one kind."
        )
    trials = (
        survey
        if is_epoched
        else _survey(draft.dataset | {"epochs": {"window": _TRIAL}}, or_else=survey)
    )
    draft.conditions = proposals.conditions_of(trials) if trials.headers[0].window else []
    is_rest = not (is_epoched or draft.conditions)
    if clean := proposals.cleaning(survey, is_rest):
        draft.dataset["clean"] = clean
    if is_rest:
        draft.dataset["epochs"] = {"length": _SEGMENT}
        draft.conditions = _conditions_at_rest(draft, rows, entities)
    elif draft.conditions:
        window = {} if is_epoched else {"window": _TRIAL}
        draft.dataset["epochs"] = window | {
            "conditions": {name: [name] for name in draft.conditions}
        }
    # A bipolar montage renames the channels, and the regions must name those.
    is_renamed = clean.get("reference") == "bipolar"
    if rois := proposals.regions(_survey(draft.dataset, or_else=survey) if is_renamed else survey):
        draft.dataset["rois"] = rois
    draft.analysis = proposals.analysis(survey, rois, is_rest)
    draft.notes = [*_found(survey, trials), *draft.notes]
    draft.notes += _guessed(_survey(draft.dataset, or_else=survey), bool(rows))
    return draft


def _guessed(survey: Survey, has_table: bool) -> Iterator[str]:
    """What only the user can know to be wrong."""
    if has_table:
        yield (
            f"From the files' names, the subjects seem to be {listed(survey.by_subject(), 12)}. If "
            f"they are not, correct {TABLE}."
        )
    pooled: dict[tuple[str, str | None], list[str]] = {}
    for own in (header.recording for header in survey.headers):
        pooled.setdefault((own.subject, own.condition), []).append(own.file.name)
    if len(most := max(pooled.values(), key=len)) > 1:
        where = f"the column `condition` of {TABLE}" if has_table else "a recordings table"
        yield (
            f"A subject's runs and sessions are pooled, such as {listed(most, 3)}. If they are "
            f"conditions to compare, name those in {where}."
        )


def _of_bids(root: Path, entities: Mapping[tuple[str, str], int]) -> Draft:
    datatype, task = max(sorted(entities), key=entities.__getitem__)
    bids: Keys = {"root": _near(root)} | ({"task": task} if task else {})
    if len({kind for kind, _ in entities}) > 1:
        bids["datatype"] = datatype
    others = [
        f"{name} ({kind})" for kind, name in sorted(entities) if (kind, name) != (datatype, task)
    ]
    return Draft(
        {"bids": bids}, [f"The folder also has the tasks {listed(others)}."] * bool(others)
    )


def _conditions_at_rest(
    draft: Draft, rows: Sequence[Row], entities: Mapping[tuple[str, str], int]
) -> list[str]:
    """Without events, a BIDS task or the rest of a file's name is its condition."""
    if isinstance(bids := draft.dataset.get("bids"), dict):
        datatype, chosen = max(sorted(entities), key=entities.__getitem__)
        tasks = [
            task
            for (kind, task), count in sorted(entities.items())
            if kind == datatype and count == entities[kind, chosen]
        ]
        bids |= {"task": tasks} if len(tasks) > 1 else {}
        return tasks
    counts, subjects = Counter(row.label for row in rows), {row.subject for row in rows}
    if not 1 < len(counts) <= 6 or 2 * min(counts.values()) < len(subjects):
        return []
    _save_table(rows, is_by_condition=True)
    draft.notes.append(
        f"Without events, each file is one condition. Give those better names in {TABLE}, or empty "
        "that column to pool the files."
    )
    return list(counts)


def _survey(dataset: Keys, or_else: Survey | None = None) -> Survey:
    study = load_study({"datasets": {"data": dataset}})
    survey, problems = (
        survey_dataset(study.datasets["data"]) if study.datasets else (Survey([]), [])
    )
    if survey.headers or or_else:
        return survey if survey.headers or or_else is None else or_else
    raise InputError([*study.log.problems, *problems][0].message)


def _found(survey: Survey, trials: Survey) -> Iterator[str]:
    headers = survey.headers
    rates = listed(f"{rate:g}" for rate in sorted({header.sfreq for header in headers}))
    yield (
        f"Found {counted(len(headers), 'recording')} of "
        f"{counted(len(survey.by_subject()), 'subject')}, at {rates} Hz."
    )
    events = sum(
        (header.trials if header.window else header.events for header in trials.headers),
        Counter[str](),
    )
    yield (
        "Events, counted over all recordings: "
        f"{listed((f'{name} ({count})' for name, count in sorted(events.items())), 60) or 'none'}."
    )
    channels = {name: kind for header in headers for name, kind in header.channels.items()}
    for kind in dict.fromkeys(channels.values()):
        yield (
            f"Channels of the type {kind}: "
            f"{listed((name for name in channels if channels[name] == kind), 140)}."
        )


def _save_table(rows: Sequence[Row], is_by_condition: bool) -> None:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    groups = ["group"] * any(row.group for row in rows)
    writer.writerow(["subject", *groups, "run", "condition", "file"])
    writer.writerows(
        [
            row.subject,
            *[row.group] * len(groups),
            row.label,
            row.label * is_by_condition,
            _near(row.file),
        ]
        for row in rows
    )
    Path(TABLE).write_text(text.getvalue(), encoding="utf-8")


def _near(path: Path) -> str:
    """Relative to the study, if they lie close enough to be moved together."""
    relative = Path(os.path.relpath(path)).as_posix()
    return relative if relative.count("../") <= 2 else path.as_posix()


def _block(keys: Mapping[str, object], indent: int) -> Iterator[str]:
    """A line for each key, and for each region or condition."""
    for key, value in keys.items():
        if isinstance(value, dict) and (key in ("rois", "conditions") or "conditions" in value):
            yield f"{' ' * indent}{key}:"
            yield from (
                _block(value, indent + 2)
                if key == "epochs"
                else (
                    f"{' ' * (indent + 2)}{_flow({name: own})[1:-1]}" for name, own in value.items()
                )
            )
        else:
            yield f"{' ' * indent}{_flow({key: value})[1:-1]}"


def _flow(value: object) -> str:
    return yaml.safe_dump(
        value, default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6
    ).strip()
