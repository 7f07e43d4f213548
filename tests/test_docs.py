"""The examples in the docs run, and say what the docs say that they say."""

import re
import shlex

import pytest
from support import REPOSITORY, command

from closeout.checks import KINDS
from closeout.model.codes import Code

BLOCK = re.compile(r"(?:Save this as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("guide", ["tutorial", "instruments"])
def test_a_guides_commands(project, guide):
    for name, language, text in BLOCK.findall((REPOSITORY / f"docs/{guide}.md").read_text("utf-8")):
        if name:
            project.write(name, text)
            continue
        assert language == "console"
        for line in text.splitlines():
            if line.startswith("$ "):
                output = squeezed(command(*shlex.split(line)[2:], cwd=project.root).stdout)
            else:
                assert squeezed(line) in output


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.stem not in ("tutorial", "instruments", "programme")],
    ids=lambda page: page.stem,
)
def test_each_pages_yaml_is_a_valid_project(project, page):
    blocks = []
    for name, language, text in BLOCK.findall(page.read_text("utf-8")):
        if name:
            project.write(name, text)
        elif language == "yaml":
            blocks.append(text)
    for index, text in enumerate(blocks):
        folder = "requirements" if text.startswith(("requirements:", "parameters:")) else "evidence"
        project.write(f"{folder}/{index}.yaml", text)
    declared = sum(len(re.findall(r"^  - \{?id:", text, re.MULTILINE)) for text in blocks)
    results = project.assess()
    assert sum(len(results[key]) for key in ("requirements", "evidence", "parameters", "activities")) == declared


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, section in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / (name or page.name)
        assert target.exists()
        if section:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert section in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text("utf-8")


def test_the_guide_leads_to_every_kind_by_a_valid_check(project):
    guide = (REPOSITORY / "docs/choosing.md").read_text("utf-8")
    assert set(re.findall(r"\[`(?:{kind: )?(\w+)[^|]*?\) \| .* \|$", guide, re.MULTILINE)) == set(KINDS)
    checks = re.findall(r"`({kind: .*?})`", guide)
    entries = "".join(f"- {{id: R{index}, text: It shall., verify: {check}}}\n" for index, check in enumerate(checks))
    project.write("requirements/r.yaml", "requirements:\n" + entries)
    assert [own["verdict"] for own in project.assess()["requirements"]] == ["open"] * len(checks)


def test_the_guides_worked_example(project):
    blocks = BLOCK.findall((REPOSITORY / "docs/choosing.md").read_text("utf-8"))
    for name, _, text in blocks:
        project.write(name or f"{text.partition(':')[0]}/example.yaml", text)
    [requirement] = project.assess()["requirements"]
    assert (requirement["verdict"], requirement["checks"][0]["margin"]) == ("verified", pytest.approx(30 - 24))
    assert "within 30 s" in requirement["text"]


def test_every_warning_code_is_documented():
    listed = (REPOSITORY / "docs/results.md").read_text("utf-8").partition("## Warning codes")[2]
    assert set(Code) == set(re.findall(r"^\| `(\w+)`", listed, re.MULTILINE))


def test_the_python_examples(project, monkeypatch, capsys):
    project.command("init")
    monkeypatch.chdir(project.root)
    names = {}
    for _, language, text in BLOCK.findall((REPOSITORY / "docs/python.md").read_text("utf-8")):
        if language == "python":
            exec(text, names)
        else:
            assert squeezed(text) == squeezed(capsys.readouterr().out)
    assert names["verified"] == ["ANT-010"]
    assert names["thinnest"].set_index("requirement").margin["ANT-010"] > 0


def test_imports_run_down_the_architectures_table():
    rows = re.findall(r"^\| (`.*?) \|", (REPOSITORY / "docs/architecture.md").read_text("utf-8"), re.MULTILINE)
    floors = {name: floor for floor, row in enumerate(rows) for name in re.findall(r"\w+", row)}
    for path in (REPOSITORY / "src/closeout").glob("*/**/*.py"):
        own = path.relative_to(REPOSITORY / "src/closeout").parts[0]
        used = set(re.findall(r"from closeout\.(\w+)", path.read_text("utf-8"))) & floors.keys() - {own}
        assert [name for name in used if floors[name] <= floors[own]] == [], path
