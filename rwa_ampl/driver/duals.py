"""The dual values of the master's LP, which are the prices of the pricing problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from rwa_ampl.modelling import model_data
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route


class Sparse(dict[Any, float]):
    """Values by index. Those that it does not list are 0."""

    def __missing__(self, key: Any) -> float:
        return 0.0


@dataclass(frozen=True)
class Duals:
    """The duals of the master's constraints on configurations."""

    u2: float
    """The dual of (2), which is the price of one wavelength."""
    u3: Mapping[Pair, float]
    """The duals of (3), which are the worth of a route from s to d."""
    u13: Mapping[str, float] = field(default_factory=Sparse)
    """The duals of (13), called tolls: the price of using each connection."""
    closed: frozenset[int] = frozenset()
    """The connections whose x is fixed at 0. Pricing may not use these at any toll."""

    def worth(self, net: Network, route: Route) -> float:
        """Return what one route adds to the reduced cost of a configuration."""
        crossed = (net.connection_labels[c] for c in net.crossings(route)) if self.u13 else ()
        return self.u3.get(net.pair(route), 0.0) - sum(self.u13.get(c, 0.0) for c in crossed)

    def reduced_cost(self, net: Network, configuration: Configuration) -> float:
        """Return (6), or (16): what one wavelength of a configuration adds to the master's LP."""
        column, label = model_data.coefficients(net, configuration), net.connection_labels
        worth = sum(self.u3.get(pair, 0.0) * a for pair, a in column.routes.items())
        tolls = sum(self.u13.get(label[c], 0.0) * b for c, b in column.connections.items())
        return worth - self.u2 - tolls

    def times(self, factor: float) -> Self:
        """Return the duals of the same LP with its objective multiplied by a factor."""

        def scaled(value: Any) -> Any:
            if isinstance(value, Mapping):
                return Sparse((key, scaled(inner)) for key, inner in value.items())
            return value.times(factor) if isinstance(value, Duals) else float(value * factor)

        prices = {name: v for name, v in vars(self).items() if isinstance(v, Mapping | Duals)}
        return replace(self, u2=scaled(self.u2), **scaled(prices))

    def towards(self, other: Duals, weight: float) -> Self:
        """Return (1 - weight) times u2, u3 and u13, plus weight times those of `other`."""

        def mixed(own: Mapping[Any, float], others: Mapping[Any, float]) -> Sparse:
            return Sparse(
                (key, (1 - weight) * own.get(key, 0.0) + weight * others.get(key, 0.0))
                for key in {**own, **others}
            )

        u2 = (1 - weight) * self.u2 + weight * other.u2
        return replace(self, u2=u2, u3=mixed(self.u3, other.u3), u13=mixed(self.u13, other.u13))
