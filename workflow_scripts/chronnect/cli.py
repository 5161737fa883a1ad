"""The `chronnect` command."""

import argparse
import contextlib
import os
import re
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from chronnect import __version__
from chronnect.study.installation import SNAKEMAKE, workflow_folder
from chronnect.study.problems import InputError

_STUDY = "study.yaml"
_NO_STUDY = (
    f"There is no {_STUDY} here. Name a study with --configfile, or start one with chronnect init."
)
_SETS_CORES = re.compile(r"--(cores|jobs|profile|executor)\b|-[npkfFt]*[cje]")
_RUN_HELP = f"""usage: chronnect run [OPTIONS] [-- TARGET ...]

Run the {_STUDY} of this folder. Only what has changed is computed again.

  --configfile FILE  run another study
  --cores N          use N cores, and not all
  --dry-run          list what would be computed, and compute nothing
  --keep-going       after a failure, finish the jobs that do not depend on it
  --profile slurm    run on a SLURM cluster
  --full-output      print Snakemake's note on every job, which is also in .snakemake/log

Any other option is passed on to Snakemake: see snakemake --help."""


def main(argv: Sequence[str] | None = None) -> None:
    """Run one of the commands."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments[:1] == ["run"]:  # Whatever follows is Snakemake's to parse.
        run(arguments[1:])
        return
    asks_for_help = arguments in ([], ["help"])
    chosen, others = _parser().parse_known_args(["--help"] if asks_for_help else arguments)
    if others and chosen.command != "check":
        _parser().error(f"unrecognized arguments: {' '.join(others)}")
    if chosen.command == "init":
        init(chosen.folder, chosen.data)
    elif chosen.command == "check":
        check(arguments[1:], chosen.configfile, chosen.directory, is_plain=not others)
    elif chosen.command == "schema":
        from chronnect.schema import study_schema  # `run` need not wait for the models.

        print(study_schema(), end="")
    else:
        from chronnect.reference import settings_reference

        print(settings_reference(), end="")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="chronnect",
        description="Which brain regions interact, and when.",
        epilog="To begin: chronnect init my-study --from path/to/recordings",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    start = commands.add_parser(
        "init", help=f"write a {_STUDY}: an example, or a draft for your recordings"
    )
    start.add_argument("folder", type=Path, help="the folder of the new study")
    start.add_argument(
        "--from", dest="data", type=Path, help="a BIDS folder, or a folder of recordings"
    )
    looking = commands.add_parser(
        "check", help="list what a study's recordings hold, and every mistake"
    )
    looking.add_argument(
        "--configfile", type=Path, help=f"a study other than this folder's {_STUDY}"
    )
    looking.add_argument(
        "--directory", "-d", type=Path, default=Path(), help="the folder to work in"
    )
    commands.add_parser("run", help="run a study, and print its findings")
    commands.add_parser("settings", help="list every key of a study file")
    commands.add_parser("schema", help="print the JSON Schema of a study file, for editors")
    return parser


def init(folder: Path, data: Path | None = None) -> None:
    """Start a study in `folder`, for the recordings under `data` if it is given."""
    from chronnect.drafting.starting import start_study

    try:
        print(start_study(folder, data))
    except InputError as error:
        sys.exit(str(error))


def check(arguments: Sequence[str], file: Path | None, directory: Path, is_plain: bool) -> None:
    """Check a study without starting Snakemake, unless it takes Snakemake to put it together."""
    from chronnect.check import check_study, verdict
    from chronnect.study.loading import load_study

    if (study_file := file or _study_of(arguments)) is None:
        sys.exit(_NO_STUDY)
    config, study_file = _read(study_file), study_file.absolute()
    if not is_plain or "__use_yte__" in config:
        run([*arguments, "--", "check"])
    with contextlib.chdir(directory):
        study = load_study(config, [study_file])
        print(check_study(study), flush=True)
    if study.log.problems:
        sys.exit(f"\n{verdict(study)}\n")
    print(f"\n{verdict(study)}")


def run(arguments: Sequence[str]) -> None:
    """Become Snakemake."""
    if {"-h", "--help"} & set(arguments):
        print(_RUN_HELP)
        return
    if "--full-output" in arguments:
        os.environ["CHRONNECT_FULL_OUTPUT"] = "1"
    command = snakemake_command([word for word in arguments if word != "--full-output"])
    for option, file in pairwise(command):
        if option == "--configfile":  # Snakemake would not say in which line a mistake lies.
            _read(Path(file))
    os.execv(command[0], command)


def _read(file: Path) -> dict[str, object]:
    from chronnect.study.study_file import read_study_file

    try:
        return read_study_file(file)
    except InputError as error:
        sys.exit(str(error))


def snakemake_command(arguments: Sequence[str]) -> list[str]:
    """Snakemake with our Snakefile, and with the working directory's study if no other is named."""
    command = list(SNAKEMAKE)
    if not any(word.startswith("--configfile") for word in arguments) and (
        study := _study_of(arguments)
    ):
        command += ["--configfile", str(study)]
    if not any(map(_SETS_CORES.match, arguments)):
        command += ["--cores", "all"]
    arguments = [_packaged_profile(*pair) for pair in pairwise(["", *arguments])]
    # This comes last, because `--configfile` would take a target after it for another file.
    return [*command, "--snakefile", str(workflow_folder() / "Snakefile"), *arguments]


def _study_of(arguments: Sequence[str]) -> Path | None:
    return next(filter(Path.is_file, [_working_directory(arguments) / _STUDY, Path(_STUDY)]), None)


def _working_directory(arguments: Sequence[str]) -> Path:
    parser = argparse.ArgumentParser(prog="chronnect run", add_help=False)
    parser.add_argument("--directory", "-d", type=Path, default=Path())
    words = [re.sub(r"^-[npkfFt]+d", "-d", word) for word in arguments]  # As in `-nd folder`.
    return parser.parse_known_args(words)[0].directory.expanduser()


def _packaged_profile(option: str, value: str) -> str:
    """`--profile slurm` is ours, unless the working directory has one of that name."""
    is_ours = (option, value) == ("--profile", "slurm") and not Path(value).exists()
    return str(workflow_folder() / "profiles" / value) if is_ours else value
