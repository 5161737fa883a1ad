"""Find every mistake in a study that tables and headers show, before any long job starts."""

from collections import Counter
from functools import partial

from chronnect.study.datasets import DatasetPlan
from chronnect.study.design_problems import design_warnings
from chronnect.study.design_settings import BetweenSubjects
from chronnect.study.headers import Survey, outside_mni, said_once
from chronnect.study.loading import Study
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import counted, listed


def check_study(study: Study) -> str:
    """Add what the headers show to `study.log`, and return a summary of the datasets."""
    summaries, warnings = [], dict[str, list[str]]()
    for dataset in study.datasets.values():
        survey = _survey(dataset, study)
        summaries.append(_summary(dataset, survey))
        for analysis in study.analyses.values():
            if analysis.dataset is dataset and survey.headers:
                study.log.add(*analysis.problems_with_headers(survey))
                study.log.add(*analysis.problems_with_design(survey))
                study.log.add(*analysis.problems_with_shared_trials(survey))
                warnings[analysis.name] = analysis.warnings_with_headers(survey)
    for analysis in study.analyses.values():
        texts = _warnings(analysis) + warnings.get(analysis.name, [])
        study.log.warnings.extend(f"Warning for {analysis.name}: {text}" for text in texts)
    return "\n\n".join(summaries + study.log.warnings)


def verdict(study: Study) -> str:
    """Every problem found so far, one to a paragraph."""
    problems = [problem.describe(study.file) for problem in study.log.problems]
    if not problems:
        return "No problems found."
    lines = [f"  {number}. {problem}" for number, problem in enumerate(problems, 1)]
    return "\n\n".join([f"The study has {counted(len(problems), 'problem')}:", *lines])


def _warnings(analysis: AnalysisPlan[BetweenSubjects]) -> list[str]:
    from chronnect.results.absences import too_few_subjects  # It loads SciPy.

    if analysis.design_problems() or not analysis.subjects:
        return analysis.warnings()
    design = analysis.design()
    few = too_few_subjects(design, also_within=not analysis.tests_within_subjects())
    return [*analysis.warnings(), *design_warnings(design), *few]


def _survey(dataset: DatasetPlan, study: Study) -> Survey:
    # These load MNE, which a cluster job that only parses the workflow must not pay for.
    from chronnect.prepare.survey import survey_dataset
    from chronnect.simulate.recordings import stand_in

    simulation = dataset.settings.simulate
    survey, problems = survey_dataset(
        dataset, partial(stand_in, simulation) if simulation else None
    )
    study.log.add(*problems)
    return survey


def _summary(dataset: DatasetPlan, survey: Survey) -> str:
    subjects = counted(len(survey.by_subject()), "subject")
    lines = [f"Dataset {dataset.name}: {subjects}, {counted(len(survey.headers), 'recording')}"]
    for header in survey.headers:
        recording = header.recording
        labels = {
            "subject": recording.subject,
            "session": recording.session,
            "run": recording.run,
            "group": recording.group,
        }
        named = listed(f"{key} {value}" for key, value in labels.items() if value)
        types = Counter(header.channels.values())
        extent = f"trials: {_tally(header.trials)}" if header.window else f"{header.duration:.4g} s"
        lines += [
            f"  {named}: {recording.file}",
            f"    channels: {_tally(types)}; {header.sfreq:g} Hz; {extent}",
            *([f"    bad: {listed(header.bad, 40)}"] if header.bad else []),
        ]
    files = [header.recording.file.name for header in survey.headers]
    told = said_once(files, (header.account + header.notes for header in survey.headers))
    lines += [f"  {sentence}" for sentence in told]
    frames = [header.frame for header in survey.headers] * dataset.has_regions_in_mni()
    channels = dict.fromkeys(name for header in survey.headers for name in header.channels)
    events = sorted({name for header in survey.headers for name in header.events})
    lines += [f"  channels: {listed(channels, 400)}", f"  events: {listed(events, 100)}"]
    return "\n".join(
        lines
        + [f"  warning: {warning}" for warning in dataset.listing.warnings + outside_mni(frames)]
    )


def _tally(counts: Counter[str]) -> str:
    return listed(f"{count} {name}" for name, count in sorted(counts.items())) or "none"
