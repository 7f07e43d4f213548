"""The dashboard in real Chromium, and the files that are written beside it."""

import math
import re
import shutil
from itertools import combinations
from pathlib import Path
from typing import get_args
from urllib.parse import quote
from xml.etree import ElementTree

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright
from support import Workspace, pass_fail, requirement, trials

from closeout.assessment.records import plain_charts
from closeout.bundle import shown
from closeout.model.charts import Axis, Chart, Mark, Series
from closeout.model.results import Results
from closeout.report.dashboard import dashboard
from closeout.report.packed_charts import PackedCharts

OWNER, ODD_ID = "R&D <b>=1?", "?owner=Power&é#%41"
OVERRIDABLE = ("index.html", "script.js", "style.css")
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


@pytest.fixture(scope="module")
def programme(tmp_path_factory):
    """Illustrative. Against a limit of 10 kg, the margins are -20%, 10% and 50%."""

    def mass(kg):
        return {"kind": "measurement", "quantity": "mass", "max": "10 kg", "risk": "1%", "evidence": f"M{kg}"}

    project = Workspace(tmp_path_factory.mktemp("programme"))
    project.write("closeout.yaml", "articles: [FM1, FM2]\nreviews: {FRR: 2099-06-01, CDR: 2099-02-02}\n")
    project.write("evidence/log.csv", "Requirement,Method,Article,Result,Date\nFIT,test,FM1,Pass,2020-03-02\n")
    weighed = {"kind": "measurements", "quantity": "mass", "uncertainty": "1 g"}
    project.declare(
        [
            requirement("TOP"),
            requirement("ROOMY", mass(5), owner="Power", due="FRR", parents=["TOP"]),
            requirement("TIGHT", mass(9), owner=OWNER, due="CDR", parents=["TOP"]),
            requirement("OVER", mass(12), owner=OWNER, due="2099-03-01", parents=["TOP"]),
            requirement("FIT", {"kind": "record", "articles": ["FM1"]}, owner="Power"),
            requirement(ODD_ID, text="It shall weigh TBD.\u202e"),
        ],
        [{"id": "LOG", "kind": "log", "file": "log.csv"}]
        + [weighed | {"id": f"M{kg}", "values": [f"{kg} kg"]} for kg in (5, 9, 12)],
    )
    project.run()
    return project


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser):
    page, requests, errors = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    assert (errors, page.title()) == ([], "Verification report")
    assert all(re.fullmatch(r"file:.*/index\.html(#.*)?", address) for address in requests)
    page.close()


def address_of(project):
    return (project.reports / "index.html").as_uri()


def results_of(project):
    return Results.model_validate(project.results())


def show(page, folder, results, **options):
    (folder / "index.html").write_text(dashboard(results, folder, True, **options), "utf-8")
    page.goto((folder / "index.html").as_uri())


def expect_listed(page, *ids):
    expect(page.locator(".row b")).to_have_text(list(ids))


