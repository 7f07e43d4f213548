import csv
import re

from support import SAMPLES, needs_samples, pdf_text


@needs_samples
def test_every_cfe_requirement_reaches_the_pdf_with_its_angle_brackets(project):
    source = SAMPLES / "requirements/cFE_FunctionalRequirements.csv"
    project.command("import", source)
    project.command("run")
    report = re.sub(r"\s", "", pdf_text(project.reports / "verification-report.pdf"))
    with source.open(encoding="utf-8-sig", newline="") as stream:
        texts = [re.sub(r"\s", "", row["Description"]) for row in csv.DictReader(stream)]
    assert (len(texts), sum(bool(re.search("<.+>", text)) for text in texts)) >= (397, 30)
    assert [text for text in texts if text not in report] == []
