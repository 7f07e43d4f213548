import gzip
import zipfile

import openpyxl
import pytest
from support import pdf_text, requirement
from table_forms import saved

ONE = "requirements:\n  - id: A\n    text: {}\n"
RUNS = {"id": "RUNS", "kind": "samples", "file": "t"}
RUSSIAN = "Система должна обеспечивать передачу данных на землю."


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("© 2026, at 5 °C", "latin-1"),
        ("Größe – “süß” für 5 €", "cp1252"),
        (RUSSIAN, "cp1251"),
        ("Urządzenie będzie działało w każdej temperaturze.", "cp1250"),
        (RUSSIAN, "utf-16"),
        (RUSSIAN, "utf-8-sig"),
    ],
)
def test_encodings(project, words, encoding):
    project.write("requirements/r.yaml", ONE.format(words).replace("\n", "\r\n").encode(encoding))
    assert project.assess()["requirements"][0]["text"] == words


def test_too_little_text_to_tell_the_code_page(project):
    project.write("requirements/r.yaml", ONE.format("Дета Зудубо").encode("cp1251"))
    assert "r.yaml:3: this is not UTF-8, and its code page cannot be told" in project.refusal()


def test_a_named_encoding_anchors_and_several_documents(project):
    project.write("requirements/empty.yaml", "# Nothing yet.\n---\n")
    typed = (
        "# encoding: koi8-r\nx-usual: &usual {text: Да, title: T}\n---\nrequirements:\n- {<<: *usual, id: 1.1}\n- "
        "{<<: *usual, id: 1.10, title: U}"
    )
    project.write("requirements/r.yaml", typed.encode("koi8-r"))
    found = [(own["id"], own["title"], own["text"]) for own in project.assess()["requirements"]]
    assert found == [("1.1", "T", "Да"), ("1.10", "U", "Да")]


LAUGHS = "x-0: &a0 [x, x]\n" + "".join(f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 30))


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("requirements:\n\t- id: A\n", "r.yaml:2: this line is indented with a tab"),
        ("requirements:\n<<<<<<< HEAD\n  - id: A\n", "r.yaml:2: the file has a merge conflict"),
        (LAUGHS, "the aliases expand beyond the limit"),
        ("x-a: &a [*a]", "has no finished anchor"),
        ("[" * 200_000, "nested beyond the limit"),
        ("x-0: &a0 []\n" + "".join(f"x-{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 500)), "nested beyond the limit"),
    ],
    ids=range(6),
)
def test_yaml_that_is_refused(project, typed, said):
    project.write("requirements/r.yaml", typed)
    assert said in project.refusal()


def test_two_branches_that_add_the_same_id(project):
    for name in ("one", "two"):
        project.write(f"requirements/{name}.yaml", ONE.format(name))
    assert (
        "requirements/two.yaml:2: the requirement id 'A' is already used at requirements/one.yaml:2"
        in project.refusal()
    )


def zip_bomb(stream):
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(130 * 2**20))


def far_cell(stream):
    book = openpyxl.Workbook()
    # One far cell is left out. These are too many to be strays.
    for line in range(1, 1_048_576, 1000):
        book.active[f"XFD{line}"] = 1
    book.save(stream)


@pytest.mark.parametrize(
    ("kind", "make", "said"),
    [
        ("samples", lambda: saved(zip_bomb), "expands beyond the limit"),
        ("samples", lambda: gzip.compress(bytes(2**20)) * 130, "expands beyond the limit"),
        ("samples", lambda: saved(far_cell), "spans more than the limit"),
        ("samples", lambda: '{"a":' * 100_000, "nested beyond the limit"),
        ("junit", lambda: '<!DOCTYPE t [<!ENTITY a "aa">]><testsuite name="&a;"/>', "declares entities"),
        ("junit", lambda: "<testsuite>" * 100_000, "nested beyond the limit"),
    ],
)
def test_files_that_would_expand_without_end(project, kind, make, said):
    project.write("evidence/t", make())
    assert said in project.declare([], [RUNS | {"kind": kind}]).refusal()


def test_a_huge_yaml_file(project):
    with (project.root / "requirements/r.yaml").open("wb") as stream:
        stream.truncate(65 * 2**20)
    assert "the limit is 64 MB" in project.refusal()


@pytest.mark.parametrize("name", ["../../t", "link", "../../t*"])
def test_evidence_outside_the_project_needs_a_setting(project, name):
    outside = project.write("../t", "q\n1\n")
    project.declare([], [RUNS | {"file": name}])
    (project.root / "evidence/link").symlink_to(outside)
    assert "allow_outside_files" in project.refusal()
    project.write("closeout.yaml", "allow_outside_files: true")
    assert project.assess()["evidence"][0]["runs"] == 1


def test_odd_ids_and_cyrillic_under_an_ascii_locale(project):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    ids = ["ТР-1", "../../x", "a b", "A B", "con"]
    project.write("requirements/тз.yaml", {"requirements": [requirement(name, text=RUSSIAN) for name in ids]})
    assert "ТР-1" in project.command("run", env=ascii_only).stdout
    assert RUSSIAN in project.command("explain", "ТР-1", env=ascii_only).stdout
    notices = [project.reports / own["notice"] for own in project.results()["requirements"]]
    assert len({path.name.casefold() for path in notices}) == len(ids)
    assert set(notices) == set((project.reports / "notices").iterdir())
    assert RUSSIAN in pdf_text(notices[0])
    assert project.results()["requirements"][0]["declared_in"] == "requirements/тз.yaml"
