"""Installs what `make report` or `make test` needs, and nothing that is already there.

Usage: python3 scripts/set_up.py report|test

This runs before anything is installed, so it imports only the standard library. docs/install.md describes the routes.
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

assert sys.platform != "win32", "On Windows, install from environment.yml: see docs/install.md."

CHECKOUT = Path(__file__).resolve().parents[1]
TOOLS = CHECKOUT / ".tools"
VENV = CHECKOUT / ".venv"
VENV_PYTHON = VENV / "bin/python"
# The Makefile puts the second folder on the PATH.
CONDA_RUNTIME, CONDA_PROGRAMS = TOOLS / "runtime", TOOLS / "programs"

UV = "uv>=0.13,<0.14"
RATTLER = "py-rattler>=0.28,<0.29"

PANGO_FROM_APT = ["libpango-1.0-0", "libpangoft2-1.0-0", "libharfbuzz-subset0"]
# Only conda-forge's own Python finds conda-forge's libraries without a library path.
RUNTIME_FROM_CONDA = ["python=3.11", "pango", "fontconfig"]
LOAD_PANGO = (
    "import ctypes\nfor name in ('pango-1.0', 'pangoft2-1.0', 'harfbuzz-subset'):\n"
    f"    ctypes.CDLL('lib' + name + '{'.0.dylib' if sys.platform == 'darwin' else '.so.0'}')"
)
# Playwright, which drives the browser in the tests, needs this library.
LOAD_LIBATOMIC = "import ctypes; ctypes.CDLL('libatomic.so.1')"
CHECK_VERSION = "import sys; assert sys.version_info >= (3, 11)"


class Program(NamedTuple):
    command: str
    apt_package: str
    conda_package: str


TEST_PROGRAMS = [
    Program("git", "git", "git"),
    Program("git-lfs", "git-lfs", "git-lfs"),
    Program("pdftotext", "poppler-utils", "poppler"),
    Program("ssh-keygen", "openssh-client", "openssh"),
]


def say(message: str) -> None:
    print(f"==> {message}", flush=True)


def run(*command: str | Path, cwd: Path = CHECKOUT) -> None:
    subprocess.run(command, cwd=cwd, check=True)


def succeeds(*command: str | Path, cwd: Path = CHECKOUT) -> bool:
    try:
        return subprocess.run(command, cwd=cwd, capture_output=True).returncode == 0
    except OSError:
        return False


def missing_programs() -> list[Program]:
    return [program for program in TEST_PROGRAMS if not shutil.which(program.command)]


def has_browser() -> bool:
    return bool(shutil.which("chromium") or shutil.which("google-chrome"))


def apt_has_chromium() -> bool:
    """Ubuntu ships Chromium only as a snap."""
    release = Path("/etc/os-release")
    return release.is_file() and "ubuntu" not in release.read_text("utf-8").lower()


def install_with_apt(packages: list[str]) -> None:
    """Does nothing where apt cannot be used. The caller looks again at what is missing."""
    if not packages or os.environ.get("USE_APT") == "no" or not shutil.which("apt-get"):
        return
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q", "-o", "DPkg::Lock::Timeout=120"]
    if os.geteuid() != 0:
        if not shutil.which("sudo"):
            return
        if not succeeds("sudo", "-n", "true"):
            if not sys.stdin.isatty():
                return
            say(f"sudo is needed to install {', '.join(packages)}. To do without it, run make with USE_APT=no")
            if subprocess.run(["sudo", "-v"]).returncode:
                return
        apt.insert(0, "sudo")
    say(f"Installing with apt: {', '.join(packages)}")
    # One unreachable source fails the update, although the other sources may have the packages.
    subprocess.run([*apt, "update"])
    if subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages]).returncode:
        say("apt could not install these packages")


def find_pip(scratch: Path) -> list[str | Path]:
    """A command that runs pip. Debian and Ubuntu leave both pip and ensurepip out of their Python."""
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    if importlib.util.find_spec("ensurepip") and succeeds(sys.executable, "-m", "venv", scratch / "venv"):
        return [scratch / "venv/bin/python", "-m", "pip"]
    if not shutil.which("apt-get"):
        sys.exit("This Python has no pip and no ensurepip.\n    Install pip or uv, and run make again.")
    say("This Python has no pip: unpacking the system's pip package in a temporary folder")
    if not succeeds("apt-get", "download", "python3-pip-whl", cwd=scratch):
        # With package lists of its own, apt needs no root.
        (scratch / "lists/partial").mkdir(parents=True)
        apt = ["apt-get", "-q", "-o", f"Dir::State::Lists={scratch}/lists", "-o", f"Dir::Cache={scratch}"]
        subprocess.run([*apt, "update"])
        run(*apt, "download", "python3-pip-whl", cwd=scratch)
    run("dpkg-deb", "--extract", next(scratch.glob("*.deb")), scratch)
    return [sys.executable, next(scratch.glob("usr/share/python-wheels/pip-*.whl")) / "pip"]


def find_uv() -> str:
    if not shutil.which("uv"):
        say("Installing uv, a fast installer of Python packages, in .tools/uv")
        with tempfile.TemporaryDirectory() as scratch:
            options = "--disable-pip-version-check", "--only-binary=:all:", "--upgrade", "--target", TOOLS / "uv"
            run("env", "PIP_ROOT_USER_ACTION=ignore", *find_pip(Path(scratch)), "install", *options, UV)
    return "uv"


def install_with_conda(prefix: Path, packages: list[str]) -> None:
    say(f"Installing from conda-forge, in {prefix.relative_to(CHECKOUT)}: {', '.join(packages)}")
    shutil.rmtree(prefix, ignore_errors=True)
    try:
        if client := next(filter(shutil.which, ("micromamba", "mamba", "conda")), None):
            run(client, "create", "--yes", "-p", prefix, "--override-channels", "-c", "conda-forge", *packages)
        else:
            options = "--no-project", "--python", sys.executable, "--with", RATTLER
            run(find_uv(), "run", *options, "python", CHECKOUT / "scripts/conda_install.py", prefix, *packages)
    except BaseException:
        # The next run would take half an installation for a whole one.
        shutil.rmtree(prefix, ignore_errors=True)
        raise


def is_usable(python: str | Path) -> bool:
    return succeeds(python, "-c", f"{CHECK_VERSION}\n{LOAD_PANGO}")


def set_up_system(for_tests: bool) -> str | Path:
    """Gives a Python that is new enough and can load Pango."""
    candidates: list[str | Path] = [VENV_PYTHON, sys.executable, CONDA_RUNTIME / "bin/python"]
    python = next(filter(is_usable, candidates), None)
    packages = PANGO_FROM_APT.copy() if not python and succeeds(sys.executable, "-c", CHECK_VERSION) else []
    if for_tests:
        packages += [program.apt_package for program in missing_programs()]
        if not has_browser() and apt_has_chromium():
            packages.append("chromium")
        if not succeeds(sys.executable, "-c", LOAD_LIBATOMIC):
            packages.append("libatomic1")
    install_with_apt(packages)

    python = python or next(filter(is_usable, candidates), None)
    if not python:
        install_with_conda(CONDA_RUNTIME, RUNTIME_FROM_CONDA)
        python = CONDA_RUNTIME / "bin/python"
    if for_tests and (missing := missing_programs()):
        kept = [program for program in TEST_PROGRAMS if (CONDA_PROGRAMS / "bin" / program.command).exists()]
        install_with_conda(CONDA_PROGRAMS, [program.conda_package for program in kept + missing])
    if for_tests and not has_browser():
        say("The dashboard's browser tests will be skipped. To run them, install Chromium or Google Chrome")
    return python


def set_up_packages(python: str | Path, for_tests: bool) -> None:
    if python != VENV_PYTHON:
        say("Replacing .venv, whose Python cannot draw the PDFs" if VENV.exists() else "Creating .venv")
        run(find_uv(), "venv", "--quiet", "--clear", "--seed", "--python", python, VENV)
    # The checkout's path counts too, since an editable install points at it.
    inputs = [bytes(CHECKOUT), *((CHECKOUT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))]
    wanted = hashlib.sha256(b"\0".join(inputs)).hexdigest()
    stamp = VENV / ("installed-for-test" if for_tests else "installed-for-report")
    if stamp.is_file() and stamp.read_text("utf-8") == wanted:
        return
    uv = find_uv()
    say(f"Installing Closeout and the Python packages that {'its tests need' if for_tests else 'it needs'}, in .venv")
    options = "--python", VENV_PYTHON, "--constraint", "constraints.txt"
    run(uv, "pip", "install", *options, "--editable", ".[dev]" if for_tests else ".")
    run(VENV_PYTHON, "-m", "closeout.report.pango")
    stamp.write_text(wanted, "utf-8")


def main() -> None:
    if sys.argv[1:] not in (["report"], ["test"]):
        sys.exit(__doc__)
    for_tests = sys.argv[1] == "test"
    os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), str(CONDA_PROGRAMS / "bin"), str(TOOLS / "uv/bin")])
    try:
        set_up_packages(set_up_system(for_tests), for_tests)
    except subprocess.CalledProcessError as failure:
        sys.exit(
            f"Set-up stopped, because this command failed: {shlex.join(map(str, failure.cmd))}\n"
            "    Its message is above. Check the network and the free disk space, and run make again."
        )
    except KeyboardInterrupt:
        sys.exit("Set-up was interrupted. Run make again to continue.")


if __name__ == "__main__":
    main()
