"""Plans for an edited master: solve the routing model in integers, and then assign wavelengths.

A rule such as all-or-nothing, or one on loads, is kept by the integer solution as a whole. It
breaks if a lightpath is dropped or sent another way, so assignment gets less freedom here.
"""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Mapping

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.tightening import Tightening
from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.options import Options, reluctance
from rwa_ampl.modelling import model_data
from rwa_ampl.problem.configuration import Solution, Switching, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score

WHOLE_ROUTES, WHOLE_OPTIONS = 4, 16
"""Routes per service in the integer routing model of an edited master, and in pushing for it."""
WHOLE_NODES = 200
"""For that model. Its best solutions come from the solver's heuristics, and so come early."""
WHOLE_HOPS = 10
"""The hop costs that such a solution may waste."""
WHOLE_ATTEMPTS, WHOLE_KEPT = 2, (0.85, 0.7, 0.4)
"""Its attempts for each one under the stock master, and the shares of a plan that they keep."""
WHOLE_FLOWS = 12_000
"""Sources times connections, up to which branching over flows takes seconds."""
TIGHTENING_MARGIN = 0.002
"""By how much a plan must beat the best, which gets the least share off 0 at once. A gap this small
is left to a time limit: proving the rest takes far longer than all before it."""


class Whole:
    def __init__(self, context: RunContext, incumbent: Incumbent, routing: RoutingLP) -> None:
        self._context, self._net, self._incumbent, self._routing = (
            context,
            context.net,
            incumbent,
            routing,
        )
        self.promise = math.inf
        """What the last integer solution for all wavelengths was worth."""

    def build(self, x: Switching, attempts: int) -> None:
        """Assign the best integer solution. While the plan is short of it, redo a part."""
        incumbent, routing = self._incumbent, self._routing
        routing.reset()
        routing.switch(x)
        if not math.isfinite(routing.generate()) or incumbent.reached(
            routing.objective() + routing.unit
        ):
            return
        routing.include(
            route
            for of_one in map(self._options(), self._net.services)
            for route in list(of_one)[:WHOLE_ROUTES]
        )
        plan: Wavelengths = Counter()
        self.promise, value = math.inf, -math.inf
        for attempt in range(1 + attempts * WHOLE_ATTEMPTS):
            incumbent.phase("assigning wavelengths", f"in whole lightpaths, attempt {attempt + 1}")
            kept = self._part_of(plan, attempt)
            routing.keep(kept)
            if not math.isfinite(routing.generate()):
                continue
            options = self._options()
            if not self._in_integers(first=not attempt):
                if not attempt:
                    return
                continue
            if not attempt:
                self.promise = routing.objective()
            if incumbent.reached(self.promise):
                return
            assigned = self._assign(kept, options, attempt)
            solution = self._offer(assigned, x)
            if not plan or (solution and solution.value >= value):
                plan, value = assigned, solution.value if solution else value
            if incumbent.reached(self.promise):
                return

    def _part_of(self, plan: Wavelengths, attempt: int) -> Wavelengths:
        """A random part of a plan, which shrinks over each few attempts."""
        order = list(plan.elements())
        self._context.random.shuffle(order)
        shares = WHOLE_KEPT
        return Counter(order[: int(len(order) * shares[(attempt - 1) % len(shares)])])

    def _in_integers(self, first: bool) -> bool:
        """Whether the routing model has an integer solution that borrows no route."""
        incumbent, routing = self._incumbent, self._routing
        # The hop costs only break ties, so a solver should not spend its time on them.
        gap = routing.unit / 2 if incumbent.integral else routing.hop_cost * WHOLE_HOPS
        nodes = WHOLE_NODES * incumbent.effort if first else WHOLE_NODES // 10
        result = routing.model.solve(absolute_gap=gap, nodes=nodes, purpose="quick")
        loans = routing.model.values("route_loan").values() if result.solved else [1.0]
        return sum(loans) < INTEGRALITY

    def _assign(self, kept: Wavelengths, options: Options, attempt: int) -> Wavelengths:
        context, net, routing = self._context, self._net, self._routing
        wanted = Counter({service: round(n) for service, n in routing.wanted().items()})
        wavelengths = net.wavelengths
        if (
            context.edits.sums and not net.occupied
        ):  # the master counts the wavelengths that are lit
            lit = routing.model.values("route_lit").get((), 0.0)
            spare = attempt // len(WHOLE_KEPT) if not self._incumbent.best else 0
            wavelengths = min(kept.total() + round(lit) + spare, wavelengths)
        assignment = Assignment(net, wavelengths, kept)
        assignment.fit(
            routing.flows(),
            wanted,
            None if context.edits.on_load else options,
            1 + attempt % len(WHOLE_KEPT),
            context.random,
            lambda count: self._incumbent.phase("assigning wavelengths", f"{count} placed"),
        )
        return assignment.configurations()

    def _options(self) -> Options:
        """The cheapest routes at the LP's prices."""
        routing, finder = self._routing, self._routing.finder()
        scale = max([*routing.duals.prices, routing.hop_cost]) / WHOLE_HOPS

        @functools.cache
        def options(service: Service) -> dict[Route, float]:
            found = list(finder.in_order(service, WHOLE_OPTIONS))
            return {route: reluctance(cost - found[0][0], scale) for cost, route in found}

        return options

    def _offer(self, assigned: Wavelengths, x: Switching) -> Solution | None:
        admitted: Wavelengths = Counter()
        for configuration, copies in self._context.feasibility.in_batches(assigned):
            if allowed := self._context.feasibility.admit(configuration, self._routing.duals.worth):
                admitted[allowed] += copies
        solution = score(self._context, self._incumbent, admitted, x)
        self._incumbent.offer(solution)
        return solution


