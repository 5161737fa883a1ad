"""The group's files of the lead map: each pair's tests, and everyone's maps."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from chronnect.mdpc.compute.inference import answer_lead_questions, stacked
from chronnect.mdpc.compute.lead_features import lead_in_blocks
from chronnect.mdpc.plan.jobs import LeadGatherJob, LeadTestJob
from chronnect.mdpc.steps.inference import PairDetails, save_answers
from chronnect.mdpc.steps.lead import load_lead_features, load_lead_maps
from chronnect.mdpc.steps.storage import lead_axes
from chronnect.results.arrays import Variable, labels, load_arrays, save_arrays


class LeadInputs(NamedTuple):
    """The inputs of the rule `mdpc_lead_test`: each subject's maps, and their two regions."""

    leads: Sequence[str]
    x: Sequence[str]
    y: Sequence[str]


def save_lead_tests(path: str, files: LeadInputs, job: LeadTestJob) -> None:
    """Run and write one pair's tests."""
    leads = stacked([load_lead_maps(file).lead for file in files.leads])
    regions = zip(map(load_lead_features, files.x), map(load_lead_features, files.y), strict=True)
    blocks = partial(lead_in_blocks, regions, job.lead.most_lags)
    answers = answer_lead_questions(leads, job.design, blocks)
    save_answers(path, answers, lead_axes(job.lead.times), PairDetails(job.grid, job.pair))


def save_group_leads(path: str, paths: Sequence[str], job: LeadGatherJob) -> None:
    """Gather files in order of subject and pair. Skipped subjects are left out."""
    stacks = stacked([load_lead_maps(file).lead for file in paths])
    conditions, axes = job.conditions or sorted(stacks), lead_axes(job.times)
    values = np.stack(
        [
            stacks[name].reshape(len(job.subjects), len(job.pairs), *stacks[name].shape[1:])
            for name in conditions
        ],
        axis=1,
    )
    files = np.reshape(paths, (len(job.subjects), -1))
    is_kept = [
        any(len(load_arrays(file, ["condition"])["condition"]) for file in own) for own in files
    ]
    coordinates = {
        "subject": labels("subject", np.array(job.subjects)[is_kept]),
        "condition": labels("condition", conditions),
        "roi_x": labels("pair", [roi_x for roi_x, _ in job.pairs]),
        "roi_y": labels("pair", [roi_y for _, roi_y in job.pairs]),
    }
    lead = Variable(("subject", "condition", "pair", *axes), values[is_kept], "1")
    save_arrays(path, {"lead": lead}, coordinates | axes)
