"""The PDFs as records: PDF/A, their fonts, and what happens when they cannot be drawn or replaced."""

import io
import json
import string
import subprocess
import zipfile
from collections import Counter
from hashlib import sha256

import pikepdf
import pypdfium2
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.ttLib import TTFont
from support import Workspace, command, pass_fail, pdf_text, requirement, trials


def assert_archival(reports):
    files = list(reports.rglob("*.pdf"))
    assert len(files) >= 3
    for path in files:
        listed = [line.split() for line in subprocess.check_output(["pdffonts", path], text=True).splitlines()[2:]]
        assert {row[-5] for row in listed} == {"yes"}
        assert set(Counter(row[0] for row in listed).values()) == {1}
    pdfa = pytest.importorskip("pikepdf.pdfa", reason="the lowest pikepdf has no validator")
    for path in files:
        found = pdfa.validate_written(path, "3b")
        assert (path.name, found.verdict, list(map(str, found.findings))) == (path.name, "pass", [])


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Workspace(tmp_path_factory.mktemp("archive"))
    project.write("closeout.yaml", {"title": "R&D <θ>\nreport"})
    project.declare([requirement("A", pass_fail("T")), requirement("B", text="Жук, ÿ and ǆ")], [trials("T", 50, 0)])
    project.command("bundle", "-o", project.root / "out.zip", "--cores", "2")
    return project


def test_every_pdf_is_pdf_a_with_each_font_once(built):
    assert_archival(built.reports)
    assert pikepdf.open(built.reports / "board-pack.pdf").Root.MarkInfo.Marked


def test_the_report_carries_the_results(built):
    with pikepdf.open(built.reports / "verification-report.pdf") as report:
        assert (
            report.attachments["results.json"].get_file().read_bytes() == (built.reports / "results.json").read_bytes()
        )


def test_a_notice_looks_the_same_alone_and_with_the_shared_fonts(built):
    report, alone = (
        pypdfium2.PdfDocument(built.reports / name) for name in ("verification-report.pdf", "notices/B.pdf")
    )
    bound = next(page for page in report if "Notice B, sheet 1" in page.get_textpage().get_text_range())
    # All but the foot, where binding numbers the page.
    one, other = (page.render(scale=2, crop=(0, 40, 0, 0), grayscale=True).to_numpy() for page in (bound, alone[0]))
    assert one.min() < 50
    assert (one == other).all()
    assert "Жук, ÿ and ǆ" in bound.get_textpage().get_text_range()


def test_the_audit_refuses_other_results_in_the_report(built, tmp_path):
    with zipfile.ZipFile(built.root / "out.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    name = "reports/verification-report.pdf"
    with pikepdf.open(io.BytesIO(files[name])) as report:
        report.Root.AF[0].EF.F.write(files["reports/results.json"].replace(b'"open"', b'"verified"'))
        report.save(forged := io.BytesIO())
    manifest = json.loads(files["manifest.json"])
    manifest["files"][name] = sha256(forged.getvalue()).hexdigest()
    with zipfile.ZipFile(tmp_path / "forged.zip", "w") as archive:
        for member, content in (files | {name: forged.getvalue(), "manifest.json": json.dumps(manifest)}).items():
            archive.writestr(member, content)
    assert "not the bundle's results.json" in command("audit", tmp_path / "forged.zip", status=1).stdout


def install_squares(folder, letters, family="Squares"):
    """An OpenType font with PostScript outlines, as most Chinese fonts are."""
    names, pen = [".notdef", *(f"uni{ord(letter):04X}" for letter in letters)], T2CharStringPen(1000, None)
    pen.moveTo((100, 0))
    for corner in ((100, 700), (900, 700), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000, isTTF=False)
    font.setupGlyphOrder(names)
    font.setupCharacterMap(dict(zip(map(ord, letters), names[1:], strict=True)))
    font.setupCFF("Squares", {}, {name: pen.getCharString() for name in names}, {})
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": family, "styleName": "Regular", "psName": "Squares"})
    font.setupOS2()
    font.setupPost()
    font.save(folder / "squares.otf")


def test_text_that_no_font_has_is_spelt_out_until_one_is_installed(project, tmp_path):
    (fonts := tmp_path / "fonts").mkdir()
    (settings := tmp_path / "fonts.conf").write_text(f"<fontconfig><dir>{fonts}</dir></fontconfig>")
    only_these, report = {"FONTCONFIG_FILE": str(settings)}, project.reports / "verification-report.pdf"
    project.declare([requirement("A", text="阀 opens"), requirement("B", text="门 shuts")])
    warned = project.command("run", env=only_these).stderr
    assert "阀 as [U+9600]" in warned
    assert "Noto Sans CJK" in warned
    assert "[U+9600] opens" in pdf_text(project.reports / "notices/A.pdf")
    assert_archival(project.reports)

    install_squares(fonts, "阀门 ")
    assert "Warning" not in project.command("run", env=only_these).stderr
    assert "阀 opens" in pdf_text(report)
    assert "门 shuts" in pdf_text(report)
    assert subprocess.check_output(["pdffonts", report], text=True).count("Squares") == 1


def test_the_pdfs_do_not_depend_on_the_machines_fonts(tmp_path):
    drawn = []
    for machine in ("this machine", "no fonts", "another DejaVu"):
        (fonts := tmp_path / machine / "fonts").mkdir(parents=True)
        (settings := fonts / "fonts.conf").write_text(f"<fontconfig><dir>{fonts}</dir></fontconfig>")
        if machine == "another DejaVu":
            install_squares(fonts, string.ascii_letters + " ", family="DejaVu Sans")
            with TTFont(fonts / "squares.otf", lazy=False) as newer:
                newer["head"].fontRevision = 99
                newer.save(fonts / "newer.otf")
        (root := tmp_path / machine / "project").mkdir()
        project = Workspace(root)
        project.command("init")
        environment = {} if machine == "this machine" else {"FONTCONFIG_FILE": str(settings)}
        assert "Warning" not in project.command("run", env=environment).stderr
        drawn.append({path.name: sha256(path.read_bytes()).hexdigest() for path in project.reports.rglob("*.pdf")})
    assert len(drawn[0]) >= 3
    assert drawn[0] == drawn[1] == drawn[2]


def test_a_report_that_cannot_be_removed_stops_the_run_and_is_marked(project):
    project.declare([requirement("A")])
    # No system lets a folder be unlinked, as Windows does not let an open file.
    (stuck := project.reports / "board-pack.pdf").mkdir(parents=True)
    others = [project.write(f"reports/{name}", "old") for name in ("verification-report.pdf", "notices/A.pdf")]
    refusal = project.run(status=3).stderr
    assert "reports/board-pack.pdf: this is out of date" in refusal
    assert "Close it" in refusal
    assert not any(path.exists() for path in others)
    assert "reports/board-pack.pdf" in (project.reports / "OUT-OF-DATE.txt").read_text()
    stuck.rmdir()
    project.run()
    assert not (project.reports / "OUT-OF-DATE.txt").exists()


def test_a_teams_own_board_pack_is_kept_and_an_old_one_of_ours_is_not(project, built):
    project.declare([requirement("A")])
    project.write("reports/board-pack.pdf", (built.reports / "board-pack.pdf").read_bytes())
    project.run()
    assert not list(project.reports.glob("board-pack*"))
    pikepdf.new().save(theirs := project.reports / "board-pack.pdf")
    content = theirs.read_bytes()
    project.run()
    assert not theirs.exists()
    assert [path.read_bytes() for path in project.reports.glob("board-pack*")] == [content]
