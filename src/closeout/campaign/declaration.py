"""What a campaign declares."""

import math
from collections.abc import Collection
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from closeout.campaign import commands
from closeout.common import display
from closeout.common.errors import Invalid, suggest
from closeout.model.declaration import Declaration, Shorthand
from closeout.model.distributions import Distribution
from closeout.model.easing import Eases
from closeout.model.values import Count, Hours, Name, Number, PositiveCount, Probability, Text, Texts, accepts
from closeout.stats import copula
from closeout.stats.most_likely import Spread
from closeout.stats.sampling import Sampling

Side = Literal["low", "high"]
MOST_RUNS = 10**7
NOMINAL = "nominal"
_OUR_COLUMNS = ("run", "seed")
_VEHICLE_FAMILIES = ("normal", "uniform", "lognormal", "triangular", "truncated_normal")


class Parameter(Distribution):
    known: Literal["at_assembly", "on_launch_day", "never"] = Field(description="When its true value is learnt.")
    vehicles: Texts = Field([], description="The only vehicles that move it. The rest keep it at its mean.")
    same_every_flight: Annotated[bool, Eases.WHEN_LOWER] = Field(
        False, description="It is unknown, but does not change between flights."
    )

    @model_validator(mode="after")
    def _fits_a_vehicle(self) -> Self:
        if self.vehicles and self.known != "at_assembly":
            raise Invalid("only a parameter known at assembly belongs to vehicles", "Remove 'vehicles'.", "vehicles")
        if self.same_every_flight and self.known != "never":
            remedy = "A value that is learnt is covered by the vehicle or the day. Remove 'same_every_flight'."
            raise Invalid("only a parameter that is never known is held at its ends", remedy, "same_every_flight")
        if self.known == "at_assembly" and self.distribution not in _VEHICLE_FAMILIES:
            raise Invalid(
                f"a vehicle cannot be fitted to a {self.distribution} parameter",
                suggest("", _VEHICLE_FAMILIES),
                "distribution",
            )
        return self

    def spread(self) -> Spread:
        law, family = self.law(), str(self.distribution)
        peak, width = self.mode or self.mean or 0.0, self.sd or 1.0
        if family == "lognormal":
            peak, width = math.log(law.median()), law.args[0]
        low, high = map(float, law.support())
        return Spread(family, float(law.mean()), float(law.std()), low, high, peak, width)


class Setting(Shorthand, Distribution):
    """What a scenario gives an input: a value, or a distribution of its own."""

    value: Text | None = None

    short_key: ClassVar = "value"

    @property
    def is_declared(self) -> bool:
        return self.value is None or bool(self.given)


class Target(Declaration):
    side: Side
    coverage: Annotated[Probability, Eases.WHEN_LOWER] = Field(
        description="The share of vehicles that are less extreme."
    )


class ChallengingDay(Target):
    output: Name
    runs: PositiveCount | None = Field(None, le=MOST_RUNS, description="The days to draw.")
    vehicles: Texts = Field([], description="The vehicles that meet this day. The default is all.")

    @property
    def days(self) -> int:
        """By default, enough to put ten days beyond the one picked."""
        return self.runs or max(200, round(10 / (1 - self.coverage)))

    @model_validator(mode="after")
    def _enough_days(self) -> Self:
        if self.days * (1 - self.coverage) < 1 - 1e-9 or self.days > MOST_RUNS:
            raise Invalid(f"{self.days:,} days cannot show this coverage", "Change 'runs' or 'coverage'.", "runs")
        return self


class DesignValues(Declaration):
    outputs: Texts = Field([], description="The default is every output.")
    coverage: Probability = 0.9973
    risk: Probability = 0.1


def _words(command: Any) -> Any:
    try:
        return commands.split(command) if isinstance(command, str) else command
    except ValueError:
        raise Invalid("the command has an unclosed quote", "Close it, or give the command as a list.") from None


def _empty_is_mapping(value: Any) -> Any:
    return {} if value == "" else value


