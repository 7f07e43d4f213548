"""`draws: auto`: where only the draws' noise can give a false verdict, and where a few samples add their own."""

from functools import partial

from situations import Random, Situation, check, runs, verdict_of

_UNIFORM = {"x": {"distribution": "uniform", "min": 0, "max": 1}}
_ON_SAMPLES = check("model", formula="q", inputs={"q": "E"}, max=0.9, draws="auto")


def _declared(random: Random, good: bool) -> str:
    keys = {"max": 0.905 if good else 0.9, "sampling": "random", "seed": int(random.integers(10**9))}
    return verdict_of(check("model", formula="x", inputs=_UNIFORM, draws="auto", **keys))


def _sampled(size: int, random: Random, good: bool) -> str:
    return verdict_of(_ON_SAMPLES, E=runs(random.uniform(0, 0.9 / 0.98 if good else 1, size)))


SITUATIONS = [
    Situation("model, draws: auto", "10% miss; random draws", _declared, promise=0.01, repeats=20),
    Situation("model, draws: auto", "10% miss; 50 samples", partial(_sampled, 50), repeats=200),
]
