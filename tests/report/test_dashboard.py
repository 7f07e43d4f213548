"""The dashboard in real Chromium, and the files that are written beside it."""

import shutil
from xml.etree import ElementTree

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright
from support import Workspace, pass_fail, requirement, trials

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
TYPED = '=1+1 </script><img src=x onerror="document.title=1">'


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    first = [
        requirement("TOP"),
        requirement("A/1", pass_fail("GOOD"), parents=["TOP"], text=TYPED),
        requirement("B", pass_fail("BAD"), parents=["TOP"], text="<r>The needle</r>"),
    ]
    project = Workspace(tmp_path_factory.mktemp("large"))
    project.declare(
        first + [requirement(f"R-{n}") for n in range(4997)],
        [trials("GOOD", 30, 0), trials("BAD", 0, 9), trials("SPARE", 1, 0)],
    )
    assert "matplotlib" not in project.run(env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    return project


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_five_thousand_requirements_by_keyboard(large):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.goto(address := (large.reports / "index.html").as_uri())
        rows, detail = page.locator(".row"), page.locator("#detail")
        expect(rows).to_have_count(5000)
        for key in ("/", "ArrowDown", "ArrowDown"):
            page.keyboard.press(key)
        expect(detail).to_contain_text(TYPED)
        assert detail.locator("a").first.get_attribute("href") == large.results()["requirements"][1]["notice"]
        for key in ("Home", "ArrowLeft"):
            page.keyboard.press(key)
        expect(rows).to_have_count(4998)
        page.keyboard.press("End")
        expect(detail).to_contain_text("R-4996 shall work")
        page.keyboard.press("/")
        page.keyboard.insert_text("needle")
        expect(rows).to_have_count(1)
        page.locator("#search").fill("")
        page.locator("#verdict button").first.press("Space")
        expect(rows.locator("b")).to_have_text(["A/1"])
        page.goto(f"{address}#B")
        expect(detail).to_contain_text("9 failures in 9 trials")
        assert (set(requests), errors, page.title()) == ({address}, [], "Verification report")


def test_the_workbook_and_the_ci_summaries(large):
    headings, *rows = openpyxl.load_workbook(large.reports / "verification-matrix.xlsx").active.iter_rows(max_row=4)
    good, bad = ({heading.value: cell for heading, cell in zip(headings, row, strict=True)} for row in rows[1:])
    assert (good["Requirement"].value, good["Requirement"].data_type) == (TYPED, "s")
    assert [bad[key].value for key in ("Requirement", "Compliance", "Close-out")] == ["<r>The needle</r>", "No", "Open"]
    suite = ElementTree.parse(large.reports / "verification-junit.xml").getroot()
    assert [len(suite.findall(f".//{tag}")) for tag in ("testcase", "failure", "skipped")] == [5000, 2, 4997]
    summary = (large.reports / "verification-summary.md").read_text("utf-8")
    assert "Unused evidence: SPARE." in summary
    assert len(summary) < 65_000
