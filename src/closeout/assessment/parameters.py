"""What the results say of each parameter."""

from collections import defaultdict
from collections.abc import Iterable

from closeout.model.parameters import written
from closeout.model.results import ParameterResult, ParameterUse, RequirementResult
from closeout.project.parameters import Parameters


def parameter_results(parameters: Parameters, requirements: Iterable[RequirementResult]) -> list[ParameterResult]:
    dependent = defaultdict(list)
    for requirement in requirements:
        for name in requirement.parameters:
            dependent[name].append(requirement.id)
    return [
        ParameterResult(
            **parameter.model_dump(include={"id", "title", "formula", "source"}),
            **parameters.values[name]._asdict(),
            shown=written(parameters.values[name]),
            declared_in=parameters.origins[name].file,
            used_in=[ParameterUse(**use._asdict()) for use in parameters.uses.get(name, ())],
            requirements=dependent[name],
        )
        for name, parameter in parameters.declared.items()
    ]
