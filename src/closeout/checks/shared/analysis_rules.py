"""The decision rules of the analyses, for exact inputs and for draws of uncertain ones."""

from typing import NamedTuple

from closeout.checks.shared.analysis import Simulated
from closeout.checks.shared.rules import Margin
from closeout.model.figures import Figures
from closeout.model.results import Verdict
from closeout.stats import sampling
from closeout.stats.binomial import Beta, most_failures
from closeout.stats.numbers import at_most, complement, settle, threshold
from closeout.stats.sampling import Sampling

_SAMPLES_RISK = 0.1


class Exact(NamedTuple):
    verdict: Verdict
    estimate: float
    margin: Margin


def by_exact_reliability(failing: float, required: float) -> Exact:
    """A tie passes."""
    margin = failure_margin(settle(failing, complement(required)), required)
    if at_most(failing, complement(required)):
        return Exact("verified", max(1 - failing, required), margin)
    return Exact("failed", 1 - failing, margin)


def failure_margin(failing: float | None, required: float) -> Margin:
    """A reliability's margin, from the probabilities of failure that the verdict compares. They keep more digits."""
    room = complement(required)
    return Margin() if failing is None else Margin(room - failing, (room - failing) / room)


def unless_misleading(margin: Margin, verdict: Verdict) -> Margin:
    """At an allowed risk above a half, a check can fail with its bound inside the limit. That is no margin."""
    return margin if margin.amount is None or (margin.amount >= 0) == (verdict == "verified") else Margin()


class Misses(NamedTuple):
    """How many draws miss the requirement: as believed, and on the most hopeful reading of the evidence."""

    believed: int
    hopeful: int
    # The fewest samples behind an input that is drawn from samples.
    samples: int | None = None


class SamplingRecord(Figures):
    method: Sampling
    seed: int
    draws: int
    risk_in_draws: float
    error: float


class Drawn(NamedTuple):
    verdict: Verdict
    risk: float
    misses: Misses
    record: SamplingRecord
    # The inputs that have no trials yet.
    waiting: list[str]
    # More draws would not change the verdict.
    is_settled: bool

    def margin(self, of_bound: Margin) -> Margin:
        return Margin() if self.waiting else unless_misleading(of_bound, self.verdict)


def widened(share: float, samples: int | None, allowed: float) -> float:
    """Drawing samples again adds nothing to them, so a share of the draws has the error of a share of the samples."""
    if not samples or share >= 1:
        return share
    return 1 - Beta(samples * (1 - share), samples * share + 1).bound(min(allowed, _SAMPLES_RISK))


def room_in_draws(samples: int | None, allowed: float) -> float:
    """The greatest share, with its sampling error, that still meets the allowed risk."""
    if not samples:
        return allowed
    if widened(0.0, samples, allowed) > allowed:
        return 0.0
    return threshold(lambda share: widened(share, samples, allowed) > allowed, 0.0, allowed)


def most_misses(check: Simulated, samples: int | None = None) -> float:
    """The greatest share of the check's draws that may miss. It is negative where none can verify."""
    room = room_in_draws(samples, check.allowed_risk)
    most = most_failures(check.draw_count, 1 - room, check.error_risk) if room else None
    return -1.0 if most is None else most / check.draw_count


def is_out_of_reach(check: Simulated, hits: int, samples: int | None = None) -> bool:
    """Whether this share of the draws exceeds the allowed risk even with the sampling error in its favour."""
    least = 1 - sampling.share_at_most(check.draw_count - hits, check.draw_count, check.error_risk)
    return not at_most(widened(least, samples, check.allowed_risk), check.allowed_risk)


def by_draws(check: Simulated, misses: Misses, waiting: list[str]) -> Drawn:
    """The sampling error counts against either verdict, and a prior alone gives neither."""
    draws, allowed = check.draw_count, check.allowed_risk
    against = (misses.believed, draws - min(misses.believed, misses.hopeful))
    risk, meeting = (
        widened(sampling.share_at_most(hits, draws, check.error_risk), misses.samples, allowed) for hits in against
    )
    verdict: Verdict = "failed" if at_most(meeting, allowed) else "verified" if at_most(risk, allowed) else "open"
    share = misses.believed / draws
    record = SamplingRecord(
        method=check.sampling, seed=check.seed, draws=draws, risk_in_draws=share, error=risk - share
    )
    is_settled = (
        bool(waiting) or verdict != "open" or all(is_out_of_reach(check, hits, misses.samples) for hits in against)
    )
    return Drawn("open" if waiting else verdict, risk, misses, record, waiting, is_settled)
