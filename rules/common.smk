# The study, and every helper function of the rules.

import atexit
import os
import re
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

HOME = Path(str(workflow.current_basedir)).parent  # In a module, `basedir` is the other workflow's.
SCRIPTS = HOME / "workflow_scripts"
ENVIRONMENT = str(HOME / "envs" / "chronnect.yaml")

# This file and the jobs import what lies beside the scripts: in a checkout, the library too.
sys.path.insert(0, str(SCRIPTS))
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(SCRIPTS), os.getenv("PYTHONPATH")])))

# Until it has seen large arrays, glibc hands each one's memory back, and a short job keeps asking
# for it anew. These are the limits that it would reach by itself in a long one.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(64 * 2**20))

# Some clusters' file systems have no locks. None is needed: a file is whole before it has its name.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

import display
import snakemake_internals
import warm_start
from chronnect import METHODS
from chronnect.check import check_study, verdict
from chronnect.study.dataset_jobs import OverviewJob, ReportJob
from chronnect.study.datasets import DatasetPlan
from chronnect.study.fingerprints import code_fingerprint, recall_parsing, remember_parsing
from chronnect.study.jobs import PlainJob
from chronnect.study.loading import load_study
from chronnect.study.locks import lock_output
from chronnect.study.names import slug
from chronnect.study.problems import InputError
from chronnect.study.provenance import describe_study
from chronnect.study.records import to_parameter
from chronnect.study.sources import TEMPLATES

snakemake_internals.make_python_safe_for_the_shell()

IS_MAIN_PROCESS = snakemake_internals.is_main_process(workflow)
IS_MODULE = Path(workflow.basedir).resolve() != HOME.resolve()
# Snakemake tells its targets only after reading this. A module's rules may have a prefix.
ONLY_CHECKING = any(
    (word == "check" or (IS_MODULE and word.endswith("_check")))
    and option not in ("-d", "--directory")
    for option, word in pairwise(sys.argv)
)
STEPS = {path.stem: path for path in SCRIPTS.glob("*/*.py") if path.parent.name != "chronnect"}
PARSED = Path(".snakemake/chronnect-parsed.json")

recall_parsing(PARSED)

if IS_MAIN_PROCESS and warm_start.is_wanted():
    snakemake_internals.start_scripts_with(warm_start.WarmProcess, SCRIPTS)


def default_study():
    """The study of the folder that `--directory` names, or else the demo."""
    if snakemake_internals.was_given_a_directory(workflow) and Path.cwd() != HOME.resolve():
        if Path("study.yaml").is_file():
            return Path("study.yaml")
        if IS_MAIN_PROCESS and set(os.listdir()) - {".snakemake", "results"}:
            sys.exit(
                f"\n{Path.cwd()} has no study.yaml. Name the study with --configfile, or give the "
                "demo an empty --directory.\n"
            )
    return HOME / "config" / "config.yaml"


# Snakemake merges config files deeply, so the default is read only when there is no other.
if not (workflow.configfiles or "datasets" in config or IS_MODULE):

    configfile: default_study()


STUDY = load_study(config, workflow.configfiles)


def start_display():
    """Progress by stage, in place of Snakemake's notes. A module leaves the terminal alone."""
    handler = snakemake_internals.terminal_handler(workflow, logger)
    if not (handler and IS_MAIN_PROCESS and display.is_wanted()) or IS_MODULE:
        return None
    shown = display.Display(STEPS, STUDY.output, [own.name for own in STUDY.analyses.values()])
    handler.addFilter(shown)
    # At exit, so that it comes after Snakemake's own last words.
    if not ONLY_CHECKING:
        log = snakemake_internals.log_file(logger)
        atexit.register(lambda: shown.end(log, not snakemake_internals.has_own_targets(workflow)))
    return shown


DISPLAY = start_display()


def stop_on_problems(read_headers):
    """End the run with one message for every problem, if the study has any."""
    summary = check_study(STUDY) if read_headers or STUDY.log.problems else ""
    if ONLY_CHECKING:
        print(summary, flush=True)
    if STUDY.log.problems:
        sys.exit(f"\n{verdict(STUDY)}\n")
    if ONLY_CHECKING:
        print(f"\n{verdict(STUDY)}\n", flush=True)


def before_any_job():
    """Read the headers, unless `check` has, and take the output folder."""
    if not ONLY_CHECKING:
        stop_on_problems(read_headers=True)
        try:
            lock_output(STUDY.output)
        except InputError as error:
            sys.exit(f"\n{error}\n")
        display.warn(STUDY.log.warnings)


