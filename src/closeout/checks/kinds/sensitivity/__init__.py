"""`sensitivity`: an all-fire or no-fire level, or a probability of detection, from go and no-go trials."""

from closeout.checks.kinds.sensitivity.deciding import SensitivityFigures, decide, find_risks
from closeout.checks.kinds.sensitivity.declaration import Sensitivity
from closeout.checks.kinds.sensitivity.telling import tell
from closeout.checks.shared.analysis_risks import AnalysisRisks, tell_risks
from closeout.checks.shared.kind import Aside, Kind

KIND = Kind(Sensitivity, SensitivityFigures, decide, tell, {"risk": Aside(AnalysisRisks, find_risks, tell_risks)})
