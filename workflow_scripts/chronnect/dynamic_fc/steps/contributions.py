"""What each subject brings to the design's tests: their edges, and their scores on the modes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chronnect.dynamic_fc.compute.components import ComponentRow, count_above_noise
from chronnect.dynamic_fc.compute.envelopes import edges_of
from chronnect.dynamic_fc.compute.modes import Design, decompose
from chronnect.dynamic_fc.steps.details import GroupDetails, NodeDetails
from chronnect.dynamic_fc.steps.gathering import edges_by_run, power_by_run
from chronnect.results.arrays import load_stored
from chronnect.results.tables import load_table
from chronnect.stats.effects import ByCondition


class ContributionFiles(NamedTuple):
    """The inputs of the rule `dynamic_fc_effects`. Without checks, `quiet` is empty."""

    gathered: str
    components: str
    subjects: Sequence[str]
    quiet: Sequence[str]
    epochs: Sequence[str]


class Contributions(NamedTuple):
    """Means over each usable subject's runs."""

    subjects: list[str]
    nodes: list[str]
    edges: ByCondition
    quiet: ByCondition
    """The edges without the moments of high power; empty without checks."""
    loadings: np.ndarray
    """(modes above the noise floor, edges), each signed so that its sum is positive."""
    decibels: ByCondition
    """(subjects, nodes)."""


def load_contributions(files: ContributionFiles) -> Contributions:
    """The modes are found without regard to any condition, group or score."""
    gathered = load_stored(files.gathered, GroupDetails)
    runs = Design(gathered["subject"], gathered["condition"], gathered["run"], [])
    whole, nodes = edges_of(gathered["whole"]), gathered["node_a"]

    def by_condition(values: np.ndarray) -> ByCondition:
        return {name: runs.means(values, name) for name in sorted(set(runs.conditions))}

    everyone = (load_stored(file, NodeDetails) for file in files.quiet)
    quiet = [subject for subject in everyone if not subject.details.exclusion_reason]
    leading = count_above_noise(load_table(files.components, ComponentRow))
    loadings = decompose(whole).loadings[:leading]
    return Contributions(
        runs.names,
        nodes.tolist(),
        by_condition(whole),
        by_condition(edges_by_run(quiet, "whole", nodes)) if quiet else {},
        loadings * np.where(loadings.sum(axis=1, keepdims=True) < 0, -1, 1),
        by_condition(power_by_run(files.subjects, nodes)),
    )
