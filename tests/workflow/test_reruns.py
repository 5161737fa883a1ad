"""A change runs its own jobs and the group steps, and nothing else."""

import json
import os
import re
import shutil
import zipfile

import mne
import pytest
import xarray as xr

from chronnect.simulate import lagged
from lab import ROOT, Lab, simulated_epochs


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("finished"))
    lab.add_simulated("1", "2")
    lab.run()
    return lab


@pytest.fixture
def lab(lab, finished):
    shutil.copytree(finished.folder, lab.folder, dirs_exist_ok=True)
    lab.rows = [dict(row) for row in finished.rows]
    return lab


def by_subjects(paths):
    return {path for path in paths if "/sub-" in path}


def assert_only(paths, mark):
    assert "report.html" in paths
    assert by_subjects(paths)
    assert not [path for path in by_subjects(paths) if mark not in path]


def test_a_second_run_does_nothing_even_with_rows_and_keys_reordered(lab):
    lab.rows.reverse()
    lab.study["analyses"]["a"] = dict(reversed(lab.analysis.items()))
    assert lab.run() == set()


def test_adding_and_removing_a_subject(lab):
    lab.add_simulated("0")
    assert_only(lab.run(), "sub-0")
    del lab.rows[0]
    assert not by_subjects(lab.run())
    assert lab.arrays("ttm_main.nc").subject.values.tolist() == ["0", "2"]


def test_replacing_a_recording_by_an_older_one(lab):
    file = lab.folder / lab.rows[1]["file"]
    simulated_epochs(seed=9).save(file, overwrite=True, verbose="error")
    os.utime(file, (1e9, 1e9))
    assert_only(lab.run(), "sub-2")


def test_adding_and_changing_a_region(lab):
    lab.dataset["rois"]["frontal"] = {"channels": lagged.REGIONS["frontal"]}
    assert_only(lab.run(), "frontal")
    lab.dataset["rois"]["temporal"]["channels"].pop()
    assert_only(lab.run(), "temporal")


def test_adding_and_changing_a_grid(lab):
    lab.analysis["grids"]["fine"] = {"start": 0.1, "stop": 0.2, "step": 0.02}
    assert_only(lab.run(), "grid-fine")
    lab.analysis["grids"]["main"]["stop"] = 0.3
    assert_only(lab.run(), "grid-main")


def test_changing_alpha_recomputes_no_subject(lab):
    lab.analysis["alpha"] = 0.01
    written = lab.run()
    assert "analyses/a/clusters.tsv" in written
    assert not by_subjects(written)


def test_swapping_two_values_is_noticed(lab):
    lab.analysis["contrast"].reverse()
    planned = lab.planned()
    assert "analyses/a/clusters.tsv" in planned
    assert not by_subjects(planned)


def test_editing_one_row_of_the_table(lab):
    lab.rows[0]["group"] = "old"
    assert not by_subjects(lab.planned())
    lab.rows[1]["bads"] = "Oz"
    assert_only(lab.planned(), "sub-2")


def test_a_removed_subject_is_gone_from_every_group_result(lab):
    lab.add_simulated("unwanted")
    lab.run()
    lab.rows.pop()
    lab.run()
    results = lab.folder / "results"
    files = [
        path for path in results.rglob("*.*") if not {"logs", "sub-unwanted"} & set(path.parts)
    ]
    assert not [path for path in files if b"unwanted" in path.read_bytes()]


def test_provenance_has_the_resolved_settings_and_follows_the_inputs(lab):
    stored = json.loads((lab.folder / "results/provenance.json").read_text())
    assert (stored["seed"], stored["analyses"]["a"]["permutations"], stored["versions"]["mne"]) == (
        1,
        5000,
        mne.__version__,
    )
    assert (
        stored["inputs"]["d"][0]["files"]["0-epo.fif"]["bytes"]
        == (lab.folder / "0-epo.fif").stat().st_size
    )


def test_snakemakes_own_report_has_the_figures(lab):
    lab.run("--report", "report.zip")
    assert any(
        name.endswith("main_matrix_1_linear.png")
        for name in zipfile.ZipFile(lab.folder / "report.zip").namelist()
    )


def test_a_deleted_result_is_made_again(lab):
    lab.path("clusters.tsv").unlink()
    assert "analyses/a/clusters.tsv" in lab.run()


def test_editing_the_library_redoes_what_imports_the_edit(lab):
    code = lab.folder / "code"
    for part in "rules", "workflow_scripts", "envs", "profiles":
        shutil.copytree(ROOT / part, code / part)
    lab.snakefile = shutil.copy(ROOT / "Snakefile", code)
    lab.run()
    for file in code.rglob("*.py"):  # A new date, a new comment, and new words in a docstring.
        text = re.sub(r'^( *)"""', r'\1"""Reworded. ', file.read_text("utf-8"), count=1, flags=re.M)
        file.write_text(f"# A comment.\n{text}", "utf-8")
    assert not lab.planned()

    def written_after_editing(module):
        with (code / "workflow_scripts/chronnect/mdpc" / module).open("a") as file:
            file.write("EDITED = True\n")
        return lab.run()

    assert written_after_editing("report/panels.py") == {
        "analyses/a/mdpc_section.json",
        "methods.md",
        "references.bib",
        "report.html",
        "provenance.json",
    }
    written = written_after_editing("compute/linear.py")
    assert any("ttm_linear" in path for path in written)
    assert not any(path.startswith("datasets") for path in written)


def test_one_core_and_two_give_identical_results(lab):
    lab.dataset["rois"]["occipital"]["channels"] = lagged.CHANNELS[2:]  # Enough to need selection.
    lab.analysis["estimators"] = ["linear", "nonlinear"]
    lab.run(cores=2)
    ttms, report = lab.arrays("ttm_main.nc"), lab.report()
    shutil.rmtree(lab.folder / "results")
    lab.run(cores=1)
    xr.testing.assert_identical(lab.arrays("ttm_main.nc"), ttms)
    assert lab.report() == report
