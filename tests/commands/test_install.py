"""The product works away from its checkout, with only the libraries that it declares."""

import ast
import json
import os
import shutil
import sys
import tomllib
from importlib import metadata

import pyarrow as pa
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from pyarrow import parquet
from support import REPOSITORY, Workspace, command, pdf_text, requirement

import closeout
from closeout.common.resources import folder_digest

DECLARED = tomllib.loads((REPOSITORY / "pyproject.toml").read_text("utf-8"))["project"]


def needed(requirements, extras=()):
    """The installed distributions that pip would bring for these requirements."""
    for own in map(Requirement, requirements):
        if not own.marker or any(own.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            yield (found := metadata.distribution(own.name))
            yield from needed(found.requires or (), own.extras)


@pytest.fixture(scope="module")
def plain_libraries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries")
    for library in {own.name: own for own in needed(DECLARED["dependencies"])}.values():
        for top in {file.parts[0] for file in library.files} - {"..", "__pycache__"}:
            if not (folder / top).exists():
                (folder / top).symlink_to(library.locate_file(top))
    return folder


def python(*arguments, path):
    # -S leaves out the editable install, and every library that is not on this path.
    environment = {"PYTHONPATH": os.pathsep.join(map(str, path))}
    return command("-S", *arguments, program="python", env=environment).stdout


def install(source, folder):
    copy = folder / "copy"
    shutil.copytree(REPOSITORY, copy, ignore=shutil.ignore_patterns(".*", "reports", "tests", "__pycache__"))
    if source == "wheel":
        command("-m", "build", "--wheel", "--no-isolation", "--outdir", folder, copy, program="python")
        package = next(folder.glob("*.whl"))
    else:
        Workspace(copy).commit()
        package = f"git+{copy.as_uri()}"
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"
    command("-m", "pip", "install", *offline, "--target", folder / "installed", package, program="python")
    shutil.rmtree(copy)
    return folder / "installed"


def test_a_wheel_and_a_git_url_do_the_main_job_with_no_extra(tmp_path, plain_libraries):
    from_wheel, from_git = (install(source, tmp_path / source) for source in ("wheel", "git"))
    assert folder_digest(from_git / "closeout") == folder_digest(from_wheel / "closeout")
    path, new, bundle = [from_git, plain_libraries], tmp_path / "new", tmp_path / "bundle.zip"
    sign = "sign", "ANT-010", "--by", "Test", "--role", "engineer"
    for arguments in (["init"], ["check"], sign, ["bundle", "--output", bundle]):
        python("-m", "closeout", *arguments, "-C", new, path=path)
    python("-m", "closeout", "audit", bundle, path=path)
    assert "ANT-010" in pdf_text(new / "reports/verification-report.pdf")
    assert "ANT-020" in pdf_text(new / "reports/board-pack.pdf")
    assert [own["id"] for own in Workspace(new).results()["requirements"] if own["closure"] == "signed"] == ["ANT-010"]


def test_results_do_not_depend_on_an_extra(project, plain_libraries):
    check = {"kind": "measurement", "quantity": "volts", "max": 5, "evidence": ["LOG"]}
    log = {"id": "LOG", "kind": "measurements", "file": "log.parquet", "where": {"at": "1970-01-01T00:00:00.000000001"}}
    project.copy_example().declare([requirement("STAMPED", check)], [log])
    table = pa.table({"at": pa.array([1, 2], pa.timestamp("ns")), "volts": [4.0, 6.0]})
    parquet.write_table(table, project.root / "evidence/log.parquet")
    script = "import closeout, json, sys; print(json.dumps(closeout.assess(sys.argv[1])))"
    plain = json.loads(python("-c", script, project.root, path=[REPOSITORY / "src", plain_libraries]))
    assert plain == closeout.assess(project.root)
    assert [own["verdict"] for own in plain["requirements"] if own["id"] == "STAMPED"] == ["verified"]


def test_a_plain_install_has_pandas_and_imports_it_only_for_tables(project, plain_libraries):
    project.declare([requirement("A")])
    script = (
        "import closeout, sys; closeout.assess(sys.argv[1]); print('pandas' in sys.modules);"
        "print(*closeout.tables(sys.argv[1])['requirements'].index)"
    )
    assert python("-c", script, project.root, path=[REPOSITORY / "src", plain_libraries]).split() == ["False", "A"]
    assert "pandas" in DECLARED["optional-dependencies"]


def test_what_is_declared_is_what_is_imported():
    imported = set()
    for path in (REPOSITORY / "src/closeout").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                imported |= {name.partition(".")[0] for name in names}
    owners = metadata.packages_distributions()
    used = {canonicalize_name(owners[name][0]) for name in imported - sys.stdlib_module_names - {"closeout"}}
    # Closeout reads the fonts in this package, and imports none of its code.
    used.add("matplotlib")
    extras = [line for name, lines in DECLARED["optional-dependencies"].items() if name != "dev" for line in lines]
    assert used == {own.name for own in map(Requirement, DECLARED["dependencies"] + extras) if not own.marker}
