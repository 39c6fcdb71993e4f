"""The paper's whole method: column generation, Algorithm 1 for `oas`, and the integer master.

With the paper's models and no speed-up, a run is:

    master, pricing = Master(formulation), Pricing(formulation)
    *steps, solution = paper_method(master, lambda: converge(master, pricing.solve))
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping

from rwa_ampl.driver.algorithm_1 import Rounding, round_connections
from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.problem.configuration import Solution
from rwa_ampl.support.tolerances import INTEGRALITY

MASTER_NODES = 200
"""The branch-and-bound nodes for the integer master, whose gap branching would seldom close."""

Relax = Callable[[], Relaxation | None]
"""Solves the master's LP, perhaps with new columns. Returns None if it is infeasible."""


def paper_method(
    master: Master,
    generate: Relax,
    *,
    allowed: Callable[[], bool] | None = None,
    optimal_x: Callable[[Relaxation], Mapping[str, float]] = lambda lp: lp.x,
    relax: Relax | None = None,
) -> Iterator[Rounding | Solution]:
    """Yield each step of Algorithm 1, and then ever better solutions.

    `generate` runs column generation. `allowed` and `optimal_x` are for `round_connections`, and
    `relax` is for `round_wavelengths`.
    """
    lp = generate()
    if master.net.choices:
        allowed = allowed or (lambda: master.relax() is not None)
        yield from round_connections(master, lp, generate, allowed, optimal_x)
    # Branch and bound on the integer master starts from a rounded solution.
    if rounded := round_wavelengths(master, relax or master.relax):
        yield rounded
    if branched := master.solve(MASTER_NODES, start=rounded):
        yield branched


def round_wavelengths(master: Master, relax: Relax) -> Solution | None:
    """Dive: fix the z that is closest to its ceiling, solve the LP again, and repeat."""
    fixed: dict[int, int] = {}
    while lp := relax():
        z = lp.z
        fractional = [c for c in z if abs(z[c] - round(z[c])) > INTEGRALITY]
        if not fractional:
            break
        nearest = max(fractional, key=lambda c: z[c] % 1)
        fixed[nearest] = math.ceil(z[nearest])
        master.model.fix("z", {nearest: fixed[nearest]})
    master.model.unfix("z", fixed)
    if lp is None:
        return None
    return master.solve_with({c: round(lp.z[number]) for c, number in master.numbers.items()})
