"""The Snakemake process that `own_rules` starts. It makes the evidence, and judges nothing."""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from closeout.common.paths import relative_name
from closeout.common.store import Store
from closeout.project.loading import declared_so_far
from closeout.project.patterns import would_match
from closeout.workflow.looking import LISTINGS
from closeout.workflow.publishing import Publication

# In the config, since that reaches a job on any executor.
MARK = "closeout_first_pass"
# Snakemake hands a Snakefile nothing but text, so what the command line forces and the workflow wait here.
_forced: list[str] = []
_workflows: list[Any] = []
# Options with which Snakemake looks at a workflow or tidies up, and makes nothing.
_MAKE_NOTHING = (
    *LISTINGS,
    *("unlock", "cleanup_metadata", "cleanup_shadow", "delete_all_output", "delete_temp_output", "archive"),
    *("report", "reporter", "generate_unit_tests", "conda_cleanup_envs"),
)


class FirstPass:
    """Stands in for the build in the Snakefile, whose rules are defined as ever but never run."""

    store = Store
    assessment = ()

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        _workflows.append(workflow)

    def receipt(self, publication: Publication) -> str:
        return publication.receipt("unused")

    def targets(self, wildcards: Any) -> list[str]:
        """The declarations and evidence that a rule can make, and the folders of evidence that one can."""
        rules = list(self._workflow.rules)
        self._workflow.dag.forcerules |= {rule for rule in rules if rule.name in _forced}
        self._workflow.dag.forcefiles |= set(_forced)
        project = declared_so_far(Path.cwd())
        patterns = [Path(folder, "**", "*.y*ml") for folder in ("requirements", "evidence")]
        patterns += project.named_paths(Path())
        names = {file.name for file in project.input_files()}
        names |= {str(path) for own in patterns for path in (own, *own.parents[:-1]) if not set("*?[") & set(str(path))}
        for name in _named_by(rules):
            parts = Path(relative_name(name, os.curdir)).parts
            if any(would_match(parts, own.parts) or _leads_into(own, parts, name) for own in patterns):
                names.add(name)
        makers = [rule for rule in rules if not any(".closeout/" in str(output) for output in rule.output)]
        spelt = (own for name in sorted(names) for own in dict.fromkeys([name, str(project.root / name)]))
        return [name for name in spelt if _is_made(name, makers)]


def _leads_into(pattern: Path, parts: tuple[str, ...], name: Any) -> bool:
    steps = pattern.parts
    return bool(name.is_directory) and any(would_match(parts, steps[:end]) for end in range(1, len(steps)))


def _is_made(name: str, rules: list[Any]) -> bool:
    """An absolute name counts only where a rule spells its output so."""
    outputs = (output for rule in rules for output in rule.output)
    return any(own.match(name) and Path(own).is_absolute() == Path(name).is_absolute() for own in outputs)


def _named_by(rules: list[Any]) -> Iterator[Any]:
    for rule in rules:
        for name in [*rule.input, *rule.output]:
            if hasattr(name, "is_callable") and not name.is_callable() and not name.contains_wildcard():
                yield name


def main(report: str, root: str, snakefile: str, *arguments: str) -> int:
    from snakemake.cli import args_to_api, parse_args

    parser, parsed = parse_args(list(arguments))
    if any(getattr(parsed, option, None) for option in _MAKE_NOTHING):
        return 0
    # Snakemake takes whatever is forced as a target too, and a report cannot be made in this pass.
    _forced[:] = [*(parsed.forcerun or ()), *(parsed.targets if parsed.force else ())]
    parsed.forcerun = parsed.until = parsed.prioritize = frozenset()
    parsed.targets, parsed.snakefile, parsed.directory = ["all"], Path(snakefile), Path(root)
    parsed.config, parsed.no_hooks = [*(parsed.config or ()), f"{MARK}=1"], True
    if not args_to_api(parsed, parser):
        return 1
    jobs = [job for workflow in _workflows for job in workflow.dag.jobs if job.rule.name != "all"]
    made = {"rules": [job.rule.name for job in jobs], "files": [str(name) for job in jobs for name in job.output]}
    Path(report).write_text(json.dumps(made), "utf-8")
    return 0


if __name__ == "__main__":
    # The Snakefile imports this module by its name, and must see the same lists.
    from closeout.workflow import first_pass

    sys.exit(first_pass.main(*sys.argv[1:]))
