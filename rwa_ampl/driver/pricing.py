"""The pricing problem: pricing.mod, and oas_pricing.mod for `oas`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.engines.engine import Model
from rwa_ampl.engines.protocol import Result
from rwa_ampl.modelling import diagnosis, flows, model_data
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route


class Sparse(dict[Any, float]):
    """Values by index. Those that it does not list are 0."""

    def __missing__(self, key: Any) -> float:
        return 0.0


@dataclass(frozen=True)
class Duals:
    """The master's prices."""

    u2: float
    """Of (2): the price of one wavelength."""
    u3: Mapping[Pair, float]
    """Of (3): the worth of a route from s to d."""
    u13: Mapping[str, float] = field(default_factory=Sparse)
    """Of (13): the toll for using a connection."""
    closed: frozenset[int] = frozenset()
    """The connections whose x is fixed at 0. No toll is high enough for these."""

    def worth(self, net: Network, route: Route) -> float:
        crossed = (net.connection_labels[c] for c in net.crossings(route)) if self.u13 else ()
        return self.u3.get(net.pair(route), 0.0) - sum(self.u13.get(c, 0.0) for c in crossed)

    def reduced_cost(self, net: Network, configuration: Configuration) -> float:
        """(6), or (16): what one wavelength of this configuration adds to the master's LP."""
        return sum(self.worth(net, route) for route in configuration) - self.u2


@dataclass(frozen=True)
class Column:
    """What pricing found."""

    configuration: Configuration = field(repr=False)
    routes: tuple[tuple[str, ...], ...]
    """The configuration's routes, each as the nodes along it."""
    reduced_cost: float
    bound: float = field(repr=False)
    """No configuration has a larger reduced cost, as far as that is proven."""


class Pricing:
    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.net = formulation, formulation.net

    def solve(self, duals: Duals, nodes: int | None = None) -> Column:
        """The configuration with the largest reduced cost, or the best within so many nodes."""
        with self._open(duals) as model:
            return self._column(model, self._solve(model, nodes=nodes), duals)

    def data(self, duals: Duals) -> dict[str, Any]:
        """The expanded graph and the prices."""
        prices = {"u2": duals.u2, "u3": dict(duals.u3), "u13": dict(duals.u13)}
        return {**model_data.expanded_graph(self.net), **prices}

    def _open(self, duals: Duals) -> Model:
        data = {**self.data(duals), "USABLE": self._usable(duals)}
        return self.formulation.open(self.formulation.pricing, data)

    def _usable(self, duals: Duals) -> dict[Pair, list[str]]:
        """The arcs that each pair may take. A pair that is left out may take them all."""
        if not duals.closed:
            return {}
        labels = enumerate(self.net.connection_labels)
        arcs = [*self.net.fibre_labels, *(label for c, label in labels if c not in duals.closed)]
        return dict.fromkeys(self.net.demands, arcs)

    def _solve(self, model: Model, **options: Any) -> Result:
        result = model.solve(**options)
        if result.status == "unbounded":
            raise diagnosis.unbounded(model.source)
        return result

    def _column(self, model: Model, result: Result, duals: Duals) -> Column:
        net = self.net
        found = self._configuration(model, duals) if result.solved else Configuration()
        routes = tuple(tuple(net.path(leg)) for route in found for leg in net.legs(route))
        return Column(found, routes, duals.reduced_cost(net, found), result.bound)

    def _configuration(self, model: Model, duals: Duals) -> Configuration:
        return Configuration.of(self._routes(model))

    def _routes(self, model: Model, wavelength_class: int | None = None) -> list[Route]:
        """Follow each pair's flow alpha from its source."""
        try:
            return flows.decode(self.net, model.values, wavelength_class)
        except flows.FlowError as error:
            if error.pair:
                library = self.formulation.library
                raise diagnosis.broken_route(library, model.source, error.pair) from None
            fault = error.variable, error.key, error.value
            raise diagnosis.not_a_count(model.source, *fault) from None
