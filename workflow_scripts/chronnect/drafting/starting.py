"""Start a study in a folder: the example, or a draft for some recordings."""

import contextlib
import shutil
from dataclasses import replace
from pathlib import Path

import yaml

from chronnect.check import check_study, verdict
from chronnect.schema import FILE
from chronnect.study.installation import workflow_folder
from chronnect.study.loading import Study, load_study
from chronnect.study.problems import WAYS_OUT, InputError

STUDY = "study.yaml"

_FOR_EDITORS = f"# yaml-language-server: $schema={FILE}\n"


def start_study(folder: Path, data: Path | None) -> str:
    """Write the study and its schema, and return what to tell the user."""
    for path in [folder / STUDY, *[folder / "recordings.tsv"] * bool(data)]:
        if path.exists():
            raise InputError(
                f"{path} exists and was left as it is. Choose another folder, or move it away."
            )
    config = workflow_folder() / "config"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        text, said = (
            _drafted(folder, data)
            if data
            else ((config / "examples" / "starter.yaml").read_text("utf-8"), "")
        )
        (folder / STUDY).write_text(_FOR_EDITORS + text, encoding="utf-8")
        if not (folder / FILE).exists():
            shutil.copyfile(config / FILE, folder / FILE)
    except OSError as error:
        raise InputError(
            f"{error.filename} cannot be used ({error.strerror}). Choose another folder."
        ) from None
    return (
        f"{said}Wrote {folder / STUDY}. From that folder, run: chronnect check, and then chronnect "
        "run"
    )


def _drafted(folder: Path, data: Path) -> tuple[str, str]:
    from chronnect.drafting.draft import TABLE, draft_study  # It loads MNE.

    source = data.expanduser().resolve()
    with contextlib.chdir(folder):
        try:
            draft = draft_study(source)
        except InputError:
            Path(TABLE).unlink(missing_ok=True)
            raise
        study = _checked(draft.text())
        if any(WAYS_OUT in problem.message for problem in study.log.problems):
            draft.dataset["on_unusable"] = "skip"
            draft.notes.append(
                "Some subjects lack a condition or a region, and are skipped. The report names "
                "them."
            )
            study = _checked(draft.text())
    said = [note for note in draft.notes if not note.startswith("Channels")]
    said += [f"\n{verdict(study)}"] * bool(study.log.problems)
    return draft.text(), "\n".join(said) + "\n\n"


def _checked(text: str) -> Study:
    study = load_study(yaml.safe_load(text))
    check_study(study)
    return replace(study, file=STUDY)