# Snakemake runs no `onstart` of a module, so there the headers are read now.
stop_on_problems(read_headers=ONLY_CHECKING or (IS_MODULE and IS_MAIN_PROCESS))


pathvars:
    results=str(STUDY.output),
    dataset="<results>/datasets/{dataset}",
    analysis="<results>/analyses/{analysis}",
    dataset_logs="<results>/logs/datasets/{dataset}",
    analysis_logs="<results>/logs/analyses/{analysis}",


def wildcard_names():
    """The wildcards of every rule so far."""
    return {name for step in workflow.rules for name in step.wildcard_names}


def plan(wildcards):
    """The plan of the analysis, or else the dataset, that a job belongs to."""
    if "analysis" in wildcards.keys():
        return STUDY.analyses[wildcards.analysis]
    return STUDY.datasets[wildcards.dataset]


def growing(base, per_mb=0):
    """A resource that grows with the recordings of the job's subject, and doubles on each retry."""

    def amount(wildcards, attempt):
        size = (
            dataset_and_subjects(wildcards)[0].megabytes(
                wildcards.subject, wildcards.get("recording")
            )
            if per_mb
            else 0
        )
        return round((base + per_mb * size) * 2 ** (attempt - 1))

    return amount


def by_estimator(nonlinear, others):
    """Minutes. A network takes hundreds of times as long to fit as a ridge regression."""

    def minutes(wildcards, attempt):
        base = nonlinear if wildcards.estimator == "nonlinear" else others
        return growing(base)(wildcards, attempt)

    return minutes


def code_of(step):
    """Changes when the step's script does, or any module that it imports."""
    return code_fingerprint(STEPS[step])


def settings_of(method):
    """A rule's one parameter: the record that a plan's `method` returns, and the step's code."""

    def settings(wildcards):
        own = {k: v for k, v in wildcards.items() if k not in ("dataset", "analysis")}
        return to_parameter(method(plan(wildcards), **own), code_of(method.__name__))

    return settings


def recording_files(method):
    """An input: the files that a plan's `method` names, except any that looks like a pattern.

    Changes to any of them are noticed all the same, through the fingerprint in the settings.
    """

    def paths(wildcards):
        files = map(str, method(plan(wildcards), wildcards.subject, wildcards.recording))
        return [file for file in files if not set(file) & set("{}<>")]

    return paths


def cleaned_recording(wildcards):
    """The stored result of cleaning, where that is a step of its own."""
    is_stored = plan(wildcards).settings.clean.is_costly()
    return expand(rules.clean_recording.output, **wildcards) if is_stored else []


def dataset_and_subjects(wildcards):
    """The plan of a job's dataset, and the job's subject, or everyone if it has none."""
    dataset = getattr(plan(wildcards), "dataset", plan(wildcards))
    return dataset, [wildcards.subject] if "subject" in wildcards.keys() else dataset.subjects


def prepared_recordings(wildcards, output="epochs"):
    """The prepared recordings of the job's subjects."""
    dataset, subjects = dataset_and_subjects(wildcards)
    path = getattr(rules.prepare_recording.output, output)
    return [
        path.format(dataset=slug(dataset.name), subject=subject, recording=recording)
        for subject in subjects
        for recording in dataset.recordings[subject]
    ]


def template_anatomy(wildcards):
    """The anatomy, if it is one that the workflow makes."""
    name = plan(wildcards).sources.anatomy
    return expand(rules.make_template.output.anatomy, template=[name] * (name in TEMPLATES))


def cortex_of(dataset, subject):
    head = dataset.head_of(subject)
    return rules.map_cortex.output.cortex.format(dataset=slug(dataset.name), head=head)


def operators_of(dataset, subject):
    path = rules.estimate_sources.output.operators
    return path.format(dataset=slug(dataset.name), subject=subject)


def places_of_dataset(wildcards):
    dataset, _ = dataset_and_subjects(wildcards)
    return rules.find_places.output.places.format(dataset=slug(dataset.name))


def head_of_subject(wildcards):
    """The subject's head model, unless ready files make it needless."""
    dataset, subject = plan(wildcards), wildcards.subject
    heads = [dataset.head_of(subject)] * dataset.needs_head_model(subject)
    return expand(rules.model_head.output.head, dataset=wildcards.dataset, head=heads)


