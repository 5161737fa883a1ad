"""A finished run's findings, tables, arrays and figures."""

import base64
import html
import json
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr
from msgspec import Struct
from msgspec.structs import fields

from chronnect.notebook.redrawing import redrawn
from chronnect.results.findings import CheckRow, FindingRow, ValueRow
from chronnect.study.names import slug
from chronnect.study.problems import InputError, counted, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A label such as 01 or NA is text, whatever it looks like.
_LABELS = (
    "analysis",
    "subject",
    "condition",
    "effect",
    "source",
    "target",
    "roi_x",
    "roi_y",
    "node_a",
    "node_b",
    "sensor",
    "channel",
    "region",
    "grid",
    "band",
    "part",
    "level",
    "cautions",
)
UNFINISHED = ".unfinished"
"""Lies in the output folder while a call of `analyse` has not succeeded."""

_MOST_SHOWN = 20
_NO_VERDICTS = (
    "These results were written by chronnect 0.1.0, which made no findings and no checks. Their "
    "tables and arrays open; run the study again for verdicts."
)


def load(output: str | Path = "results") -> "Results":
    """Open the `output` folder of any finished run."""
    folder = Path(output).expanduser().absolute()
    if not (record := folder / "provenance.json").is_file():
        raise InputError(
            f"{folder} holds no finished run, having no provenance.json. Name the study's `output` "
            "folder, or finish its run."
        )
    if (mark := folder / UNFINISHED).exists() and mark.stat().st_mtime >= record.stat().st_mtime:
        warnings.warn(
            f"The last call of analyse into {folder} did not finish. These are the results of an "
            "earlier one.",
            stacklevel=2,
        )
    return Results(folder, tuple(json.loads(record.read_text("utf-8"))["analyses"]))


@dataclass(frozen=True)
class Results:
    """The results of a study. `results["name"]` gives those of one of its analyses."""

    folder: Path
    analyses: tuple[str, ...]

    def __getitem__(self, name: str) -> "Results":
        if name not in self.analyses:
            raise KeyError(unknown("analysis", name, self.analyses))
        return Results(self.folder, (name,))

    def __iter__(self) -> Iterator[str]:
        return iter(self.analyses)

    @property
    def findings(self) -> pd.DataFrame:
        """A row for each significant result, with its verdict."""
        return self._of_study("findings.tsv", FindingRow)

    @property
    def checks(self) -> pd.DataFrame:
        """A row for each check of each finding."""
        return self._of_study("checks.tsv", CheckRow)

    @property
    def subject_values(self) -> pd.DataFrame:
        """Each subject's value in each finding that has them."""
        return self._of_study("subject_values.tsv", ValueRow)

    @property
    def report(self) -> Path:
        """The report's file."""
        return self.folder / "report.html"

    @property
    def figures(self) -> list[str]:
        """The names that `figure` takes."""
        return list(self._pictures())

    def table(self, name: str) -> pd.DataFrame:
        """One of an analysis's tables, such as `clusters`."""
        return _read_table(_one("table", name.removesuffix(".tsv"), self._files("*.tsv")))

    def array(self, name: str) -> xr.Dataset:
        """One of an analysis's arrays, such as `ttm_main`, read whole."""
        return xr.load_dataset(_one("array", name.removesuffix(".nc"), self._files("*.nc")))

    def figure(self, name: str) -> "Figure":
        """A figure of the report, drawn again as a matplotlib figure that you can restyle."""
        return redrawn(_one("figure", name, self._pictures()))

    def __repr__(self) -> str:
        return "\n".join(
            [
                self._heading(),
                *(
                    f"  {row.analysis}, {row.verdict}: {row.headline} ({row.measure})"
                    for row in self._shown().itertuples()
                ),
            ]
        )

    def _repr_html_(self) -> str:
        parts = [f"<p>{html.escape(self._heading())}</p>"]
        if (overview := self.folder / "figures" / "overview.png").is_file():
            picture = base64.b64encode(overview.read_bytes()).decode()
            look = 'alt="Who leads whom" style="max-height: 22em"'
            parts.append(f'<img src="data:image/png;base64,{picture}" {look}>')
        if len(shown := self._shown()):
            with pd.option_context("display.max_colwidth", None):
                parts.append(
                    shown.to_html(index=False, justify="left", float_format="{:.2g}".format)
                )
        return "".join(parts)

    def _heading(self) -> str:
        if not (self.folder / "findings.tsv").is_file():
            return f"Results in {self.folder}. {_NO_VERDICTS}"
        verdicts = self.findings.verdict
        return (
            f"Results of {', '.join(self.analyses) or 'no analysis'}: "
            f"{counted(len(verdicts), 'finding')}, {(verdicts == 'robust').sum()} robust. The "
            f"report is {self.report}"
        )

    def _shown(self) -> pd.DataFrame:
        columns = ["analysis", "verdict", "headline", "measure", "p_corrected", "cautions"]
        if not (self.folder / "findings.tsv").is_file():
            return pd.DataFrame(columns=columns)
        return self.findings[columns].drop_duplicates(columns[:4]).head(_MOST_SHOWN).fillna("")

    def _of_study(self, name: str, row: type[Struct]) -> pd.DataFrame:
        if not (self.folder / name).is_file():
            warnings.warn(_NO_VERDICTS, stacklevel=3)
            return pd.DataFrame(columns=[column.name for column in fields(row)])
        table = _read_table(self.folder / name)
        return table[table.analysis.isin(self.analyses)].reset_index(drop=True)

    def _files(self, pattern: str) -> dict[str, list[Path]]:
        files: dict[str, list[Path]] = {}
        for name in self.analyses:
            for path in sorted((self.folder / "analyses" / slug(name)).glob(pattern)):
                files.setdefault(path.stem, []).append(path)
        return files

    def _pictures(self) -> dict[str, list[Path]]:
        overview = {path.stem: [path] for path in self.folder.glob("figures/*.png")}
        return overview | self._files("*_figures/*.png")


def _one(kind: str, name: str, files: Mapping[str, list[Path]]) -> Path:
    if name not in files:
        raise InputError(unknown(kind, name, files))
    if len(files[name]) > 1:
        call = f'results["name"].{kind}("{name}")'
        raise InputError(f"Several analyses have the {kind} '{name}'. Choose one: {call}.")
    return files[name][0]


def _read_table(path: Path) -> pd.DataFrame:
    table = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(_LABELS, str), keep_default_na=False, na_values=["n/a"]
    )
    return table.replace(r"^'(?=[=+@\t\r-])", "", regex=True)
