"""An `Outcome` is the result of a run, and an `Exhibit` is a table or figure made of those."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report.markup import Markup
from rwa_ampl.report.spreadsheet import Cell
from rwa_ampl.study.cases import Case


@dataclass(frozen=True)
class Outcome:
    instance: Instance
    plan: Plan
    """The plan without its lists, which for the whole study would take too much memory."""
    hop_shares: tuple[float, ...]
    """The shares of the lightpaths with 1, 2, 3, and 4 or more hops."""

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Outcome:
        figures = replace(plan, lightpaths=(), blocked=(), bottlenecks=(), history=())
        hops = Counter(min(len(path.links), 4) for path in plan.lightpaths)
        shares = tuple(hops[n] / max(hops.total(), 1) for n in (1, 2, 3, 4))
        return cls(instance, figures, shares)

    def gain_over(self, other: Outcome) -> float | None:
        return self.plan.accepted / other.plan.accepted - 1 if other.plan.accepted else None


Outcomes = Mapping[Case, Outcome]


@dataclass(frozen=True)
class Exhibit:
    """A section of the page, with its data for NAME.csv and its pictures for .svg files."""

    name: str
    html: Markup
    head: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    pictures: Mapping[str, Markup] = field(default_factory=dict)


def mean(values: Iterable[float | None]) -> float | None:
    """Return the mean, or None if a value is unknown: leaving it out would flatter a mean gap."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return fmean(known) if known and len(known) == len(listed) else None


def in_percent(share: float | None) -> float | None:
    """Return a share as the CSV files hold it."""
    return None if share is None else round(100 * share, 4) + 0.0
