"""`analyse` and `load`, as in a notebook."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import chronnect
from lab import Lab, assert_mentions, simulated_epochs

SUBJECTS = [f"{number:02}" for number in range(1, 8)]


def analyse(lab, epochs):
    keys = {key: value for key, value in lab.analysis.items() if key != "dataset"}
    rois = {name: own["channels"] for name, own in lab.dataset["rois"].items()}
    return chronnect.analyse(epochs, rois, output=lab.folder / "notebook", name="a", **keys)


def dates(lab):
    return {own: own.stat().st_mtime_ns for own in lab.folder.glob("notebook/**/sub-*/**/*.nc")}


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("notebook"))
    epochs = {name: simulated_epochs(seed) for seed, name in enumerate(SUBJECTS)}
    return lab, epochs, analyse(lab, epochs)


def test_objects_give_the_tables_of_the_same_study_from_files(done):
    lab, epochs, results = done
    for name, own in epochs.items():
        lab.add(name, own)
    lab.run()
    of_files = chronnect.load(lab.folder / "results")
    assert (results.findings.verdict == "robust").any()
    for one, other in (
        (results.findings, of_files.findings),
        (results.checks, of_files.checks),
        (results.table("clusters"), of_files["a"].table("clusters")),
    ):
        pd.testing.assert_frame_equal(one, other, rtol=1e-4)
    assert results.array("ttm_main").subject.values.tolist() == SUBJECTS
    assert set(results.subject_values.subject) == set(SUBJECTS)


def test_the_display_leads_with_the_findings(done):
    results = done[2]
    assert_mentions(repr(results), "a, robust: occipital leads")
    assert_mentions(results._repr_html_(), "<img", "<table", "occipital leads")


def test_a_figure_comes_back_as_matplotlibs(done, tmp_path):
    results = done[2]
    for name in "overview", results.figures[-1]:
        figure = results.figure(name)
        assert isinstance(figure, Figure)
        figure.axes[0].set_title("Restyled")
        figure.savefig(tmp_path / "figure.svg")
        assert "Restyled" in (tmp_path / "figure.svg").read_text()


def test_only_a_changed_subject_is_computed_again(done):
    lab, epochs, _ = done
    before = dates(lab)
    analyse(lab, {name: own.copy() for name, own in epochs.items()})
    assert dates(lab) == before
    analyse(lab, epochs | {"03": simulated_epochs(30)})
    changed = [str(file) for file, date in dates(lab).items() if before[file] != date]
    assert changed
    assert all("sub-03" in file for file in changed)


def test_mistakes_are_one_clear_error(lab):
    with pytest.raises(chronnect.InputError, match="holds no finished run"):
        chronnect.load(lab.folder)
    with pytest.raises(chronnect.InputError, match="Subject 01 has a ndarray"):
        analyse(lab, {"01": np.zeros((3, 4, 5))})
    lab.analysis["contrast"] = ["coupled", "contorl"]
    with pytest.raises(chronnect.InputError, match="Did you mean 'control'"):
        analyse(lab, {"01": simulated_epochs()})
    with pytest.raises(chronnect.InputError, match="Subject 02 has an empty list"):
        analyse(lab, {"01": simulated_epochs(), "02": []})


def test_results_that_a_failed_call_left_behind_say_so(done):
    lab, epochs, results = done
    with pytest.raises(chronnect.InputError):
        analyse(lab, epochs | {"03": None})
    with pytest.warns(UserWarning, match="results of an earlier one"):
        chronnect.load(results.folder)