def test_five_thousand_requirements_by_keyboard(large, page):
    page.goto(address_of(large))
    rows, detail, current = page.locator(".row"), page.locator("#detail"), page.locator("[aria-selected] b")
    expect(page.locator("#count")).to_contain_text("5,000 of 5,000")
    assert rows.count() < 200
    for key in ("/", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    expect(detail).to_contain_text(TYPED)
    assert detail.locator("a").first.get_attribute("href") == large.results()["requirements"][1]["notice"]
    for key in ("Home", "ArrowLeft", "ArrowDown"):
        page.keyboard.press(key)
    expect(current).to_have_text("R-0")
    for key in ("End", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect(detail).to_be_focused()
    expect(detail).to_contain_text("R-4995 shall work")
    expect(current).to_be_in_viewport()
    # Rows are 32 pixels high, and TOP is folded.
    page.locator("#list").evaluate("list => { list.scrollTop = 32 * 2001 }")
    expect(page.locator('[data-id="R-2002"]')).to_be_in_viewport()
    for key in ("Escape", "ArrowUp"):
        page.keyboard.press(key)
    expect(current).to_have_text("R-4994")
    page.keyboard.press("/")
    page.keyboard.insert_text("needle")
    expect_listed(page, "B")
    page.locator("#search").fill("")
    page.locator("#verdict button").first.press("Space")
    expect_listed(page, "A/1")
    page.goto(f"{address_of(large)}#B")
    expect(detail).to_contain_text("9 failures in 9 trials")


def test_filters_survive_reload_back_and_forward(programme, page):
    page.goto(address_of(programme))
    page.get_by_label("Owner").select_option(OWNER)
    expect_listed(page, "TIGHT", "OVER")
    page.get_by_label("Review").select_option("CDR")
    page.locator("#verdict button").first.click()
    page.locator("#search").press_sequentially("shall")
    page.reload()
    expect_listed(page, "TIGHT")
    expect(page.get_by_label("Owner")).to_have_value(OWNER)
    expect(page.locator("#search")).to_have_value("shall")
    expect(page.locator("[aria-pressed=true]")).to_contain_text("Verified")
    for _ in range(3):
        page.go_back()
    expect_listed(page, "TIGHT", "OVER")
    expect(page.locator("#search")).to_have_value("")
    page.go_forward()
    expect_listed(page, "TIGHT")
    page.get_by_text("Clear filters").click()
    expect(page.locator(".row")).to_have_count(6)


def test_addresses(programme, page):
    for query, ids in {
        "review=FRR": ["ROOMY", "TIGHT", "OVER"],
        "article=FM1&method=test": ["FIT"],
        "article=FM2": [],
        "warning=to_be_determined": [ODD_ID],
        "owner=": ["TOP", ODD_ID],
        "verdict=open&verdict=failed&closure=unsigned&tree=no": ["TOP", "OVER", ODD_ID],
        "order=margin": ["OVER", "TIGHT", "ROOMY", "TOP", "FIT", ODD_ID],
    }.items():
        page.goto(f"{address_of(programme)}#?{query}")
        expect_listed(page, *ids)
        expect(page.get_by_role("alert")).to_be_hidden()
    page.goto(f"{address_of(programme)}#{quote(ODD_ID, safe='')}")
    expect(page.locator("#detail")).to_contain_text("It shall weigh TBD.[U+202E]")
    page.goto(f"{address_of(programme)}#GONE%?owner=Nobody&constructor=1&review=CDR&review=FRR")
    expect(page.locator("[role=alert] p")).to_contain_text(["GONE%", "no such owner", "no such filter", "only one"])
    expect_listed(page, "TIGHT")


def test_the_thinnest_margins_follow_the_filters_and_lead_to_their_requirements(programme, page):
    page.goto(address_of(programme))
    expect(page.locator("#margins li")).to_have_text(
        [re.compile(text) for text in ("OVER.*-20%", "TIGHT.*10%", "ROOMY.*50%")]
    )
    expect(page.locator("figure")).to_have_count(0)
    expect(page.locator("#burn-down")).to_contain_text("There is no burn-down")
    page.get_by_label("Owner").select_option("Power")
    page.locator("#list").press("End")
    page.locator("#margins a").press("Enter")
    expect(page.locator("#detail")).to_contain_text(re.compile(r"ROOMY.*Margin5 kg \(50%\)"))
    expect(page.locator("#detail figure .mark")).to_have_count(2)
    assert page.url.endswith("#ROOMY?owner=Power")


def test_the_burn_down_has_a_gap_where_a_review_was_not_assessed(programme, page, tmp_path):
    counts = {"requirements": 9, "verified": 4, "open": 4, "failed": 1, "signed": 2, "waived": 1}
    past = [
        {"label": "SRR", "date": "2020-01-01", "commit": "a", "counts": counts, "note": ""},
        {"label": "PDR", "date": "2021-01-01", "commit": "b", "counts": None, "note": TYPED},
    ]
    show(page, tmp_path, results_of(programme), burn_down=past)
    assert page.locator("#burn-down td").all_text_contents() == [
        *("SRR", "2020-01-01", "6", "5", "1", "9"),
        *("PDR", "2021-01-01", "–", "–", "–", "–"),
        *("Now", "", "6", "3", "2", "6"),
    ]
    assert "L" not in page.locator("#burn-down .plot .line").first.get_attribute("d")
    expect(page.locator("#burn-down")).to_contain_text(f"PDR: {TYPED}")


def test_a_figure_has_every_style_on_its_scales_and_a_row_of_the_matrix_has_no_notice(programme, page, tmp_path):
    styles = get_args(Series.model_fields["style"].annotation)
    x, y = [1, 10, 100], [0.5, 100 / 101, 10_000 / 10_001]
    chart = Chart(
        caption=TYPED,
        x=Axis(label=TYPED, scale="log", limits=(1, 100), ticks=[(1, "<b>one"), (100, "hundred")]),
        y=Axis(label="Share", scale="logit", percent=True, limits=(y[0], y[2])),
        series=[Series(style=style, label=style, x=x, y=y[: 3 - (style == "histogram")]) for style in styles],
        marks=[Mark(axis="x", value=10, label=TYPED)],
    )
    results = results_of(programme)
    own = results.requirements[1]
    own.notice, own.checks = "", [own.checks[0].model_copy(update={"charts": plain_charts([chart])})]
    results.requirements = [own]
    show(page, tmp_path, results)
    plot = page.locator("#detail .plot")
    assert plot.locator("[class]").evaluate_all("all => all.map(one => one.classList[0])") == [*styles, "mark"]
    width, height = (float(plot.get_attribute(name)) for name in ("width", "height"))
    for name, corners in {
        "line": [0, height, width / 2, height / 2, width, 0],
        "mark": [width / 2, 0, width / 2, height],
    }.items():
        drawn = re.findall(r"-?[\d.]+", plot.locator(f".{name}").get_attribute("d"))
        assert list(map(float, drawn)) == pytest.approx(corners, abs=0.1)
    assert page.locator("#detail text.x").all_text_contents() == ["hundred", "<b>one"]
    assert page.locator("#detail text.y").all_text_contents() == ["99.99%", "99.9%", "99%", "90%", "50%"]
    expect(page.locator("#detail figcaption")).to_have_text(TYPED)
    expect(page.locator("#detail")).not_to_contain_text("Verification notice")
    expect(page.get_by_text("Board pack")).to_have_attribute("href", "board-pack.pdf")


@pytest.mark.parametrize(
    ("axis", "values", "tolerance"),
    [
        ({}, [1e6 + 0.00123456, 1e6 + 0.01], {"abs": 1e-6}),
        ({}, [1.23456789e-30, 9e-30], {"abs": 1e-33}),
        ({"limits": (0, 1)}, [0.123456, 1e9], {"abs": 1e-4}),
        ({"scale": "log"}, [1.23456789e-9, 1e9], {"rel": 1e-4, "abs": 0}),
        ({"scale": "logit"}, [0.001, 1 - 1.234e-9], {"abs": 1e-13}),
        ({}, [-1e308, 1e308], {}),
    ],
)
def test_rounding_moves_no_point_visibly(axis, values, tolerance):
    charts = PackedCharts()
    series = [{"x": values, "y": [math.inf, 1]}] * 2
    charts.packed({"caption": "", "x": axis, "y": {}, "series": series})
    assert charts.columns == [pytest.approx(values, **tolerance), [None, 1]]


@pytest.mark.parametrize(
    "names", [*combinations(OVERRIDABLE, 1), *combinations(OVERRIDABLE, 2), OVERRIDABLE], ids="+".join
)
def test_a_project_may_keep_any_of_the_first_releases_templates(programme, page, tmp_path, names):
    (tmp_path / "dashboard").mkdir()
    for name in names:
        shutil.copy(Path(__file__).parent / "released_dashboard" / name, tmp_path / "dashboard")
    show(page, tmp_path, results_of(programme))
    page.locator("#verdict button").first.click()
    expect_listed(page, "ROOMY", "TIGHT", "FIT")
    page.locator('[data-id="TIGHT"]').click()
    expect(page.locator("#detail")).to_contain_text("TIGHT shall work")
    # No control is shown that the script cannot work.
    if "script.js" in names:
        expect(page.locator("select")).to_have_count(1)
    else:
        page.get_by_label("Owner").select_option("Power")
        expect_listed(page, "ROOMY", "FIT")
        expect(page.locator("#margins li")).to_have_css("display", "grid")


def test_an_audit_reads_each_articles_verdict(programme, tmp_path):
    results, honest = results_of(programme), programme.reports / "index.html"
    assert list(shown.dashboard(honest, results, set(), False)) == []
    (tmp_path / "index.html").write_bytes(honest.read_bytes().replace(b'["FM1","verified"]', b'["FM2","verified"]'))
    assert list(shown.dashboard(tmp_path / "index.html", results, set(), False)) == [
        "it shows the articles of FIT as FM2 verified, but the evidence gives FM1 verified"
    ]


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


def test_the_burn_down_shows_the_planned_closure_dates(project, page):
    plan = [
        {"id": "T1", "verifies": ["A", "B"], "date": "2099-01-05"},
        {"id": "T2", "verifies": "B", "date": "2099-03-01"},
    ]
    project.write("requirements/plan.yaml", {"activities": plan})
    project.declare(requirement(name, {"kind": "record"}) for name in "ABC").run()
    page.goto(address_of(project))
    expect(page.locator("#burn-down")).to_contain_text("passes as planned: 2 on 2099-01-05, 1 on 2099-03-01.")