def _three(row: Any) -> Any:
    if not isinstance(row, list | tuple) or len(row) != 3:
        raise Invalid("a correlation is two parameters and a number", "Write it like: correlations: [[a, b, 0.6]]")
    return row


class CampaignPlan(Declaration):
    simulator: Annotated[list[Text], BeforeValidator(_words), accepts("string", "array"), Eases.AS_DESIGN] = Field(
        [], description="A command that reads {inputs} and writes {outputs}. No shell is used."
    )
    files: Annotated[Texts, Eases.WHEN_SHORTER] = Field(
        [], description="What the simulator depends on, beside the files in its command."
    )
    runs: Annotated[
        PositiveCount | None,
        BeforeValidator(lambda runs: None if runs == "auto" else runs),
        accepts("integer", "string"),
        Eases.WHEN_LOWER,
    ] = Field(None, description="Runs in each case, or auto: the most that any requirement's plan needs.")
    seed: Count = 0
    sampling: Sampling = "random"
    batch_size: PositiveCount = Field(1000, description="Runs in one call of the simulator.")
    time_limit: Hours = Field(1.0, description="For one call of the simulator.")
    parameters: Annotated[dict[str, Parameter], Eases.WHEN_SHORTER]
    correlations: list[Annotated[tuple[Text, Text, Number], BeforeValidator(_three)]] = Field(
        [], description="Each is two parameters, and the correlation of their normal scores."
    )
    constants: Annotated[dict[str, Text], Eases.AS_DESIGN] = Field(
        {}, description="Fixed inputs, which a scenario may change."
    )
    partials: dict[str, dict[str, Number]] = Field({}, description="By output and parameter. Else found by running.")
    vehicles: Annotated[
        dict[str, Annotated[dict[str, Target], BeforeValidator(_empty_is_mapping)]], Eases.WHEN_SHORTER
    ] = {}
    vehicle_draws: Annotated[PositiveCount | None, Eases.WHEN_LOWER] = Field(
        None, ge=100, le=MOST_RUNS, description="Direct draws that test the vehicles. The default puts ten beyond them."
    )
    scenarios: Annotated[
        dict[str, Annotated[dict[str, Setting], BeforeValidator(_empty_is_mapping)]], Eases.WHEN_SHORTER
    ] = {}
    challenging_day: Annotated[
        list[ChallengingDay],
        BeforeValidator(lambda days: [days] if isinstance(days, dict) else days),
        accepts("object", "array"),
    ] = []
    units: dict[str, Name] = Field({}, description="The unit of each output.")
    design_values: DesignValues | None = None
    sensitivity: bool = Field(False, description="Vary each parameter alone, even if no partial needs finding.")
    lumped: bool = Field(False, description="For comparison only: also run with every parameter varying at once.")

    spellings: ClassVar = {"timeout": "time_limit", "simulator_files": "files"}

    def known(self, when: str) -> dict[str, Parameter]:
        return {name: parameter for name, parameter in self.parameters.items() if parameter.known == when}

    def moved_by(self, vehicle: str) -> list[str]:
        return [name for name, own in self.known("at_assembly").items() if vehicle in (own.vehicles or [vehicle])]

    def day_of(self, vehicle: str) -> ChallengingDay | None:
        return next((day for day in self.challenging_day if vehicle in (day.vehicles or [vehicle])), None)

    @property
    def vehicle_names(self) -> list[str]:
        return list(self.vehicles) or [NOMINAL]

    @property
    def partials_to_find(self) -> list[str]:
        targeted = dict.fromkeys(output for targets in self.vehicles.values() for output in targets)
        return [output for output in targeted if output not in self.partials]

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for key in ("parameters", "constants"):
            for name in getattr(self, key):
                if name in _OUR_COLUMNS or (key == "constants" and name in self.parameters):
                    raise Invalid(f"the input table already has a column '{name}'", "Choose another name.", key, name)
        for output, partials in self.partials.items():
            _require(partials, self.parameters, "parameter", "partials", output)
        for name, parameter in self.parameters.items():
            _require(parameter.vehicles, self.vehicles, "vehicle", "parameters", name, "vehicles")
        for scenario, settings in self.scenarios.items():
            _require(settings, [*self.parameters, *self.constants], "parameter or constant", "scenarios", scenario)
            for name, setting in settings.items():
                if name in self.known("at_assembly") or (name in self.constants and setting.value is None):
                    remedy = (
                        "A scenario gives a constant a value, or changes a parameter that is not known at assembly."
                    )
                    raise Invalid(f"a scenario cannot set '{name}' in this way", remedy, "scenarios", scenario, name)
        for index, day in enumerate(self.challenging_day):
            _require(day.vehicles, self.vehicle_names, "vehicle", "challenging_day", index, "vehicles")
            if any(self.day_of(vehicle) is not day for vehicle in day.vehicles or self.vehicle_names):
                raise Invalid("a vehicle has two challenging days", "List it under one.", "challenging_day", index)
        return self

    @model_validator(mode="after")
    def _correlations_can_hold(self) -> Self:
        for index, (first, second, _) in enumerate(self.correlations):
            for name in (first, second):
                if name not in self.parameters:
                    remedy = suggest(name, self.parameters, "Declare it first.")
                    raise Invalid(f"there is no parameter '{name}'", remedy, "correlations", index)
            if fault := self._correlation_fault(index):
                raise Invalid(*fault, "correlations", index)
        if names := copula.contradiction(self.correlations):
            raise Invalid(
                f"the correlations of {display.series(names)} conflict: their matrix is not positive definite",
                "Weaken them, or declare the missing pairs: a pair that is left out counts as 0.",
                "correlations",
            )
        return self

    def _correlation_fault(self, index: int) -> tuple[str, str] | None:
        a, b, rho = self.correlations[index]
        first, second = self.parameters[a], self.parameters[b]
        if a == b:
            return f"{a} is correlated with itself", "Name two parameters."
        if any({a, b} == set(earlier[:2]) for earlier in self.correlations[:index]):
            return f"{a} and {b} are correlated twice", "Keep one."
        if not -1 < rho < 1:
            cause = f"a correlation of {rho:g} between {a} and {b} makes a matrix that is not positive definite"
            return cause, "Give a value between -1 and 1. If one fixes the other, work it out in the simulator."
        if (first.known, set(first.vehicles)) != (second.known, set(second.vehicles)):
            remedy = "Give them the same 'known' and 'vehicles', or work out their shared part in the simulator."
            return f"{a} and {b} are correlated, but are not drawn together", remedy
        for scenario, settings in self.scenarios.items():
            if len(fixed := [name for name in (a, b) if name in settings and settings[name].value is not None]) == 1:
                return f"{scenario} fixes {fixed[0]} alone, though {a} and {b} are correlated", "Fix both, or neither."
        return None

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        for place in ("{inputs}", "{outputs}"):
            if self.simulator and not any(place in word for word in self.simulator):
                raise Invalid(
                    f"the command has no {place}", "Write it like: python sim.py {inputs} {outputs}", "simulator"
                )
        if shell := {"|", "<", ">", ">>", "&&", ";"}.intersection(self.simulator):
            raise Invalid(f"'{min(shell)}' needs a shell, and none is used", "Put the steps in a script.", "simulator")
        if not self.simulator and self.partials_to_find:
            raise Invalid(
                f"'{self.partials_to_find[0]}' has no partials",
                "Declare them, or a 'simulator' to find them.",
                "vehicles",
            )
        if self.challenging_day and not (self.simulator and self.known("on_launch_day")):
            remedy = "It needs a 'simulator', and a parameter that is known on_launch_day."
            raise Invalid("no challenging day can be picked", remedy, "challenging_day")
        return self


def _require(names: Collection[str], known: Collection[str], noun: str, *path: str | int) -> None:
    for name in names:
        if name not in known:
            raise Invalid(f"there is no {noun} '{name}'", suggest(name, known, "Declare it first."), *path, name)
