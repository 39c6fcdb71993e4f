"""What the trace records of each step. docs/tutorial.md shows them, docs/solving.md lists them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rwa_ampl.configuration import (
    Configuration,
    Solution,
)
from rwa_ampl.driver.column_generation import Iteration
from rwa_ampl.driver.pricing import Duals
from rwa_ampl.network import Network, Route
from rwa_ampl.record import Record
from rwa_ampl.trace import Event
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants.master import EditedMaster


def iteration(record: Record, master: EditedMaster, step: Iteration, converged: bool) -> None:
    net, lp, found = master.net, step.lp, step.added
    record.trace.record(
        "iteration",
        lambda: {
            "model": "phase 1" if master.feasibility else "master",
            "iteration": step.number,
            "master": -lp.value if master.feasibility else record.shown(lp.value),
            "bound": record.shown(record.bound),
            "duals": _duals(net, lp.duals),
            "configurations": [
                {
                    "number": record.configurations[configuration],
                    "reduced_cost": lp.duals.reduced_cost(net, configuration),
                    "routes": _paths(net, configuration),
                }
                for configuration in found
            ],
            "ending": None if found else "the LP is optimal" if converged else "none was found",
        },
    )


def rounding(
    record: Record, net: Network, connection: int, value: float, to: int, forced: bool
) -> None:
    record.trace.record(
        "rounding",
        lambda: {
            "connection": net.connection_labels[connection],
            "node": net.name_of[net.node_of(connection)],
            "links": list(net.links_of(connection)),
            "value": value,
            "to": to,
            "forced": forced,
        },
    )


def routing(record: Record, net: Network, value: float, prices: Sequence[float]) -> None:
    labelled = zip(net.fibre_labels, prices, strict=True)
    record.trace.record(
        "routing",
        lambda: {
            "value": record.shown(value),
            "bound": record.shown(record.bound),
            "prices": {label: price for label, price in labelled if price > TOLERANCE},
        },
    )


def dive(
    record: Record, net: Network, left: int, value: float, configuration: Configuration, copies: int
) -> None:
    record.trace.record(
        "dive",
        lambda: {
            "wavelengths_left": left,
            "value": record.shown(value),
            "copies": copies,
            "routes": _paths(net, configuration),
        },
    )


def integer(record: Record, net: Network, solution: Solution) -> None:
    record.trace.record(
        "integer",
        lambda: {
            "value": record.shown(solution.value),
            "bound": record.shown(record.bound),
            "configurations": [
                {"number": record.configurations[c], "z": n, "routes": _paths(net, c)}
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
