"""Stage 1, relax: route the traffic in fractions, as if wavelengths could change along a route.

The result is a bound, a price for each edge, and a routing that the next stages make whole.
There are two ways to get it: the routing LP, and on a large network its Lagrangian relaxation.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from rwa_ampl.bounds.route_prices import RouteDuals
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.routing_model import HOP_COST
from rwa_ampl.bounds.share_scan import Share, find_share, scan
from rwa_ampl.bounds.shortfall import refuse_shortfall
from rwa_ampl.heuristic import events
from rwa_ampl.heuristic.first_fit import offer_first_fit
from rwa_ampl.problem.configuration import Switching, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext

if TYPE_CHECKING:
    from rwa_ampl.bounds.lagrangian import LagrangianRelaxation

LARGE, LARGE_FOR_OAS = 600_000, 80_000
"""In services times fibres. Beyond this the Lagrangian relaxation is the quicker, even though it
must be compiled. `oas` solves one relaxation for each switching, and so changes over sooner."""


@dataclass(frozen=True)
class FractionalRouting:
    """A solution of the relaxation, for the wavelengths that are not `fixed`."""

    fixed: Wavelengths
    flows: Mapping[Route, float]
    """The new lightpaths on each route."""
    wanted: Mapping[Service, float]
    """The new lightpaths of each service."""
    duals: RouteDuals
    hop_cost: float
    """What each hop has cost, to keep the routes short."""


class Relaxation(Protocol):
    """What the pipeline asks of stage 1."""

    lp: RoutingLP | None
    """The routing LP, if that is how this relaxation is solved."""
    prices: list[float]
    """The price of each edge when the last bound was taken."""

    def prove_bound(self, incumbent: Incumbent) -> bool:
        """Solve with every connection allowed, and give the incumbent the bound that this proves.

        Returns whether there is a solution. Only an edited master can leave none.
        """

    def switch(self, switching: Switching) -> float:
        """Solve with just these connections, and return the value, which is no proven bound."""

    def solve(self, fixed: Wavelengths) -> FractionalRouting | None:
        """Return a routing, under that switching, for the wavelengths that are not fixed."""


def choose(context: RunContext) -> Relaxation:
    """Return the Lagrangian relaxation for a large network with the stock objective and rules."""
    net, edits = context.net, context.edits
    is_large = _size(net) > (LARGE_FOR_OAS if net.choices else LARGE)
    counts_lightpaths = edits.stock_traffic and edits.stock_pricing
    return ByLagrangian(context) if is_large and counts_lightpaths else ByLP(context)


class ByLP:
    """The routing LP. It holds the master's own objective and rules, and so suits any variant."""

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self.lp: RoutingLP | None = None
        self.prices: list[float] = []
        self._value = math.inf
        self._share: Share | None = None

    def open(self, incumbent: Incumbent) -> RoutingLP:
        """Return the LP, which is translated the first time."""
        self.lp = self.lp or RoutingLP(self._context, self._first_routes(incumbent))
        incumbent.phase("routing LP")
        return self.lp

    def prove_bound(self, incumbent: Incumbent) -> bool:
        context, net, lp = self._context, self._context.net, self.open(incumbent)
        lp.reset()
        lp.generate()
        refuse_shortfall(context, lp)

        def prove() -> bool:
            if math.isfinite(value := self._take_bound(lp)):
                incumbent.prove(lp.proven(value))
                if not (net.choices and incumbent.best):  # an `oas` plan keeps its own prices
                    incumbent.fibre_prices = self.prices
                events.routing(incumbent, net, value, self.prices)
            return math.isfinite(value)

        def report_cuts() -> None:
            incumbent.phase("routing LP", f"{len(lp.triples)} cuts")

        # The bound without cuts comes first, for a run that is stopped while they are added.
        if not prove():
            return False
        has_cuts = not (net.choices or incumbent.done) and lp.add_triple_cuts(report_cuts)
        if share := find_share(context):
            incumbent.phase("routing LP", f"for each value of {share.variable[0]}")
            incumbent.prove(scan(context, share, lp, {})[0])
        self._share = share
        return prove() if has_cuts else True

    def switch(self, switching: Switching) -> float:
        lp, net = self.lp, self._context.net
        assert lp
        if net.choices or any(limit.is_guess for limit in net.limits):  # else nothing has changed
            lp.reset()
            lp.switch(switching)
            lp.generate()
            self._take_bound(lp)
        if self._share is None:
            return self._value
        x = {c: int(c in switching) for c in net.choices}
        bound, best_share = scan(self._context, self._share, lp, x)
        lp.hold(self._share.variable, best_share)  # which makes rounding many times quicker
        return min(bound, self._value)

    def solve(self, fixed: Wavelengths) -> FractionalRouting | None:
        assert self.lp
        self.lp.fix_wavelengths(fixed)
        return last_routing(self.lp, fixed) if math.isfinite(self.lp.generate()) else None

    def _take_bound(self, lp: RoutingLP) -> float:
        self._value = lp.bound()
        self.prices = lp.exact_duals.prices
        return self._value

    def _first_routes(self, incumbent: Incumbent) -> list[Route]:
        """On a large network, the Lagrangian's routes spare the LP most of its slow rounds."""
        if _size(self._context.net) <= LARGE or self._context.net.regenerators:
            return []
        lagrangian = ByLagrangian(self._context)
        lagrangian.prove_bound(incumbent)
        return [route for route, n in lagrangian.solve(Counter()).flows.items() if n > INTEGRALITY]


