"""What a patient's files say about themselves."""

from msgspec import Struct, field

from chronnect.ieeg_network.compute.parameters import Measure
from chronnect.results.arrays import Stored
from chronnect.results.subjects import SubjectDetails
from chronnect.study.headers import Site


class PatientDetails(SubjectDetails, frozen=True, kw_only=True):
    """The details of a patient's signals."""

    uncovered: str | None
    """Why their channels do not reach the regions. Unlike an exclusion, this stops no study."""
    sites: dict[str, Site]
    sfreq: float
    is_oversampled: bool

    conditions: list[str] = []

    def are_apart(self, first: str, second: str) -> bool:
        """Whether two channels have no contact in common."""
        return not set(self.sites[first]["contacts"]) & set(self.sites[second]["contacts"])


class BatchDetails(Struct, frozen=True):
    """The details of one measure in a batch of a patient's pool."""

    exclusion_reason: str | None = field(name="lack")
    is_empty: bool
    dependent: list[str] = []
    """The channels that the model leaves out, each being a sum of others."""


class PoolDetails(PatientDetails, frozen=True, kw_only=True):
    """The details of a patient's tally of one measure."""

    measure: Measure
    regions: dict[str, str]
    """The region of each channel."""
    is_empty: bool
    dependent: list[str] = []


Pool = Stored[PoolDetails]
