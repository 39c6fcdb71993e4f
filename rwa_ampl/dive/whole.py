"""Plans for an edited master: solve the routing model in integers, and then assign wavelengths.

A rule such as all-or-nothing, or one on loads, is kept by the integer solution as a whole. It
breaks if a lightpath is dropped or sent another way, so assignment gets less freedom here.
"""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Mapping

from rwa_ampl import model_data, tuning
from rwa_ampl.configuration import Solution, Switching, Wavelengths
from rwa_ampl.dive.assignment import Assignment
from rwa_ampl.dive.options import Options, reluctance
from rwa_ampl.dive.routing import Routing
from rwa_ampl.dive.tightening import Tightening
from rwa_ampl.instance import Pair
from rwa_ampl.network import Route, Service
from rwa_ampl.record import Record
from rwa_ampl.variants.master import score
from rwa_ampl.variants.setting import Setting


class Whole:
    def __init__(self, setting: Setting, record: Record, routing: Routing) -> None:
        self._setting, self._net, self._record, self._routing = (
            setting,
            setting.net,
            record,
            routing,
        )
        self.promise = math.inf
        """What the last integer solution for all wavelengths was worth."""

    def build(self, x: Switching, attempts: int) -> None:
        """Assign the best integer solution. While the plan is short of it, redo a part."""
        record, routing = self._record, self._routing
        routing.reset()
        routing.switch(x)
        if not math.isfinite(routing.generate()) or record.reached(
            routing.objective() + routing.unit
        ):
            return
        routing.include(
            route
            for of_one in map(self._options(), self._net.services)
            for route in list(of_one)[: tuning.WHOLE_ROUTES]
        )
        plan: Wavelengths = Counter()
        self.promise, value = math.inf, -math.inf
        for attempt in range(1 + attempts * tuning.WHOLE_ATTEMPTS):
            record.phase("assigning wavelengths", f"in whole lightpaths, attempt {attempt + 1}")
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
            if record.reached(self.promise):
                return
            assigned = self._assign(kept, options, attempt)
            solution = self._offer(assigned, x)
            if not plan or (solution and solution.value >= value):
                plan, value = assigned, solution.value if solution else value
            if record.reached(self.promise):
                return

    def _part_of(self, plan: Wavelengths, attempt: int) -> Wavelengths:
        """A random part of a plan, which shrinks over each few attempts."""
        order = list(plan.elements())
        self._setting.random.shuffle(order)
        shares = tuning.WHOLE_KEPT
        return Counter(order[: int(len(order) * shares[(attempt - 1) % len(shares)])])

    def _in_integers(self, first: bool) -> bool:
        """Whether the routing model has an integer solution that borrows no route."""
        record, routing = self._record, self._routing
        # The hop costs only break ties, so a solver should not spend its time on them.
        gap = routing.unit / 2 if record.integral else routing.hop_cost * tuning.WHOLE_HOPS
        nodes = tuning.WHOLE_NODES * record.effort if first else tuning.WHOLE_NODES // 10
        result = routing.model.solve(absolute_gap=gap, nodes=nodes, purpose="quick")
        loans = routing.model.values("route_loan").values() if result.solved else [1.0]
        return sum(loans) < tuning.WHOLE

    def _assign(self, kept: Wavelengths, options: Options, attempt: int) -> Wavelengths:
        setting, net, routing = self._setting, self._net, self._routing
        wanted = Counter({service: round(n) for service, n in routing.wanted().items()})
        wavelengths = net.wavelengths
        if (
            setting.edits.sums and not net.occupied
        ):  # the master counts the wavelengths that are lit
            lit = routing.model.values("route_lit").get((), 0.0)
            spare = attempt // len(tuning.WHOLE_KEPT) if not self._record.best else 0
            wavelengths = min(kept.total() + round(lit) + spare, wavelengths)
        assignment = Assignment(net, wavelengths, kept)
        assignment.fit(
            routing.flows(),
            wanted,
            None if setting.edits.on_load else options,
            1 + attempt % len(tuning.WHOLE_KEPT),
            setting.random,
            lambda count: self._record.phase("assigning wavelengths", f"{count} placed"),
        )
        return assignment.configurations()

    def _options(self) -> Options:
        """The cheapest routes at the LP's prices."""
        routing, finder = self._routing, self._routing.finder()
        scale = max([*routing.duals.prices, routing.hop_cost]) / tuning.WHOLE_HOPS

        @functools.cache
        def options(service: Service) -> dict[Route, float]:
            found = list(finder.in_order(service, tuning.WHOLE_OPTIONS))
            return {route: reluctance(cost - found[0][0], scale) for cost, route in found}

        return options

    def _offer(self, assigned: Wavelengths, x: Switching) -> Solution | None:
        admitted: Wavelengths = Counter()
        for configuration, copies in self._setting.judge.in_batches(assigned):
            if allowed := self._setting.judge.admit(configuration, self._routing.duals.worth):
                admitted[allowed] += copies
        solution = score(self._setting, self._record, admitted, x)
        self._record.offer(solution)
        return solution


def close_integer_gap(
    setting: Setting, record: Record, routing: Routing, tightening: Tightening, attempts: int
) -> None:
    """Where whole lightpaths promise less than the LP: seek better plans, and lower the bound."""
    margin, value = tuning.TIGHTENING_MARGIN * (record.effort == 1), -math.inf
    while tightening.applies and record.best and record.value > value and not record.done:
        value = record.value
        if not (better := tightening.run(margin)):
            return
        with better.model:
            if not tightening.guessed or record.effort > 1:  # with the lever free, this is slow
                Whole(setting, record, better).build(record.best.x, attempts)
    own = [s for s in setting.library.added(setting.master) if s.kind == "var"]
    if not record.done and (own or not setting.net.choices):  # `oas` has branched on x already
        _branch_over_flows(setting, record, tightening.floors, tightening.cutoff)


def _branch_over_flows(
    setting: Setting, record: Record, floors: Mapping[Pair, int], cutoff: float
) -> None:
    """Branch on the master's own integers over flows, which need no list of routes for a proof."""
    net, edits = setting.net, setting.edits
    size = len({source for source, _ in net.demands}) * len(net.ends)
    names = ["oas_flow", *["flow_load"] * edits.on_load, "better"]
    loads_differ = edits.on_load and (net.duplex or net.protected)
    if not edits.flows_relax or loads_differ or setting.library.edited(names):
        return
    if size > tuning.WHOLE_FLOWS * record.effort:
        return
    record.phase("bounding", "in whole lightpaths")
    statements = setting.library["oas_flow"].statements
    idle = [s for s in statements if s.name == "FlowInstalled" and net.problem != "oas"]
    with setting.open_relaxation(names, model_data.flow_graph(net), idle) as model:
        model.fix("better_y", dict.fromkeys(net.demands, 0) | dict(floors))
        known = {"y": model_data.by_pair(record.best.y)} if record.best else {}
        nodes = tuning.WHOLE_NODES * record.effort
        result = model.solve(nodes=nodes, gap=record.gap, start=known, purpose="bound")
    if result.status != "infeasible":
        record.prove(max(result.bound, cutoff))
    elif any(floors.values()):
        record.prove(cutoff)
