"""`degradation`: drift, wear or fade stays within its limit to the end of the mission."""

from closeout.checks.kinds.degradation import planning
from closeout.checks.kinds.degradation.deciding import DegradationFigures, decide
from closeout.checks.kinds.degradation.declaration import Degradation
from closeout.checks.kinds.degradation.telling import tell
from closeout.checks.shared.kind import Aside, Kind

KIND = Kind(
    Degradation,
    DegradationFigures,
    decide,
    tell,
    {
        "plans": Aside(planning.SpecimenPlans, planning.find_plans, planning.tell_plans),
        "risk": Aside(planning.SpecimenRisks, planning.find_risks, planning.tell_risks),
    },
)
