"""The results of a simulation: blocking with its confidence interval, and the load at a target."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.routes.table import Array

BATCHES, STUDENT_T = 20, 2.093
"""The usual number of batches, and the 97.5% quantile of Student's t for one degree fewer."""
FEWEST_BLOCKED = 50
"""With fewer blocked calls than this, many batches have none, and their variance says little."""


@dataclass(frozen=True)
class Point:
    """The share of calls that were blocked at one load, with its 95% confidence interval."""

    load: float
    calls: int
    blocking: float
    low: float
    high: float
    too_few: bool = False
    """Too few calls were blocked or simulated to estimate from. The interval is only a guide."""


@dataclass(frozen=True)
class PairBlocking:
    """The calls of one pair at one load. Its protected calls are counted apart."""

    source: str
    target: str
    protected: bool
    calls: int
    blocked: int


@dataclass(frozen=True)
class Curve:
    """Blocking against load, for one switching."""

    problem: str
    plan: str | None
    """The name of the plan that the switching was taken from, if any."""
    target: float
    points: tuple[Point, ...]
    no_route: tuple[tuple[str, str], ...]
    """The pairs with calls that even an empty network blocks."""
    least_blocking: float
    """The share of such calls. No load has less blocking."""
    pairs_load: float
    most_blocked: tuple[PairBlocking, ...]
    """The pairs blocked most at `pairs_load`, which is the first load to reach the target."""
    instance: Instance = field(repr=False)
    """The network with this switching as its given one."""

    @property
    def label(self) -> str:
        return self.plan or self.problem

    @property
    def load_at_target(self) -> float | None:
        """The load that has the target blocking, by log-log interpolation, or None if unknown."""
        for below, above in pairwise(self.points):
            lower = below.blocking or below.high  # no more is known where nothing was blocked
            if lower <= self.target <= above.blocking and lower < above.blocking:
                part = math.log(self.target / lower) / math.log(above.blocking / lower)
                return float(f"{below.load * (above.load / below.load) ** part:.4g}")
        return None

    def to_dict(self) -> dict[str, Any]:
        """The curve as JSON data, without the instance."""
        return {
            "problem": self.problem,
            "plan": self.plan,
            "target": self.target,
            "load_at_target": self.load_at_target,
            "points": [asdict(point) for point in self.points],
            "no_route": [list(pair) for pair in self.no_route],
            "least_blocking": self.least_blocking,
            "pairs_load": self.pairs_load,
            "most_blocked": [asdict(pair) for pair in self.most_blocked],
        }


def estimate(load: float, erlangs: float, calls: Array, blocked: Array) -> Point:
    """Estimate the blocking from the counts of each batch, by the method of batch means.

    Blocked calls come in bursts, so the batches vary more than independent calls would. The calls
    are discounted by that factor, and Wilson's interval is taken, which is never empty.
    """
    total, lost = int(calls.sum()), int(blocked.sum())
    share = lost / total
    variance = float((blocked / calls).var(ddof=1)) / BATCHES
    burst = max(variance * total / (share * (1 - share)), 1.0) if 0 < share < 1 else 1.0
    # Batches are nearly independent only if each lasts for some holding times.
    too_few = lost < FEWEST_BLOCKED or total < 2 * BATCHES * erlangs
    if too_few:  # on one link, a burst has about this many calls
        burst = max(burst, 1 + math.sqrt(erlangs))
    weight = STUDENT_T**2 * burst / total
    middle = (share + weight / 2) / (1 + weight)
    half = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    low, high = max(middle - half, 0.0) if lost else 0.0, min(middle + half, 1.0)
    return Point(load, total, share, low, max(high, share), too_few)
