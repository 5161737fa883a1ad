"""What the report says about an analysis: its findings, what needs care, and its methods."""

from collections.abc import Iterator, Sequence

from chronnect.ieeg_network.compute.links import LinkRow
from chronnect.ieeg_network.report.figures import link_name
from chronnect.ieeg_network.report.findings import compared
from chronnect.ieeg_network.settings import IeegNetwork
from chronnect.ieeg_network.steps.details import Pool
from chronnect.ieeg_network.steps.pools import band_names
from chronnect.study.problems import counted, listed

HOW_TO_READ = [
    "No patient has every region implanted, so links are measured between each patient's channels "
    "and pooled by pair of regions. A link's strength is how much more often its channels are "
    "coupled beyond their surrogates in the response than in the baseline.",
    "A link that does not change with the stimulus is not found, however strong. Evoked responses, "
    "a shared reference and changes of power make links significant too, so read each one's "
    "verdict in the summary. A direction is one of prediction: a region that was not recorded may "
    "drive both ends.",
]

_NAMES = {
    "plv": "the phase-locking value (PLV) of zero-phase Butterworth bands of order 4",
    "dtf": "the squared directed transfer function (DTF)",
    "pdc": "squared partial directed coherence (PDC)",
}


def absences(settings: IeegNetwork, links: Sequence[LinkRow]) -> Iterator[str]:
    """What each measure did not find, among its increases and decreases."""
    for measure in settings.measures:
        own = [row for row in links if row.measure == measure and row.covered]
        found = {link_name(row) for row in own if row.significant}
        if rest := {link_name(row): row.n_subjects for row in own if link_name(row) not in found}:
            fewest, most = min(rest.values()), max(rest.values())
            patients = f"{fewest} to " * (fewest < most) + counted(most, "patient")
            yield (
                f"{measure.upper()} did not change significantly in these links: {listed(rest)}. "
                "With "
                f"{patients} to a link, a weak change is easily missed."
            )


def cautions(
    settings: IeegNetwork, links: Sequence[LinkRow], pools: Sequence[Pool]
) -> Iterator[str]:
    """What was left out, and what could make a result misleading."""
    yield from dict.fromkeys(_patient_cautions(pools))
    for measure in settings.measures:
        yield from _link_cautions(
            measure.upper(), [row for row in links if row.measure == measure], settings.alpha
        )
    if hollow := [
        p.details.subject for p in pools if p.details.is_oversampled and p.details.measure != "plv"
    ]:
        yield (
            f"The data of {listed(dict.fromkeys(hollow))} is low-passed far below its Nyquist "
            "frequency. An autoregressive model then fits the filter, and its test is less "
            "reliable. Set `clean.resample` to about 2.5 times the low-pass."
        )
    short = {
        band
        for pool in pools
        if pool.details.measure == "plv" and not pool.details.is_empty
        for band, low in zip(pool["band"], pool["low"], strict=True)
        if low * (pool["time"][-1] - pool["time"][0]) < 3
    }
    if short:
        yield (
            f"An epoch holds under three cycles of {listed(sorted(short))}, so PLV there is mostly "
            "an effect of its edges."
        )
    if settings.surrogates.kind == "baseline":
        yield (
            "Surrogates of the baseline find links in stationary data far more often than 5% of "
            "the time. The paper does not say how they reach an epoch's length; here, independent "
            "ones are joined."
        )


def _link_cautions(measure: str, links: Sequence[LinkRow], alpha: float) -> Iterator[str]:
    if absent := [link_name(row) for row in links if not row.covered]:
        yield (
            f"Not covered by any patient, and so neither present nor absent in {measure}: "
            f"{listed(absent)}."
        )
    covered = [row for row in links if row.covered]
    if weak := [link_name(row) for row in covered if row.smallest_p * len(covered) > alpha]:
        yield (
            f"Too few patients or surrogates for {measure} to survive the correction alone: "
            f"{listed(weak)}. Raise `surrogates.count`."
        )


def _patient_cautions(pools: Sequence[Pool]) -> Iterator[str]:
    for patient in (pool.details for pool in pools):
        if why := patient.uncovered or patient.exclusion_reason:
            scope = f" of {patient.measure.upper()}" if patient.regions else ""
            yield f"Patient {patient.subject} was left out{scope}, having {why}."
        if dependent := patient.dependent:
            yield (
                f"The model of patient {patient.subject} leaves out {listed(dependent)}: each "
                "is a sum of other channels."
            )


def methods(settings: IeegNetwork, pools: Sequence[Pool]) -> str:
    """A paragraph for a paper, from the settings that ran."""
    return " ".join([*_measuring(settings, pools), *_testing(settings)])


def _measuring(settings: IeegNetwork, pools: Sequence[Pool]) -> Iterator[str]:
    yield (
        "We estimated a group network of regions from the patients' channels, following Pidnebesna "
        "et al. (2022)."
    )
    if responsive := settings.responsive:
        yield (
            f"Channels were kept if their power from {responsive.band[0]:g} to "
            f"{responsive.band[1]:g} Hz rose above the baseline (Wilcoxon's test, false discovery "
            f"rate {responsive.alpha:g})."
        )
    else:
        yield "Unlike in that study, channels were not selected by their response."
    yield (
        f"Patients needed channels in at least {counted(settings.min_regions, 'region')} to be "
        "included."
    )
    evoked = (
        "had each condition's average response subtracted, " if settings.subtract_evoked else ""
    )
    yield (
        f"Channels {evoked}were divided by their baseline's standard deviation, and were "
        "differenced."
    )
    named = (f"{low:g} to {high:g} Hz" for low, high in sorted(settings.bands.values()))
    bands = listed(named, 50) or listed(band_names(pools))
    yield (
        f"Coupling was measured at {bands} by "
        f"{'; and '.join(_NAMES[measure] for measure in settings.measures)}."
    )
    if settings.measures != ["plv"]:
        model = settings.dtf
        reading = (
            "to each filtered band"
            if model.model == "filtered"
            else (
                "to the broadband signal and read within each band (the original method fits each "
                "filtered band)"
            )
        )
        yield (
            f"Autoregressive models of order {model.order} were fitted in windows of "
            f"{model.window:g} s every {model.step:g} s, {reading}."
        )
    if not settings.shared_contacts:
        yield "Pairs of channels that share a contact were left out."


def _testing(settings: IeegNetwork) -> Iterator[str]:
    origin = (
        "the whole epoch, and not of the baseline as in the original method"
        if settings.surrogates.kind == "epoch"
        else "the baseline, joined to the epoch's length "
    )
    yield (
        f"Each patient had {settings.surrogates.count} multivariate Fourier surrogates of "
        f"{origin}. A value counted as coupled if it exceeded {100 * settings.percentile:g}% of "
        "the values of the data and its surrogates together. A link's strength was how much "
        f"larger the share of coupled values was {compared(settings.periods())}. It was tested "
        f"against {settings.draws:,} random choices of the data or one surrogate from each "
        "patient, with the correction of Hochberg (1988) over each measure's covered links, at "
        f"{settings.alpha:g}. Increases and decreases were two one-sided families, each at that "
        "level."
    )
    if settings.checks:
        yield (
            "A significant link counted as robust if it stayed significant "
            "without correction whichever patient was left out, and if the imaginary "
            "cross-spectrum changed the same way once the evoked responses were subtracted "
            "(Hann windows "
            "of up to 0.25 s, 199 sign flips of trials, Stouffer's sum over patients), under each "
            "of four normalisations by the channels' power and with Hochberg's correction over "
            "the significant links. A directed link also had to agree with the phase slope of that "
            "change."
        )
