"""Each mistake gives one message, with its place, its cause and its cure."""

import pytest
import yaml

from chronnect.study.loading import load_study
from lab import ROOT, assert_mentions, simulated_epochs


@pytest.fixture
def lab(lab):
    lab.add_simulated("1", "2", trials=(12, 12))
    return lab


def test_a_sound_study_has_none(lab):
    assert lab.problems() == []


@pytest.mark.parametrize(
    ("settings", "parts"),
    [
        ({"contrast": ["copled", "control"]}, ["a.contrast", "Did you mean 'coupled'?"]),
        ({"contrast": ["control", "control"]}, ["listed twice"]),
        ({"contrast": [1, 2]}, ["Put it in quotes"]),
        ({"method": "mdcp"}, ["Did you mean 'mdpc'?"]),
        ({"dataset": "dd"}, ["There is no dataset 'dd'"]),
        ({"estimators": ["ridge"]}, ["'ridge'", "'linear'"]),
        ({"grids": {"g": {"stpe": 0.05}}}, ["grids.g.stpe", "Did you mean 'step'?"]),
        ({"grids": {"g": {"start": -100}}}, ["times are in seconds"]),
        ({"grids": {"g": {"stop": 0.9}}}, ["outside the epochs of 0-epo.fif"]),
        ({"grids": {"g": {"step": 1e-6}}}, ["limit of 400"]),
        ({"grids": {"a b": {}, "A_b": {}}}, ["stored under one name"]),
        ({"grids": {"g": {"step": 25}}}, ["write 0.025"]),
        ({"grids": {0.025: {"stpe": 0.025}}}, ["Put it in quotes"]),
        ({"windows": {"late": [2, 3]}}, ["outside every grid"]),
        ({"groups": [1, 2]}, ["a.groups.0: ", "Put it in quotes"]),
        ({"trials": 9}, ["10"]),
        ({"trials": 20}, ["12 trials of 'coupled'", "everyone"]),
        ({"trials": 10, "blocks": "run"}, ["no effect"]),
        ({"groups": ["old", "young"], "rois": []}, ["No subject is in the group 'old'"]),
        ({"surrogates": {"count": 10**9}}, ["limit of 2,000"]),
    ],
)
def test_a_mistake_in_an_analysis(lab, settings, parts):
    lab.analysis |= settings
    problems = lab.problems()
    assert (
        len({problem.split(": ")[1].removesuffix(".0").removesuffix(".1") for problem in problems})
        == 1
    )
    assert_mentions(problems[0], "study.yaml: analyses.a", *parts)


def test_a_missing_file(lab):
    lab.rows[1]["file"] = "1-epo.fiff"
    assert_mentions(lab.problem(), "recordings.tsv, row 3", "does not exist", "'1-epo.fif'")


def test_a_subject_with_too_few_trials(lab):
    lab.add("3", simulated_epochs(trials=(12, 9)))
    assert_mentions(lab.problem(), "Subject 3 (2-epo.fif)", "9 trials of 'control'", "skip")


def test_a_key_given_twice(tmp_path):
    file = tmp_path / "study.yaml"
    file.write_text("seed: 1\ndatasets: {d: {simulate: {}}}\nseed: 2\n")
    (problem,) = load_study(yaml.safe_load(file.read_text()), [file]).log.problems
    assert "Line 3" in problem.message


@pytest.mark.parametrize("file", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda file: file.name)
def test_the_examples_have_no_mistakes_but_absent_data(file):
    problems = load_study(yaml.safe_load(file.read_text()), [file]).log.problems
    assert not [one for one in problems if "not exist" not in one.message]
