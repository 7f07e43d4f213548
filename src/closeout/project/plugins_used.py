"""The plug-ins that a project's declarations name."""

from closeout.checks import BUILT_IN as BUILT_IN_CHECKS
from closeout.common.installed import CHECKS, READERS, installed
from closeout.model.results import PluginResult
from closeout.project.declared import Project
from closeout.reading.tables.formats import BUILT_IN as BUILT_IN_READERS


def plugins_used(project: Project) -> list[PluginResult]:
    readers = {getattr(declared.item, "reader", "") for declared in project.evidence.values()}
    kinds = {check.kind for declared in project.requirements.values() for check in declared.item.verify}
    named: dict[str, set[str]] = {CHECKS: kinds - set(BUILT_IN_CHECKS), READERS: readers - set(BUILT_IN_READERS)}
    return [
        PluginResult(group=group, name=name, package=plugin.package, version=plugin.version)
        for group, names in named.items()
        for name, plugin in installed(group).items()
        if name in names
    ]
