"""What was written against a release still works, and what it stored still opens."""

import copy
import io
import re
import shutil
import subprocess
import sys
import tarfile

import pytest
import yaml

import chronnect
from chronnect.reference import settings_reference
from chronnect.study.loading import load_study
from comparing import differences, read_table
from lab import ROOT, Lab

pytestmark = pytest.mark.long

RELEASES = {"0.1.0": "61acef3"}
FUNCTIONS = ["mdpc.ttm", "ieeg_network.plv", "dynamic_fc.envelope_fc"]
FUNCTIONS += ["virtual_sensors.delayed_gcmi"]
# Where the corrected `trial_specific` test of `cc` shows, which no setting sets back.
TWO_SIDED = r"analyses/wrist/(interactions\.tsv|.*/interaction\.nc: [zp]_)"
ROUNDED_OTHERWISE = r"analyses/(speech|recall|power)/"


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    """The files of a release."""
    command = ["git", "archive", RELEASES[request.param]]
    if (
        not shutil.which("git")
        or (done := subprocess.run(command, cwd=ROOT, capture_output=True)).returncode
    ):
        pytest.skip("This needs a clone with its history.")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def written(release, tmp_path_factory):
    """A study that the release itself has run."""
    lab = Lab(tmp_path_factory.mktemp("written"))
    lab.study = yaml.safe_load((ROOT / "tests/every_step.yaml").read_text())
    lab.snakefile = release / "Snakefile"
    lab.run()
    return lab


@pytest.fixture
def upgraded(lab, written):
    """A copy of that study's folder, and today's workflow."""
    shutil.copytree(written.folder, lab.folder, dirs_exist_ok=True)
    lab.study = copy.deepcopy(written.study)
    # The corrected results of docs/upgrading.md, set back to what the release computed.
    lab.study["analyses"]["patterns"]["neighbours"] = "sides"
    return lab


def matches(pattern, *files):
    return {
        match
        for file in files
        for match in re.findall(pattern, file.read_text("utf-8"), re.M | re.S)
    }


def rules_of(folder):
    return matches(r"^rule (\w+):", folder / "Snakefile", *folder.glob("rules/*.smk"))


def blocks_of(folder, language):
    pages = folder / "README.md", *folder.glob("docs/**/*.md")
    return sorted(matches(rf"^```{language}\n(.*?)^```", *pages))


def test_every_rule_and_every_target_of_make_is_still_there(release):
    assert rules_of(release) - rules_of(ROOT) == set()
    before, now = (matches(r"^([\w-]+):", folder / "Makefile") for folder in (release, ROOT))
    assert before - now == set()


def test_every_setting_keeps_its_default_and_its_choices(release):
    def settings(page):
        return {
            (section.partition("\n")[0], key, default, choice)
            for section in page.split("\n## ")
            for key, default, meaning in re.findall(r"^\| `(\S+)` \| (.*?) \| (.*)", section, re.M)
            for choice in ["", *re.findall(r"`(\w+)`", meaning.partition("Choices:")[2])]
        }

    before = settings((release / "docs/settings.md").read_text("utf-8"))
    assert len(before) > 200
    assert before - settings(settings_reference()) == set()


def test_every_documented_study_is_still_accepted(release, monkeypatch):
    monkeypatch.chdir(release)
    examples = [file.read_text("utf-8") for file in release.glob("config/**/*.yaml")]
    for text in [*examples, *blocks_of(release, "yaml")]:
        study = load_study(settings := yaml.safe_load(text))
        # A page names recordings that only its reader has.
        problems = [p for p in study.log.problems if "does not exist" not in p.message]
        assert (problems, len(study.analyses)) == ([], len(settings.get("analyses", {})))


def test_the_documented_functions_take_the_same_arguments_and_their_examples_hold(release):
    describe = (
        "import chronnect, inspect\n"
        f"for function in [{', '.join(f'chronnect.{name}' for name in FUNCTIONS)}]:\n"
        "    print([(p.name, p.kind.name, p.default) for p in"
        " inspect.signature(function).parameters.values()])"
    )
    before, now = (
        subprocess.check_output([sys.executable, "-c", describe], cwd=folder, text=True)
        for folder in (release / "workflow_scripts", ROOT / "workflow_scripts")
    )
    for old, new in zip(before.splitlines(), now.splitlines(), strict=True):
        assert new.startswith(old.removesuffix("]"))  # Further arguments may follow.
    examples = blocks_of(release, "python")
    assert examples
    for code in examples:
        exec(code, {})


def test_the_study_reaches_every_rule_of_the_release(release, written):
    ran = matches(r"This job of (\w+)", *written.folder.glob("results/logs/**/*.log"))
    assert rules_of(release) - ran == {"all", "check"}


def test_load_opens_what_the_release_wrote(written):
    results = chronnect.load(written.folder / "results")
    assert results["patterns"].array("ttm_main").sizes["subject"] == 2
    assert "p_corrected" in results["patterns"].table("clusters")
    assert "made no findings" in results._repr_html_()
    with pytest.warns(UserWarning, match="run the study again"):
        assert results.findings.empty


def test_running_again_gives_the_releases_columns_and_values(upgraded, written):
    assert "analyses/patterns/ttm_main.nc" in upgraded.run()
    folders = written.folder / "results", upgraded.folder / "results"
    changed = [name for name in differences(*folders) if not re.match(TWO_SIDED, name)]
    assert [name for name in changed if not re.match(ROUNDED_OTHERWISE, name)] == []
    # Rounding can stop the leakage correction one step sooner or later, in either release.
    assert set(changed) & set(differences(*folders, tolerance=1e-3)) == set()
    before, now = (
        read_table(folder / "analyses/wrist/interactions.tsv").query(
            "measure != 'cc' or test != 'trial_specific'"
        )
        for folder in folders
    )
    assert before.equals(now[before.columns])
    assert upgraded.planned() == set()


def test_todays_steps_read_every_file_that_the_release_wrote(upgraded, written):
    # A folder that was moved has lost Snakemake's records, so only the forced rules run.
    shutil.rmtree(upgraded.folder / ".snakemake")
    readers = ["mdpc_coherence", "mdpc_roll_call", "mdpc_test", "mdpc_leakage", "describe_dataset"]
    readers += ["ieeg_network_pool", "dynamic_fc_gather", "virtual_sensors_tables", "tmcn_tables"]
    readers += ["tmcn_anova", "tmcn_beamformer"]
    sections = {f"{own['method']}_section" for own in upgraded.study["analyses"].values()}
    for rules in ["report"], sections, readers:
        redone = upgraded.run("--forcerun", *rules)
        assert "report.html" in redone
        assert not [path for path in redone if path.endswith("epochs.nc")]
    assert differences(written.folder / "results", upgraded.folder / "results") == []
