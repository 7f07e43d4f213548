"""The verdicts and closure that the dashboard, workbook, JUnit file and summary show, whichever build wrote them.

Each reader yields what disagrees with the results. It must go on reading what every release wrote.
"""

import html
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from defusedxml import ElementTree

from closeout.closure.by_article import by_article
from closeout.common import display
from closeout.common.hashing import digest
from closeout.common.visible import visible
from closeout.model.results import RequirementResult, Results, applicable
from closeout.reading import archives
from closeout.reading.files import DataFile
from closeout.report.matrix import matrix_rows

_TALLIES = (
    r"requirements?:(?P<verified>[\d,]+)verified,(?P<open>[\d,]+)open,(?P<failed>[\d,]+)failed",
    r"closure:(?P<signed>[\d,]+)signed,(?P<waived>[\d,]+)waived,(?P<stale>[\d,]+)stale,(?P<unsigned>[\d,]+)unsigned",
)
# A summary shorter than this has room for every row.
_FULL_SUMMARY = 55_000
# Each `dashboard_code` that a version has written. Add to these when the script or the style sheet changes.
DASHBOARD_CODES = {
    "0.1.0": {
        "aad153bab48609da",
        "89c3f0f3ef1c3b15",
        "3a65ec09a0c23312",
        "e24cf15c8cd1b63d",
        "c127343981565e27",
        "460b48d7bafb506c",
    }
}
_LOOSE_ENDS = (
    "Not applicable: ",
    "Failures that no requirement uses: ",
    "Requirements with no check: ",
    "Unused evidence: ",
    "Excluded evidence: ",
    "Sign-offs of requirements",
)


def squeezed(text: str) -> str:
    """Without what fonts and style sheets can change: spaces, line breaks and letter case."""
    return "".join(visible(text).split()).lower()


def over_lines(words: str) -> str:
    """A pattern for them in squeezed text, wherever its lines break."""
    return r"\n?".join(map(re.escape, squeezed(words)))


def disagreement(subject: str, shown: object, found: object) -> Iterator[str]:
    if shown != found:
        yield f"it shows {subject} as {display.clipped(str(shown), 200) or 'nothing'}, but the evidence gives {found}"


def tallies(text: str, requirements: list[RequirementResult], required: bool) -> Iterator[str]:
    counts = Counter[str](word for own in applicable(requirements) for word in (own.verdict, own.closure))
    for pattern in _TALLIES:
        stated = list(re.finditer(pattern, squeezed(text)))
        if required and not stated:
            yield "it lacks its count of verdicts or of closure"
        for name, count in (pair for match in stated for pair in match.groupdict().items()):
            yield from disagreement(f"the number {name}", count, f"{counts[name]:,}")


def _rows(shown: Iterable[tuple[str, str]], found: dict[str, str], whole: bool = True) -> Iterator[str]:
    """Each row is an id, and what the document says of it."""
    left = {" ".join(visible(name).split()): name for name in found}
    for label, said in shown:
        if (name := left.pop(" ".join(visible(label).split()), None)) is None:
            yield f"it shows {display.clipped(label, 80)} twice, or there is no such requirement"
        else:
            yield from disagreement(name, said, found[name])
    if left and whole:
        yield f"it leaves out {display.series(left.values())}"


def _standing(own: RequirementResult) -> str:
    return f"{own.verdict}, {own.closure}"


