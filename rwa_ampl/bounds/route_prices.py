"""The duals of the routing LP, arranged as the costs that a search for routes needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rwa_ampl.engines.protocol import Member
from rwa_ampl.problem.network import Network, Route, Service


class PricedTriple(NamedTuple):
    """A cut on three edges that has a positive dual; see triple_cuts.py."""

    edges: frozenset[int]
    price: float
    """Every route on two or more of the edges pays this once."""
    connections: frozenset[int]
    """The connections whose tolls include the price. A route can take one of them at most."""


@dataclass(frozen=True)
class RouteDuals:
    """A route improves the LP if it costs less than a lightpath of its service is worth.

    It costs the prices of its edges, the tolls of its connections, and its `surcharge`.
    """

    worth: Mapping[Service, float]
    prices: list[float]
    """By edge. Where groups of wavelengths have prices of their own, these are the means."""
    tolls: dict[int, float]
    """By connection."""
    triples: tuple[PricedTriple, ...] = ()
    group_prices: Sequence[list[float]] = ()
    """The prices in each group of wavelengths, if there are several. A full edge costs infinity."""
    entries: Mapping[Member, float] = field(default_factory=dict)
    """The worth of one unit of each column coefficient that a variant declares."""
    largest_rebate: float = 0.0
    """The most by which a route's true cost can lie below its cost at these prices and tolls.

    A shortest path search cannot take negative duals, so they count as 0. This is minus their sum.
    """

    @property
    def wavelength(self) -> float:
        """The price of one wavelength, which is a unit of capacity in every row."""
        return sum(self.prices) + sum(triple.price for triple in self.triples)

    def surcharged(self, net: Network, route: Route) -> list[PricedTriple]:
        """Return the triples whose price a route owes, although none of its tolls includes it."""
        edges = net.edges(route) if self.triples else ()
        return [
            triple
            for triple in self.triples
            if len(triple.edges.intersection(edges)) > 1
            and triple.connections.isdisjoint(net.crossings(route))
        ]

    def surcharge(self, net: Network, route: Route) -> float:
        """Return the sum of those prices. A shortest path search cannot see this part of a cost."""
        return sum(triple.price for triple in self.surcharged(net, route))
