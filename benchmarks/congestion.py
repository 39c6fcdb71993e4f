"""How many wavelengths an instance needs, from a flow LP that shares no model with the solver."""

from __future__ import annotations

from collections.abc import Hashable

from benchmarks.program import Program
from rwa_ampl import Instance
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes import RouteFinder


def least_load(instance: Instance, problem: str) -> float:
    """The least load on the busiest fibre when all routable traffic is carried.

    Traffic may split and change wavelength, so no plan carries it on fewer wavelengths.
    """
    net = Network(instance, problem)
    routable = [net.pair(route) for route in RouteFinder(net).cheapest_routes(net.demands)]
    program, fibres = Program(), range(len(net.fibres))
    for fibre in fibres:
        program.row(("load", fibre), upper=0)
    program.column(1, {("load", fibre): -1 for fibre in fibres})
    for source in net.nodes:
        _add_flow(program, net, source, [pair for pair in routable if pair[0] == source])
    highs = program.loaded()
    highs.setOptionValue("solver", "ipm")
    highs.run()
    return highs.getObjectiveValue()


def _add_flow(program: Program, net: Network, source: str, pairs: list[Pair]) -> None:
    """The lightpaths from one source: each is added, crosses some nodes, and is dropped."""

    def onto(fibre: int) -> dict[Hashable, float]:
        return {("balance", source, fibre): 1, ("load", fibre): 1}

    def off(fibre: int) -> dict[Hashable, float]:
        return {("balance", source, fibre): -1}

    for fibre in range(len(net.fibres)):
        program.row(("balance", source, fibre), 0, 0)
    for fibre in net.leaving[source]:
        program.column(0, onto(fibre))
    for into, out in net.connections:
        program.column(0, off(into) | onto(out))
    for pair in pairs:
        program.row(("demand", pair), lower=net.demands[pair])
        for fibre in net.entering[pair[1]]:
            program.column(0, off(fibre) | {("demand", pair): 1})
