"""Algorithm 1 of the paper: choose the connections of `oas` by sequential rounding."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.support.tolerances import INTEGRALITY


@dataclass(frozen=True)
class Rounding:
    """One step of Algorithm 1: the x of a connection had a fractional value, and is now fixed."""

    connection: str
    value: float
    to: int
    forced: bool
    """Whether the nearest integer would have broken the rules on x."""


def round_connections(
    master: Master,
    lp: Relaxation | None,
    generate: Callable[[], Relaxation | None],
    allowed: Callable[[], bool],
    optimal_x: Callable[[Relaxation], Mapping[str, float]],
) -> Iterator[Rounding]:
    """Round the largest fractional x, generate columns again, and repeat until none is left.

    `generate` runs column generation and returns its last LP. `allowed` says whether (14) and (15)
    can hold with the x that are fixed. `optimal_x` chooses among the LP's many optimal x.
    """
    while lp:
        x = optimal_x(lp)
        fractional = [c for c in x if INTEGRALITY < x[c] < 1 - INTEGRALITY]
        if not fractional:
            master.switch(frozenset(master.net.connection_number[c] for c in x if x[c] > 0.5))
            return
        connection = max(fractional, key=lambda c: round(x[c], 5))
        to = nearest = int(x[connection] >= 0.5 - INTEGRALITY)
        master.fix("x", {connection: nearest})
        if not allowed():
            to = 1 - nearest
            master.fix("x", {connection: to})
        yield Rounding(connection, x[connection], to, forced=to != nearest)
        lp = generate()
