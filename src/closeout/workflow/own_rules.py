"""Has a team's own Snakemake rules make the evidence, before Closeout reads any.

Closeout's jobs are named by hashes of the evidence, so they cannot be planned until it exists. A first Snakemake
process therefore runs the team's Snakefile with the evidence as its only target: see `first_pass`.
"""

import contextlib
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from closeout.common.errors import EnvironmentFailure, Place, Problem
from closeout.common.paths import relative_name
from closeout.common.store import FOLDER
from closeout.workflow.looking import typed_arguments

_STATEMENT = re.compile(r"^[ \t]*((?:rule|checkpoint|module|include)\b[ \t]*\w*[ \t]*:|use rule)", re.MULTILINE)
# All that the Snakefile from `closeout init` has.
_STARTER = ["include:", "rule closeout:"]
_LAST_LINES = 30


@dataclass
class OwnRules:
    root: Path
    snakefile: Path
    arguments: Sequence[str]
    # Where relative paths among the arguments start.
    typed_in: Path
    is_logged: bool = False
    # The rules and files of the first pass, once it has run.
    made: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def for_command(cls, root: Path, cores: int, extra_arguments: Sequence[str] = ()) -> "OwnRules | None":
        snakefile = next(
            (path for name in ("Snakefile", "workflow/Snakefile") if (path := root / name).is_file()), None
        )
        if not (snakefile and _has_own_rules(snakefile)):
            return None
        # Closeout holds a lock of its own, which a killed run cannot leave behind.
        arguments = ["--cores", str(cores), "--nolock", "--rerun-incomplete", *extra_arguments]
        return cls(root.resolve(), snakefile.resolve(), arguments, Path.cwd(), is_logged=not extra_arguments)

    @classmethod
    def for_snakemake(cls, workflow: Any) -> "OwnRules | None":
        """The first pass takes the options that were typed, so that executors and environments are the same."""
        if not _has_own_rules(snakefile := Path(workflow.main_snakefile)):
            return None
        typed, typed_in = typed_arguments(), Path(workflow.rundir)
        return cls(Path.cwd(), snakefile.absolute(), ["--cores", "1"] if typed is None else typed, typed_in)

    def make_evidence(self) -> None:
        log = self.root / FOLDER / "own-rules.log"
        with contextlib.ExitStack() as stack:
            stream = stack.enter_context(log.open("wb")) if self.is_logged else None
            report = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)), "made.json")
            command = [sys.executable, "-P", "-m", "closeout.workflow.first_pass", report, self.root, self.snakefile]
            done = subprocess.run(
                [*map(str, command), *self.arguments], cwd=self.typed_in, stdout=stream, stderr=stream, check=False
            )
            if done.returncode == 0:
                self.made = json.loads(report.read_bytes()) if report.exists() else {}
                return
        remedy = "Snakemake's messages are above."
        if self.is_logged:
            lines = log.read_text("utf-8", "replace").splitlines()[-_LAST_LINES:]
            remedy = "\n    ".join([f"Snakemake's messages, in {log}, end:", *lines])
        place = Place(relative_name(self.snakefile, self.root))
        raise EnvironmentFailure(Problem(place, "the project's own rules could not make the evidence", remedy))

    def force_no_more(self, dag: Any) -> list[str]:
        """Forced again, a rule would replace the evidence while it is being judged. Asks for no file."""
        dag.forcerules -= {rule for rule in dag.forcerules if rule.name in self.made.get("rules", ())}
        dag.forcefiles -= set(self.made.get("files", ()))
        return []


def _has_own_rules(snakefile: Path) -> bool:
    text = snakefile.read_text("utf-8", "replace")
    return bool(re.search(r"\bSNAKEFILE\b", text)) and "closeout" in text and _STATEMENT.findall(text) != _STARTER
