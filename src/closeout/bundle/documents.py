"""Checks each document of a bundle against the recomputed results.

A document is made again and compared whole. Where that cannot be done, the verdicts and closure that it shows are read
from it. To add a document, add a line to `Documents.expected`.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

from closeout.bundle import pack_shown, pdf_reading, pdf_shown, shown
from closeout.bundle.findings import Findings
from closeout.bundle.manifest import OWN_TEMPLATES, REPORTS, Manifest
from closeout.bundle.redrawing import Redrawn, other_words
from closeout.bundle.results import same
from closeout.closure.changes import Change
from closeout.common import display
from closeout.common.errors import EnvironmentFailure
from closeout.common.hashing import file_digest
from closeout.common.resources import TEMPLATES
from closeout.model.results import RequirementResult, Results
from closeout.report import board, summaries
from closeout.report.dashboard import dashboard
from closeout.report.matrix import matrix_workbook
from closeout.report.pages import SHEETS, Part
from closeout.report.parts import report_parts

# Yields what is wrong with the file at a path.
Check = Callable[[Path], Iterable[str]]

_OTHER_BUILD = "another build made them, so only the verdicts and closure that they show were compared"
_RESTYLED = (
    "the project's own templates made them, and an audit renders none, so they were only searched for "
    "a contrary verdict or closure. Read templates/ before you rely on them"
)
_NOT_DRAWN = "PDFs cannot be drawn here, so only the verdicts and closure that they show were compared"
_OTHER_FONTS = "their layout differs, as it does with other fonts, so their text was compared and not their look"
_NO_BASELINE = "the baseline of --since is not in the bundle, so the list of changes was not recomputed"
_NO_HISTORY = "the git history is not in the bundle, so the burn-down was not recomputed"
_BOARD = "board/"
_SHARED_WITH_THE_PACK = {"page.html", "macros.html", *SHEETS}


class Documents:
    def __init__(
        self, results: Results, described: Manifest, root: Path, scratch: Path, findings: Findings, draws: bool
    ) -> None:
        self._draws = draws
        self._own_templates = root / "templates"
        self._results, self._described = results, described
        self._scratch, self._reports, self._findings = scratch, scratch / "reports", findings
        self._with_pdfs = any(name.startswith("reports/") and name.endswith(".pdf") for name in described.files)
        self._overridden = _overridden(described)

    def expected(self, input_tables: Iterable[tuple[str, str]]) -> dict[str, Check]:
        """By name under reports/."""
        documents: dict[str, Check] = {
            "index.html": self._dashboard,
            "verification-junit.xml": self._junit,
            "verification-summary.md": self._summary,
            "verification-matrix.xlsx": self._workbook,
        }
        documents |= {name: partial(_input_table, table) for name, table in input_tables}
        if self._with_pdfs:
            documents["verification-report.pdf"] = self._report
            documents |= {part.alone: partial(self._notice, part) for part in self._parts if part.alone}
            if self._described.is_of_this_build or REPORTS + board.FILE in self._described.files:
                documents[board.FILE] = self._board_pack
        return documents

    def _dashboard(self, path: Path) -> Iterator[str]:
        yield from shown.dashboard(path, self._results, self._overridden, self._with_pdfs)
        if self._burn_down:
            self._less(path, _NO_HISTORY)
        if any(name.startswith("dashboard/") for name in self._overridden):
            self._less(path, _RESTYLED)
            return
        ours = dashboard(self._results, TEMPLATES, self._with_pdfs, self._burn_down)
        known = shown.DASHBOARD_CODES.get(self._described.tool_version)
        if known and shown.dashboard_code(path.read_text("utf-8")) not in {*known, shown.dashboard_code(ours)}:
            yield f"its script or style sheet is not one that Closeout {self._described.tool_version} wrote"
        yield from self._whole(path, ours.encode())

    def _junit(self, path: Path) -> Iterator[str]:
        yield from shown.junit(path, self._results)
        yield from self._whole(path, summaries.junit_xml(self._results))

    def _summary(self, path: Path) -> Iterator[str]:
        yield from shown.summary(path, self._results)
        yield from shown.changes_to(self._changes, self._results.requirements)
        text = summaries.markdown_summary(self._results)
        if self._described.since:
            text += "\n" + summaries.markdown_changes(self._changes, self._described.since)
        if b"\n## Changes\n" in path.read_bytes():
            self._less(path, _NO_BASELINE)
        yield from self._whole(path, text.encode())

    def _workbook(self, path: Path) -> Iterator[str]:
        yield from shown.workbook(path, self._results)
        (ours := self._scratch / path.name).write_bytes(matrix_workbook(self._results))
        # Unpacked, since versions of zlib pack the same content differently.
        if shown.workbook_parts(path) != shown.workbook_parts(ours):
            yield from self._unlike(path, "it is not the workbook that the evidence gives")

    def _whole(self, path: Path, ours: bytes) -> Iterator[str]:
        for number, (line, own) in enumerate(zip_longest(path.read_bytes().splitlines(), ours.splitlines()), 1):
            if line != own:
                yield from self._unlike(path, f"line {number:,} is not what the evidence gives")
                return

    def _unlike(self, path: Path, difference: str) -> Iterator[str]:
        if self._described.is_of_this_build:
            yield difference
        else:
            self._less(path, _OTHER_BUILD)

    def _notice(self, part: Part, path: Path) -> Iterator[str]:
        def read(text: str) -> Iterator[str]:
            own = self._by_notice[part.alone]
            whole = not self._in_notices and not pdf_shown.imitates_a_verdict(part.context)
            yield from pdf_shown.notice(text, own, self._verdicts, whole)
            if self._notices_spell_the_verdict and own.verdict not in text.replace("\n", ""):
                yield f"it does not show {own.id} as {own.verdict}, as its template would"

        yield from self._pdf(path, [part], bool(self._in_notices), read)

    def _report(self, path: Path) -> Iterator[str]:
        def read(text: str) -> Iterator[str]:
            plain, requirements = not pdf_shown.imitates_a_verdict(self._results.as_data()), self._in_scope
            whole, whole_notices = plain and not self._in_pdfs, plain and not self._in_notices
            yield from pdf_shown.report(text, requirements, whole, whole_notices, "matrix.html" in self._overridden)

        if self._described.since:
            self._less(path, _NO_BASELINE)
        yield from self._pdf(path, self._parts, bool(self._in_pdfs), read)

    def _board_pack(self, path: Path) -> Iterator[str]:
        def read(text: str) -> Iterator[str]:
            return pack_shown.pack(text, self._in_scope, not self._in_pack, self._pack_has_its_record)

        if self._described.since:
            self._less(path, _NO_BASELINE)
        if self._burn_down:
            self._less(path, _NO_HISTORY)
        yield from self._pdf(path, [self._pack], bool(self._in_pack), read)

    def _pdf(
        self, path: Path, parts: Sequence[Part], restyled: bool, read: Callable[[str], Iterator[str]]
    ) -> Iterator[str]:
        """`read` checks the verdicts and closure in the PDF's text."""
        redrawn, title, results = None, self._results.project.title, (self._reports / "results.json").read_bytes()
        if restyled or not self._described.is_of_this_build:
            self._less(path, _RESTYLED if restyled else _OTHER_BUILD)
        elif self._redrawn is None:
            self._less(path, _NOT_DRAWN)
        elif (redrawn := self._redrawn.pdf(parts, title, results)).read_bytes() == path.read_bytes():
            return
        if any(attached != results for attached in pdf_reading.attachments(path)):
            yield "a file is attached to it that is not the bundle's results.json"
        theirs = pdf_reading.printed(path)
        yield from read(pdf_shown.as_lines(theirs.body))
        if pdf_reading.has_additions(path):
            yield "notes, stamps, forms or scripts were added to it"
        if redrawn:
            ours = pdf_reading.printed(redrawn)
            yield from (worded := list(other_words(theirs, ours, parts)))
            if theirs.layout == ours.layout:
                if page := pdf_reading.first_unlike_page(path, redrawn):
                    yield f"page {page} does not look as the evidence gives it"
            elif not worded:
                self._less(path, _OTHER_FONTS)

    def _less(self, path: Path, how: str) -> None:
        self._findings.compared_less(path.relative_to(self._reports).as_posix(), how)

    @cached_property
    def _in_scope(self) -> list[RequirementResult]:
        return self._results.in_scope().requirements

    @cached_property
    def _by_notice(self) -> dict[str | None, RequirementResult]:
        return {own.notice: own for own in self._in_scope}

    @cached_property
    def _verdicts(self) -> dict[str, str]:
        return {own.id: own.verdict for own in self._results.requirements}

    @cached_property
    def _changes(self) -> list[Change]:
        return [Change(*change) for change in self._described.changes]

    @cached_property
    def _burn_down(self) -> list[dict[str, Any]]:
        return [point.model_dump(mode="json") for point in self._described.burn_down]

    @cached_property
    def _cover(self) -> dict[str, Any]:
        revision = self._described.model_dump(include={"commit", "uncommitted", "git_refused"})
        return revision | {"date": str(self._described.as_of)}

    @cached_property
    def _parts(self) -> list[Part]:
        return report_parts(self._results, self._cover, self._changes, self._described.since)

    @cached_property
    def _pack(self) -> Part:
        """With the room that the enclosed one had, since that depends on the maker's fonts."""
        part = board.board_pack(self._results, self._cover, self._changes, self._described.since, self._burn_down)
        level = 0
        # The pack's own check reports one that cannot be read.
        with suppress(Exception):
            level = pack_shown.room_level(pdf_shown.as_lines(pdf_reading.printed(self._reports / board.FILE).body))
        return replace(part, rooms=[part.rooms[level]])

    @cached_property
    def _in_pack(self) -> set[str]:
        return {name for name in self._overridden if name.startswith(_BOARD) or name in _SHARED_WITH_THE_PACK}

    @cached_property
    def _pack_has_its_record(self) -> bool:
        """Whether the project's own templates leave the list of failures alone. They are read as text alone."""
        for name in self._in_pack & {"page.html", "board/pack.html", "board/record.html"}:
            source = (self._own_templates / name).read_text("utf-8")
            if f"builtin/{name}" not in source or re.search(r"block\s+(content|record)\b", source):
                return False
        return True

    @cached_property
    def _in_pdfs(self) -> set[str]:
        return {name for name in self._overridden if not name.startswith(("dashboard/", _BOARD))}

    @cached_property
    def _in_notices(self) -> set[str]:
        return self._in_pdfs - {part.template for part in self._parts if not part.alone}

    @cached_property
    def _notices_spell_the_verdict(self) -> bool:
        """Whether the project's own notice prints the bare word, on no condition. It is read as text alone."""
        if "notice.html" not in self._overridden:
            return False
        source = (self._own_templates / "notice.html").read_text("utf-8")
        unconditional = re.split(r"{#|<!--|{%-?\s*(?:if|for|macro|set|block (?!content|verdict))", source)[0]
        return bool(re.search(r"(?:^|>)[^<>]*{{\s*requirement\.verdict\s*(\|\s*upper\s*)?}}", unconditional))

    @cached_property
    def _redrawn(self) -> Redrawn | None:
        if not self._draws:
            return None
        try:
            parts = [part for part in self._parts if part.alone or not self._in_pdfs]
            return Redrawn(parts if self._in_pack else [self._pack, *parts], self._scratch / "pages")
        except EnvironmentFailure:
            return None


