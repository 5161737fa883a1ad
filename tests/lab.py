"""A folder with a study in it, used as a researcher would use it."""

import contextlib
import re
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import xarray as xr
import yaml

from chronnect.check import check_study
from chronnect.prepare.cleaning.storage import clean_recording
from chronnect.prepare.pipeline import prepare_recording
from chronnect.prepare.storage import open_prepared
from chronnect.simulate import lagged
from chronnect.study.dataset_jobs import PreparationJob
from chronnect.study.loading import load_study
from chronnect.study.names import slug
from chronnect.study.records import from_plain, to_plain
from validation.experiments import PUBLIC_DATA

ROOT = Path(__file__).parents[1]
REAL_DATA = PUBLIC_DATA.resolve()


class Lab:
    """`dataset` and `analysis` are the study's only ones, and can be edited between runs."""

    def __init__(self, folder):
        self.folder = folder
        self.snakefile = ROOT / "Snakefile"
        self.rows, self.prefix = [], []
        regions = {name: {"channels": list(own)} for name, own in lagged.REGIONS.items()}
        self.dataset = {"recordings": "recordings.tsv", "rois": dict(list(regions.items())[:2])}
        self.analysis = {
            "method": "mdpc",
            "dataset": "d",
            "contrast": ["coupled", "control"],
            "grids": {"main": {"start": 0, "stop": 0.4, "step": 0.05}},
        }
        self.study = {"datasets": {"d": self.dataset}, "analyses": {"a": self.analysis}}

    def add(self, subject, recording, file=None, **columns):
        """Save a recording, if one is given, and list it."""
        file = str(
            file or f"{len(self.rows)}-{'epo' if hasattr(recording, 'events') else 'raw'}.fif"
        )
        if recording is not None:
            recording.save(self.folder / file, overwrite=True, verbose="error")
        self.rows.append({"subject": subject, "file": file, **columns})

    def add_simulated(self, *subjects, **options):
        for subject in subjects:
            self.add(subject, simulated_epochs(len(self.rows), **options))

    def write(self):
        if self.rows:
            pd.DataFrame(self.rows).to_csv(self.folder / "recordings.tsv", sep="\t", index=False)
        (self.folder / "study.yaml").write_text(
            yaml.safe_dump(self.study, sort_keys=False), "utf-8"
        )

    def problems(self):
        """What `check` would report, without the cost of starting Snakemake."""
        self.write()
        with contextlib.chdir(self.folder):
            study = load_study(self.study, ["study.yaml"])
            check_study(study)
        return [problem.describe(study.file) for problem in study.log.problems]

    def prepared(self, index=0, in_one_step=False):
        """Prepare one recording as its jobs would, without the cost of starting Snakemake."""
        assert not (problems := self.problems()), problems
        with contextlib.chdir(self.folder):
            plan = load_study(self.study).datasets["d"]
            recording, out = plan.listing.recordings[index], self.folder / f"prepared-{index}.nc"
            stored = []
            if plan.settings.clean.is_costly() and not in_one_step:
                stored = [self.folder / "cleaned.nc", self.folder / "cleaned-info.fif"]
                job = plan.clean_recording(slug(recording.subject), recording.name)
                job = from_plain(to_plain(job), PreparationJob)
                clean_recording(job.recording, job.preparation, 0, *stored)
            prepare_recording(recording, plan.settings, 0, out, out.with_suffix(".fif"), stored)
        return open_prepared(out)

    def problem(self):
        (only,) = self.problems()
        return only

    def command(self, *arguments, cores=2):
        self.write()
        start = [*self.prefix, sys.executable, "-m", "snakemake", "--configfile", "study.yaml"]
        return [*start, "--snakefile", self.snakefile, "--cores", str(cores), *arguments]

    def planned(self):
        """The outputs of the jobs that a run would start."""
        finished = self.snakemake("--dry-run")
        assert finished.returncode == 0, finished.stdout[-5000:]
        return set(re.findall(r"output: results/([^,\n]+)", finished.stdout))

    def snakemake(self, *arguments, cores=2):
        return subprocess.run(
            self.command(*arguments, cores=cores),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, *arguments, cores=2):
        """Run the study, and return the results that were written anew."""
        before = self._dates()
        finished = self.snakemake(*arguments, cores=cores)
        assert finished.returncode == 0, finished.stdout[-5000:]
        assert "Traceback" not in finished.stdout, finished.stdout[-5000:]
        return {path for path, date in self._dates().items() if before.get(path) != date}

    def failure(self, *arguments):
        """Run a study that must be refused, and return what was printed."""
        finished = self.snakemake(*arguments)
        assert finished.returncode != 0
        assert "Traceback" not in finished.stdout, finished.stdout[-5000:]
        return finished.stdout

    def path(self, name):
        return self.folder / "results" / "analyses" / "a" / name

    def table(self, name):
        options = {"keep_default_na": False, "na_values": ["n/a"], "dtype": {"subject": str}}
        return pd.read_csv(self.path(name), sep="\t", **options)

    def findings(self):
        """The findings, each with its checks' outcomes by name."""
        findings, checks = self.table("../../findings.tsv"), self.table("../../checks.tsv")
        findings["checks"] = [
            dict(
                checks[(checks.analysis == row.analysis) & (checks.finding == row.finding)][
                    ["check", "outcome"]
                ].values
            )
            for row in findings.itertuples()
        ]
        return findings.astype({"cautions": object}).fillna({"cautions": ""})

    def arrays(self, name):
        return xr.load_dataset(self.path(name))

    def report(self):
        return (self.folder / "results" / "report.html").read_text("utf-8")

    def _dates(self):
        results = self.folder / "results"
        files = {str(path.relative_to(results)): path for path in results.rglob("*.*")}
        return {
            name: path.stat().st_mtime_ns
            for name, path in files.items()
            if not name.startswith(("logs", ".lock")) and "figures" not in name
        }


def simulated_epochs(seed=0, trials=(30, 30), coupling=0.9):
    counts = dict(zip(lagged.CONDITIONS, trials, strict=True))
    return lagged.as_epochs(*lagged.simulate_subject(counts, coupling, np.random.default_rng(seed)))


def assert_mentions(message, *parts):
    assert not [part for part in parts if part not in message], message


def samples(prepared, channels=None):
    """(trials, channels, times) of a prepared recording."""
    return np.concatenate(list(prepared.batches(channels or list(prepared.channels)))).astype(float)


def noise_raw(names=tuple(lagged.CHANNELS), seconds=40, sfreq=200, types="eeg", seed=0):
    """Noise, with the events `a` and `b` taking turns every 1.5 s from 2 s on."""
    data = 1e-5 * np.random.default_rng(seed).normal(size=(len(names), int(seconds * sfreq)))
    raw = mne.io.RawArray(data, mne.create_info(list(names), sfreq, types), verbose="error")
    onsets = np.arange(2, seconds - 2, 1.5)
    return raw.set_annotations(mne.Annotations(onsets, 0, np.resize(["a", "b"], len(onsets))))


def continuous(epochs):
    """Join epochs into a recording whose annotations give the same epochs back."""
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info, verbose="error")
    onsets = np.arange(len(epochs)) * len(epochs.times) / epochs.info["sfreq"] - epochs.tmin
    names = {code: name for name, code in epochs.event_id.items()}
    return raw.set_annotations(mne.Annotations(onsets, 0, [names[c] for c in epochs.events[:, 2]]))
