"""`model`: a formula over uncertain inputs stays within its limits."""

from closeout.checks.kinds.model.deciding import ModelFigures, decide
from closeout.checks.kinds.model.declaration import Model
from closeout.checks.kinds.model.risks import find_risks
from closeout.checks.kinds.model.telling import tell
from closeout.checks.shared.analysis_risks import AnalysisRisks, tell_risks
from closeout.checks.shared.analysis_rounds import in_rounds
from closeout.checks.shared.kind import Aside, Kind

KIND = Kind(Model, ModelFigures, in_rounds(decide), tell, {"risk": Aside(AnalysisRisks, find_risks, tell_risks)})