class _Page(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.data: list[str] = []
        self.words: list[str] = []
        self.code: list[str] = []
        self._into: list[str] = self.words
        self.feed(source)
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._into = self.data if ("id", "data") in attrs else self.code if tag in ("script", "style") else self.words

    def handle_endtag(self, tag: str) -> None:
        self._into = self.words

    def handle_data(self, data: str) -> None:
        self._into.append(data)


def dashboard_code(source: str) -> str:
    """A hash of the script and the style sheet, which decide what is shown of the data."""
    return digest(["".join(code.split()) for code in _Page(source).code])[:16]


def dashboard(path: Path, results: Results, overridden: set[str], with_pdfs: bool) -> Iterator[str]:
    page, requirements = _Page(path.read_text("utf-8")), results.requirements
    yield from tallies("".join(page.words), requirements, required=False)
    if "dashboard/index.html" not in overridden:
        # The built-in page leaves every verdict to its script.
        names = [*(own.id for own in requirements), *(item.id for item in results.evidence)]
        theirs = squeezed(str([results.project.model_dump(), names, results.orphaned_signoffs]))
        for word in ("verified", "signed", "waived"):
            if word in squeezed("".join(page.words)) and word not in theirs:
                yield f"it says '{word}' outside its data"
    elif not re.search(r'"requirements":\s*\[', "".join(page.data)) or '"with_pdfs"' not in "".join(page.data):
        return

    def said(verdict: str, closure: str, checks: list[str]) -> str:
        return f"{verdict}, {closure}" + f" (checks: {', '.join(checks)})" * bool(checks)

    data = json.loads("".join(page.data))
    yield from _rows(
        (
            (row["id"], said(row["verdict"], row["closure"], [one["verdict"] for one in row["checks"]]))
            for row in data["requirements"]
        ),
        {own.id: said(own.verdict, own.closure, [check.verdict for check in own.checks]) for own in requirements},
    )
    # The first release showed no articles.
    by_id = {own.id: own for own in requirements}
    for row in data["requirements"]:
        if "articles" in row and (own := by_id.get(row["id"])):
            found = [f"{visible(name)} {verdict}" for name, verdict in by_article(own).items()]
            listed = [" ".join(pair) for pair in row["articles"]]
            yield from disagreement(f"the articles of {own.id}", ", ".join(listed), ", ".join(found))
    if data["with_pdfs"] and not with_pdfs:
        yield "it links to PDFs that the bundle lacks"


def workbook_parts(path: Path) -> dict[str, bytes]:
    file = DataFile.at(path, path.name)
    with file.open() as stream:
        archive = archives.open_zip(file, stream)
        return {name: archives.read_member(file, archive, name) for name in archive.namelist()}


def workbook(path: Path, results: Results) -> Iterator[str]:
    from python_calamine import CalamineWorkbook

    parts = workbook_parts(path)
    sheets = [content for name, content in parts.items() if re.fullmatch(r"xl/worksheets/[^/]+", name)]
    # No build writes these, and each could show something other than what a cell holds.
    disguised = any(re.search(rb"<f[ >/]|hidden=|<drawing|<conditionalF|<mergeCell", sheet) for sheet in sheets)
    if len(sheets) != 1 or disguised or re.search(rb'formatCode="(?!@")', parts["xl/styles.xml"]):
        yield "it has sheets, formulas, formats, drawings or hidden cells that Closeout does not write"
        return
    with CalamineWorkbook.from_path(path) as book:
        headings, *rows = ([str(cell) for cell in row] for row in book.get_sheet_by_index(0).to_python())
    columns = {"Verdict": "verdict", "Closure": "closure", "Compliance": "compliance", "Close-out": "close_out"}
    yield from _rows(
        ((row[headings.index("Id")], ", ".join(row[headings.index(name)] for name in columns)) for row in rows),
        {row["id"]: ", ".join(row[key] for key in columns.values()) for row in matrix_rows(results.requirements)},
    )


def junit(path: Path, results: Results) -> Iterator[str]:
    def outcome(own: RequirementResult) -> str:
        tag = "failure" if own.verdict == "failed" and not own.excused else "skipped"
        return "passed" if own.verdict == "verified" else f"{tag} ({_standing(own)})"

    def said(case: Any) -> str:
        return " ".join(f"{part.tag} ({part.get('message', '').partition(':')[0]})" for part in case) or "passed"

    root, found = ElementTree.parse(path).getroot(), {own.id: outcome(own) for own in applicable(results.requirements)}
    yield from _rows(((case.get("name", ""), said(case)) for case in root.iter("testcase")), found)
    counts = Counter(text.split()[0] for text in found.values())
    for suite in (root, *root.iter("testsuite")):
        for key, count in (("tests", len(found)), ("failures", counts["failure"]), ("skipped", counts["skipped"])):
            yield from disagreement(f"the number of {key}", suite.get(key, ""), str(count))


def summary(path: Path, results: Results) -> Iterator[str]:
    text, requirements = path.read_text("utf-8"), results.requirements
    title, _, rest = text.partition("\n")
    body, _, changes = rest.partition("\n## Changes\n")
    lines = [line for line in body.splitlines() if line]
    yield from tallies(lines[0], requirements, required=True)
    rows = [_cells(line) for line in lines if line.startswith("| ")][1:]
    yield from _rows(
        ((name, f"{verdict}, {closure}") for name, verdict, closure, *_ in rows),
        {own.id: _standing(own) for own in applicable(requirements)},
        whole=len(body) < _FULL_SUMMARY,
    )
    yield from changes_to([_cells(line) for line in changes.splitlines() if line.startswith("| ")], requirements)
    prose = [line for line in lines[1:] if not line.startswith(("|", *_LOOSE_ENDS))]
    prose += [line for line in changes.splitlines() if not re.match(r"\||(No|[\d,]+) changes? since", line)]
    prose += [title] * ("verified" not in results.project.title.lower())
    for line in prose:
        if "verified" in line.lower():
            yield f"it also says “{display.clipped(line, 100)}”"


def changes_to(changes: Iterable[Iterable[Any]], requirements: list[RequirementResult]) -> Iterator[str]:
    """The baseline is not in the bundle, but a change must at least end where the requirement now stands."""
    by_id = {own.id: own for own in requirements}
    for name, what, detail, *_ in changes:
        if what in ("verdict", "closure") and name in by_id and (end := re.match(r"\w+ → (\w+)", detail)):
            yield from disagreement(f"the new {what} of {name}", end[1], getattr(by_id[name], what))


def _cells(line: str) -> list[str]:
    cells = line.removeprefix("| ").removesuffix(" |").split(" | ")
    return [html.unescape(re.sub(r"\\(.)", r"\1", cell.replace("&#8203;", ""))) for cell in cells]
