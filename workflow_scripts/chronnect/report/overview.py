"""The report's first picture: who leads whom and when, in each analysis."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from chronnect.report.subject_values import draw_values
from chronnect.results.figures import DECREASE, INCREASE, NEUTRAL, Gallery, shortened
from chronnect.results.findings import VERDICTS, Conclusion, Finding
from chronnect.results.maps import Link, draw_links
from chronnect.results.places import Places
from chronnect.results.sections import Part, Section
from chronnect.study.dataset_jobs import OverviewJob

_MOST_PANELS, _MOST_LINKS, _MOST_LABELS = 12, 25, 5
_CAPTION = (
    "Each analysis's clearest finding for each pair. An arrow starts at the region that leads; its "
    "label gives the lag, and the band or the time at which it is clearest. First and second are a "
    "contrast's conditions or groups. An analysis without links shows each subject's value."
)
_KEYS: dict[str, tuple[str, Literal["-", "--"]]] = {
    "Robust: coupled, or more in the first": (INCREASE, "-"),
    "Robust: more in the second": (DECREASE, "-"),
    "Ambiguous or unchecked": (NEUTRAL, "--"),
}


def describe_overview(
    findings: Mapping[str, Sequence[Finding]],
    places: Sequence[Places],
    job: OverviewJob,
    gallery: Gallery,
) -> Section:
    """A panel for each analysis that has something to draw. `places` has one for each."""
    every = [
        (name, findings.get(name, []), own, rois)
        for (name, rois), own in zip(job.analyses, places, strict=True)
    ]
    drawable = [own for own in every if any(one.conclusion.source or one.values for one in own[1])]
    # Where nothing was found, the picture still shows between which regions it was sought.
    panels = drawable[:_MOST_PANELS] or [own for own in every if len(own[3]) > 1][:3]
    if not panels:
        return Section("Overview", "", [], [], [])
    columns = len(panels) if len(panels) <= 6 else math.ceil(len(panels) / 2)
    rows, side = math.ceil(len(panels) / columns), 3 if columns <= 3 else 2.3
    figure = Figure(figsize=(max(7, side * columns), (side + 0.1) * rows + 0.35))
    for at, (name, found, own, rois) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, at)
        axes.set_title(shortened(name, 28) + ": nothing significant" * (not found), weight="bold")
        _draw(axes, found, own, rois)
    keys = [
        Line2D([], [], color=colour, linestyle=line, label=label)
        for label, (colour, line) in _KEYS.items()
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, fontsize=7.5)
    return Section(
        "Overview", "", [], [], [Part("", pictures=[gallery.add("overview", figure, _CAPTION)])]
    )


def _draw(axes: Axes, findings: Sequence[Finding], places: Places, rois: Sequence[str]) -> None:
    pairs = clearest_by_pair([own.conclusion for own in findings])[:_MOST_LINKS]
    # A doubtful change within a region would only crowd the links between regions.
    pairs = [own for own in pairs if own.source != own.target or own.verdict == "robust"] or pairs
    if not pairs and (values := next((own.values for own in findings if own.values), None)):
        draw_values(axes, values)
        axes.set_box_aspect(1.5)
        axes.update_datalim([(0, 0)])  # Without zero, any spread would fill the panel.
        axes.margins(y=0.15)
        return
    links = [_link(own, is_labelled=len(pairs) <= _MOST_LABELS or own.directed) for own in pairs]
    links = [link._replace(label=link.label * (at < _MOST_LABELS)) for at, link in enumerate(links)]
    if len(links) > 1 and len({link.label for link in links if link.label}) == 1:
        shared = next(link.label for link in links if link.label).replace("\n", " ")
        if all(link.label or link.is_dashed for link in links):  # Said once, it hides no link.
            axes.text(0, -1.2, f"Robust links: {shared}", ha="center", va="center", fontsize=8)
            links = [link._replace(label="") for link in links]
    ends = [name for link in links for name in link[:2]] or [
        str(own.conclusion.source) for own in findings
    ]
    nodes = rois if set(ends) <= set(rois) else list(dict.fromkeys(ends))
    draw_links(axes, places, nodes, links[::-1])


def clearest_by_pair(findings: Sequence[Conclusion]) -> list[Conclusion]:
    """The best verdict, then a direction, then the smallest p. Opposite robust leads both stay."""
    kept: dict[frozenset[str], list[Conclusion]] = {}
    ranked = sorted(
        findings, key=lambda own: (VERDICTS.index(own.verdict), not own.directed, own.p_corrected)
    )
    for own in (own for own in ranked if own.source and own.target):
        earlier = kept.setdefault(frozenset([str(own.source), str(own.target)]), [])
        is_other_way = (
            own.directed
            and own.verdict == "robust"
            and all(one.source != own.source for one in earlier)
        )
        earlier += [own] * (not earlier or is_other_way)
    return [own for pair in kept.values() for own in pair]


def _link(finding: Conclusion, is_labelled: bool) -> Link:
    is_robust = finding.verdict == "robust"
    colour = (INCREASE if finding.sign > 0 else DECREASE) if is_robust else NEUTRAL
    said = [f"by {1000 * finding.lag:.3g} ms"] if math.isfinite(finding.lag) else []
    said += [f"at {1000 * finding.time:.0f} ms"] if math.isfinite(finding.time) else []
    said += [shortened(finding.part, 16)] if finding.part else []
    ends = str(finding.source), str(finding.target)
    return Link(
        *ends,
        finding.directed,
        colour,
        2 if is_robust else 1,
        not is_robust,
        "\n".join(said) * (is_labelled and is_robust),
    )
