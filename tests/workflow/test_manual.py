"""Every study in the manual runs, and the report of them all works in a browser."""

import shutil

import mne
import numpy as np
import pandas as pd
import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from lab import ROOT, Lab, assert_mentions, noise_raw
from manual import blocks

pytestmark = pytest.mark.long

MARKUP = "<b>x</b>"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The studies side by side, each with its page's name in front and with one subject."""
    lab = Lab(tmp_path_factory.mktemp("manual"))
    lab.add("1", noise_raw(seconds=100))
    lab.study = {"datasets": {}, "analyses": {}}
    model = (ROOT / "config/examples/working-memory.yaml").read_text()
    for page, code in [*blocks("yaml"), ("example", model)]:
        study = yaml.safe_load(code)
        if page in ("designs", "tutorial"):
            continue  # These need recordings of their own kind, and have tests of their own.
        for name, dataset in study["datasets"].items():
            dataset.get("simulate", {})["subjects"] = 1
            lab.study["datasets"][f"{page} {name}"] = dataset
        for name, analysis in study.get("analyses", {}).items():
            lab.study["analyses"][f"{page} {name}"] = analysis | {
                "dataset": f"{page} {analysis['dataset']}"
            }
    lab.study["analyses"][MARKUP] = lab.study["analyses"].pop("own-data semantic")
    lab.run()
    return lab


def test_the_report_has_every_analysis_and_what_was_planted(finished):
    assert_mentions(
        finished.report(),
        "Time-lagged pattern connectivity",
        "Intracranial network",
        "Envelope connectivity",
        "Virtual sensors",
        "Network recruitment",
        "What was planted:</strong> A deep source responds at 15 ms",
    )


def test_attention_shows_in_the_delay_of_the_neural_model(finished):
    (table,) = finished.folder.glob("results/analyses/example*/intervals.tsv")
    assert len(pd.read_csv(table, sep="\t").query("onset < 1.5 and offset > 2.4")) == 1


def test_every_figure_of_an_analysis_is_also_a_pdf(finished):
    pictures = list(finished.folder.glob("results/analyses/*/*_figures/*.png"))
    assert len(pictures) > 10
    assert all(one.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for one in pictures)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed.")
def test_the_report_works_in_a_browser_without_a_network(finished):
    results, requests, errors = finished.folder / "results", [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", errors.append)
        page.on("pageerror", errors.append)
        page.goto((results / "report.html").as_uri())
        for link in page.locator("nav a").all()[::-1]:
            link.click()
            heading = page.locator("h1:target, :target > h2")
            expect(heading).to_have_text(link.inner_text())
            expect(heading).to_be_in_viewport()
        expect(page.locator("h2", has_text=MARKUP)).to_have_count(1)
        first = page.locator("#findings details").first
        first.locator("summary").click()
        expect(first.locator("li").first).to_contain_text("passed")
        expect(first.locator("svg circle").first).to_be_visible()
        expect(first.locator("figure img")).to_be_visible()
        for way in False, True:
            page.locator("#findings th", has_text="Corrected p").click()
            column = list(map(float, page.locator("#findings td:nth-child(4)").all_inner_texts()))
            assert column == sorted(column, reverse=way)
        assert len(set(column)) > 1
        expect(page.locator("b")).to_have_count(0)
        assert "`" not in page.locator("main").text_content()
        page.evaluate(
            "Promise.all([...document.images].map(i => (i.loading = 'eager', i.decode())))"
        )
        files = page.locator("figcaption a").evaluate_all(
            "all => all.map(a => decodeURIComponent(a.getAttribute('href')))"
        )
    assert [url for url in requests if not url.startswith("data:")] == [
        (results / "report.html").as_uri()
    ]
    assert errors == []
    assert files
    assert all((results / file).exists() for file in files)


def test_the_design_of_the_manual_is_sound(lab):
    lab.study = yaml.safe_load(dict(blocks("yaml"))["designs"])
    names = ["left_inc", "left_con", "right_inc", "right_con"]
    raw = noise_raw(["O1", "Oz", "O2", "F3", "Fz", "F4"], seconds=250)
    epochs = mne.make_fixed_length_epochs(raw, 1, preload=True).shift_time(-0.2)
    epochs.events[:, 2] = np.arange(250) % 4
    epochs.event_id = dict(zip(names, range(4), strict=True))
    rows = ["subject,group,reaction_time,age,sex"]
    for number in range(8):
        lab.add(f"s{number}", epochs)
        group, sex = ["patient", "control"][number % 2], "fm"[number // 4]
        rows.append(f"s{number},{group},{number**2},{number**3},{sex}")
    (lab.folder / "participants.tsv").write_text("\n".join(rows))
    assert lab.problems() == []
