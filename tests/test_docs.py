import re
import shlex

import pytest
import yaml
from snakemake.cli import get_argument_parser

from chronnect.cli import snakemake_command
from chronnect.reference import settings_reference
from chronnect.simulate.recordings import SCENARIOS
from lab import ROOT
from manual import PAGES, blocks


def test_the_settings_reference_is_current():
    stored = (ROOT / "docs/settings.md").read_text("utf-8")
    assert stored == settings_reference(), "Run `make format`."


def test_every_scenario_is_described():
    page = (ROOT / "docs/simulations.md").read_text("utf-8")
    assert [name for name in SCENARIOS if f"`{name}`" not in page] == []


@pytest.mark.parametrize("code", [pytest.param(code, id=page) for page, code in blocks("python")])
def test_an_example_in_python_holds(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert" in code
    exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_have_only_targets_and_options_that_exist(page):
    text = page.read_text("utf-8")
    makefile = (ROOT / "Makefile").read_text()
    for target in re.findall(r"(?:^|`)make ([\w-]+)", text, re.MULTILINE):
        assert f"\n{target}:" in makefile
    for words in re.findall(
        r"(?:^|`)(?:chronnect run|snakemake|(?=--\w)) ?(--[^`#\n]*)", text, re.MULTILINE
    ):
        passed_on = re.sub(r"--full-output|--from\b.*", "", words)
        arguments = snakemake_command(shlex.split(passed_on))[3:]
        assert get_argument_parser().parse_known_args(arguments)[1] == []


def test_the_citation_names_the_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    first = {paper["authors"][0]["family-names"] for paper in citation["references"]}
    assert first == {"Rahimi", "Pidnebesna", "Zhu", "Karittevlis", "Banerjee"}
