"""Read a study file, and name the line of any mistake in its YAML."""

import json
from contextlib import suppress
from pathlib import Path

import yaml

from chronnect.study.files import require_content
from chronnect.study.problems import InputError

_LOOKALIKES = {"\t": "a tab", "\xa0": "a no-break space"}


def read_study_file(file: Path) -> dict[str, object]:
    """Its contents, as Snakemake would read them."""
    require_content(file)
    try:
        text = file.read_text("utf-8-sig")
    except (UnicodeDecodeError, IsADirectoryError):
        raise InputError(f"{file} is not text in UTF-8. Save the study in that encoding.") from None
    with suppress(ValueError):
        if isinstance(content := json.loads(text), dict):
            return content
    try:
        content = yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(_lookalike(file, text) or _explained(file, error)) from None
    if not isinstance(content, dict):
        raise InputError(_lookalike(file, text) or f"{file} holds no keys. Begin with `datasets:`.")
    return content


def _lookalike(file: Path, text: str) -> str | None:
    for number, line in enumerate(text.splitlines(), 1):
        for character, name in _LOOKALIKES.items():
            if character in line.partition("#")[0]:
                return (
                    f"{file}, line {number} has {name}, which YAML does not take for a space. Type "
                    "spaces there."
                )
    return None


def _explained(file: Path, error: yaml.YAMLError) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{file} is not valid YAML: {' '.join(str(error).split())}. Mend it there."
    return (
        f"{file}, line {error.problem_mark.line + 1} is not valid YAML: {error.problem}. Look at "
        "the indentation, brackets and quotes there and in the line before."
    )
