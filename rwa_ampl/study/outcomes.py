"""What the tables and figures need of a finished run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import fmean

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.study.cases import Case

LONG_ROUTE = 4


@dataclass(frozen=True)
class Outcome:
    instance: Instance
    plan: Plan
    """Without its lists, which for the whole study would fill much memory."""
    hop_shares: tuple[float, ...]
    """The shares of the lightpaths with 1, 2, 3, and 4 or more hops."""

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Outcome:
        figures = replace(plan, lightpaths=(), blocked=(), bottlenecks=(), history=())
        hops = Counter(min(len(path.links), LONG_ROUTE) for path in plan.lightpaths)
        shares = tuple(hops[n] / max(hops.total(), 1) for n in range(1, LONG_ROUTE + 1))
        return cls(instance, figures, shares)

    def gain_over(self, other: Outcome) -> float | None:
        return self.plan.accepted / other.plan.accepted - 1 if other.plan.accepted else None


Outcomes = Mapping[Case, Outcome]


def mean(values: Iterable[float | None]) -> float | None:
    """The mean, or None when a value is unknown: leaving it out would flatter a mean gap."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return fmean(known) if known and len(known) == len(listed) else None


def in_percent(share: float | None) -> float | None:
    """A share as the CSV files hold it."""
    return None if share is None else round(100 * share, 4) + 0.0
