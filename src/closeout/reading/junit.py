"""JUnit XML. A case passes only if the report shows that it ran, and the totals can only cast doubt."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from closeout.reading import junit_totals as totals
from closeout.reading.files import DataFile
from closeout.reading.xml_files import read_xml

Outcome = Literal["passed", "failed", "skipped", "flaky"]
_SUITES = ("testsuites", "testsuite")
_FAULTS = {"failure", "error"}
_RETRIES = {"flakyfailure", "flakyerror", "rerunfailure", "rerunerror", "rerun"}
_PASSING = {"", "run", "completed", "pass", "passed", "success", "ok"}
# Time zero, in any time zone.
_NEVER = re.compile(r"(1970-01-01|1969-12-31)T\d\d:\d\d:00(\.0+)?Z?")

_USUAL_ATTRIBUTES = {"name", "classname", "time", "timestamp", "file", "line", "status", "result"}


class CaseResult(NamedTuple):
    suite: str
    group: str
    # Blank for what befell a whole module or suite, such as a crash while it was being set up.
    name: str
    outcome: Outcome
    message: str = ""
    # Counted as skipped because some case of its suite did not run, and the report does not say which.
    in_doubt: bool = False
    # The requirements that its properties, or its suite's, say that it is for.
    verifies: tuple[str, ...] = ()
    # What its other properties hold. One of them may be a mistyped `verifies`.
    mentions: tuple[str, ...] = ()
    # The report that it is in.
    file: str = ""

    @property
    def full_name(self) -> str:
        return ".".join(dict.fromkeys(filter(None, [self.group or self.suite, self.name]))) or "(unnamed)"


class Report(NamedTuple):
    cases: list[CaseResult]
    # Each way in which the totals tell of results that no case shows, as in 'has tests="9" and lists 7'.
    shortfalls: list[str]
    interrupted: bool


def read_junit(file: DataFile) -> Report:
    root = read_xml(file)
    if all(element.tag not in (*_SUITES, "testcase") for element in root.iter()):
        raise file.error(f"this is not JUnit XML: it starts with <{root.tag}>", "Have the test runner write JUnit.")
    holder = Element("all")
    holder.append(root)
    reader = _Reader(root)
    reader.read(holder, "", "")
    return Report(list(reader.results.values()), list(dict.fromkeys(reader.shortfalls)), reader.interrupted)


class _Reader:
    def __init__(self, root: Element) -> None:
        self.root = root
        self.results: dict[Element, CaseResult] = {}
        self.shortfalls: list[str] = []
        self.interrupted = False

    def read(self, parent: Element, suite: str, runner: str) -> None:
        known = len(self.shortfalls)
        for element in parent:
            if element.tag == "testcase":
                self._read_case(element, parent, suite)
            elif element.tag in _FAULTS and parent.tag != "testcase":
                self.results[element] = CaseResult(suite, "", "", "failed", _message(element))
            own_suite = element.get("name", suite) if element.tag == "testsuite" else suite
            self.read(element, own_suite, (element.tag in _SUITES and totals.runner(element)) or runner)
        if parent.tag in _SUITES:
            surplus = self._weigh_cases(parent, runner)
            # An outer total would only repeat what an inner one has said.
            if len(self.shortfalls) == known:
                self.shortfalls += self._unlisted(parent, surplus)[:1]

    def _read_case(self, case: Element, parent: Element, suite: str) -> None:
        outcome, message = _outcome(case)
        group, name = case.get("classname", ""), case.get("name", "")
        if outcome == "passed":
            if not (group or name):
                # pytest names a case only once it has ended.
                self.interrupted = True
                return
            if reason := self._never_started(case, parent):
                outcome, message = "skipped", reason
        elif message in ("collection failure", "collection skipped"):
            group, name = ".".join(filter(None, [group, name])), ""
        elif group == "Test suite failed to run" or "Test execution failure: could be caused by test hooks" in name:
            group, name = "", ""
        verifies, mentions = _properties(case, parent)
        self.results[case] = CaseResult(suite, group, name, outcome, message, verifies=verifies, mentions=mentions)

    def _never_started(self, case: Element, parent: Element) -> str:
        """GoogleTest writes two kinds of case that look like passes."""
        bare = case.attrib.keys().isdisjoint({"classname", "status", "time"}) and "failures" not in parent.attrib
        if bare and (self.root.get("name") == "AllTests" or case.attrib.keys() >= {"file", "line"}):
            return "only listed"
        start = case.get("timestamp", "")
        # On a target with no clock, the whole run starts at time zero too.
        if case.get("status") == "run" and _NEVER.fullmatch(start) and start != self.root.get("timestamp"):
            return "never started"
        return ""

    def _weigh_cases(self, suite: Element, runner: str) -> int:
        """Takes back the passes that are retries, or that the total leaves out."""
        surplus, tries = totals.surplus(suite, runner), totals.repeats(suite)
        # A retry is written as a case of its own, with no sign that it failed. In jest, tests may share a name.
        if runner == "pytest" or (runner != "jest" and surplus > 0 and surplus == tries.total() - len(tries)):
            for case in self._passes(suite):
                if tries[case.get("classname"), case.get("name")] > 1:
                    self.results[case] = self.results[case]._replace(outcome="flaky")
            if runner != "pytest":
                return 0
        if surplus > 0:
            passes = self._passes(suite)
            # A to-do test takes no time, but neither does a quick one.
            instant = [case for case in passes if runner == "jest" and not case.get("time", "").strip("0.")]
            suspects = instant if len(instant) >= surplus else passes
            for case in suspects:
                self.results[case] = self.results[case]._replace(
                    outcome="skipped", message=f"its suite {_mismatch(suite, surplus)}", in_doubt=True
                )
        return surplus

    def _passes(self, suite: Element) -> list[Element]:
        cases = (case for case in suite.iter("testcase") if case in self.results)
        return [case for case in cases if self.results[case].outcome == "passed"]

    def _unlisted(self, suite: Element, surplus: int) -> list[str]:
        tags = [element.tag.lower() for element in suite.iter()]
        outcomes = [self.results[element].outcome for element in suite.iter() if element in self.results]
        retries = sum(tag in _RETRIES for tag in tags)
        # Some runners count cases, and others each mark inside them.
        faults = max(outcomes.count("failed"), sum(tag in _FAULTS for tag in tags)) + retries
        skips = max(outcomes.count("skipped"), tags.count("skipped"))
        found = [
            f'has {key}="{claimed}" and shows {shown or "none"}'
            for key, shown in (("failures", faults), ("errors", faults), ("skipped", skips), ("disabled", skips))
            if (claimed := totals.claim(suite, key) or 0) > shown
        ]
        return [*found, _mismatch(suite, surplus)] if surplus + retries < 0 else found


@lru_cache(maxsize=1)
def _suite_properties(suite: Element) -> list[Element]:
    return suite.findall("properties/property")


def _properties(case: Element, suite: Element) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names in its `verifies` properties, and those in its other properties."""
    elements = [*case.findall("properties/property"), *_suite_properties(suite)]
    properties = [(element.get("name", "").lower(), element.get("value") or element.text or "") for element in elements]
    # GoogleTest may write a recorded property as an attribute.
    properties += [(name, text) for name, text in case.attrib.items() if name not in _USUAL_ATTRIBUTES]
    verifies, mentions = (
        re.split("[,;\n]", ",".join(text for name, text in properties if (name == "verifies") == is_wanted))
        for is_wanted in (True, False)
    )
    return _each_once(verifies), _each_once(mentions)


def _each_once(names: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(str.strip, names))))


def _mismatch(suite: Element, surplus: int) -> str:
    counted = totals.claim(suite, "tests") or 0
    return f'has tests="{counted}" and lists {counted + surplus or "none"}'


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
