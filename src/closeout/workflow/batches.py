"""Batches of work, each named by a hash of all that can change its result.

Snakemake goes by time stamps, which copying and unzipping falsify. With the hash in the file's
name, changed content asks for a file that does not exist yet.
"""

import datetime
import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping

from closeout.campaign.study import Study
from closeout.common.hashing import digest
from closeout.common.installed import plugins_digest
from closeout.common.resources import tool_digest
from closeout.evidence.shared.base import Evidence
from closeout.project.declared import Project

# Ids by the key of their batch.
Batches = dict[str, list[str]]

# A job costs about as much as 50 requirements, so there are few.
_BATCH_SIZE, _MOST_BATCHES = 800, 16


def batch(project: Project, studies: Mapping[str, Study], as_of: datetime.date) -> tuple[Batches, Batches]:
    """The batches of evidence, and those of requirements."""
    neighbours = _neighbours(project)
    plan = digest([[name, one.method, one.verifies, one.articles] for name, one in project.plan.items()])
    evidence = {
        name: digest(
            # As text, so that the order of scenarios or inputs counts, as it does in the results.
            json.dumps(declared.item.meaning()),
            project.settings.units,
            plan if declared.item.activity or declared.item.kind == "log" else None,
            [(file.name, file.sha256) for file in project.files_of(name)],
            [studies[name].runs, studies[name].level] if name in studies else None,
            neighbours if project.data_files.get(name) else None,
            # A pattern sets aside only the ids that the project lacks.
            sorted(project.requirements) if _may_leave_rows(declared.item) else None,
        )
        for name, declared in project.evidence.items()
    }
    # Whether evidence counts also depends on the articles and stages as they now are, and on the day.
    programme = digest(
        project.settings.model_dump(include={"articles", "hold_open", "units"}),
        [sorted(project.named_articles), sorted(project.named_stages)],
        project.next_date(as_of),
        plan,
        # A row that a log does not keep may name any requirement.
        [evidence[name] for name, declared in project.evidence.items() if _may_leave_rows(declared.item)],
        _undeclared(project, evidence),
    )
    requirements = {
        name: digest(
            json.dumps(meaning["verify"]),
            # A key that is written with its default value can still matter, as scale: linear does for a spectrum.
            [sorted(check.model_fields_set) for check in project.requirements[name].item.verify],
            programme,
            [[record.fingerprint, project.is_current(record)] for record in project.wording_records.get(name, ())],
            [project.wording(name), project.settings.clerical] if name in project.wording_records else None,
            [evidence[used] for used in project.evidence_of(name)],
        )
        for name, meaning in project.meanings.items()
    }

    def evidence_group(name: str) -> int:
        # Items that have files stay apart from the rest, so that editing a count reads no table again.
        files = project.files_of(name)
        return 1 + _spread(files[0].name, 4) if files else 0

    how_many = min(_MOST_BATCHES, 2 ** (len(requirements) // _BATCH_SIZE).bit_length())
    return _group(evidence, evidence_group), _group(requirements, lambda name: _spread(name, how_many))


def _neighbours(project: Project) -> str:
    """What becomes of a row of a file also depends on the other items that read the file, and on their checks."""
    filed = {
        name: declared.item.meaning() for name, declared in project.evidence.items() if project.data_files.get(name)
    }
    checks = [
        [name, index, check.kind, check.column_names(), getattr(check, "tests", None), links]
        for name in project.requirements
        for index, check in enumerate(project.linked_checks(name))
        if (links := [[link.id, link.role] for link in check.links() if link.id in filed])
    ]
    labels = [sorted(project.articles), sorted(project.named_articles), sorted(project.named_stages)]
    return digest(filed, checks, labels, sorted(project.named_by_retests))


def _undeclared(project: Project, evidence: Mapping[str, str]) -> str:
    """A file that no item declares, or that the checkout omits, may name any requirement."""
    found = [
        [name, stand_in.file.sha256, stand_in.like, stand_in.originals, stand_in.unlinked]
        for name, stand_in in project.undeclared.items()
    ]
    # Its rows are compared with the declared rows, and a failure of a parent with no check goes to the children.
    declared = [[evidence[name], item.origin.file] for name, item in project.evidence.items()] if found else []
    checkless = {name: project.children[name] for name, meaning in project.meanings.items() if not meaning["verify"]}
    return digest(found, declared, checkless if found else None, project.omitted)


def _may_leave_rows(item: Evidence) -> bool:
    return item.kind == "log" and not {"where", "set_aside"}.isdisjoint(item.model_fields_set)


def _spread(name: str, how_many: int) -> int:
    """By name, not position, so that adding an item moves no other."""
    return zlib.crc32(name.encode(errors="replace")) % how_many


def _group(digests: Mapping[str, str], group_of: Callable[[str], int]) -> Batches:
    groups = defaultdict(list)
    for name in digests:
        groups[group_of(name)].append(name)
    return {
        digest(tool_digest(), plugins_digest(), {name: digests[name] for name in ids})[:32]: ids
        for ids in groups.values()
    }
