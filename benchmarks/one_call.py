"""The baseline for PDFs: a project's whole report in one call of WeasyPrint. Prints that call's seconds and pages."""

import re
import sys
import time
from pathlib import Path

import weasyprint

from closeout.assessment.assembling import assess_store
from closeout.common.resources import TEMPLATES
from closeout.model.dates import today
from closeout.project.loading import load_store
from closeout.report.drawing import Press
from closeout.report.parts import report_parts


def main(root: Path) -> None:
    results = assess_store(load_store(root), today())
    templates, sections = Press(None).templates, []
    for part in report_parts(results, {"commit": None, "uncommitted": True, "date": "2030-01-01"}):
        body = re.search(r'<body class="(.*?)">(.*)</body>', templates.render(part.template, part.context), re.DOTALL)
        assert body
        sections.append(f'<section class="{body[1]}" style="break-before: page">{body[2]}</section>')
    # The figures and the HTML are ready before the clock starts, which only Closeout's side has to pay for.
    start = time.perf_counter()
    sheets = [
        weasyprint.CSS(string="@page { size: A4 } @page wide { size: A4 landscape }"),
        *(weasyprint.CSS(TEMPLATES / name) for name in ("report.css", "structure.css")),
    ]
    document = weasyprint.HTML(string="".join(sections)).render(stylesheets=sheets)
    document.write_pdf(root / "one-call.pdf")
    print(time.perf_counter() - start, len(document.pages))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
