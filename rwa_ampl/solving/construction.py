"""From the routing LP to configurations: all wavelengths at once, or diving one at a time."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from rwa_ampl.instance import Pair
from rwa_ampl.network import Configuration, Route
from rwa_ampl.solving import events
from rwa_ampl.solving.assignment import Assignment, Options
from rwa_ampl.solving.master import score
from rwa_ampl.solving.packing import pack
from rwa_ampl.solving.pricing import Pricing
from rwa_ampl.solving.routing import HOP_COST, Routing
from rwa_ampl.solving.search import TOLERANCE, Search, Switching

Wavelengths = Counter[Configuration]
"""How many wavelengths each configuration has."""

_ROUTES_PER_PAIR = 16
_PATIENCE = 30  # moves without a gain, per lightpath, before pushing gives up
_MOST_PATIENCE = 30_000


class Construction:
    """Builds plans for one switching. Pricing admits each configuration, and the master scores."""

    def __init__(self, search: Search, routing: Routing, pricing: Pricing, x: Switching) -> None:
        self._search, self._net = search, search.net
        self._routing, self._pricing, self._x = routing, pricing, x
        self.best: Wavelengths = Counter()
        self.value = -math.inf
        self.target = math.inf
        """What the routing LP leaves possible under this switching."""

    def aim(self, bound: float | None = None) -> bool:
        """Find the target, unless it is known. Returns whether there is anything to aim at."""
        self._routing.switch(self._x)
        self._keep(Counter())
        if bound is None or self._routing.banned:
            bound = self._routing.bound()
        self.target, self._slack = (
            self._search.attainable(bound),
            bound - self._search.attainable(bound),
        )
        return math.isfinite(bound)

    @property
    def finished(self) -> bool:
        return self._search.reached(self.target)

    def assign(self, kept: Wavelengths) -> None:
        """Round the routing LP for the wavelengths not kept, and fit its lightpaths in."""
        search, routing = self._search, self._routing
        if not math.isfinite(self._keep(kept)):
            return
        options = self._options()
        if any(abs(y - round(y)) > 10 * TOLERANCE for y in routing.accepted().values()):
            gap = self._slack + routing.unit / 2
            if not routing.model.solve(absolute_gap=gap, nodes=30, light=True).solved:
                routing.solve()
        wanted = Counter({pair: int(y + 1e-4) for pair, y in routing.accepted().items()})
        flows = routing.flows()

        assignment = Assignment(self._net, self._net.wavelengths)
        assignment.adopt(kept)
        wanted -= self._carried(kept)
        refused = set(self._pricing.refused(flows))
        for route in sorted(flows.keys() - refused, key=lambda route: (-len(route), route)):
            count = max(0, min(int(flows[route] + 1e-4), wanted[pair := self._net.pair(route)]))
            wanted[pair] -= count - assignment.first_fit(route, count)
        assignment.waiting = [pair for pair in wanted.elements() if options(pair)]
        if search.edits.stock_pricing:
            search.draft = lambda: (assignment.configurations(), self._x)

        def tick() -> None:
            search.phase("assigning wavelengths")

        patience = min(_PATIENCE * len(assignment.placed), _MOST_PATIENCE) + 100
        assignment.push(options, patience, search.random, tick)
        admitted: Wavelengths = Counter()
        for configuration, copies in assignment.configurations().items():
            admitted[self._pricing.admit(configuration, routing.duals.worth)] += copies
        self._offer(admitted)

    def dive(self, kept: Wavelengths) -> Wavelengths:
        """Price one configuration by the routing LP's duals, give it a wavelength, and repeat."""
        search, net = self._search, self._net
        chosen, value = Counter(kept), math.inf
        search.draft = lambda: (chosen, self._x)
        while (left := net.wavelengths - chosen.total()) > 0:
            search.phase("dive", f"{left} wavelengths left")
            value = self._keep(chosen, enough=value - 0.01 * self._routing.unit)
            if not math.isfinite(value):
                break
            flows = self._routing.flows()
            wanted = Counter(
                {pair: math.ceil(y - 1e-4) for pair, y in self._routing.accepted().items()}
            )
            wanted -= self._carried(chosen)
            proposal = pack(search, self._worth(flows, wanted, left), wanted, gap=0.01, nodes=20)
            configuration = self._pricing.admit(proposal, self._routing.duals.worth)
            if not configuration:
                break
            # Several copies at once keep 1600 wavelengths from costing 1600 rounds.
            copies = max(
                1, min(left // 30, *(wanted[p] // n for p, n in net.carried(configuration).items()))
            )
            chosen[configuration] += copies
            events.dive(search, left, self._routing.objective(), configuration, copies)
        self._offer(chosen)
        return chosen

    def undo(self, share: float) -> Wavelengths:
        """A random part of the best plan, small enough to leave the target within the LP's reach."""
        order = list(self.best.elements())
        self._search.random.shuffle(order)
        kept = order[: int(share * len(order))]
        while kept:
            solved = math.isfinite(self._keep(Counter(kept)))
            if solved and self._routing.objective() >= self.target - 10 * TOLERANCE:
                break
            del kept[len(kept) * 2 // 3 :]
        return Counter(kept)

    def _keep(self, kept: Wavelengths, enough: float = math.inf) -> float:
        """Solve the routing LP for what is left, on routes that the pricing model admits."""
        routing = self._routing
        placed = dict.fromkeys(self._net.demands, 0) | self._carried(kept)
        routing.place(placed, self._net.wavelengths - kept.total())
        while math.isfinite(value := routing.generate(enough)):
            if self._search.edits.stock_pricing or not (
                refused := self._pricing.refused(routing.flows())
            ):
                break
            routing.ban(refused)
        return value

    def _carried(self, wavelengths: Mapping[Configuration, int]) -> Counter[Pair]:
        carried: Counter[Pair] = Counter()
        for configuration, copies in wavelengths.items():
            for route in configuration:
                carried[self._net.pair(route)] += copies
        return carried

    def _options(self) -> Options:
        """Routes that lose the LP no more than it can spare. Each step up costs a little."""
        routing, finder = self._routing, self._routing.finder()
        step, known = HOP_COST * routing.unit, {}

        def options(pair: Pair) -> list[tuple[float, Route]]:
            if pair not in known:
                least = finder.cheapest(pair)[0]
                limit = max(
                    least + self._slack + 100 * step, routing.duals.worth.get(pair, 0.0) + step
                )
                found = list(finder.in_order(pair, _ROUTES_PER_PAIR, limit))
                refused = set(self._pricing.refused(route for _, route in found))
                known[pair] = [
                    (0.1 * min((cost - least) / step, 5), r)
                    for cost, r in found
                    if r not in refused
                ]
            return known[pair]

        return options

    def _worth(
        self, flows: Mapping[Route, float], wanted: Mapping[Pair, int], left: int
    ) -> dict[Route, float]:
        """What each route with next to no reduced cost adds to a configuration.

        The duals decide. Ties go to routes that the LP uses, and to those on nearly full fibres.
        """
        net, routing = self._net, self._routing
        duals, finder, step = routing.duals, routing.finder(), HOP_COST * routing.unit
        load: dict[int, float] = defaultdict(float)
        for route, flow in flows.items():
            for fibre in route:
                load[fibre] += flow / left
        routes = dict.fromkeys(route for route in flows if net.pair(route) in wanted)
        for pair in wanted:
            routes.update(
                (r, None)
                for _, r in finder.in_order(pair, 4, duals.worth.get(pair, 0.0) + step / 2)
            )
        refused, scale = set(self._pricing.refused(routes)), 10 / max([*duals.prices, step])
        return {
            route: scale * max(duals.worth.get(net.pair(route), 0.0) - step * len(route), 0.0)
            + sum(0.05 + load[fibre] ** 4 for fibre in route)
            * (1 + 0.2 * min(flows.get(route, 0.0), 1))
            for route in routes
            if route not in refused
        }

    def _offer(self, wavelengths: Wavelengths) -> None:
        wavelengths = Counter({c: n for c, n in wavelengths.items() if c})
        solution = score(self._search, wavelengths, self._x)
        self._search.draft = None
        self._search.offer(solution)
        if solution and solution.value >= self.value:
            self.best, self.value = wavelengths, solution.value
