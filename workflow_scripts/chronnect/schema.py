"""The JSON Schema of a study file, with which an editor completes and checks it."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from chronnect import METHODS
from chronnect.study.loading import plan_class
from chronnect.study.settings import Dataset, Outline

FILE = "study.schema.json"


def study_schema() -> str:
    """It is written from the settings, so that it cannot fall behind them."""
    models: list[type[BaseModel]] = [
        Outline,
        Dataset,
        *(plan_class(method).model for method in METHODS),
    ]
    references, schema = models_json_schema([(model, "validation") for model in models])
    outline, dataset, *analyses = (references[model, "validation"] for model in models)
    definitions = _with_short_forms(schema["$defs"])
    study = definitions.pop(outline["$ref"].rpartition("/")[2])
    study["properties"]["datasets"]["additionalProperties"] = dataset
    study["properties"]["analyses"]["additionalProperties"] = {
        "type": "object",
        "required": ["method", "dataset"],
        "properties": {"method": {"enum": list(METHODS)}},
        "allOf": [
            {
                "if": {"required": ["method"], "properties": {"method": {"const": method}}},
                "then": own,
            }
            for method, own in zip(METHODS, analyses, strict=True)
        ],
    }
    dialect = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A chronnect study",
    }
    return json.dumps(dialect | study | {"$defs": definitions}, separators=(",", ":")) + "\n"


def _with_short_forms(node: Any) -> Any:
    """A study may give one item for a list, `true` for a group of keys, and 1/2 for a weight."""
    if isinstance(node, list):
        return list(map(_with_short_forms, node))
    if not isinstance(node, dict):
        return node
    own = {
        key: value if key == "default" else _with_short_forms(value)
        for key, value in node.items()
        if key != "title"
    }
    if "description" in own and isinstance(own["description"], str):
        own["description"] = " ".join(own["description"].split())
    if own.get("type") == "array" and "items" in own and own.get("minItems", 1) <= 1:
        item = own["items"]
        if item.get("type") == "string" and "enum" not in item:  # An event may be a number.
            item["type"] = ["string", "integer"]
        return {"anyOf": [own, item], **{key: own[key] for key in ["description"] if key in own}}
    if reference := next((one["$ref"] for one in own.get("anyOf", []) if "$ref" in one), None):
        own["anyOf"].append({"type": "string" if reference.endswith("Bids") else "boolean"})
    if own.get("additionalProperties") == {"type": "number"}:
        own["additionalProperties"] = {"type": ["number", "string"]}
    return own
