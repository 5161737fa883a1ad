"""Turn a subject's region into patterns on a grid of times, once for all its pairs."""

from collections.abc import Sequence

import numpy as np

from chronnect.mdpc.compute.pairs import block_patterns
from chronnect.mdpc.plan.jobs import PatternsJob
from chronnect.mdpc.steps.blocks import load_blocks
from chronnect.mdpc.steps.storage import PatternDetails, save_patterns
from chronnect.prepare.regions import Region, Subject
from chronnect.prepare.sampling import sampling_matrix
from chronnect.prepare.storage import Prepared


def save_region_patterns(path: str, subject: Subject, blocks_file: str, job: PatternsJob) -> None:
    """Write each block's patterns. There are none without trials or without a working feature."""
    blocks, region = load_blocks(blocks_file), subject.region(job.region.area)
    times, patterns = np.array(job.times), []
    if blocks and region.features:
        activity = activity_on_grid(region, subject.recordings, times, job.step)
        sizes = [len(recording.conditions) for recording in subject.recordings]
        patterns = block_patterns(
            activity,
            blocks,
            job.seed,
            bool(region.operators),
            job.keep_whole,
            job.max_clusters,
            run_of=np.repeat(range(len(sizes)), sizes),
        )
    details = PatternDetails(job.subject.label, job.region.name, region.missing)
    save_patterns(path, patterns, times, list(region.features), details)


def activity_on_grid(
    region: Region, recordings: Sequence[Prepared], times: np.ndarray, step: float
) -> np.ndarray:
    """(trials, features, grid times) of all recordings, with every sensor type on one scale."""
    trials = sum(len(recording.conditions) for recording in recordings)
    activity = np.empty((trials, len(region.features), len(times)))
    filled = 0
    for recording in recordings:
        weights = sampling_matrix(recording.times, times, step)
        for batch in region.batches(recording, weights):
            activity[filled : filled + len(batch)] = batch
            filled += len(batch)
    types = np.array(list(region.features.values()))
    for kind in set(types) if len(set(types)) > 1 else ():
        activity[:, types == kind] /= np.sqrt(activity[:, types == kind].var(axis=0).mean()) or 1
    return activity
