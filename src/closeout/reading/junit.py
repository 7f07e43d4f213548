"""JUnit XML. The cases themselves are counted, at any depth, and never the totals that a suite claims."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from closeout.reading.files import DataFile
from closeout.reading.xml_files import read_xml

Outcome = Literal["passed", "failed", "skipped", "flaky"]
_FAULTS = {"failure", "error"}
_RETRIES = {"flakyfailure", "flakyerror", "rerunfailure", "rerunerror", "rerun"}
_PASSING = {"", "run", "completed", "pass", "passed", "success", "ok"}


class CaseResult(NamedTuple):
    suite: str
    group: str
    # Blank for a fault of the whole suite, such as a crash while it was being set up.
    name: str
    outcome: Outcome
    message: str = ""

    @property
    def full_name(self) -> str:
        return ".".join(dict.fromkeys(filter(None, [self.group or self.suite, self.name]))) or "(unnamed)"


class Report(NamedTuple):
    cases: list[CaseResult]
    claimed_faults: int


def read_junit(file: DataFile) -> Report:
    root = read_xml(file)
    if all(element.tag not in ("testsuites", "testsuite", "testcase") for element in root.iter()):
        raise file.error(f"this is not JUnit XML: it starts with <{root.tag}>", "Have the test runner write JUnit.")
    claims = [own.get(key, "") for own in root.iter() for key in ("failures", "errors")]
    holder = Element("all")
    holder.append(root)
    return Report(list(_cases(holder, "")), sum(int(claim) for claim in claims if claim.isdecimal() and not claim[9:]))


def _cases(parent: Element, suite: str, by_pytest: bool = False) -> Iterator[CaseResult]:
    by_pytest = by_pytest or parent.get("name") in ("pytest", "pytest tests")
    # pytest writes each try of a rerun test as a case of its own, with no sign that it failed.
    tries = Counter((case.get("classname"), case.get("name")) for case in parent if by_pytest)
    for element in parent:
        if element.tag == "testcase":
            outcome, message = _outcome(element)
            if outcome == "passed" and tries[element.get("classname"), element.get("name")] > 1:
                outcome = "flaky"
            group, name = element.get("classname", ""), element.get("name", "")
            # A module that pytest could not load may hold any of the tests.
            group, name = (name, "") if outcome == "failed" and message == "collection failure" else (group, name)
            yield CaseResult(suite, group, name, outcome, message)
        if element.tag in _FAULTS and parent.tag != "testcase":
            yield CaseResult(suite, "", "", "failed", _message(element))
        yield from _cases(element, element.get("name", suite) if element.tag == "testsuite" else suite, by_pytest)


def _outcome(case: Element) -> tuple[Outcome, str]:
    states = {case.get(key, "").lower() for key in ("status", "result")} - _PASSING
    marks: dict[Outcome, set[str]] = {"failed": _FAULTS, "skipped": {"skipped"}, "flaky": _RETRIES}
    for outcome, tags in marks.items():
        for child in case:
            if child.tag.lower() in tags:
                return outcome, _message(child)
        if outcome == "failed" and any(state.startswith(("fail", "error")) for state in states):
            return outcome, ""
    # A state that is not known to mean a pass, such as notrun or disabled, is no pass.
    return ("skipped", min(states)) if states else ("passed", "")


def _message(element: Element) -> str:
    return element.get("message") or element.text or ""
