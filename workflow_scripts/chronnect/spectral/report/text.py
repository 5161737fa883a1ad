"""What needs care in an analysis, and its methods."""

from collections.abc import Iterator

from chronnect.spectral.compute.parameters import (
    COMPONENTS,
    GRANGER_LAGS,
    MULTIVARIATE,
    SEE_LEAKAGE,
)
from chronnect.spectral.plan.limits import doubts
from chronnect.spectral.settings import Spectral
from chronnect.spectral.steps.gathering import Shelf
from chronnect.study.problems import in_words, listed

HOW_TO_READ = [
    "Each measure asks how consistently two nodes' phases are related across segments. Coherence "
    "and PLV also count what reaches both nodes at once, such as leakage. The others count only "
    "what has a lag, but leakage can still copy a true coupling into neighbouring edges."
]
MEANINGS = {
    "coherence": "The magnitude of the normalised cross-spectrum, from 0 to 1.",
    "plv": (
        "The phase-locking value: how alike the phase difference is across segments, from 0 to 1."
    ),
    "imcoh": "The absolute imaginary part of the normalised cross-spectrum, from 0 to 1.",
    "wpli": "The debiased squared weighted phase-lag index: how consistently one node's phase is "
    "ahead of the other's. It is 0 on average without coupling, and at most 1.",
    "mim": "The multivariate interaction measure: the squared imaginary coherency, summed over "
    "the components of two regions. Few segments make it larger.",
    "trgc": "How much better one node predicts the other than the other way round, minus the same "
    "with time reversed. Reversal removes what a difference in noise would contribute.",
}
_MEASURES = {
    "coherence": "coherence",
    "plv": "the phase-locking value (Lachaux et al., 1999)",
    "imcoh": "the absolute imaginary part of coherency (Nolte et al., 2004)",
    "wpli": "the debiased squared weighted phase-lag index (wPLI; Vinck et al., 2011)",
    "mim": "the multivariate interaction measure (Ewald et al., 2012)",
    "trgc": (
        "time-reversed net spectral Granger causality (Barnett and Seth, 2015; Winkler et al., "
        "2016)"
    ),
}


def cautions(settings: Spectral, shelf: Shelf) -> Iterator[str]:
    """Who and what was left out, and what is little enough to be doubted."""
    for own in (own for own in shelf.everyone if own.exclusion_reason):
        yield f"Subject {own.subject} was left out, having {own.exclusion_reason}."
    if lacking := [own.subject for own in shelf.subjects if len(own.nodes) < len(shelf.nodes)]:
        yield (
            f"Some nodes are lacking for {listed(lacking)}. Each edge is tested in those who have "
            "it."
        )
    segments = {own.subject: own.segments for own in shelf.subjects}
    rank = min(own.rank for own in shelf.subjects)
    yield from doubts(
        settings.bands, dict(shelf.subjects[0].seconds), segments, len(shelf.nodes), rank
    )


def methods(settings: Spectral, shelf: Shelf) -> list[str]:
    """Paragraphs for a paper, from the settings that ran."""
    return [" ".join(_estimation(settings, shelf)), " ".join(_testing(settings))]


def _estimation(settings: Spectral, shelf: Shelf) -> Iterator[str]:
    first, counts = shelf.subjects[0], sorted({own.segments for own in shelf.subjects})
    nodes = in_words(shelf.nodes) if len(shelf.nodes) <= 8 else f"{len(shelf.nodes)} nodes"
    yield (
        "Following Pellegrini et al. (2023), we computed "
        f"{in_words(_MEASURES[name] for name in settings.measures)} between "
        f"{'all pairs of ' * (len(shelf.nodes) > 2)}{nodes}."
    )
    if first.has_components and set(settings.measures) & set(MULTIVARIATE):
        yield (
            f"For the multivariate measures, each region was represented by its first {COMPONENTS} "
            "principal components, computed over all conditions together."
        )
    if first.has_components and set(settings.measures) - set(MULTIVARIATE):
        mean = (
            "the mean of its sources, with signs flipped to a common orientation"
            if first.on_cortex
            else "the mean of its channels"
        )
        yield f"For the bivariate measures, each region was represented by {mean}."
    amount = f"{counts[0]}" + f" to {counts[-1]}" * (len(counts) > 1)
    yield (
        f"Each subject's conditions were cut to equal numbers of epochs ({amount} each), spread "
        "evenly over the recording."
    )
    if first.has_evoked:
        yield "The average response to each condition and event was subtracted from its trials."
    taper = (
        f"Slepian tapers with a bandwidth of {settings.multitaper:g} Hz"
        if settings.multitaper
        else "a Hann taper"
    )
    windows = in_words(f"{start:g} to {stop:g} s" for start, stop in settings.windows.values())
    span = f"the windows {windows}" if windows else f"each epoch of {first.seconds[0][1]:.3g} s"
    bands = in_words(
        f"{name} ({low:g} to {high:g} Hz)" for name, (low, high) in settings.bands.items()
    )
    yield (
        f"Spectra were estimated in {span} by the Fourier transform under {taper}. Each measure "
        f"was computed per frequency and averaged within {bands}."
    )
    if "trgc" in settings.measures:
        yield (
            f"Granger causality came from a model of each pair with up to {GRANGER_LAGS} lags, "
            "fitted to the whole cross-spectrum. Data sampled at 200 Hz or more were first "
            "band-limited to the equivalent of about 100 Hz, or as far as the bands allowed."
        )


def _testing(settings: Spectral) -> Iterator[str]:
    if (count := settings.surrogate_count()) and set(settings.measures) - {"trgc"}:
        yield (
            f"In each condition, the undirected measures were compared with {count} surrogates per "
            "subject, in which each node's epochs were re-paired while keeping their amplitudes. "
            "The null distribution drew one of each subject's data and surrogates "
            f"{settings.permutations:,} times (one-sided)."
        )
    if "trgc" in settings.measures and (count or not any(settings.named_conditions().values())):
        yield (
            "In each condition, Granger causality was tested against zero by flipping the "
            "subjects' signs (two-sided)."
        )
    yield (
        "P-values were corrected over edges, bands and windows by the largest statistic of each "
        "permutation (Nichols and Holmes, 2002)."
        if settings.correction == "maximum"
        else "P-values were corrected over edges, bands and windows by the network-based "
        "statistic (Zalesky et al., 2010; "
        f"edge threshold p < {settings.network_alpha:g}, summed statistic), which tests each "
        "network as a whole."
    )
    if settings.checks and set(settings.measures) & set(SEE_LEAKAGE):
        yield (
            "An effect in a measure that leakage can produce counted as robust only if the wPLI "
            "showed it too."
        )
    if settings.checks and any(settings.named_conditions().values()):
        yield (
            "A difference between conditions counted as robust only if it remained when all "
            "conditions were given a common real cross-spectrum, which matches them in power and "
            "in zero-lag mixing."
        )
    if settings.checks and "trgc" in settings.measures:
        yield (
            "Granger causality counted as robust only in a band whose own imaginary cross-spectrum "
            "exceeded zero over the subjects, and between subjects only if it remained with the "
            "sampling rate as a covariate."
        )
