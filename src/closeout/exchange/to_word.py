"""The verification control document as a Word file. Users' words go only into runs of text, never into fields."""

import datetime
import io
from collections.abc import Iterable, Sequence

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Mm, Pt
from docx.table import Table, _Cell, _Row

from closeout.common import display
from closeout.common.visible import visible
from closeout.exchange.control_document import TITLE, ControlDocument, Row, tally
from closeout.model.results import ProjectResult

_PAPER_MM = {"A4": (297.0, 210.0), "letter": (279.4, 215.9)}
_MARGIN_MM = 14
# Each column's share of the page's width.
_COLUMNS = {"Requirement": 24, "Traceability": 11, "Method and plan": 14, "Evidence": 19, "Compliance and waivers": 17}
_COLUMNS |= {"Close-out": 15}
_HEADING_FILL = "D9E2EC"
_COMPLIANCE_FILLS = {"Yes": "E3F1E4", "No": "FBE3E1", "Partial": "FFF4D6", "Not shown": "FFF4D6"}
# A longer row may be taller than a page, and must then be allowed to break.
_MOST_CHARACTERS_UNBROKEN = 700
_CELL_STYLE = "TableText"

# A paragraph: its words in bold, and then its plain words.
Line = tuple[str, str]


def as_word(project: ProjectResult, content: ControlDocument, day: datetime.date) -> bytes:
    document = _blank(project, day)
    width = Mm(_PAPER_MM[project.paper][0] - 2 * _MARGIN_MM)
    document.add_heading(TITLE, 0)
    facts = _table(document, width, [18, 82])
    for label, text in content.facts.items():
        _fill(_new_row(facts), [[(label, "")], [("", text)]])
    document.add_heading("Approval of this document", 1)
    approval = _table(document, width, [18, 30, 37, 15], ["Role", "Name", "Signature", "Date"])
    for role in project.roles or ["Prepared by", "Approved by"]:
        _fill(row := _new_row(approval), [[("", visible(role))], [], [], []])
        row.height = Mm(10)
    document.add_heading("Control matrix", 1).paragraph_format.page_break_before = True
    for group, rows in content.groups.items():
        if content.group_by:
            document.add_heading(f"{display.capital(visible(project.matrix.group_by))}: {group or 'not given'}", 2)
            summary = document.add_paragraph(f"Compliance in this group. {tally(rows, 'Compliance')}.")
            summary.paragraph_format.keep_with_next = True
        table = _table(document, width, list(_COLUMNS.values()), list(_COLUMNS))
        for cells in rows:
            _add_requirement(table, cells, content.attributes)
    document.save(written := io.BytesIO())
    return written.getvalue()


def _blank(project: ProjectResult, day: datetime.date) -> Document:
    document = docx.Document()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = TITLE, "", ""
    properties.created = properties.modified = datetime.datetime.combine(day, datetime.time())
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size, normal.paragraph_format.space_after = "Calibri", Pt(10), Pt(4)
    in_cells = document.styles.add_style(_CELL_STYLE, WD_STYLE_TYPE.PARAGRAPH)
    in_cells.base_style, in_cells.font.size = normal, Pt(8.5)
    in_cells.paragraph_format.space_before = in_cells.paragraph_format.space_after = Pt(1.5)
    in_cells.paragraph_format.line_spacing = 1
    section = document.sections[0]
    section.orientation = WD_ORIENT.LANDSCAPE
    section.page_width, section.page_height = map(Mm, _PAPER_MM[project.paper])
    section.left_margin = section.right_margin = Mm(_MARGIN_MM)
    section.top_margin = section.bottom_margin = Mm(18)
    section.header_distance = section.footer_distance = Mm(8)
    head, foot = section.header.paragraphs[0], section.footer.paragraphs[0]
    head.text = visible(" · ".join(filter(None, [project.marking, project.title, project.document_number])))
    foot.text = visible(" · ".join(filter(None, [project.marking, f"Status as of {day}", "Page "])))
    foot._p.append(page_number := OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    page_number.append(foot.add_run("1")._r)
    head.alignment = foot.alignment = WD_ALIGN_PARAGRAPH.CENTER
    return document


def _table(document: Document, width: int, shares: Sequence[int], headings: Sequence[str] = ()) -> Table:
    table = document.add_table(0, len(shares), "Table Grid")
    table.autofit = False
    for column, share in zip(table.columns, shares, strict=True):
        column.width = Emu(width * share // 100)
    if headings:
        for cell in _fill(row := _new_row(table), [[(heading, "")] for heading in headings]):
            _shade(cell, _HEADING_FILL)
            cell.paragraphs[0].paragraph_format.keep_with_next = True
        # Repeats the row at the top of each page.
        row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    return table


def _add_requirement(table: Table, row: Row, attributes: list[str]) -> None:
    def labelled(*headings: str) -> list[Line]:
        return [(f"{display.capital(name)}: ", row[name].replace("\n", ", ")) for name in headings if row[name]]

    def plain(*headings: str) -> list[Line]:
        return [("", line) for name in headings for line in row[name].split("\n") if line]

    columns = [
        [(f"{row['Id']}  {row['Title']}".strip(), ""), *plain("Requirement"), *labelled(*attributes)],
        labelled("Higher-level parents", "Parents", "Children", "Source"),
        labelled("Method", "Level", "Stage", "Plan", "Success criteria"),
        plain("Evidence"),
        [(row["Compliance"], f" ({row['Verdict']})"), *plain("Finding", "Waivers and non-conformances")],
        [(row["Close-out"], f" ({row['Closure']})"), *plain("Reason"), *labelled("Sign-offs")],
    ]
    cells = _fill(added := _new_row(table), columns)
    if fill := _COMPLIANCE_FILLS.get(row["Compliance"]):
        _shade(cells[list(_COLUMNS).index("Compliance and waivers")], fill)
    # A short line still takes a whole line of the cell.
    if max(sum(len(bold + text) + 20 for bold, text in lines) for lines in columns) <= _MOST_CHARACTERS_UNBROKEN:
        added._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))


def _new_row(table: Table) -> _Row:
    return table.add_row()  # type: ignore[no-untyped-call]


def _fill(row: _Row, columns: Iterable[list[Line]]) -> Sequence[_Cell]:
    cells = row.cells
    for cell, lines in zip(cells, columns, strict=True):
        for at, (bold, text) in enumerate(lines or [("", "")]):
            paragraph = cell.add_paragraph() if at else cell.paragraphs[0]
            # Setting `paragraph.style` searches all the styles each time, which is slow in a long document.
            paragraph._p.style = _CELL_STYLE
            if bold:
                paragraph.add_run(bold).bold = True
            if text:
                paragraph.add_run(text)
    return cells


def _shade(cell: _Cell, colour: str) -> None:
    cell._tc.get_or_add_tcPr().append(OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:fill"): colour}))
