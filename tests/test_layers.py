"""Imports point down, no analysis imports another, and adding one touches one shared line."""

import re

import grimp
import pytest

from chronnect import METHODS
from lab import ROOT

PACKAGES = [
    {"cli"},
    {"notebook", "drafting"},
    {"check", "reference", "report", "schema", "terminal"},
    set(METHODS),
    {"simulate"},
    {"prepare"},
    {"results"},
    {"stats", "native"},
    {"study"},
]
ROOMS = [{"report"}, {"steps"}, {"plan"}, {"settings"}, {"compute"}]


@pytest.fixture(scope="module")
def graph():
    found = grimp.build_graph("chronnect", cache_dir=None)
    # The package names its public functions for type checkers, and imports them on first use.
    for module in found.find_modules_directly_imported_by("chronnect"):
        found.remove_import(importer="chronnect", imported=module)
    return found


@pytest.mark.parametrize("container", ["chronnect", *(f"chronnect.{name}" for name in METHODS)])
def test_imports_point_down(graph, container):
    layers = PACKAGES if container == "chronnect" else ROOMS
    assert {name.rpartition(".")[2] for name in graph.find_children(container)} <= set().union(
        *layers
    )
    assert graph.find_illegal_dependencies_for_layers(layers, {container}) == set()


def test_outside_its_own_files_only_the_list_of_methods_names_the_last_analysis():
    shared = [
        ROOT / "Snakefile",
        ROOT / "pyproject.toml",
        *ROOT.glob("profiles/*/*"),
        *ROOT.glob("rules/*"),
        *ROOT.glob("workflow_scripts/**/*.py"),
    ]
    naming = [
        file.name
        for file in shared
        if METHODS[-1] not in str(file.relative_to(ROOT))
        and re.search(
            rf"[.\"]{METHODS[-1]}\b|\b{METHODS[-1]}_(?!connectivity)", file.read_text("utf-8")
        )
    ]
    assert sorted(naming) == ["__init__.py", "proposals.py"]  # A draft proposes it for rest.
