"""What happened to a recording on its way, for the report."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from chronnect.prepare.details import RemovedComponent
from chronnect.study.problems import listed


@dataclass
class Log:
    """Each step adds to it."""

    renamed: dict[str, str] = field(default_factory=dict)
    retyped: dict[str, str] = field(default_factory=dict)
    why_retyped: dict[str, str] = field(default_factory=dict)
    events_from: str = ""
    online_reference: str | None = None
    """The channel that is flat because the others were recorded against it."""
    limits: dict[str, float] = field(default_factory=dict)
    """The peak-to-peak amplitudes that were learnt for `reject: auto`."""
    bad: dict[str, str] = field(default_factory=dict)
    """Why each bad channel is bad."""
    repaired: list[str] = field(default_factory=list)
    """The bad channels that were rebuilt from the others."""
    lost_trials: Counter[str] = field(default_factory=Counter)
    ranks: dict[str, dict[str, int]] = field(default_factory=dict)
    """The rank of each kind of sensor, after each step that can lower it."""
    components: list[RemovedComponent] = field(default_factory=list)
    """The independent components that were removed."""
    unrest: list[list[float]] = field(default_factory=list)
    """The start, stop and level of each disturbance across the whole array."""
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        """Note a warning, once."""
        if text not in self.warnings:
            self.warnings.append(text)

    def changes(self) -> Iterator[str]:
        """Sentences that name every channel whose name or type was changed."""
        for verb, changes in ("Renamed", self.renamed), ("Retyped", self.retyped):
            if changes:
                yield f"{verb}: {listed((f'{old} → {new}' for old, new in changes.items()), 1000)}."
