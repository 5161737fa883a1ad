"""The JSON Schema that editors use."""

import json

import jsonschema
import pytest
import yaml

from chronnect.schema import FILE, study_schema
from lab import ROOT
from manual import blocks

SHIPPED = (ROOT / "config" / FILE).read_text()
VALIDATOR = jsonschema.Draft202012Validator(json.loads(SHIPPED))
STUDIES = [(file.name, file.read_text()) for file in sorted(ROOT.glob("config/**/*.yaml"))]


def test_the_shipped_schema_is_current():
    assert study_schema() == SHIPPED, "Run: make format"


@pytest.mark.parametrize(("name", "text"), [*STUDIES, *blocks("yaml")], ids=lambda own: own[:24])
def test_it_accepts_every_example(name, text):
    VALIDATOR.validate(yaml.safe_load(text))


@pytest.mark.parametrize("keys", [{"contrats": ["a", "b"]}, {"measures": ["wlpi"]}, {"grids": {}}])
def test_it_marks_what_the_method_does_not_know(keys):
    analysis = {"method": "spectral", "dataset": "d"}
    study = {"datasets": {"d": {"recordings": "recordings.tsv"}}, "analyses": {"a": analysis}}
    assert VALIDATOR.is_valid(study)
    analysis |= keys
    assert not VALIDATOR.is_valid(study)
