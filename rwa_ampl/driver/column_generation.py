"""Column generation: solve the master's LP over all configurations without listing them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rwa_ampl.driver.duals import Duals
from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.driver.pricing import Column
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.support.tolerances import TOLERANCE

Shortcut = Callable[[Relaxation], tuple[Sequence[Configuration], float] | None]
"""A cheap source of columns, which is asked before exact pricing.

It returns configurations with a positive reduced cost, and a proven limit on all reduced costs
(or infinity). An empty list ends the loop. It returns None to have exact pricing solved instead.
"""


@dataclass(frozen=True)
class Iteration:
    """One LP of the master, and what pricing made of its duals."""

    number: int
    lp: Relaxation
    added: Sequence[Configuration]
    most: float
    """No configuration has a larger reduced cost. It is infinite where nothing is proven."""

    @property
    def converged(self) -> bool:
        """Whether the LP is proven optimal over all configurations, and so is a bound."""
        return self.most <= 2 * TOLERANCE

    def bound(self, wavelengths: int) -> float:
        """Return the Lagrangian bound: no wavelength gains more than the largest reduced cost."""
        return self.lp.value if self.converged else self.lp.value + wavelengths * self.most


def generate_columns(
    master: Master, price: Callable[[Duals], Column], shortcut: Shortcut = lambda lp: None
) -> Iterator[Iteration]:
    """Alternate the master's LP and pricing, until no configuration is worth adding."""
    for number in itertools.count(1):
        lp = master.relax()
        if lp is None:
            return
        if cheap := shortcut(lp):
            added, most = cheap
        else:
            column = price(lp.duals)
            improves = column.reduced_cost > TOLERANCE and column.bound > 2 * TOLERANCE
            is_new = column.configuration not in master.numbers
            added = [column.configuration] if improves and is_new else []
            most = column.bound
        master.add(*added)
        yield Iteration(number, lp, added, most)
        if not added:
            return


def converge(master: Master, price: Callable[[Duals], Column]) -> Relaxation | None:
    """Run column generation to its end. Return the last LP, or None if it is infeasible."""
    iterations = list(generate_columns(master, price))
    return iterations[-1].lp if iterations else None
