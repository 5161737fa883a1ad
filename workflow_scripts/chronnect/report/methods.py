"""One methods text for the whole study, from recording to statistics, and what it cites."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from chronnect.report.gathering import is_of_dataset, planted, sections_by_folder
from chronnect.results.sections import Section
from chronnect.results.writing import save_text
from chronnect.study.dataset_jobs import ReportJob
from chronnect.study.provenance import versions

HEADING = "Methods"
LEFT_TO_THE_AUTHORS = (
    "COBIDAS-MEEG also asks for what no recording tells, so add: the participants' demographics, "
    "inclusion criteria and consent; how the sample size was chosen; the task; and the amplifier, "
    "cap or scanner with its online reference and filters."
)


class Passage(NamedTuple):
    """Paragraphs under a heading."""

    heading: str
    paragraphs: list[str]


class Reference(NamedTuple):
    """An entry of methods.bib."""

    bibtex: str
    fields: dict[str, str]

    def is_cited_in(self, text: str) -> bool:
        """By its first author and its year, as in `Maris and Oostenveld, 2007`."""
        author = re.escape(self.fields["author"].partition(",")[0])
        return bool(re.search(rf"{author}( et al\.| and \w+)?,? \(?{self.fields['year']}", text))

    def in_words(self) -> str:
        """As a list of references has it."""
        own = {key: re.sub("[{}]", "", value) for key, value in self.fields.items()}
        authors = own["author"].replace(" and others", " et al.").replace(" and ", ", ")
        place = ":".join(own[key] for key in ("volume", "pages") if key in own).replace("--", "-")
        return f"{authors} ({own['year']}). {own['title']}. {own['journal']} {place}."


def save_methods(text: str, references: str, sections: Sequence[str], job: ReportJob) -> None:
    """Write the text as Markdown, and its references as BibTeX."""
    own = list(passages(sections_by_folder(sections), job))
    save_text(text, as_markdown(own))
    save_text(references, as_bibtex(own))


def passages(sections: Mapping[Path, Section], job: ReportJob) -> Iterator[Passage]:
    """Each dataset's, followed by those of its analyses; and then the software."""
    analyses = {own.title: own for folder, own in sections.items() if not is_of_dataset(folder)}
    dataset_of, truth_of = job.datasets, planted(job)
    for section in (own for folder, own in sections.items() if is_of_dataset(folder)):
        dataset = section.title.removeprefix("Dataset ")
        truths = {truth_of[name] for name in truth_of if dataset_of[name] == dataset}
        simulated = [f"These data were simulated. {truth}" for truth in truths]
        yield Passage(f"Data and preprocessing: {dataset}", simulated + _paragraphs(section))
        for name in (name for name in analyses if dataset_of[name] == dataset):
            yield Passage(
                f"{analyses[name].subtitle.partition(',')[0]}: {name}", _paragraphs(analyses[name])
            )
    used = versions()
    software = (
        f"All analyses were run with chronnect {used['chronnect']} (random seed {job.seed}), a "
        f"Snakemake workflow (Mölder et al., 2021), under Python {used['python']} with MNE-Python "
        f"{used['mne']}, NumPy {used['numpy']} and SciPy {used['scipy']}."
    )
    yield Passage("Software", [software])


def library() -> list[Reference]:
    """Every work that a methods text can cite."""
    entries = Path(__file__).with_suffix(".bib").read_text("utf-8").strip().split("\n\n")
    return [
        Reference(entry, dict(re.findall(r"^  (\w+) = {(.*)},$", entry, re.M))) for entry in entries
    ]


def cited(own: Sequence[Passage]) -> list[Reference]:
    """The works that some passages cite."""
    text = " ".join(paragraph for passage in own for paragraph in passage.paragraphs)
    return [reference for reference in library() if reference.is_cited_in(text)]


def as_bibtex(own: Sequence[Passage]) -> str:
    """The entries of the works that they cite."""
    return "".join(f"{reference.bibtex}\n\n" for reference in cited(own))


def as_markdown(own: Sequence[Passage]) -> str:
    """The text, with its references."""
    references = Passage("References", [reference.in_words() for reference in cited(own)])
    blocks = ("\n\n".join([f"## {heading}", *text]) for heading, text in (*own, references))
    return "\n\n".join([f"# {HEADING}", *blocks]) + "\n"


def _paragraphs(section: Section) -> list[str]:
    return [
        text
        for part in section.parts
        if part.heading == HEADING
        for text in part.paragraphs
        if text
    ]
