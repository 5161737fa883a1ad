"""Choose a subject's trials, once for all regions and grids."""

from msgspec import Struct, field

from chronnect.mdpc.compute.blocks import Block, choose_blocks, shortfall
from chronnect.mdpc.plan.jobs import BlocksJob
from chronnect.prepare.regions import Subject
from chronnect.results.writing import load_json, save_json


class ChosenTrials(Struct, frozen=True):
    """A subject's blocks. Someone with a reason for exclusion has none."""

    subject: str
    files: list[str]
    exclusion_reason: str | None = field(name="lack")
    blocks: list[Block]


def save_blocks(path: str, subject: Subject, job: BlocksJob) -> None:
    """Write the subject's blocks, or why there are none."""
    runs = [recording.conditions for recording in subject.all_recordings]
    blocks = choose_blocks(runs, job.conditions, job.rule, job.trials)
    reason = shortfall(blocks, job.trials)
    files = [recording.details.file for recording in subject.all_recordings]
    save_json(path, ChosenTrials(job.subject.label, files, reason, [] if reason else blocks))


def load_blocks(path: str) -> list[Block]:
    """Read the blocks that `save_blocks` wrote."""
    return load_json(path, ChosenTrials).blocks
