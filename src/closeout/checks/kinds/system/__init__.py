"""`system`: the reliability of a block diagram."""

from closeout.checks.kinds.system.deciding import SystemFigures, decide
from closeout.checks.kinds.system.declaration import System
from closeout.checks.kinds.system.risks import find_risks
from closeout.checks.kinds.system.telling import tell
from closeout.checks.shared.analysis_risks import AnalysisRisks, tell_risks
from closeout.checks.shared.analysis_rounds import in_rounds
from closeout.checks.shared.kind import Aside, Kind

KIND = Kind(System, SystemFigures, in_rounds(decide), tell, {"risk": Aside(AnalysisRisks, find_risks, tell_risks)})
