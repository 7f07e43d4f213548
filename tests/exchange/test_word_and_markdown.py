import io
import random
import zipfile

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from support import command

from closeout import InputError
from closeout.exchange.importing import read_source
from closeout.reading.tables import Layout

NAMESPACES = nsdecls("w", "m")


def run(text, look=""):
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def tracked(tag, inner=""):
    return f'<w:{tag} w:id="1" w:author="A" w:date="2026-01-01T00:00:00Z">{inner}</w:{tag}>'


def field(code, result=""):
    marks = [f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")]
    shown = marks[1] + run(result) if result else ""
    return f"{marks[0]}<w:r><w:instrText>{code}</w:instrText></w:r>{shown}{marks[2]}"


def add(document, *parts):
    document.add_paragraph()._p.extend(parse_xml(f"<w:p {NAMESPACES}>{''.join(parts)}</w:p>"))


def add_table(holder, *rows):
    table = holder.add_table(len(rows), len(rows[0]))
    for row, texts in zip(table.rows, rows, strict=True):
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text = text
    return table


def numbered(depth):
    return f'<w:pPr><w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="90"/></w:numPr></w:pPr>'


def specification():
    document = docx.Document()
    document.sections[0].footer.paragraphs[0].text = "Copies shall be marked."
    document.add_heading("Pump", 1)
    document.add_paragraph("The supplier shall keep records.")
    gone = tracked("del", "<w:r><w:delText>15</w:delText></w:r>")
    add(document, run("[P-1] It shall start in "), gone, tracked("ins", run("1")), run(" s."))
    symbol = '<w:rFonts w:ascii="Symbol" w:hAnsi="Symbol"/>'
    sign = '<w:r><w:sym w:font="Symbol" w:char="F0A3"/></w:r>'
    raised = '<w:vertAlign w:val="superscript"/>'
    power = run("-", raised) + run("6", raised + "<w:b/>")
    add(document, run("P-2: Gaps shall be "), sign, run(" 50 "), run("m", symbol), run("m at 10"), power, run(" bar."))
    link = f'<w:hyperlink w:anchor="a">{run("the ICD")}</w:hyperlink>'
    control = f"<w:sdt><w:sdtPr/><w:sdtContent>{run('28 V')}</w:sdtContent></w:sdt>"
    add(document, run("P-3 It shall meet "), link, run(" at "), control, run(" in "), field("DOCPROPERTY x", "mode 2"))
    add(document, f"<w:pPr><w:rPr>{tracked('del')}</w:rPr></w:pPr>", run("P-4 It shall "))
    add(document, run("stop."))
    document.add_paragraph("Rationale: Safety.")
    levels = "".join(
        f'<w:lvl w:ilvl="{at}"><w:start w:val="1"/><w:numFmt w:val="{form}"/><w:lvlText w:val="{text}"/></w:lvl>'
        for at, (form, text) in enumerate([("decimalZero", "[N-%1]"), ("lowerLetter", "%2)")])
    )
    numbering = document.part.numbering_part.element
    numbering.insert(0, parse_xml(f'<w:abstractNum {NAMESPACES} w:abstractNumId="90">{levels}</w:abstractNum>'))
    numbering.append(parse_xml(f'<w:num {NAMESPACES} w:numId="90"><w:abstractNumId w:val="90"/></w:num>'))
    for depth, text in [(0, "It shall have:"), (1, "a fuse;"), (1, "RS-422: two ports."), (0, "It shall rest.")]:
        add(document, numbered(depth), run(text))
    document.add_heading("P-5 Mass", 2)
    document.add_paragraph("It shall weigh 2 kg.")
    document.add_paragraph("Cables count.")
    document.add_heading("Tables", 1)
    add_table(document, ("ID", "Description"), ("AD-1", "Interface document"))
    document.add_paragraph()
    table = add_table(
        document,
        ("ID", "Requirement", "Method"),
        ("3.1 Power", "", ""),
        ("T-1", "It shall draw 2 A.", "Test"),
        ("", "It shall draw 3 A at start.", ""),
        ("T-2", "It shall bear these loads:", "Analysis"),
        ("", "It shall be blue.", ""),
        ("T-3", "It shall go.", "Test"),
    )
    table.cell(1, 0).merge(table.cell(1, 2))
    table.cell(2, 0).merge(table.cell(3, 0))
    add_table(table.cell(4, 1), ("Axis", "Load"), ("X", "9 g"))
    table.rows[6]._tr.get_or_add_trPr().append(parse_xml(f'<w:del {NAMESPACES} w:id="2" w:author="A"/>'))
    document.add_paragraph()
    add_table(document, ("ID", "C-1"), ("Title", "Seal"), ("Requirement", "It shall not leak."), ("Parent", "P-1"))
    document.add_paragraph()
    add_table(add_table(document, ("",)).cell(0, 0), ("C-2", "It shall hum."), ("Verification", "Test"))
    return document


TEXTS = {
    "P-1": "It shall start in 1 s.",
    "P-2": "Gaps shall be ≤ 50 µm at 10^-6 bar.",
    "P-3": "It shall meet the ICD at 28 V in mode 2",
    "P-4": "It shall stop.",
    "N-01": "It shall have:\na) a fuse;\nb) RS-422: two ports.",
    "N-02": "It shall rest.",
    "P-5": "It shall weigh 2 kg.\nCables count.",
    "T-1": "It shall draw 2 A.\nIt shall draw 3 A at start.",
    "T-2": "It shall bear these loads:\nAxis | Load\nX | 9 g",
    "C-1": "It shall not leak.",
    "C-2": "It shall hum.",
}


def read(path, **overrides):
    source = read_source(path, Layout(), overrides, False)
    return {item.id: item for item in source.items}, "\n".join(source.notes)


def texts(found):
    return {name: item.text for name, item in found.items()}


def saved(document):
    document.save(stream := io.BytesIO())
    return stream.getvalue()


def test_word(project):
    found, said = read(project.write("spec.docx", saved(specification())))
    assert texts(found) == TEXTS
    assert (found["C-1"].title, found["C-1"].parents, found["P-5"].title) == ("Seal", ["P-1"], "Mass")
    assert [found[name].attributes for name in ("P-4", "T-1", "C-2")] == [
        {"Rationale": "Safety."},
        {"Method": "Test"},
        {"Verification": "Test"},
    ]
    assert "Took 4 tracked changes as accepted" in said and "3 sentences with 'shall'" in said
    assert "paragraph 1 under 'Pump': The supplier shall keep records." in said
    assert "rows with no id: '3.1 Power'" in said
    assert "table 2, row 6: It shall be blue." in said and "page footer: Copies shall be marked." in said


def test_importing_again_changes_nothing(project):
    project.write("spec.docx", saved(specification()))
    assert "11 new" in command("import", "spec.docx", cwd=project.root).stdout
    assert "0 new, 0 updated" in command("import", "spec.docx", cwd=project.root).stdout


def maths(tag, **parts):
    inner = "".join(f"<m:{name}><m:r><m:t>{text}</m:t></m:r></m:{name}>" for name, text in parts.items())
    return f"<m:oMath><m:{tag}>{inner}</m:{tag}></m:oMath>"


@pytest.mark.parametrize(
    ("markup", "shown"),
    [
        (field('SYMBOL 179 \\f "Symbol"'), "≥"),
        (f'<w:fldSimple w:instr="REF a">{run("Table 2")}</w:fldSimple>', "Table 2"),
        (tracked("moveFrom", run("old")) + tracked("moveTo", run("new")), "new"),
        (run("5", "<w:strike/>") + run("6", '<w:strike w:val="0"/>'), "[struck out: 5]6"),
        ("<w:r><w:noBreakHyphen/><w:t>40</w:t></w:r>", "-40"),
        (run("£ m", '<w:rFonts w:ascii="Segoe UI Symbol"/>'), "£ m"),
        (maths("f", num="a+b", den="2"), "(a+b)/2"),
        (maths("sSup", e="10", sup="-3"), "10^-3"),
    ],
)
def test_no_word_is_lost(project, markup, shown):
    add(document := docx.Document(), run("[A-1] It shall be "), markup)
    assert texts(read(project.write("a.docx", saved(document)))[0]) == {"A-1": f"It shall be {shown}"}


def test_where_word_cuts_its_runs_does_not_matter(project):
    chance, document, text = random.Random(1), docx.Document(), "It shall start within 2.5 s of a command."
    for number in range(30):
        whole = f"[A-{number}] {text}"
        cuts = [0, *sorted(chance.sample(range(1, len(whole)), 6)), len(whole)]
        pieces = [run(whole[cuts[at] : cuts[at + 1]]) for at in range(7)]
        add(document, *(tracked("ins", own) if chance.random() < 0.5 else own for own in pieces))
    assert texts(read(project.write("a.docx", saved(document)))[0]) == {f"A-{number}": text for number in range(30)}


def repacked(content):
    old, stream = zipfile.ZipFile(io.BytesIO(saved(docx.Document()))), io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            new.writestr(name, content if name == "word/document.xml" else old.read(name))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: saved(specification())[:9000], "damaged"),
        (lambda: b"", "not a Word document"),
        (lambda: repacked("<w:document"), "damaged"),
        (lambda: repacked(b" " * 2**27), "beyond the limit"),
        (lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "Word 97-2003"),
        (lambda: b"{\\rtf1 text}", "RTF"),
        (lambda: saved(docx.Document()), "no requirement was found"),
    ],
)
def test_a_bad_word_file_writes_nothing(project, content, cause):
    project.write("spec.docx", content())
    assert cause in command("import", "spec.docx", cwd=project.root, status=2).stderr
    assert not list(project.root.rglob("*.yaml"))


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        ("**A-1**: It shall be 10<sup>3</sup> by\n2*3*4 on <port>.", {"A-1": "It shall be 10^3 by 2*3*4 on <port>."}),
        ("A-1 It shall go.\nA-2 It shall stop.", {"A-1": "It shall go.", "A-2": "It shall stop."}),
        ("It shall\ngo. [A-1]\nIt shall stop [A-2].", {"A-1": "It shall go.", "A-2": "It shall stop."}),
        ("[A-1]: It shall meet [the ICD](icd.md).", {"A-1": "It shall meet the ICD."}),
        ("- A-1: It shall:\n  1. go\n  2. stop\n- Other words", {"A-1": "It shall:\n1. go\n2. stop"}),
        ("## A-1 Start\n\nIt shall go.\n\n## Notes\n\nWords.", {"A-1": "It shall go."}),
        ("A-1: It shall bear:\n\n|Axis|g|\n|-|-|\n|X|9|", {"A-1": "It shall bear:\nAxis | g\nX | 9"}),
        ("|Tag|Words|\n|-|-|\n|A-1|It shall<br>go \\| stop.|", {"A-1": "It shall\ngo | stop."}),
        ("|ID|A-1|\n|-|-|\n|Text|It shall go.|", {"A-1": "It shall go."}),
        ("|ID|Text|\n|-|-|\n|1|Red paint|", {"1": "Red paint"}),
        ("A-1: It shall go.\n\n|ID|Requirement|Method|\n|-|-|-|\n|A-1|Going|Test|", {"A-1": "It shall go."}),
        ("|ID|Text|\n|-|-|\n|~~A-1~~|~~It shall go.~~|\n|A-2|It shall stop.|", {"A-2": "It shall stop."}),
        ("- **ID:** A-1\n- **Text:** It shall go.\n- **Rationale:** Speed.", {"A-1": "It shall go."}),
        (
            "|ID|Text|\n|-|-|\n|3.1|Power|\n|A-1 Start|It shall go.|\n|A-2|It shall stop.|",
            {"A-1": "It shall go.", "A-2": "It shall stop."},
        ),
        ("<table><tr><td>A-1<td>Start<td>T<tr><td colspan=3>It shall go.</table>", {"A-1": "It shall go."}),
        ("<table><tr><td colspan=2>A-1 Start<tr><td>Text<td>It shall go.</table>", {"A-1": "It shall go."}),
        ("ID|Text\nA-1|It shall go.\nA-2|It shall stop.", {"A-1": "It shall go.", "A-2": "It shall stop."}),
        ("3.1 It shall go.\n\n3.2 It shall stop.", {"3.1": "It shall go.", "3.2": "It shall stop."}),
        (
            "<table><tr><th>ID<th>Text<tr><td rowspan=2>A-1<td>It shall go.<tr><td>It shall stop.</table>",
            {"A-1": "It shall go.\nIt shall stop."},
        ),
    ],
)
def test_markdown(project, markdown, expected):
    found, said = read(project.write("a.md", markdown))
    assert texts(found) == expected
    assert "Not imported" not in said or "struck out" in said


