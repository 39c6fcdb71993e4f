"""The routing LP's duals, as what a route costs and what it is worth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from rwa_ampl.engines.protocol import Member
from rwa_ampl.modelling.model_data import Triple
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.finder import Wanted
from rwa_ampl.problem.routes.graph import Priced


@dataclass(frozen=True)
class RouteDuals:
    worth: Mapping[Service, float]
    prices: list[float]
    """By slot. Where bands of wavelengths have prices of their own, these are the means."""
    tolls: dict[int, float]
    """By connection."""
    triples: tuple[tuple[Triple, float], ...] = ()
    bands: Sequence[list[float]] = ()
    """The prices on each band, if there are several. A fibre with nothing free costs infinity."""
    entries: Mapping[Member, float] = field(default_factory=dict)
    """The worth of one unit of a variant's own column entry."""
    credit: float = 0.0
    """A route search cannot take negative prices. They are 0 above, and add up to minus this."""

    @property
    def wavelength(self) -> float:
        """The price of one wavelength."""
        return sum(self.prices) + sum(price for _, price in self.triples)

    def surcharge(self, edges: Route) -> float:
        """What the triples add to a route's cost, beyond what a finder sees."""
        return sum(price for triple, price in self.triples if len(triple.intersection(edges)) > 1)


class ListedFinder(RouteFinder):
    """Finds routes among those of a list alone."""

    def __init__(
        self,
        net: Network,
        among: Mapping[Service, Sequence[Route]],
        costs: Sequence[float],
        tolls: Mapping[int, float],
        closed: frozenset[int],
    ) -> None:
        super().__init__(net, costs, tolls, closed)
        self._among, self._prices = among, (costs, {**tolls, **dict.fromkeys(closed, inf)})

    def cheapest(self, service: Wanted, below: float = inf) -> Priced:
        return min(self._priced(service), default=(inf, ()))

    def least(self, service: Wanted, below: float = inf) -> float:
        return self.cheapest(service)[0]

    def exists(self, service: Wanted) -> bool:
        return self.least(service) < inf

    def in_order(self, service: Wanted, count: int, limit: float = inf) -> Iterator[Priced]:
        return (one for one in sorted(self._priced(service))[:count] if one[0] <= limit)

    def _priced(self, service: Wanted) -> Iterable[Priced]:
        net, (costs, tolls) = self._net, self._prices
        for route in self._among.get(Service(*service), ()):
            cost = sum([costs[edge] for edge in net.edges(route)])
            cost += sum([tolls.get(c, 0.0) for c in net.crossings(route)]) if tolls else 0
            if cost < inf:
                yield cost, route
