"""Envelope connectivity's findings on artefacts, alone and beside a true coupling.

Each study goes through the workflow's own steps, and so through files.
"""

import tempfile
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from chronnect.dynamic_fc.compute.parameters import Windows
from chronnect.dynamic_fc.compute.runs import Run
from chronnect.dynamic_fc.plan.jobs import (
    ConnectivityJob,
    FindingsJob,
    SimilarityJob,
    SurrogatesJob,
    TablesJob,
    TrajectoryTest,
)
from chronnect.dynamic_fc.report.findings import state_findings
from chronnect.dynamic_fc.steps.checking import EvidenceFiles, weigh_evidence
from chronnect.dynamic_fc.steps.connectivity import save_connectivity, save_surrogates
from chronnect.dynamic_fc.steps.details import NodeDetails, RunDetails
from chronnect.dynamic_fc.steps.gathering import save_floor, save_gathered
from chronnect.dynamic_fc.steps.nodes import run_variables
from chronnect.dynamic_fc.steps.quiet import save_quiet
from chronnect.dynamic_fc.steps.results import ResultFiles
from chronnect.dynamic_fc.steps.similarity import SimilarityFiles, save_similarity
from chronnect.dynamic_fc.steps.tables import GroupInputs, TableFiles, save_tables
from chronnect.results.arrays import Variable, labels, save_arrays
from chronnect.results.findings import Conclusion
from chronnect.simulate.envelopes import SFREQ, band_noise, with_leakage
from chronnect.simulate.lagged import plateau
from validation.experiments import Experiment, Measures

_CONTRAST, _NODES, _SUBJECTS = ["first", "second"], list("abcdefgh"), list("12345678")
_CONNECTIVITY = ConnectivityJob("symmetric", Windows(length=5, step=2.5))
_MEASURES = "mode", "edge", "window_mode", "trajectory", "subject_trajectory", "similarity"


@dataclass(frozen=True)
class Study:
    """Eight subjects with eight leaky nodes, and 160 s of each condition in two runs."""

    coupling: float = 0
    """How much of their variance three envelopes share, in the first condition."""
    constant: float = 0
    """The same for three others, in both conditions."""
    bursts: tuple[float, float] = (0, 0)
    """How many a minute each condition has, of 0.5 s each, from one source in four nodes."""
    burst_size: float = 4
    noise: float = 0
    """Of the sensors in the second condition, beside signals of unit variance."""

    def run(self, rng: np.random.Generator) -> Measures:
        """Whether each measure has a significant result, and a robust finding."""
        findings = self.findings(rng)
        measures = {"any robust finding": any(row.verdict == "robust" for row in findings)}
        for measure in _MEASURES:
            verdicts = [row.verdict for row in findings if row.measure == measure]
            measures |= {
                f"{measure}: significant": bool(verdicts),
                f"{measure}: robust": "robust" in verdicts,
            }
        return measures

    def findings(self, rng: np.random.Generator) -> list[Conclusion]:
        """Every finding."""
        with tempfile.TemporaryDirectory() as folder:
            for subject in _SUBJECTS:
                self._save_subject(f"{folder}/{subject}", subject, rng)
            return _group_steps(folder, int(rng.integers(2**31)))

    def _save_subject(self, stem: str, subject: str, rng: np.random.Generator) -> None:
        variables, runs = dict[str, Variable](), []
        for index, (condition, number) in enumerate(product(range(2), (1, 2))):
            signals = self._signals(condition, rng).astype(np.float32)
            variables |= run_variables(Run(signals, np.ones(signals.shape[1], bool), SFREQ), index)
            runs.append(RunDetails(_CONTRAST[condition], number, SFREQ, (1, 30)))
        details = NodeDetails(subject, subject, None, runs, dict.fromkeys(_NODES), on_cortex=False)
        save_arrays(nodes := f"{stem}.nodes", variables, {"node": labels("node", _NODES)}, details)
        save_connectivity(f"{stem}.connectivity", nodes, _CONNECTIVITY)
        save_quiet(f"{stem}.quiet", nodes, f"{stem}.connectivity", _CONNECTIVITY)
        job = SurrogatesJob("symmetric", None, list(range(19)), int(rng.integers(2**31)))
        save_surrogates(f"{stem}.surrogates", nodes, job)

    def _signals(self, condition: int, rng: np.random.Generator) -> np.ndarray:
        times = np.arange(80 * SFREQ) / SFREQ
        common, own = (band_noise((count, len(times)), (0.05, 1.5), rng) for count in (3, 8))
        network = np.array([0, 0, 0, 1, 1, 1, 2, 2])
        share = np.array([self.coupling * (condition == 0), self.constant, 0])[network, None]
        amplitudes = np.exp(0.5 * (np.sqrt(share) * common[network] + np.sqrt(1 - share) * own))
        signals = with_leakage(amplitudes * band_noise(own.shape, (1, 30), rng))
        signals /= signals.std()
        onsets = rng.uniform(0, times[-1], rng.poisson(self.bursts[condition] * times[-1] / 60))
        gate = np.minimum(1, sum(plateau(times, (onset, onset + 0.5)) for onset in onsets))
        signals[4:] += self.burst_size * gate * band_noise(times.shape, (1, 30), rng)
        return signals + condition * self.noise * band_noise(own.shape, (1, 30), rng)


def _group_steps(folder: str, seed: int) -> list[Conclusion]:
    connectivity, quiet, surrogates = (
        [f"{folder}/{subject}.{kind}" for subject in _SUBJECTS]
        for kind in ("connectivity", "quiet", "surrogates")
    )
    paths = {name: f"{folder}/{name}" for name in ResultFiles.__struct_fields__}
    files = EvidenceFiles(**paths, subjects=connectivity, quiet=quiet, epochs=[])
    trajectories = TrajectoryTest(None, _CONNECTIVITY.windows, "blocks", 400)
    tables, similarity = (
        TablesJob(_CONTRAST, trajectories, 1000, 0.05, seed),
        SimilarityJob(_CONTRAST, 1000, 0.05, seed),
    )
    save_gathered(files.gathered, connectivity, "stop")
    save_floor(floor := f"{folder}/floor", surrogates, files.gathered)
    outputs = TableFiles(*(paths[name] for name in TableFiles._fields))
    save_tables(outputs, GroupInputs(files.gathered, connectivity, [floor]), tables)
    outputs_in_time = SimilarityFiles(files.tests, files.condition_tests, files.courses)
    save_similarity(outputs_in_time, connectivity, files.gathered, similarity)
    job = FindingsJob(
        "a", tables, similarity, "symmetric", {name: {} for name in _SUBJECTS}, checks=True
    )
    return [finding.conclusion for finding in state_findings(weigh_evidence(files, job), job)]


_BURSTS = Study(bursts=(6, 1.5))
EXPERIMENTS = {
    "null_bursts": Experiment(_BURSTS.run, false_positives=": robust"),
    "power_bursts": Experiment(replace(_BURSTS, coupling=0.4).run, 20),
    "power_plain": Experiment(Study(coupling=0.4).run, 20),
    # What the checks are not known to cure. These have no limit.
    "uncured_weak_bursts": Experiment(Study(bursts=(24, 6), burst_size=1.5).run, 10),
    "uncured_frequent_bursts": Experiment(Study(bursts=(20, 5)).run, 10),
    "uncured_unequal_noise": Experiment(Study(constant=0.6, noise=0.5).run, 10),
}
