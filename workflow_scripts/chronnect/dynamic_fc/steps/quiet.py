"""One subject's connectivity without the moments of unusually high power."""

import numpy as np

from chronnect.dynamic_fc.compute.artefacts import quiet_edges, quiet_samples
from chronnect.dynamic_fc.compute.envelopes import window_slices
from chronnect.dynamic_fc.plan.jobs import ConnectivityJob
from chronnect.dynamic_fc.steps.details import NodeDetails
from chronnect.dynamic_fc.steps.nodes import load_runs
from chronnect.results.arrays import Variable, labels, load_stored, save_arrays
from chronnect.stats.means import finite_mean


def save_quiet(path: str, nodes: str, connectivity: str, job: ConnectivityJob) -> None:
    """Write each run's edges, which of its windows are quiet, and the mean of those."""
    stored = load_stored(connectivity, NodeDetails, only=["node", "windows"])
    whole, means, shares = [], [], []
    quiet_windows = np.zeros(stored.arrays.get("windows", np.empty((0, 0))).shape[:2], np.int8)
    for index, run in enumerate(load_runs(nodes)):
        is_quiet = quiet_samples(run)
        slices = window_slices(len(is_quiet), run.sfreq, job.windows.length, job.windows.step)
        quiet_windows[index, : len(slices)] = [is_quiet[inside].all() for inside in slices]
        whole.append(quiet_edges(run, is_quiet, job.leakage))
        means.append(finite_mean(stored["windows"][index, quiet_windows[index] > 0]))
        shares.append(is_quiet.sum() / run.is_good.sum())
    variables = {
        "whole": Variable(("run", "edge"), whole, "1"),
        "window_mean": Variable(("run", "edge"), means, "1"),
        "is_quiet": Variable(("run", "time"), quiet_windows),
        "share_kept": Variable(("run",), shares, "1"),
    }
    save_arrays(
        path, variables if whole else {}, {"node": labels("node", stored["node"])}, stored.details
    )
