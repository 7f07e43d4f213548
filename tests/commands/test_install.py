"""The product works away from its checkout."""

import shutil
import site
import subprocess
import sys

import pytest
from support import REPOSITORY, Workspace, command, pdf_text


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_then_run_gives_a_pdf(tmp_path, source):
    copy = tmp_path / "copy"
    shutil.copytree(REPOSITORY, copy, ignore=shutil.ignore_patterns(".*", "reports", "tests", "__pycache__"))
    if source == "wheel":
        command("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, copy, program="python")
        package = next(tmp_path.glob("*.whl"))
    else:
        Workspace(copy).commit()
        package = f"git+{copy.as_uri()}"
    target = tmp_path / "installed"
    command(
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        target,
        package,
        program="python",
    )
    shutil.rmtree(copy)

    # -S leaves out the editable install; the libraries come from this environment.
    environment = {"PYTHONPATH": ":".join([str(target), *site.getsitepackages()])}
    for arguments in (["init"], ["run"]):
        subprocess.run(
            [sys.executable, "-S", "-m", "closeout", *arguments, "-C", tmp_path / "new"], env=environment, check=True
        )
    assert "ANT-010" in pdf_text(tmp_path / "new/reports/verification-report.pdf")
