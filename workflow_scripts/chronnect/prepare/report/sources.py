"""What the report says of a dataset's sources."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

from chronnect.prepare.sources.operators import Account
from chronnect.results.sections import Part, Table
from chronnect.study.problems import listed
from chronnect.study.sources import Sources

_DOUBTFUL_ERROR_MM = 10
_METHODS = {
    "mne": "minimum norm (SNR {0.snr:g})",
    "dspm": "dSPM (Dale et al., 2000; SNR {0.snr:g})",
    "eloreta": "eLORETA (Pascual-Marqui, 2007; SNR {0.snr:g})",
    "lcmv": (
        "an LCMV beamformer of unit noise gain (Van Veen et al., 1997; regularisation "
        "{0.regularisation:g}) that was common to all of a session's conditions"
    ),
}
_WEIGHTED = "fixed perpendicular to the cortex and weighted for depth ({0.depth:g})"
_ORIENTATIONS = {
    "eloreta": "fixed perpendicular to the cortex",
    "lcmv": "in each source's orientation of most power",
}


def sources_part(accounts: Sequence[Account]) -> Part:
    """A row for each inverse operator."""
    rows = [
        [
            account.subject,
            PurePath(account.file).name,
            str(len(account.recordings)),
            account.coregistration,
            "" if account.error is None else f"{account.error:.1f}",
            account.noise,
        ]
        for account in accounts
    ]
    columns = [
        "Subject",
        "First file",
        "Recordings",
        "Coregistration",
        "Error (mm)",
        "Noise covariance",
    ]
    caption = (
        "The inverse operators. The error is the median distance of the digitised points from the "
        "scalp"
    )
    return Part("Sources", tables=[Table(caption, columns, rows)])


def sources_cautions(settings: Sources, accounts: Sequence[Account]) -> Iterator[str]:
    """What limits the estimates."""
    if settings.anatomy == "builtin":
        yield (
            "The built-in head is an approximation: an average anatomy, whose outer skull is "
            "guessed from its inner skull and scalp. Read locations as approximate."
        )
    if far := [
        account.subject for account in accounts if (account.error or 0) > _DOUBTFUL_ERROR_MM
    ]:
        yield (
            f"The sensors fit the scalp to no better than {_DOUBTFUL_ERROR_MM} mm for "
            f"{listed(dict.fromkeys(far))}."
        )
    if "ad_hoc" not in settings.noise and any(account.noise == "ad hoc" for account in accounts):
        yield (
            "There is no baseline to take the noise from, so it was assumed equal and independent "
            "in all sensors."
        )


def sources_methods(settings: Sources, accounts: Sequence[Account]) -> str:
    """A paragraph for a paper."""
    anatomy = {"builtin": "an approximate head made from fsaverage", "fsaverage": "fsaverage"}
    noise = listed(sorted({account.noise for account in accounts}))
    estimate = "Sources were estimated by " + _METHODS[settings.method].format(settings)
    if all(account.noise == "given" for account in accounts):
        return f"{estimate} with inverse operators made beforehand."
    model = (
        "forward models made beforehand"
        if all(account.coregistration == "given" for account in accounts)
        else f"an {settings.spacing} grid in a boundary-element model of "
        f"{anatomy.get(settings.anatomy, 'the FreeSurfer anatomy')} (three layers with EEG, "
        "otherwise one)"
    )
    return (
        f"{estimate}, {_ORIENTATIONS.get(settings.method, _WEIGHTED).format(settings)}, "
        f"on {model}. The noise covariance ({noise}) was shared by all of a "
        "session's runs; where it came from the baselines, cross-validation chose its estimator "
        "(Engemann and Gramfort, 2015)."
    )
