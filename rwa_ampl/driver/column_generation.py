"""Column generation: solve the master's LP over all configurations without listing them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.driver.pricing import Column, Duals
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.support.tolerances import TOLERANCE

Shortcut = Callable[[Relaxation], Sequence[Configuration] | None]
"""Returns improving configurations, or an empty list to stop, or None to leave it to pricing."""


@dataclass(frozen=True)
class Iteration:
    number: int
    lp: Relaxation
    added: Sequence[Configuration]
    most: float
    """No configuration has a larger reduced cost. Infinite where pricing proved nothing."""

    @property
    def converged(self) -> bool:
        """Whether the LP is proven optimal over all configurations, and so is a bound."""
        return self.most <= 2 * TOLERANCE

    def bound(self, wavelengths: int) -> float:
        """Each wavelength can gain at most the largest reduced cost (Lagrange)."""
        return self.lp.value if self.converged else self.lp.value + wavelengths * self.most


def generate_columns(
    master: Master, price: Callable[[Duals], Column], shortcut: Shortcut = lambda lp: None
) -> Iterator[Iteration]:
    """Alternate the master's LP and pricing, until no configuration is worth adding."""
    for number in itertools.count(1):
        lp = master.relax()
        if lp is None:
            return
        added, most = shortcut(lp), math.inf
        if added is None:
            column = price(lp.duals)
            improves = column.reduced_cost > TOLERANCE and column.bound > 2 * TOLERANCE
            is_new = column.configuration not in master.numbers
            added, most = [column.configuration] if improves and is_new else [], column.bound
        master.add(*added)
        yield Iteration(number, lp, added, most)
        if not added:
            return
