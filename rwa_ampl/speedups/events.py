"""What the trace records of the paper's method. docs/paper-method.md lists the events."""

from __future__ import annotations

from collections.abc import Iterable

from rwa_ampl.driver.algorithm_1 import Rounding
from rwa_ampl.driver.column_generation import Iteration
from rwa_ampl.driver.duals import Duals
from rwa_ampl.driver.master import Master
from rwa_ampl.problem.configuration import Solution
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.support.trace import Event
from rwa_ampl.variants.master import in_phase_one


def iteration(incumbent: Incumbent, master: Master, step: Iteration) -> None:
    """Record one iteration of column generation."""
    net, lp, found, converged = master.net, step.lp, step.added, step.converged
    duals = lp.duals.times(1.0 if in_phase_one(master) else incumbent.unit)
    incumbent.trace.record(
        "iteration",
        lambda: {
            "model": "phase 1" if in_phase_one(master) else "master",
            "iteration": step.number,
            "master": -lp.value if in_phase_one(master) else incumbent.shown(lp.value),
            "bound": incumbent.shown(incumbent.bound),
            "duals": _duals(net, duals),
            "configurations": [
                {
                    "number": incumbent.configurations[configuration],
                    "reduced_cost": duals.reduced_cost(net, configuration),
                    "routes": _paths(net, configuration),
                }
                for configuration in found
            ],
            "ending": None if found else "the LP is optimal" if converged else "none was found",
        },
    )


def rounding(incumbent: Incumbent, net: Network, step: Rounding) -> None:
    """Record one step of Algorithm 1."""
    connection = net.connection_number[step.connection]
    incumbent.trace.record(
        "rounding",
        lambda: {
            "connection": net.connection_labels[connection],
            "node": net.name_of[net.node_of(connection)],
            "links": list(net.links_of(connection)),
            "value": step.value,
            "to": step.to,
            "forced": step.forced,
        },
    )


def integer(incumbent: Incumbent, net: Network, solution: Solution) -> None:
    """Record the plan. Its configurations may be new, as routes are shortened at the end."""
    numbers = dict(incumbent.configurations)
    for configuration in solution.z:
        numbers.setdefault(configuration, len(numbers) + 1)
    incumbent.trace.record(
        "integer",
        lambda: {
            "value": incumbent.shown(solution.value),
            "bound": incumbent.shown(incumbent.bound),
            "configurations": [
                {"number": numbers[c], "z": n, "routes": _paths(net, c)}
                for c, n in solution.z.items()
            ],
        },
    )


def _paths(net: Network, routes: Iterable[Route]) -> list[list[str]]:
    return [net.path(leg) for route in routes for leg in net.legs(route)]


def _duals(net: Network, duals: Duals) -> Event:
    u3 = [
        {"from": net.name_of[s], "to": net.name_of[d], "value": u} for (s, d), u in duals.u3.items()
    ]
    u13 = dict(duals.u13)
    return {"u2": duals.u2, "u3": u3, **({"u13": u13} if net.choices else {})}