def last_routing(lp: RoutingLP, fixed: Wavelengths) -> FractionalRouting:
    """Return the LP's last solution, with the duals that were read last."""
    return FractionalRouting(fixed, lp.flows(), lp.wanted(), lp.duals, lp.hop_cost)


class ByLagrangian:
    """The Lagrangian relaxation. Every lightpath is worth 1 here, and no wavelength is fixed."""

    lp: RoutingLP | None = None

    def __init__(self, context: RunContext) -> None:
        self._context, self._net = context, context.net
        self.prices: list[float] = []
        self._solved_for: tuple[int, Switching] | None = None
        """The wavelengths and the closed connections of `lagrangian`."""
        self._routing: FractionalRouting | None = None

    def prove_bound(self, incumbent: Incumbent) -> bool:
        self._incumbent, context = incumbent, self._context
        if incumbent.best is None and incumbent.needed < 0 and not self._net.choices:
            incumbent.phase("first fit")  # a valid plan within a second or two
            offer_first_fit(context, incumbent, {}, frozenset())
        self._converge(closed=frozenset())
        incumbent.fibre_prices = incumbent.fibre_prices or self.prices
        return True

    def switch(self, switching: Switching) -> float:
        return self._converge(closed=self._net.choices - switching).bound

    def solve(self, fixed: Wavelengths) -> FractionalRouting:
        assert not fixed
        if self._routing is None:
            hop_cost = self.lagrangian.shorten(2 * HOP_COST, self._after_round)
            flows, wanted = self.lagrangian.flows(), defaultdict[Service, float](float)
            for route, flow in flows.items():
                wanted[self._net.service(route)] += flow
            duals = RouteDuals({}, self.lagrangian.prices(), {})
            self._routing = FractionalRouting(fixed, flows, wanted, duals, hop_cost)
        return self._routing

    def _converge(self, closed: Switching) -> LagrangianRelaxation:
        from rwa_ampl.bounds.lagrangian import LagrangianRelaxation  # it loads numba

        if self._solved_for != (self._net.wavelengths, closed):
            self._solved_for = self._net.wavelengths, closed
            self._routing = None
            self.lagrangian: LagrangianRelaxation = LagrangianRelaxation(self._net, closed)
            self.lagrangian.converge(self._after_round)
            self.prices = self.lagrangian.prices()
        self._after_round()
        return self.lagrangian

    def _after_round(self) -> None:
        all_allowed = self._solved_for and not self._solved_for[1]
        edits = self._context.edits
        if all_allowed and edits.stock_objective and edits.master_keeps("T", "Demand"):
            self._incumbent.prove(self.lagrangian.bound)
        self._incumbent.phase("Lagrangian relaxation")


def _size(net: Network) -> int:
    return len(net.services) * len(net.fibres)
