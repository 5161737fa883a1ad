"""One subject's files of one measure: its values, and batches of their surrogates."""

from functools import partial
from pathlib import Path

import numpy as np

from chronnect.results.arrays import Variable, load_arrays, load_details, save_arrays
from chronnect.spectral.compute.parameters import Ranges, bins_of
from chronnect.spectral.compute.spectra import power_of
from chronnect.spectral.compute.subjects import surrogates_of, values_of
from chronnect.spectral.plan.jobs import MeasureJob, SurrogatesJob
from chronnect.spectral.steps.details import MeasureDetails, SpectraDetails
from chronnect.spectral.steps.spectra import load_dependence, load_spectra
from chronnect.study.problems import InputError
from chronnect.study.seeds import seed_for

_SHOWN_HZ = 1, 40


def save_measure(path: str | Path, spectra: str, job: MeasureJob) -> None:
    """Write each window's values by frequency and by band, with the nodes' power."""
    details, variables = load_details(spectra, SpectraDetails), dict[str, Variable]()
    by_band: dict[str, list[np.ndarray]] = {"value": [], "matched": [], "lagged": [], "power": []}
    for window in range(len(details.seconds)):
        frequencies, bands = _bins(spectra, window, job.bands)
        shown = np.unique(np.concatenate([bins_of(frequencies[:-1], _SHOWN_HZ), *bands]))
        load, conditions = partial(load_spectra, spectra, window, job.measure), details.conditions
        found = values_of(load, conditions, job.measure, bands, shown, job.checks)
        power = np.array([power_of(load(name)) for name in conditions])
        axis = f"frequency_{window}"
        variables |= {
            axis: Variable((axis,), frequencies[shown], "Hz"),
            f"value_{window}": Variable(("condition", axis, "edge"), found.by_frequency, "1"),
            f"power_{window}": Variable(("condition", axis, "node"), power[:, shown]),
        }
        in_bands = np.stack([power[:, own].mean(axis=1) for own in bands], axis=1)
        for values, own in zip(
            by_band.values(), (found.by_band, found.matched, found.lagged, in_bands), strict=True
        ):
            values.append(own)
    for name, values in by_band.items() if details.conditions else ():
        axes = "condition", "band", "window", "node" if name == "power" else "edge"
        variables[name] = Variable(axes, np.stack(values, axis=2))
    save_arrays(
        path, variables, {}, MeasureDetails(job.measure, [name for name, _ in job.bands], details)
    )


def save_surrogates(path: str | Path, spectra: str, job: SurrogatesJob) -> None:
    """Write (condition, surrogate, band, window, edge)."""
    details, windows = load_details(spectra, SpectraDetails), []
    for window in range(len(details.seconds)):
        _, bands = _bins(spectra, window, job.bands)
        each = (
            surrogates_of(
                load_spectra(spectra, window, job.measure, name),
                load_dependence(spectra, name),
                job.measure,
                bands,
                seed_for(job.seed, name),
                job.numbers,
            )
            for name in details.conditions
        )
        windows.append(np.array(list(map(list, each)), np.float32))
    axes = "condition", "surrogate", "band", "window", "edge"
    variables = {"value": Variable(axes, np.stack(windows, axis=3), "1")} if windows else {}
    save_arrays(
        path, variables, {}, MeasureDetails(job.measure, [name for name, _ in job.bands], details)
    )


def _bins(spectra: str, window: int, bands: Ranges) -> tuple[np.ndarray, list[np.ndarray]]:
    (frequencies,) = load_arrays(spectra, [f"frequency_{window}"]).values()
    for name, edges in bands:
        if not len(bins_of(frequencies, edges)):
            raise InputError(
                f"The frequencies of {spectra} lie {frequencies[1]:.3g} Hz apart, and none is in "
                f"the band '{name}'. Widen the band, or the window."
            )
    return frequencies, [bins_of(frequencies, edges) for _, edges in bands]