def _overridden(described: Manifest) -> set[str]:
    """The project's templates that take effect. A copy of a built-in one changes nothing."""
    paths = [path for path in TEMPLATES.rglob("*") if path.is_file()]
    built_in = {"custom.css": ""} | {path.relative_to(TEMPLATES).as_posix(): file_digest(path) for path in paths}
    return {name for name, sha256 in built_in.items() if described.files.get(OWN_TEMPLATES + name, sha256) != sha256}


def _input_table(ours: str, path: Path) -> Iterator[str]:
    tables = (csv.reader(text.splitlines()) for text in (path.read_text("utf-8"), ours))
    for number, (row, own) in enumerate(zip_longest(*tables, fillvalue=[""]), 1):
        if row != own and not all(same(*map(_value, pair)) for pair in zip_longest(row, own, fillvalue="")):
            yield f"line {number:,} is not what the campaign gives"
            return


def _value(cell: str) -> float | str:
    return float(cell) if re.fullmatch(r"-?\d+(\.\d*)?(e[-+]?\d+)?", cell) else cell


def faults(check: Check, path: Path) -> list[str]:
    found: list[str] = []
    try:
        found.extend(check(path))
    except Exception as error:
        # Each library that parses a stranger's file has errors of its own, and any of them fails the audit.
        found.append(f"it cannot be read as what Closeout writes ({display.clipped(str(error), 100)})")
    return list(dict.fromkeys(found))