def close_integer_gap(
    context: RunContext,
    incumbent: Incumbent,
    routing: RoutingLP,
    tightening: Tightening,
    attempts: int,
) -> None:
    """Where whole lightpaths promise less than the LP: seek better plans, and lower the bound."""
    margin, value = TIGHTENING_MARGIN * (incumbent.effort == 1), -math.inf
    while tightening.applies and incumbent.best and incumbent.value > value and not incumbent.done:
        value = incumbent.value
        if not (better := tightening.run(margin)):
            return
        with better.model:
            if not tightening.guessed or incumbent.effort > 1:  # with the lever free, this is slow
                Whole(context, incumbent, better).build(incumbent.best.x, attempts)
    own = [s for s in context.library.added(context.master) if s.kind == "var"]
    if not incumbent.done and (own or not context.net.choices):  # `oas` has branched on x already
        _branch_over_flows(context, incumbent, tightening.floors, tightening.cutoff)


def _branch_over_flows(
    context: RunContext, incumbent: Incumbent, floors: Mapping[Pair, int], cutoff: float
) -> None:
    """Branch on the master's own integers over flows, which need no list of routes for a proof."""
    net, edits = context.net, context.edits
    size = len({source for source, _ in net.demands}) * len(net.ends)
    names = ["oas_flow", *["flow_load"] * edits.on_load, "better"]
    loads_differ = edits.on_load and (net.duplex or net.protected)
    if not edits.flows_relax or loads_differ or context.library.edited(names):
        return
    if size > WHOLE_FLOWS * incumbent.effort:
        return
    incumbent.phase("bounding", "in whole lightpaths")
    statements = context.library["oas_flow"].statements
    idle = [s for s in statements if s.name == "FlowInstalled" and net.problem != "oas"]
    with context.open_relaxation(names, model_data.flow_graph(net), idle) as model:
        model.fix("better_y", dict.fromkeys(net.demands, 0) | dict(floors))
        known = {"y": model_data.by_pair(incumbent.best.y)} if incumbent.best else {}
        nodes = WHOLE_NODES * incumbent.effort
        result = model.solve(nodes=nodes, gap=incumbent.gap, start=known, purpose="bound")
    if result.status != "infeasible":
        incumbent.prove(max(result.bound, cutoff))
    elif any(floors.values()):
        incumbent.prove(cutoff)
