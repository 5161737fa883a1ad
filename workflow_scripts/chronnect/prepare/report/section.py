"""A dataset's section of the report: the quality of each recording."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

import numpy as np

from chronnect.prepare.report.figures import quality_figure
from chronnect.prepare.report.quality import quality_table
from chronnect.prepare.report.sources import sources_cautions, sources_methods, sources_part
from chronnect.prepare.report.text import methods
from chronnect.prepare.sources.operators import load_accounts
from chronnect.prepare.storage import Prepared
from chronnect.results.figures import Gallery
from chronnect.results.sections import Part, Section, Table
from chronnect.study.dataset_jobs import DatasetSectionJob
from chronnect.study.headers import outside_mni, said_once
from chronnect.study.problems import counted, first_few, listed

_COLUMNS = ["Subject", "File", "Channels", "Channels left out", "Interpolated", "Rank"]
_UNLIKE = 5
_COLUMNS += ["Components removed", "Trials", "Trials left out"]
_HOW_TO_READ = (
    "Each recording once cleaned. The spectrum shows the median and the range over channels: a "
    "narrow peak is mains noise, and a wide range a bad channel. The evoked response is the root "
    "mean square over channels of each condition's average. Maps are the removed components, which "
    "should lie at the eyes or, for the heart, span the head."
)


def describe_dataset(
    job: DatasetSectionJob,
    recordings: Sequence[Prepared],
    operators: Sequence[str],
    gallery: Gallery,
) -> Section:
    """Say what each recording gave, and what was left out of it."""
    subjects = {recording.details.subject for recording in recordings}
    table = Table(
        "What each recording gave", _COLUMNS, [_row(recording) for recording in recordings]
    )
    pictures = [
        gallery.add(
            f"recording_{number}",
            quality_figure(recording),
            f"Subject {recording.details.subject}, {_file(recording)}",
            for_print=False,
        )
        for number, recording in enumerate(recordings, 1)
        if recording.conditions
    ]
    parts = [
        Part("Quality", tables=[quality_table(recordings)]),
        Part("Each recording", tables=[table], folded=True),
        Part(
            "Spectra and evoked responses",
            [_HOW_TO_READ],
            pictures=pictures,
            folded=len(pictures) > 2,
        ),
    ]
    if accounts_of_files := list(_shared(recordings, [own.details.account for own in recordings])):
        parts.append(Part("How the recordings were understood", accounts_of_files, folded=True))
    if changes := list(
        _shared(recordings, [_changes(recording, job.named_channels) for recording in recordings])
    ):
        parts.append(Part("Names and types of channels", changes, folded=True))
    if warnings := list(
        _shared(recordings, [recording.details.warnings for recording in recordings])
    ):
        parts.append(Part("Warnings", warnings, folded=True))
    paragraphs, limits = [methods(job.preparation, recordings, job.rois, job.groups)], []
    if sources := job.sources:
        accounts = [account for path in operators for account in load_accounts(path)]
        parts.append(sources_part(accounts))
        paragraphs.append(sources_methods(sources, accounts))
        limits = list(sources_cautions(sources, accounts))
    parts.append(Part("Methods", paragraphs))
    subtitle = f"{counted(len(subjects), 'subject')}, {counted(len(recordings), 'recording')}"
    frames = [recording.details.frame for recording in recordings] * job.has_regions_in_mni
    cautions = [*job.warnings, *outside_mni(frames), *_unlike_the_others(recordings)]
    cautions += [*_losses(recordings), *limits, *first_few(warnings, 5)]
    return Section(f"Dataset {job.name}", subtitle, [], cautions, parts)


def _file(recording: Prepared) -> str:
    path = PurePath(recording.details.file)
    # Simulated recordings are all called alike, and differ in their folder.
    return path.parent.name if path.name == "simulated.fif" else path.name


def _row(recording: Prepared) -> list[str]:
    details, trials = recording.details, Counter(recording.conditions)
    lost_seconds = sum(stop - start for start, stop, _ in details.bad_spans)
    kept = ", ".join(f"{condition}: {trials[condition]}" for condition in sorted(trials))
    lost = ", ".join(f"{count} ({why})" for why, count in details.lost_trials.items())
    lost += "".join(
        f"; learnt limit {limit:.2g} ({kind})" for kind, limit in details.limits.items()
    )
    if details.continuous:
        kept = f"{recording.times[-1]:.0f} s, continuous"
        lost = f"{lost_seconds:.1f} s" if lost_seconds else ""
    return [
        details.subject,
        _file(recording),
        str(len(recording.channels)),
        _by_reason(details.lost_channels),
        _by_reason(details.repaired_channels),
        _ranks(details.ranks),
        ", ".join(
            f"{removed.kind}, {removed.cause} ({removed.r:.2f})" for removed in details.components
        ),
        kept,
        lost,
    ]


def _by_reason(channels: Mapping[str, str]) -> str:
    reasons = dict.fromkeys(channels.values())
    names = ([name for name in channels if channels[name] == reason] for reason in reasons)
    return "; ".join(f"{listed(own, 40)} ({why})" for why, own in zip(reasons, names, strict=True))


def _ranks(ranks: Mapping[str, Mapping[str, int]]) -> str:
    """`eeg 64, 63 after reference`: each kind of sensor, and the steps that lowered its rank."""
    stories = []
    for kind, first in ranks.get("recorded", {}).items():
        story, last = f"{kind} {first}", first
        for step, after in ranks.items():
            if (rank := after.get(kind, 0)) < last:
                story, last = f"{story}, {rank} after {step}", rank
        stories.append(story)
    return "; ".join(stories)


def _changes(recording: Prepared, named: Sequence[str]) -> list[str]:
    found = {name: recording.find(name) for name in named}
    other = [
        f"{name} → {channel}" for name, channel in found.items() if channel not in (None, name)
    ]
    return recording.details.changes + [f"Matched in the regions: {listed(other, 1000)}."] * bool(
        other
    )


def _shared(recordings: Sequence[Prepared], sentences: Sequence[Sequence[str]]) -> Iterator[str]:
    return said_once(list(map(_file, recordings)), sentences)


def _unlike_the_others(recordings: Sequence[Prepared]) -> Iterator[str]:
    """Subjects whose amplitude is many times the median subject's, or a fraction of it."""
    for kind in sorted({kind for recording in recordings for kind in recording.details.amplitudes}):
        sizes = [
            (own.details.subject, own.details.amplitudes[kind])
            for own in recordings
            if kind in own.details.amplitudes
        ]
        usual = np.median([size for _, size in sizes])
        odd = {
            name: size / usual for name, size in sizes if not 1 / _UNLIKE < size / usual < _UNLIKE
        }
        if odd:
            described = listed(f"{name} ({ratio:.2g} times)" for name, ratio in odd.items())
            yield (
                f"In amplitude, the {kind} channels of these subjects are unlike the median "
                f"recording's: {described}. Look at their units, reference and noise."
            )


def _losses(recordings: Sequence[Prepared]) -> Iterator[str]:
    everyone = [recording.details for recording in recordings]
    losers = {
        "Channels": [details.subject for details in everyone if details.lost_channels],
        "Trials": [details.subject for details in everyone if details.lost_trials],
    }
    for what, subjects in losers.items():
        if names := listed(dict.fromkeys(subjects)):
            yield f"{what} were left out for {names}. The table of each recording says why."
    if empty := [_file(recording) for recording in recordings if not recording.conditions]:
        yield f"Nothing usable came from {listed(empty)}."
