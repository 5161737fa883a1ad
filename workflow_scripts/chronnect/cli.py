"""The `chronnect` command."""

import argparse
import os
import re
import shutil
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from chronnect import __version__

_STUDY = "study.yaml"


def main(argv: Sequence[str] | None = None) -> None:
    """Run `chronnect init`, `chronnect run` or `chronnect settings`."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments[:1] == ["run"]:  # Whatever follows is Snakemake's to parse.
        command = snakemake_command(arguments[1:])
        os.execv(command[0], command)
    parser = argparse.ArgumentParser(
        prog="chronnect", description="Which brain regions interact, and when."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help=f"write a {_STUDY} that runs as it is").add_argument(
        "folder", type=Path
    )
    commands.add_parser("run", help=f"run Snakemake, with {_STUDY} unless another study is given")
    commands.add_parser("settings", help="list every key of a study file")
    chosen = parser.parse_args(arguments)
    if chosen.command == "init":
        init(chosen.folder)
    else:
        from chronnect.reference import settings_reference  # `run` need not wait for the models.

        print(settings_reference(), end="")


def init(folder: Path) -> None:
    """Start a study in `folder`."""
    study = folder / _STUDY
    if study.exists():
        sys.exit(f"{study} exists and was left as it is. Choose another folder, or move it away.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(_workflow_folder() / "config" / "examples" / "starter.yaml", study)
    except OSError as error:
        sys.exit(f"{study} cannot be written ({error.strerror}). Choose another folder.")
    print(f"Wrote {study}. Run it from that folder with: chronnect run --cores all")


def snakemake_command(arguments: Sequence[str]) -> list[str]:
    """Snakemake with our Snakefile, and with the working directory's study if no other is named."""
    command = [sys.executable, "-m", "snakemake"]
    if not any(word.startswith("--configfile") for word in arguments):
        studies = filter(Path.is_file, [_working_directory(arguments) / _STUDY, Path(_STUDY)])
        if study := next(studies, None):
            command += ["--configfile", str(study)]
    arguments = [_packaged_profile(*pair) for pair in pairwise(["", *arguments])]
    # This comes last, because `--configfile` would take a target after it for another file.
    return [*command, "--snakefile", str(_workflow_folder() / "Snakefile"), *arguments]


def _working_directory(arguments: Sequence[str]) -> Path:
    parser = argparse.ArgumentParser(prog="chronnect run", add_help=False)
    parser.add_argument("--directory", "-d", type=Path, default=Path())
    words = [re.sub(r"^-[npkfFt]+d", "-d", word) for word in arguments]  # As in `-nd folder`.
    return parser.parse_known_args(words)[0].directory.expanduser()


def _packaged_profile(option: str, value: str) -> str:
    """`--profile slurm` is ours, unless the working directory has one of that name."""
    is_ours = (option, value) == ("--profile", "slurm") and not Path(value).exists()
    return str(_workflow_folder() / "profiles" / value) if is_ours else value


def _workflow_folder() -> Path:
    """A wheel carries the workflow inside the package; a checkout has it two folders up."""
    package = Path(__file__).parent
    return package / "workflow" if (package / "workflow").is_dir() else package.parents[1]
