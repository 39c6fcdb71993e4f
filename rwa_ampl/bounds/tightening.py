"""Use the best plan to tighten an LP that a variant's own continuous variable makes weak.

Take `y[s,d] >= share * T[s,d]`. The LP finds the least share that beats the best plan. Each y is
then at least that share of T, rounded up, which lowers the LP and raises the least share again.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.engines.protocol import Linear, Member
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import model_data
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Pair
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE
from rwa_ampl.variants.context import RunContext

MOST_LEVERS, TIGHTENING_ROUNDS = 4, 40
"""Levers (own continuous variables in an objective), and rounds of tightening. Each round solves
two LPs for each of them."""
LEVER_STEPS = 24
"""Values to try for a lever. Requests of up to ten give about as many that differ."""

Bounds = dict[Member, tuple[float, float]]


class Tightening:
    def __init__(self, context: RunContext, incumbent: Incumbent, routing: RoutingLP) -> None:
        self._context, self._incumbent, self._like = context, incumbent, routing
        self._linear = self._translated() if routing.proves else None
        self.floors: dict[Pair, int] = {}
        """No plan that gives a pair less is worth more than `cutoff`."""
        self.cutoff = -math.inf
        self.guessed = False
        """Whether `guess` has searched the lever's values already."""
        self.left = math.inf
        """What is worth looking for: nothing, once no plan can pass the cutoff."""

    @property
    def applies(self) -> bool:
        return 0 < len(self._levers) <= MOST_LEVERS

    def run(self, margin: float) -> RoutingLP | None:
        """Bound the plans that beat the best by this share. Returns their LP, if any are left."""
        assert self._linear
        context, incumbent = self._context, self._incumbent
        incumbent.phase("bounding", "plans that would be better")
        self.cutoff = incumbent.value + max(margin * abs(incumbent.value), TOLERANCE)
        self.floors, bounds = {}, dict(self._linear.bounds)
        routing = RoutingLP(context, self._like.routes, like=self._like, after=["better"])
        routing.model.fix("better_than", {(): self.cutoff})
        for _ in range(TIGHTENING_ROUNDS):
            routing.model.fix("better_y", dict.fromkeys(context.net.demands, 0) | self.floors)
            for lever in self._levers:
                lower, upper = -routing.most(lever, -1), routing.most(lever, 1)
                bounds[lever] = max(lower, bounds[lever][0]), min(upper, bounds[lever][1])
                if lower > bounds[lever][1] + INTEGRALITY:
                    return self._none_left(routing)
            if (floors := _floors(self._linear, bounds)) == self.floors:
                break
            self.floors = floors
        routing.model.unfix("better_than", [()])
        bound = routing.proven(routing.bound())
        if bound <= self.cutoff:
            return self._none_left(routing)
        incumbent.prove(bound)
        return routing

    def guess(self, x: Switching) -> RoutingLP | None:
        """The LP with a single lever fixed where it does best once the y are rounded up.

        That leaves an integer model which is quick to solve. None if the lever asks for no y.
        """
        if self._linear is None or len(self._levers) != 1:
            return None
        (lever,), linear, none = (
            self._levers,
            self._linear,
            dict.fromkeys(self._context.net.demands, 0),
        )
        routing = RoutingLP(self._context, self._like.routes, like=self._like, after=["better"])
        routing.switch(x)
        name = routing.model.source.spelled(lever[0])
        low, high = linear.bounds[lever][0], -math.inf
        if math.isfinite(low) and math.isfinite(routing.generate()):
            high = routing.model.values(name).get(lever[1], 0.0)
        values: dict[float, float] = {}

        def set_to(level: float) -> None:
            routing.model.fix(
                "better_y", none | _floors(linear, {**linear.bounds, lever: (level, level)})
            )
            routing.model.fix(name, {lever[1]: level})

        for step in range(LEVER_STEPS + 1) if high > low else ():
            level = low + (high - low) * step / LEVER_STEPS
            if floors := _floors(linear, {**linear.bounds, lever: (level, level)}):
                level = max(level, _highest(linear, lever, none | floors))
            if level not in values:
                self._incumbent.phase("routing LP", f"{lever[0]} = {level:.4g}")
                set_to(level)
                values[level] = routing.generate()
        best = max(values, key=values.__getitem__, default=None)
        at_high = _floors(linear, {**linear.bounds, lever: (high, high)}) if values else {}
        if best is None or at_high == _floors(linear, linear.bounds):
            routing.model.close()
            return None
        set_to(best)
        self.guessed = True
        return routing

    def _none_left(self, routing: RoutingLP) -> RoutingLP | None:
        self._incumbent.prove(self.cutoff)
        self.left = self._incumbent.value
        routing.model.close()
        return None

    @property
    def _levers(self) -> list[Member]:
        """A lever is one of the variant's own continuous variables in the objective."""
        if self._linear is None:
            return []
        return [m for m in self._linear.cost if m not in self._linear.integer and m[0] != "load"]

    def _translated(self) -> Linear | None:
        context = self._context
        edits = context.edits
        # A rule on wavelengths can leave the LP infeasible for want of a route: that is no proof.
        if edits.stock_objective or not edits.flows_relax or edits.on_wavelengths:
            return None
        source = context.source(context.master, context.edits.column_rules)
        try:
            return context.engine.linear(source, context.data(model_data.columns(context.net, {})))
        except ModelError:  # only AMPL can read it
            return None


def _floors(linear: Linear, bounds: Mapping[Member, tuple[float, float]]) -> dict[Pair, int]:
    """The least whole y that each single row allows, with the other variables within bounds."""
    floors: dict[Pair, int] = {}
    for row in linear.rows:
        for sign, limit in ((1, row.lower), (-1, -row.upper)):
            # The row reads: the sum of these terms is at least the limit.
            most = {m: max(sign * k * end for end in bounds[m]) for m, k in row.terms.items()}
            unlimited = [m for m in most if most[m] == math.inf]
            total = sum(value for value in most.values() if value < math.inf)
            for member in unlimited or row.terms if len(unlimited) < 2 else ():
                factor = sign * row.terms[member]
                counts = member[0] == "y" and member in linear.integer
                if counts and factor > 0 and math.isfinite(limit):
                    others = total - (0 if unlimited else most[member])
                    least = math.ceil((limit - others) / factor - INTEGRALITY)
                    floors[member[1]] = max(least, floors.get(member[1], 0))
    return floors


def _highest(linear: Linear, lever: Member, y: Mapping[Pair, int]) -> float:
    """The most that the rows between a lever and the y alone allow it at these y."""
    highest = linear.bounds[lever][1]
    for row in linear.rows:
        others = [member for member in row.terms if member != lever]
        if lever in row.terms and all(name == "y" for name, _ in others):
            rest = sum(row.terms[member] * y[member[1]] for member in others)
            highest = min(
                highest, max((end - rest) / row.terms[lever] for end in (row.lower, row.upper))
            )
    return highest if math.isfinite(highest) else -math.inf
