"""The pricing problem: pricing.mod, and oas_pricing.mod for `oas`."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from rwa_ampl.driver.duals import Duals
from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.engines.engine import Model
from rwa_ampl.modelling import diagnosis, flows, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.network import Network
from rwa_ampl.support.tolerances import TOLERANCE


@dataclass(frozen=True)
class Column:
    """The answer of the pricing problem."""

    configuration: Configuration = field(repr=False)
    routes: tuple[tuple[str, ...], ...]
    """The configuration's routes, each as the nodes along it."""
    reduced_cost: float
    bound: float = field(repr=False)
    """No configuration has a larger reduced cost. It is infinite where nothing is proven."""


def paper_prices(duals: Duals) -> Data:
    """Return the parameters u2, u3 and u13."""
    return {"u2": duals.u2, "u3": dict(duals.u3), "u13": dict(duals.u13)}


def paper_routes(net: Network, model: Model, duals: Duals) -> Configuration:
    """Return the routes in a solution of the pricing model."""
    return Configuration.of(flows.decode(net, model.values, model.source.declared))


class Pricing:
    """The search for the configuration with the largest reduced cost.

    The paper's pricing needs only `formulation`. The other arguments extend it:

    after, without  Further models to read, and statements to leave out.
    prices          Returns the data that depends on the duals.
    subproblems     Returns one set of duals for each class of wavelengths, where these differ.
    read            Returns the configuration in a solution.
    review          Corrects a column's bound, where an edited objective proves less.
    """

    def __init__(
        self,
        formulation: Formulation,
        *,
        after: Sequence[str] = (),
        without: Collection[Statement] = (),
        prices: Callable[[Duals], Data] = paper_prices,
        subproblems: Callable[[Duals], Sequence[Duals]] = lambda duals: [duals],
        read: Callable[[Network, Model, Duals], Configuration] = paper_routes,
        review: Callable[[Column, Duals], Column] = lambda column, duals: column,
    ) -> None:
        self.formulation, self.net = formulation, formulation.net
        self._models, self._without = [*formulation.pricing, *after], without
        self._prices, self._subproblems = prices, subproblems
        self._read, self._review = read, review
        self.size = flows.size(self.net)
        """The number of flow variables in the paper's formulation."""
        self._turn = 0

    def solve(self, duals: Duals, nodes: int | None = None) -> Column:
        """Return the best configuration, or the best within so many branch-and-bound nodes.

        Several subproblems take turns, and the first with a positive reduced cost ends the call.
        """
        subproblems, found = self._subproblems(duals), list[Column]()
        for _ in subproblems:
            found.append(self.solve_one(subproblems[self._turn % len(subproblems)], nodes))
            self._turn += 1
            if found[-1].reduced_cost > TOLERANCE:
                break
        bound = max(c.bound for c in found) if len(found) == len(subproblems) else math.inf
        return replace(max(found, key=lambda column: column.reduced_cost), bound=bound)

    def solve_one(self, duals: Duals, nodes: int | None = None) -> Column:
        """Solve a single subproblem."""
        net = self.net
        with self.open(duals) as model:
            result = model.solve(nodes=nodes)
            if result.status == "unbounded":
                raise diagnosis.unbounded(model.source)
            try:
                found = self._read(net, model, duals) if result.solved else Configuration()
            except flows.FlowError as error:
                raise error.explained(self.formulation.library, model.source) from None
        routes = tuple(tuple(net.path(leg)) for route in found for leg in net.legs(route))
        bound = -math.inf if result.status == "infeasible" else result.bound
        return self._review(Column(found, routes, duals.reduced_cost(net, found), bound), duals)

    def open(self, duals: Duals) -> Model:
        """Open the model at these duals, and forbid the connections whose x is fixed at 0."""
        model = self.formulation.open(self._models, self.data(duals), self._without)
        if duals.closed:
            model.fix("lit", {self.net.connection_labels[c]: 0 for c in duals.closed})
        return model

    def data(self, duals: Duals) -> Data:
        """Return the expanded graph and the prices."""
        return {**model_data.expanded_graph(self.net), **self._prices(duals)}
