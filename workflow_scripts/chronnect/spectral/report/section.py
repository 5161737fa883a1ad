"""An analysis's section of the report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from chronnect.results.arrays import load_arrays
from chronnect.results.figures import Gallery, shortened
from chronnect.results.places import Places
from chronnect.results.sections import Part, Picture, Section
from chronnect.results.tables import load_table
from chronnect.results.writing import load_json
from chronnect.spectral.compute.parameters import WHOLE
from chronnect.spectral.compute.subjects import matrices_of
from chronnect.spectral.report import figures, text
from chronnect.spectral.report.findings import NOUNS
from chronnect.spectral.settings import Spectral
from chronnect.spectral.steps.gathering import Shelf
from chronnect.spectral.steps.tables import EdgeRow
from chronnect.stats.designs import Effect, contrasts_of, effects_of
from chronnect.stats.effects import ByCondition
from chronnect.stats.means import finite_mean
from chronnect.study.jobs import SectionJob
from chronnect.study.problems import counted

_MOST_ROWS, _MOST_CONDITIONS, _MOST_MAPS = 4, 4, 9


class ResultFiles(NamedTuple):
    """The inputs of the rule `spectral_section`."""

    edges: str
    measures: Sequence[str]
    places: str


def describe_analysis(job: SectionJob[Spectral], files: ResultFiles, gallery: Gallery) -> Section:
    """Draw the figures, and set them among the text."""
    shelf, places = Shelf(files.measures), load_json(files.places, Places)
    significant = load_table(files.edges, EdgeRow, only="significant")
    parts = [Part("How to read this", text.HOW_TO_READ)]
    for measure in job.settings.measures:
        shown = _Measure(
            measure, shelf, [row for row in significant if row.measure == measure], job
        )
        pictures = [shown.matrices(gallery), *shown.maps(places, gallery), shown.spectra(gallery)]
        parts.append(Part(NOUNS[measure], [text.MEANINGS[measure]], pictures=pictures))
    parts.append(Part("Methods", text.methods(job.settings, shelf)))
    subtitle = f"Spectral connectivity, {counted(len(shelf.subjects), 'subject')}"
    return Section(job.name, subtitle, [], list(text.cautions(job.settings, shelf)), parts)


@dataclass(frozen=True)
class _Measure:
    name: str
    shelf: Shelf
    significant: list[EdgeRow]
    job: SectionJob[Spectral]

    @cached_property
    def parts(self) -> list[tuple[str, str]]:
        return list(product(self.shelf.bands, self.shelf.windows))

    @cached_property
    def pairs(self) -> dict[tuple[str | None, str | None], int]:
        return {pair: at for at, pair in enumerate(combinations(self.shelf.nodes, 2))}

    @cached_property
    def values(self) -> ByCondition:
        """(subjects, parts, edges)."""
        edges = self.shelf.edges(self.name)
        names = dict.fromkeys([*self.job.design.conditions, *edges])
        return {name: edges[name].reshape(len(edges[name]), len(self.parts), -1) for name in names}

    def matrices(self, gallery: Gallery) -> Picture:
        found = [self.parts.index((row.band, row.window)) for row in self.significant]
        rows = sorted(list(dict.fromkeys([*found, *range(len(self.parts))]))[:_MOST_ROWS])

        def matrix(values: np.ndarray) -> np.ndarray:
            return matrices_of(finite_mean(values[:, rows]), len(self.shelf.nodes), self.name)

        means = {name: matrix(own) for name, own in list(self.values.items())[:_MOST_CONDITIONS]}
        contrasts = [
            (own.name, matrix(own.per_subject(self.values)))
            for own in contrasts_of(self.job.design)[:1]
        ]
        titles = [_title(*self.parts[row]) for row in rows]
        figure = figures.matrices_figure(
            means, next(iter(contrasts), None), titles, self.shelf.nodes, self.name
        )
        caption = (
            "The subjects' mean in each condition" + ", and its contrast" * bool(contrasts) + "."
        )
        caption += " It is positive where the row's node leads the column's." * (
            self.name == "trgc"
        )
        is_cut = len(rows) < len(self.parts) or len(means) < len(self.values)
        return gallery.add(
            f"{self.name}_matrices", figure, caption + " connectivity.nc has the rest." * is_cut
        )

    def maps(self, places: Places, gallery: Gallery) -> Iterator[Picture]:
        panels: dict[str, list[EdgeRow]] = {}
        for row in sorted(self.significant, key=lambda row: row.p_corrected):
            panels.setdefault(
                f"{shortened(row.effect, 36)}\n{_title(row.band, row.window)}", []
            ).append(row)
        if shown := dict(list(panels.items())[:_MOST_MAPS]):
            directed = [row for rows in shown.values() for row in rows] * (self.name == "trgc")
            yield gallery.add(
                f"{self.name}_edges",
                figures.edges_figure(
                    shown, self.shelf.nodes, places, {row: self._leader(row) for row in directed}
                ),
                f"The significant edges, at most {figures.MOST_LINKS} in a panel, each as wide as "
                "its statistic. Orange is more coupling in the first condition or group, and blue "
                "less." + " An arrow starts at the node that leads." * bool(directed),
            ).showing([self.name])

    def _leader(self, row: EdgeRow) -> int:
        """As in the findings: whoever leads in the condition or group with the largest value."""
        part, edge = self.parts.index((row.band, row.window)), self.pairs[row.source, row.target]
        values = {name: own[:, part, edge] for name, own in self.values.items()}
        effect = self._effects.get(row.effect) or Effect(row.effect, {row.effect: 1})
        parts = effect.clearest(values).parts(values).ravel()
        return 1 if parts[np.nanargmax(np.abs(parts))] > 0 else -1

    @cached_property
    def _effects(self) -> dict[str, Effect]:
        design = replace(self.job.design, subjects=[own.subject for own in self.shelf.subjects])
        return {effect.name: effect for effect in effects_of(design, list(self.values))}

    def spectra(self, gallery: Gallery) -> Picture:
        """Of the clearest edge; or, if none is significant, of the strongest."""
        sizes = np.nan_to_num(np.abs(finite_mean(np.concatenate(list(self.values.values())))))
        part, edge = divmod(int(sizes.argmax()), len(self.pairs))
        if best := max(
            self.significant, key=lambda row: (-row.p_corrected, abs(row.t)), default=None
        ):
            part, edge = (
                self.parts.index((best.band, best.window)),
                self.pairs[best.source, best.target],
            )
        (band, window), ends = self.parts[part], list(map(str, list(self.pairs)[edge]))
        frequencies, curves = self._curves(self.shelf.windows.index(window), edge, ends)
        link = (" to " if self.name == "trgc" else " with ").join(map(shortened, ends))
        link += f"\n(below 0, {shortened(ends[1])} leads)" * (self.name == "trgc")
        titles = [f"{self.name}, {link}", *(f"Power in {shortened(name)} (dB)" for name in ends)]
        panels = {
            title: {name: own[:, at] for name, own in curves.items()}
            for at, title in enumerate(titles)
        }
        return gallery.add(
            f"{self.name}_spectra",
            figures.spectra_figure(frequencies, panels, self.job.settings.bands[band]),
            f"The {'clearest significant' if best else 'strongest'} edge against frequency, and "
            "the power of its two nodes: the subjects' mean and its standard error. The band "
            f"{band} is shaded.",
        )

    def _curves(
        self, window: int, edge: int, ends: Sequence[str]
    ) -> tuple[np.ndarray, ByCondition]:
        """(subjects, the measure and each end's power, the first subject's frequencies)."""
        curves: dict[str, list[list[np.ndarray]]] = {name: [] for name in self.values}
        shared = np.empty(0)
        for own in (own for own in self.shelf.subjects if set(ends) <= set(own.nodes)):
            file = self.shelf.files(own, self.name)[0]
            stored = load_arrays(file, [f"frequency_{window}", f"power_{window}"])
            frequencies = stored[f"frequency_{window}"]
            shared = shared if len(shared) else frequencies
            power = 10 * np.log10(
                stored[f"power_{window}"][..., list(map(own.nodes.index, ends))].clip(1e-300)
            )
            values = self.shelf.of_subject(own, self.name, file, f"value_{window}")[..., edge]
            for name, coupling, levels in zip(own.conditions, values, power, strict=True):
                curves[name].append(
                    [np.interp(shared, frequencies, curve) for curve in (coupling, *levels.T)]
                )
        return shared, {name: np.array(own) for name, own in curves.items() if own}


def _title(band: str, window: str) -> str:
    return band if window == WHOLE else f"{band}, {window}"
