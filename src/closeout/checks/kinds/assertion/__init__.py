"""`assertion`: an invariant, a response time or an interval in a log, or the completeness of a table."""

from closeout.checks.kinds.assertion.deciding import AssertionFigures, decide
from closeout.checks.kinds.assertion.declaration import Assertion
from closeout.checks.kinds.assertion.telling import tell
from closeout.checks.shared.kind import Kind

KIND = Kind(Assertion, AssertionFigures, decide, tell)
