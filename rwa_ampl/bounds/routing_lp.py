"""Column generation on the routing LP, and the flow bound that its value proves.

A column is a route, so pricing is a shortest path search under the duals. Where such a search runs
out of effort, the bound allows for the most that the routes which it may have missed could add.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise

from rwa_ampl.bounds import triple_cuts
from rwa_ampl.bounds.chain_pricing import improving_chains
from rwa_ampl.bounds.routing_model import ARTIFICIAL_COST, HOP_COST, GroupRoute, RoutingModel
from rwa_ampl.engines.protocol import Values
from rwa_ampl.modelling import model_data
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import TOLERANCE

MANY_PAIRS = 1000
"""With more pairs than this, each solve of the LP takes seconds."""
TAILING_OFF = 1e-4
"""Such an LP stops when a round gains less than this share. Later rounds would only save hops."""
CUT_ROUNDS = 30
"""The most rounds of cuts on triples. Most networks need fewer than five."""
COLUMNS_PER_SERVICE = 3
"""The most that a round adds over all groups of wavelengths. More would be near copies."""


class RoutingLP(RoutingModel):
    """The routing LP over all routes. `generate` solves it; the flow bound is `proven(bound())`."""

    missed = 0.0
    """The most that routes which the last round of pricing may have missed could add."""

    @property
    def proves(self) -> bool:
        """Whether this LP is a relaxation of the master in use."""
        is_narrowed = any(limit.is_guess for limit in self._net.limits)
        return self._context.edits.has_flow_bound and not is_narrowed

    def generate(
        self, enough: float = math.inf, weights: Mapping[str, Values] | None = None
    ) -> float:
        """Solve and add improving routes, until there are none or the value is `enough`."""
        previous, is_large = -math.inf, len(self._net.demands) > MANY_PAIRS
        while math.isfinite(value := self._solve_with_enough_arcs(weights)):
            self._read_duals()
            tails_off = 0 <= value - previous < TAILING_OFF * abs(value)
            if value >= enough or (is_large and self.hop_cost and tails_off):
                self.missed = math.inf
                break
            self.missed = 0.0
            columns = [*self._improving_columns(), *self._price_chains()]
            has_new_routes, has_new_arcs = self._add(columns), self._add_new_arcs()
            if not (has_new_routes or has_new_arcs):
                break
            previous = value
        return value

    def bound(self) -> float:
        """Return the LP's optimum without hop costs. `proven` says what that value proves."""
        value = self._generate_without_hop_costs(wavelength_cost=0.0)
        self.exact_duals = self.duals
        """The duals of the last bound. No hop cost distorts them."""
        if not self._context.edits.stock_objective:
            self.unit = min([1.0, *(w for w in self.duals.worth.values() if w > TOLERANCE)])
        if self.hop_cost not in (0, HOP_COST * self.unit):
            self._set_hop_cost(HOP_COST * self.unit)
        return value

    def proven(self, bound: float) -> float:
        """Turn a value of `bound()`, with every x free, into a bound on all plans, or infinity."""
        return bound + self.missed if self.proves else math.inf

    def ceiling(self, x: Mapping[int, int]) -> float:
        """Return a value that the master's LP cannot exceed with these x fixed."""
        self.fix(x)
        # The master's LP may satisfy a rule with unlit routes, which routing_exact.mod forbids.
        comparable = "routing_exact" not in self._context.edits.routing
        return self.proven(self.bound()) if self.proves and comparable else math.inf

    def add_triple_cuts(self, after_round: Callable[[], None]) -> bool:
        """Add cuts until the LP violates none. Returns whether any was added."""
        net, before = self._net, len(self.triples)
        # A route and its backup may use a triple once each, which pricing cannot tell from twice.
        for _ in range(0 if net.protected else CUT_ROUNDS):
            solved = math.isfinite(self.generate())
            if not (solved and (found := triple_cuts.violated(net, self.flows()))):
                break
            self.triples += found
            after_round()
            among = model_data.routes_among(net, self.triples, dict(enumerate(self.routes)))
            self.model.set_data({"ROUTE_TRIPLES": list(among), "ROUTES_AMONG": among})
        return len(self.triples) > before

    def fewest_wavelengths(self) -> float:
        """Return a lower bound on the load of the fullest fibre when all traffic is carried."""
        net, cost = self._net, max(len(self._net.fibres), 1)
        y, demands = "y_requests" if net.regenerators else "y", model_data.by_pair(net.requests)
        if not net.chain_arcs.is_complete:
            self.generate()  # before y is fixed, as the LP is then feasible without any chain
        self.model.set_data({"route_wavelength_cost": cost})
        self.model.fix(y, demands)
        self.model.unfix("route_loan", net.demands)  # the first routes may not be enough
        self.model.unfix("route_wavelengths", [()])
        self.generate()
        value = self._generate_without_hop_costs(cost) + self.missed
        self.model.unfix(y, demands)
        self.model.set_data({"route_wavelength_cost": 0})
        self._fix_needless_artificials()
        self.reset()
        return (sum(demands.values()) - value) / cost

    def pair_tolls(self) -> Mapping[Pair, dict[int, float]]:
        """Return the tolls of the pairs that have their own. Only further cuts bring any."""
        return {}

    def _generate_without_hop_costs(self, wavelength_cost: float) -> float:
        hop_cost = self.hop_cost
        if self._context.library.edited(self._context.edits.routing):
            self._set_hop_cost(0.0)
            value = self.generate()
            self._set_hop_cost(hop_cost)
            return value
        # These are the coefficients of the stock objective at route_hop_cost = 0. Handing them to
        # the solver keeps its basis, where new data would have the model translated twice.
        weights: dict[str, Values] = {
            "master_value": {(): 1.0},
            "route_wavelengths": {(): -wavelength_cost},
            "route_loan": dict.fromkeys(self._net.demands, -ARTIFICIAL_COST),
        }
        self.hop_cost = 0.0
        try:
            return self.generate(weights=weights)
        finally:
            self.hop_cost = hop_cost

    def _solve_with_enough_arcs(self, weights: Mapping[str, Values] | None) -> float:
        """Solve the LP. If it is infeasible, it has no duals to price chains, so add all arcs."""
        value, arcs = self.solve(weights), self._net.chain_arcs
        if value == -math.inf and not arcs.is_complete and not self._has_fixed_wavelengths:
            arcs.complete()
        return self.solve(weights) if self._add_new_arcs() else value

    def _price_chains(self) -> Iterator[GroupRoute]:
        """Note the arcs of improving chains, and yield a cheapest route for each segment."""
        net, arcs = self._net, self._net.chain_arcs
        if arcs.is_complete:
            return
        finder = self.finder()
        chains = improving_chains(net, self.model, self.duals, finder, +self._placed)
        if chains is None:
            arcs.complete()
            return
        arcs.add(chains)
        for route in finder.cheapest_routes(dict.fromkeys(p for c in chains for p in pairwise(c))):
            yield from ((route, group) for group in self._layers.groups_for(route))

    def _improving_columns(self) -> Iterator[GroupRoute]:
        """Yield for each service a new route that costs less than it is worth, if there is one."""
        if self.duals.group_prices:
            yield from self._improving_columns_by_group()
            return
        common, own_tolls = self.finder(), self.pair_tolls()
        triples = triple_cuts.TriplePricing(self._net, self.duals, self._finder_at)
        for service in self.duals.worth:
            finder = self.finder(own_tolls[service.pair]) if service.pair in own_tolls else common
            route, missed = self._price(finder, service, triples=triples)
            self.missed += self._net.services[service] * missed
            if route:
                yield route, 0

    def _improving_columns_by_group(self) -> Iterator[GroupRoute]:
        """Price each group of wavelengths. Each service begins at another group, to spread them."""
        duals, group_of = self.duals, self._layers.group_of
        groups = len(duals.group_prices)
        in_any_group = self._finder_at(map(min, *duals.group_prices), duals.tolls)
        finder = functools.cache(lambda group: self.finder(wavelength_class=group_of.index(group)))
        for first, (service, worth) in enumerate(duals.worth.items(), len(self.routes)):
            limit = worth + duals.largest_rebate
            if in_any_group.least(service, limit) >= limit:
                continue
            most_missed, found = 0.0, 0
            for group in (g % groups for g in range(first, first + groups)):
                route, missed = self._price(finder(group), service, group)
                most_missed, found = max(most_missed, missed), found + bool(route)
                if route:
                    yield route, group
                if found == COLUMNS_PER_SERVICE:
                    break
            self.missed += self._net.services[service] * most_missed

    def _price(
        self,
        finder: RouteFinder,
        service: Service,
        group: int = 0,
        triples: triple_cuts.TriplePricing | None = None,
    ) -> tuple[Route, float]:
        """Return a new improving route and 0, or else () and a bound on any reduced cost missed."""
        net, duals = self._net, self.duals
        limit = duals.worth[service] + duals.largest_rebate - TOLERANCE / 100
        cost, route = finder.cheapest(service, limit)
        route = route if cost < limit else ()
        least = finder.least(service, limit)
        if triples and route and duals.surcharge(net, route):
            route, least = triples.cheapest(service, limit)
        routes = [route] if route else []
        if route and duals.largest_rebate:  # negative duals may favour a route that seems dearer
            routes += (other for _, other in finder.in_order(service, 5, limit))
        for route in routes:
            if (route, group) not in self._numbers:
                return route, 0.0
        return (), limit - least if limit - least > TOLERANCE else 0.0