def test_markdown_lists_what_it_leaves(project):
    lines = ["A-1: It shall go.", "RS-422 links shall be used.", "It shall meet [AD-1].", "```\nA-2: It shall.\n```"]
    found, said = read(project.write("a.md", "\n\n".join(lines)))
    assert list(found) == ["A-1"]
    assert all(f"a.md:{line}: " in said for line in (3, 5, 7))


def test_a_bar_in_a_cell_does_not_cut_the_text_short(project):
    with pytest.raises(InputError, match=r"a\.md:3: this row has more cells"):
        read(project.write("a.md", "|ID|Text|\n|-|-|\n|A-1|It shall keep |x| < 3.|"))


def test_a_broken_table_is_not_taken_for_text(project):
    with pytest.raises(InputError, match=r"a\.md:5: this row is not part of a table"):
        read(project.write("a.md", "# A-1\n\n|ID|Text|\n|-|\n|A-2|It shall go.|"))


def test_two_statements_with_one_id_are_refused(project):
    project.write("a.md", "A-1: It shall go.\n\nA-1: It shall stop.")
    assert "already used at a.md:1" in command("import", "a.md", cwd=project.root, status=2).stderr


def reqif(**objects):
    def value(name, text):
        return f"<V><DEFINITION><R>{name}</R></DEFINITION><THE-VALUE><div>{text}</div></THE-VALUE></V>"

    types = "".join(f'<SPEC-OBJECT-TYPE IDENTIFIER="{name[0]}"/>' for name in objects)
    body = "".join(
        f'<SPEC-OBJECT IDENTIFIER="{name}"><TYPE><R>{name[0]}</R></TYPE>'
        f"<VALUES>{''.join(value(*own) for own in fields.items())}</VALUES></SPEC-OBJECT>"
        for name, fields in objects.items()
    )
    return f"<REQ-IF>{types}{body}</REQ-IF>"


def test_reqif_finds_the_text_of_each_type_and_translates_symbols(project):
    signs = 'It shall be <span style="font-family: Symbol">£</span> 50 <font face="Symbol"><b>m</b></font>m for £5.'
    content = reqif(
        A1={"ReqIF.Text": signs},
        B1={"Rationale": "It must, since it must.", "X7": "It shall go."},
        C1={"Y": "The pump is painted red.", "Z": "High"},
    )
    found, _ = read(project.write("a.reqif", content))
    assert texts(found) == {"A1": "It shall be ≤ 50 µm for £5.", "B1": "It shall go.", "C1": "The pump is painted red."}
    assert found["B1"].attributes == {"Rationale": "It must, since it must."}