def for_sources(path_of):
    """An input: a file of each subject, if the dataset has sources."""

    def paths(wildcards):
        dataset, subjects = dataset_and_subjects(wildcards)
        return [path_of(dataset, subject) for subject in subjects if dataset.settings.sources]

    return paths


def source_files(wildcards):
    """The operators and the cortex of each of the job's subjects, if it works on the cortex."""
    dataset, subjects = dataset_and_subjects(wildcards)
    if not plan(wildcards).needs_sources(wildcards.get("roi")):
        return []
    return [path(dataset, subject) for subject in subjects for path in (operators_of, cortex_of)]


def if_wanted(output, is_wanted, *names):
    """An input: as `for_each`, if the plan's method `is_wanted` says so."""
    return lambda wildcards: (
        for_each(output, *names)(wildcards) if is_wanted(plan(wildcards)) else []
    )


def for_each(output, *names, **fixed):
    """An input: the `output` for all values of some wildcards, the last varying fastest."""

    def paths(wildcards):
        values = plan(wildcards).wildcard_values()
        return expand(output, **{name: list(values[name]) for name in names}, **fixed, **wildcards)

    return paths


def of_pair(output, wildcard, side, *names):
    """An input: the `output` whose `wildcard` is the first (0) or second (1) of the job's pair.

    With further `names`, it is a list, as in `for_each`.
    """

    def paths(wildcards):
        own = {wildcard: wildcards.pair.split("+")[side]}
        return (
            for_each(output, *names, **own)(wildcards)
            if names
            else output.format(**own, **wildcards)
        )

    return paths


def analyses_of(method):
    """A constraint for a rule whose files have the names of another method's."""
    names = [name for name, own in STUDY.analyses.items() if own.settings.method == method]
    return "|".join(map(re.escape, names)) or "(?!)"


def own_output(name, output):
    """A file that each method writes: the `section`, `findings` or `effects` of an analysis."""
    method = STUDY.analyses[name].settings.method
    return str(STUDY.output / "analyses" / name / f"{method}_{output}.json")


def effects_of_analysis(wildcards):
    return own_output(wildcards.analysis, "effects")


def report_sections(wildcards):
    """Each analysis's section and that of its design, then the datasets'."""
    analyses = [
        path
        for name, analysis in sorted(STUDY.analyses.items())
        for path in [own_output(name, "section")]
        + expand(rules.effects_section.output.section, analysis=[name] * analysis.has_effects())
    ]
    return analyses + expand(rules.describe_dataset.output.section, dataset=sorted(STUDY.datasets))


def analysis_findings(wildcards):
    """The findings of each analysis, and those of its design."""
    return [
        path
        for name, analysis in sorted(STUDY.analyses.items())
        for path in dict.fromkeys(
            own_output(name, output)
            for output in ["findings"] + ["effects"] * analysis.has_effects()
        )
    ]


def public_files(wildcards):
    """Every analysis's tables and arrays, so that one that was deleted is made again."""
    return [
        str(STUDY.output / "analyses" / name / file)
        for name, analysis in STUDY.analyses.items()
        for file in analysis.public_files() + analysis.effect_tables()
    ]


def code_alone(step):
    """The parameter of a rule that sees nothing of the study."""
    return lambda wildcards: to_parameter(PlainJob(), code_of(step))


def report_settings(step):
    return lambda wildcards: to_parameter(report_job(), code_of(step))


def report_job():
    simulations = {
        analysis.name: simulation
        for analysis in STUDY.analyses.values()
        if (simulation := analysis.dataset.settings.simulate)
    }
    datasets = {analysis.name: analysis.dataset.name for analysis in STUDY.analyses.values()}
    return ReportJob(STUDY.seed, simulations, datasets)


def places_of_analyses(wildcards):
    datasets = [slug(analysis.dataset.name) for _, analysis in sorted(STUDY.analyses.items())]
    return expand(rules.find_places.output.places, dataset=datasets)


def overview_settings(wildcards):
    analyses = [
        (own.name, list(own.dataset.settings.rois)) for _, own in sorted(STUDY.analyses.items())
    ]
    return to_parameter(OverviewJob(analyses), code_of("overview"))


def provenance_settings(wildcards):
    return to_parameter(describe_study(STUDY), {step: code_of(step) for step in STEPS})


def after_the_last_job():
    """Without the display, the report's path still comes after Snakemake's own last words."""
    if DISPLAY:
        DISPLAY.succeed()
    elif not ONLY_CHECKING and (page := STUDY.output / "report.html").exists():
        atexit.register(print, f"\nThe report is {page.resolve()}", file=sys.stderr)
