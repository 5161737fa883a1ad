"""The nodes of a network, in one subject's recordings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from chronnect.prepare.regions import Subject
from chronnect.study.areas import Area
from chronnect.study.headers import Header
from chronnect.study.jobs import NamedArea
from chronnect.study.problems import InputError

if TYPE_CHECKING:  # A small job cannot afford the settings that it would load.
    from chronnect.study.nodes import Nodes


def areas_of(subject: Subject, regions: Sequence[NamedArea]) -> dict[str, Area]:
    """The regions; with none, every label of the atlas, or else every channel."""
    if regions:
        return {region.name: region.area for region in regions}
    if subject.source_files:
        return {label: Area(labels=[label]) for label in subject.cortex.labels()}
    return {name: Area(channels=[name]) for name in subject.channels}


def node_count(nodes: "Nodes", header: Header) -> int:
    """How many there will be; 0 if the atlas cannot be read yet."""
    from chronnect.prepare.sources.problems import atlas_labels  # It loads MNE.

    if nodes.names or not nodes.are_on_cortex:
        return len(nodes.names) or len(set(header.channels) - set(header.bad))
    try:
        return len(atlas_labels(nodes.dataset) or [])
    except InputError:  # The dataset's own check reports it.
        return 0
