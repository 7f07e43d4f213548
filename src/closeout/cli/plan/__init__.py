"""`closeout plan`. A planner is a module of this package whose `answer` takes a `Request`.

To add one, write that module, give the command its flags, and name in `_PLANNERS` the flag that chooses it.
"""

from importlib import import_module
from typing import Annotated, Any

import typer

from closeout.cli.terminal import Folder

# The first of these flags that is given chooses its planner. With none, the plans are for counted trials.
_PLANNERS = {
    "--degradation": "degradation",
    "--availability": "outages",
    "--mttr": "outages",
    "--fit": "normal",
    "--trials": "named",
    "--allowed-failures": "named",
    "--mean-margin": "mean",
    "--uncertainty": "guard_band",
    "--mtbf": "life",
    "--mission": "life",
}


def _option(*names: str, kind: str, help: str) -> Any:
    return typer.Option(*names, metavar=kind, help=help)


def plan(
    reliability: Annotated[
        str | None, _option("--reliability", "--coverage", kind="P", help="The level to verify.")
    ] = None,
    risk: Annotated[str | None, _option(kind="P", help="The allowed verification risk.")] = None,
    confidence: Annotated[str | None, _option(kind="P", help="1 − risk, in its place.")] = None,
    design: Annotated[
        str | None,
        _option("--design-reliability", "--design-coverage", kind="P", help="Where producer risk is judged."),
    ] = None,
    producer_risk: Annotated[str | None, _option(kind="P", help="Add the plan that holds both risks.")] = None,
    mission: Annotated[str | None, _option(kind="TIME", help="Plan a life test for this mission: '10 yr'.")] = None,
    mtbf: Annotated[str | None, _option(kind="TIME", help="Plan a life test for this MTBF.")] = None,
    design_mtbf: Annotated[str | None, _option(kind="TIME", help="Where its producer risk is judged.")] = None,
    availability: Annotated[str | None, _option(kind="P", help="Plan outages for this availability.")] = None,
    design_availability: Annotated[str | None, _option(kind="P", help="Where its producer risk is judged.")] = None,
    mttr: Annotated[str | None, _option(kind="TIME", help="Plan repairs for this mean time to repair.")] = None,
    design_mttr: Annotated[str | None, _option(kind="TIME", help="Where its producer risk is judged.")] = None,
    prior_successes: Annotated[int, typer.Option(min=0, max=10**12, help="The surrogates' successes.")] = 0,
    prior_failures: Annotated[int, typer.Option(min=0, max=10**12, help="The surrogates' failures.")] = 0,
    prior_exposure: Annotated[str | None, _option(kind="TIME", help="Heritage exposure, for a life test.")] = None,
    max_failures: Annotated[int, typer.Option(min=0, max=200, help="List plans up to this many failures.")] = 3,
    uncertainty: Annotated[
        str | None, _option(kind="U", help="Give the guard band for this standard uncertainty.")
    ] = None,
    lowest: Annotated[str | None, _option("--min", kind="LIMIT", help="The lower limit, for a guard band.")] = None,
    highest: Annotated[str | None, _option("--max", kind="LIMIT", help="The upper limit, for a guard band.")] = None,
    mean_margin: Annotated[
        str | None, _option(kind="SD", help="Plan a mean that is expected this many sd inside its limit.")
    ] = None,
    dof: Annotated[str | None, _option(kind="N", help="The uncertainty's degrees of freedom.")] = None,
    trials: Annotated[
        int | None, typer.Option("--trials", "--runs", min=1, max=10**12, help="Give both risks of this plan.")
    ] = None,
    allowed_failures: Annotated[int | None, typer.Option(min=0, help="The failures that --trials allows.")] = None,
    fit: Annotated[
        str | None, _option(kind="MODEL", help="Plan runs for a fit: normal, or probit for a sensitivity test.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, at full precision.")] = False,
    folder: Folder = None,
    degradation: Annotated[bool, typer.Option("--degradation", help="Plan specimens for a degradation test.")] = False,
) -> None:
    """Print test plans, each with its consumer and producer risk. Needs no project."""
    from closeout.cli.plan.answer import Answer
    from closeout.cli.plan.request import Request, require

    texts = {
        "--reliability": reliability,
        "--risk": risk,
        "--confidence": confidence,
        "--design-reliability": design,
        "--producer-risk": producer_risk,
        "--mission": mission,
        "--mtbf": mtbf,
        "--design-mtbf": design_mtbf,
        "--availability": availability,
        "--design-availability": design_availability,
        "--mttr": mttr,
        "--design-mttr": design_mttr,
        "--prior-exposure": prior_exposure,
        "--uncertainty": uncertainty,
        "--min": lowest,
        "--max": highest,
        "--dof": dof,
        "--mean-margin": mean_margin,
        "--degradation": "yes" if degradation else None,
        "--trials": None if trials is None else str(trials),
        "--allowed-failures": None if allowed_failures is None else str(allowed_failures),
        "--fit": fit,
    }
    for flag in ("--min", "--max", "--dof"):
        require(bool(uncertainty or not texts[flag]), flag, "this is for a guard band", "Add --uncertainty.")
    remedy = "For example: --reliability 0.97. For a guard band, give --uncertainty."
    for name in ("mtbf", "availability", "mttr"):
        has_level = bool(texts[f"--{name}"] or not texts[f"--design-{name}"])
        require(has_level, f"--design-{name}", "this has no level to go with", f"Add --{name}.")
    levels = reliability, uncertainty, mean_margin, mtbf, availability, mttr
    require(any(levels), "--reliability", "the level to verify is missing", remedy)
    planner = next((module for flag, module in _PLANNERS.items() if texts[flag]), "trials")
    planner = "probit" if fit == "probit" else planner
    request = Request(texts, prior_successes, prior_failures, max_failures)
    answer: Answer = import_module(f"{__name__}.{planner}").answer(request)
    if as_json:
        print(answer.as_json())
    else:
        answer.show()
