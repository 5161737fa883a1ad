"""Each mistake in a design, or in the subjects table, is named before any job."""

import contextlib

import pytest

from chronnect.check import check_study
from chronnect.study.loading import load_study
from chronnect.study.participants import read_subjects
from chronnect.study.problems import InputError
from lab import assert_mentions

TABLE = """participant_id\tgroup\tReaction Time\tage\tsex\tsite\twing
sub-01\tp\t0,5\t20\tf\tx\teast
sub-02\tp\tn/a\t31\tm\tx\teast
sub-03\tc\t0,7\t45\tf\tx\twest
sub-04\tc\t0,4\t28\tm\tx\twest
sub-99\tc\tnone\t28\tm\tx\twest
"""


@pytest.fixture
def study(lab):
    lab.add_simulated("01", "02", "03", "04", trials=(12, 12))
    (lab.folder / "subjects.tsv").write_text(TABLE)
    lab.dataset["subjects"] = "subjects.tsv"
    return lab


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"contrasts": {"x": {"coupled": 1, "control": -0.5}}}, ["contrasts.x", "sum to 0.5"]),
        ({"contrasts": {"x": {"coupled": 0}}}, ["compares nothing"]),
        ({"contrasts": {"x": {"coupled": "1/2", "contrl": "-½"}}}, ["'contrl'", "mean 'control'"]),
        ({"contrasts": {"control": {"coupled": 1, "control": -1}}}, ["Rename the contrast"]),
        ({"omnibus": ["coupled", "control"]}, ["three conditions"]),
        ({"conditions": ["coupled"]}, ["also compares control"]),
        ({"groups": ["p", "q"]}, ["group 'q'"]),
        ({"correlate": ["reactiontime"]}, ["subjects.tsv", "mean 'reaction_time'"]),
        ({"correlate": ["sex"]}, ["categories"]),
        ({"covariates": ["site"]}, ["'site' is the same in every subject"]),
        ({"covariates": ["wing"]}, ["'wing'", "groups c and p"]),
        ({"covariates": ["group"]}, ["'group'", "groups c and p"]),
        ({"correlate": ["age"], "covariates": ["age"]}, ["the score 'age'"]),
        ({"groups": False, "covariates": ["age"]}, ["apply to `groups` and `correlate`"]),
    ],
)
def test_a_mistake_is_named_once(study, keys, said):
    study.analysis |= keys
    assert_mentions(study.problem(), *said)


def test_a_score_needs_a_table_and_a_subject_one_group(study):
    study.analysis["correlate"] = "age"
    study.rows[0]["group"] = "c"
    assert_mentions(study.problem(), "Subject 01", "'p' in subjects.tsv", "'c' among")
    del study.dataset["subjects"]
    assert_mentions(study.problem(), "under `subjects`")


def test_check_warns_of_too_few_subjects_and_names_who_is_left_out(study):
    study.analysis["correlate"] = "Reaction Time"
    assert study.problems() == []
    with contextlib.chdir(study.folder):
        summary = check_study(load_study(study.study))
    assert_mentions(
        summary,
        "the effect 'coupled - control': p cannot fall below 0.12",
        "the groups c and p: p cannot fall below 0.33",
        "no 'Reaction Time', and are left out of the tests that need it: 02.",
    )


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("1\t5\n02\t6", "the subject is '1' here, and '01'"),
        ("01\t5\n01\t6", "in row 2 too"),
        ("a\t5\nb\t6", "Label the subjects alike"),
        ("01\t5\n02\t89+", "row 3: `x` is '89\\+'"),
        ("01\t5\n02\tunknown", "row 3: `x` is 'unknown'"),
        ("01\t987\n02\t1,234", "thousands"),
        ("01\tM\n02\tm", "Spell them alike"),
    ],
)
def test_a_table_is_never_misread_in_silence(tmp_path, rows, said):
    (path := tmp_path / "subjects.tsv").write_text(f"subject\tx\n{rows}\n")
    with pytest.raises(InputError, match=said):
        read_subjects(path, ["01", "02"]).column("x")
