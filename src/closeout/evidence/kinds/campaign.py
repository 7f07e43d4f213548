"""`campaign`: runs that Closeout draws, and has the user's simulator make."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from closeout.campaign.commands import as_path
from closeout.campaign.declaration import CampaignPlan
from closeout.campaign.figures import CampaignFigures, campaign_figures
from closeout.campaign.proving import Proof, sign
from closeout.campaign.series import Outputs, Series
from closeout.campaign.study import Study
from closeout.campaign.tables import campaign_tables
from closeout.common import display
from closeout.common.errors import Invalid, KeyPath
from closeout.evidence.kinds.samples import Case, Runs
from closeout.evidence.shared.base import Evidence, Source
from closeout.model.codes import Code
from closeout.model.digests import EvidenceDigest
from closeout.model.results import Caution
from closeout.model.units import convert, same_unit


class Held(NamedTuple):
    """A case again, with a parameter that is the same on every flight at one end of its range."""

    parameter: str
    value: float
    case: Case


@dataclass(frozen=True, kw_only=True)
class CampaignRuns(Runs):
    # By vehicle.
    proofs: dict[str, Proof]
    held: list[Held]
    # The cases of moved vehicles, shifted back to the mildest that the true quantiles may be.
    hopeful: list[Case]


class Campaign(CampaignPlan, Evidence):
    """Uncertain parameters, the vehicles and scenarios to try, and the simulator that flies them."""

    kind: Literal["campaign"]

    publishes: ClassVar = CampaignFigures
    files_are_design: ClassVar = True

    @classmethod
    def is_design(cls, path: tuple[str, ...], declared: Mapping[str, Any]) -> bool:
        """Where a vehicle's parameter is centred is design. Its spread, and the weather, are not."""
        centres = path[0] == "parameters" and path[2:] in (("mean",), ("median",), ("mu",))
        return centres and declared["parameters"][path[1]]["known"] == "at_assembly"

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        for index, name in enumerate(self.files):
            yield ("files", index), name

    def possible_file_names(self) -> list[str]:
        return [as_path(word.rpartition("=")[2]) for word in self.simulator if "{" not in word]

    def study(self, source: Source) -> Study:
        return Study(
            self, source.demands(), source.simulator_files(), source.simulated, source.predates_vehicle_tests()
        )

    def read(self, source: Source) -> Runs:
        study = self.study(source)
        wanted = study.cases + study.held + study.lumped
        finished = {series: own for series in wanted if (own := study.outputs(series))}
        if len(finished) < len(wanted):
            finished = {}
        figures = campaign_figures(study, {case.name: finished[case] for case in study.cases if finished})
        size = f"{display.count(len(study.cases), 'case')} of {display.count(study.runs, 'run')}"
        state = "" if finished else "; not yet simulated" if self.simulator else "; no simulator is declared"
        how = (
            f"Simulate {self.id} with 'closeout run'"
            if self.simulator
            else (
                f"Declare a simulator for {self.id}, or run the tables in reports/campaigns/ and add the outputs "
                "as samples"
            )
        )
        proofs = {name: proof for name in self.vehicles if finished and (proof := study.proof(name))}
        notes = [note for own in finished.values() for note in own.notes]
        return CampaignRuns(
            id=self.id,
            text=f"{size}; {self.sampling.replace('_', ' ')} sampling, seed {self.seed}{state}",
            figures=figures,
            holdings=EvidenceDigest(amount=study.runs),
            tables=list(campaign_tables(study, figures)),
            cautions=[*self._cautions(source, notes), *self._untested(study, proofs)],
            assumptions=list(self._assumptions(proofs)),
            cases=[self._case(study, series, finished.get(series)) for series in study.cases],
            lumped=[self._case(study, series, finished[series]) for series in study.lumped if finished],
            sampling=self.sampling,
            is_auto=self.runs is None,
            awaiting="" if finished else how,
            proofs=proofs,
            held=[Held(*own.held, self._case(study, own, finished[own])) for own in finished if own.held],
            hopeful=[
                self._case(study, case, self._moved_back(case.vehicle, proof, finished[case]))
                for case in study.cases
                if (proof := proofs.get(case.vehicle)) and proof.standing == "moved"
            ],
        )

    def _moved_back(self, vehicle: str, proof: Proof, outputs: Outputs) -> Outputs:
        columns = dict(outputs.columns)
        for name in columns.keys() & proof.reaches.keys():
            reach, outward = proof.reaches[name], sign(self.vehicles[vehicle][name])
            mildest = max(outward * reach.hopeful, outward * reach.by_slopes)
            columns[name] = columns[name] + outward * mildest - reach.reached
        return replace(outputs, columns=columns)

    def _assumptions(self, proofs: Mapping[str, Proof]) -> Iterator[str]:
        if any(proof.reaches for proof in proofs.values()):
            yield f"The vehicles of {self.id} were tested in nominal conditions, and count as extreme in every case."
        if self.correlations:
            yield f"In {self.id}, correlations follow a Gaussian copula, which ties extremes only loosely."
        if same := [name for name, own in self.parameters.items() if own.same_every_flight]:
            yield f"The runs of {self.id} average over {display.series(same)}, though every flight has the same value."

    def _untested(self, study: Study, proofs: Mapping[str, Proof]) -> Iterator[Caution]:
        if study.untested:
            message = f"The vehicles of {self.id} were not tested against direct draws: the bundle has no such runs."
            yield Caution(code=Code.VEHICLE_UNTESTED, message=message)
        for name, proof in proofs.items():
            if absent := [output for output in self.vehicles[name] if output not in proof.reaches]:
                missing = display.series(absent)
                message = f"{self.id}/{name} rests on declared partials, untested: the simulator gives no {missing}."
                yield Caution(code=Code.VEHICLE_UNTESTED, message=message)

    def _case(self, study: Study, series: Series, outputs: Outputs | None) -> Case:
        def unit_of(column: str) -> str:
            declared, written = self.units.get(column, ""), outputs.units.get(column, "") if outputs else ""
            if declared and written and declared != written and not same_unit(declared, written):
                raise Invalid(
                    f"{self.id} declares {column} in {declared}, but its simulator writes {written}", "Make them agree."
                )
            return declared or written

        def output(column: str, unit: str) -> np.ndarray:
            return convert(outputs.of(column), unit_of(column), unit) if outputs else np.empty(0)

        return Case(
            f"{self.id}/{series.name}",
            list(outputs.columns) if outputs else [],
            output,
            unit_of,
            lambda: study.whole(series).draws() if outputs else {},
        )

    def _cautions(self, source: Source, notes: list[str]) -> Iterator[Caution]:
        if (held := self.known("at_assembly")) and not any(self.vehicles.values()):
            message = f"{self.id} declares no vehicle, so {display.series(held)} stayed at the mean in every run."
            yield Caution(code=Code.NOMINAL_VEHICLE, message=message)
        if (held := self.known("on_launch_day")) and not all(map(self.day_of, self.vehicle_names)):
            message = f"In {self.id} a vehicle has no challenging day, so {display.series(held)} stayed at the mean."
            yield Caution(code=Code.NOMINAL_DAY, message=message)
        if self.simulator and not source.all_files():
            message = f"{self.id} names no file of its simulator, so a change to it would not be seen. Add 'files'."
            yield Caution(code=Code.SIMULATOR_NOT_HASHED, message=message)
        for note in dict.fromkeys(notes):
            yield Caution(code=Code.SIMULATOR_TROUBLE, message=f"In {self.id}, {note}.")
