"""From the routing LP to configurations: all wavelengths at once."""

from __future__ import annotations

import functools
import math
from collections import Counter

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.tuning import MANY_PAIRS
from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.options import Options, reluctance
from rwa_ampl.heuristic.shutters import Shutters
from rwa_ampl.heuristic.tuning import MANY_WAVELENGTHS, RESTARTS, ROUTES, SCALE_WAVELENGTHS
from rwa_ampl.problem.configuration import Configuration, Switching, Wavelengths, completed, total
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score
from rwa_ampl.variants.pricing import EditedPricing


class Construction:
    """Builds plans for one switching. Pricing admits each configuration, and the master scores."""

    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        routing: RoutingLP,
        pricing: EditedPricing,
        x: Switching,
        bound: float,
    ) -> None:
        """`bound` is what the routing LP leaves possible under this switching."""
        self._context, self._incumbent, self._net = context, incumbent, context.net
        self._routing, self._pricing, self._x, self._bound = routing, pricing, x, bound
        self.best: Wavelengths = Counter()
        self._value = -math.inf
        self.trimmed: list[Route] = []
        """The routes that pricing cut out of the last assignment."""

    @property
    def finished(self) -> bool:
        return self._incumbent.reached(self._bound)

    @property
    def decisive(self) -> bool:
        """Whether a plan under this switching might be proven optimal."""
        return not self._x or self._incumbent.attainable(self._bound) >= self._incumbent.bound

    def within(self, tolerance: float) -> bool:
        return self._incumbent.reached(self._bound - tolerance)

    def assign(
        self, kept: Wavelengths, patience: float = 1, shutters: Shutters | None = None
    ) -> None:
        """Round the routing LP for the wavelengths not kept, and fit its lightpaths in."""
        context, incumbent, net = self._context, self._incumbent, self._net
        incumbent.phase("assigning wavelengths")
        if not math.isfinite(self._solve_rest(kept)):
            return
        options = self._options()
        open_net = shutters.network(kept) if shutters else net
        wanted = self._whole_lightpaths() - total(net, completed(net, kept))
        # Kept lightpaths may be pushed too, unless there are so many that it would be slow.
        slow = net.wavelengths > MANY_WAVELENGTHS and not open_net.occupied
        frozen = kept if slow else Counter()
        assignment = Assignment(open_net, net.wavelengths - frozen.total(), kept - frozen)
        if context.edits.stock_pricing:
            incumbent.draft = lambda: (frozen + assignment.configurations(), self._x)
        self.offer(frozen + self._fit(assignment, wanted, options, patience))

    def assign_by_scale_model(self, tolerance: float) -> None:
        """For very many wavelengths: plan a fraction of everything, repeat it, and assign the rest.

        The repeated part may cost the LP up to `tolerance`.
        """
        net, routing = self._net, self._routing
        self._incumbent.phase("assigning wavelengths", "on a scale model")
        scale = round(net.wavelengths / SCALE_WAVELENGTHS)
        others = Counter({service: n - n // scale for service, n in net.services.items()})
        routing.place(others, net.wavelengths // scale)
        model: Wavelengths = Counter()
        if math.isfinite(routing.generate()):
            options, assignment = self._options(), Assignment(net, net.wavelengths // scale, {})
            model = self._fit(assignment, self._whole_lightpaths() - others, options, 1)
            self.offer(Counter({c: copies * scale for c, copies in model.items()}))
        if not self.finished:
            worth = routing.exact_duals.worth
            order = sorted(
                model.elements(), key=lambda c: -sum(worth.get(net.service(r), 0) for r in c)
            )
            self.assign(self._within_reach(order * (scale - 1), tolerance), patience=0.3)

    def undo(self) -> Wavelengths:
        """A random part of the best plan, with which the LP can still reach its bound."""
        order = list(self.best.elements())
        self._context.random.shuffle(order)
        return self._within_reach(
            order[: max(len(order) * 7 // 10, len(order) - SCALE_WAVELENGTHS)]
        )

    def _within_reach(self, kept: list[Configuration], tolerance: float = 0.0) -> Wavelengths:
        """The first of some wavelengths, few enough to leave the bound within the LP's reach."""
        target, step = self._incumbent.attainable(self._bound) - tolerance, 1 + len(kept) // 12
        while kept:
            solved = math.isfinite(self._solve_rest(Counter(kept)))
            if solved and self._routing.objective() >= target - 10 * TOLERANCE:
                break
            kept, step = kept[:-step], step * 3 // 2 + 1
        return Counter(kept)

    def _fit(
        self, assignment: Assignment, wanted: Counter[Service], options: Options, patience: float
    ) -> Wavelengths:
        """First fit on the LP's routes, longest first; then push; then let pricing admit."""
        routing, flows = self._routing, self._routing.flows()
        free = None if self._context.edits.on_load else options
        restarts = RESTARTS * self._incumbent.effort if patience >= 1 else 0
        rng = self._context.random
        assignment.fit(flows, wanted, free, patience, rng, self._say_placed, restarts)
        admitted: Wavelengths = Counter()
        self.trimmed = []
        for configuration, copies in self._context.feasibility.in_batches(
            assignment.configurations()
        ):
            allowed = self._pricing.admit(configuration, routing.duals.worth)
            admitted[allowed] += copies
            self.trimmed += sorted(set(configuration).difference(allowed))
        return admitted

    @property
    def _slack(self) -> float:
        """What the LP may lose and still round down to the same."""
        return self._bound - self._incumbent.attainable(self._bound)

    def _solve_rest(self, kept: Wavelengths, enough: float = math.inf) -> float:
        self._routing.keep(kept)
        return self._routing.generate(enough)

    def _whole_lightpaths(self) -> Counter[Service]:
        """The LP's y. Where it is fractional, the routing model is solved in integers first."""
        context, incumbent, routing = self._context, self._incumbent, self._routing
        large = len(self._net.demands) > MANY_PAIRS and context.edits.stock_traffic
        if large and not self.decisive:  # that would take a minute, to gain a few lightpaths
            return Counter({service: round(y) for service, y in routing.accepted().items()})
        if any(abs(y - round(y)) > 10 * TOLERANCE for y in routing.accepted().values()):
            incumbent.phase("assigning wavelengths", "rounding the routing LP")
            target = incumbent.attainable(routing.objective())
            routing.solve_in_integers(target, gap=self._slack + routing.unit / 2)
        return Counter({service: int(y + 1e-4) for service, y in routing.accepted().items()})

    def _options(self) -> Options:
        """Routes that lose the LP no more than it can spare. Each hop's worth costs a little."""
        routing, finder = self._routing, self._routing.finder()
        worth = routing.duals.worth
        hop, spare = routing.hop_cost, self._slack + 100 * routing.hop_cost

        @functools.cache
        def options(service: Service) -> dict[Route, float]:
            # A service's worth is the cost of its cheapest route, unless that route is banned.
            least = max(finder.cheapest(service)[0], worth.get(service, 0.0))
            count = ROUTES
            found = finder.in_order(service, count, least + spare)
            extra = {r: cost + routing.surcharge(r) - least for cost, r in found}
            extra = {r: cost for r, cost in extra.items() if cost <= spare + TOLERANCE}
            return {r: reluctance(extra[r], hop) for r in extra}

        return options

    def _say_placed(self, count: int) -> None:
        self._incumbent.phase("assigning wavelengths", f"{count + len(self._net.kept)} placed")

    def offer(self, wavelengths: Wavelengths) -> None:
        wavelengths = Counter({c: copies for c, copies in wavelengths.items() if c})
        solution = score(self._context, self._incumbent, wavelengths, self._x)
        self._incumbent.draft = None
        self._incumbent.offer(solution)
        if solution and solution.value >= self._value:
            self.best, self._value = wavelengths, solution.value
