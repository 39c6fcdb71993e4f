"""What the trace records of each step. docs/tutorial.md shows them, docs/solving.md lists them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rwa_ampl.network import Configuration, Route
from rwa_ampl.solving.master import Duals, Master, Relaxation
from rwa_ampl.solving.search import TOLERANCE, Search, Solution
from rwa_ampl.trace import Event


def iteration(
    search: Search,
    number: int,
    master: Master,
    lp: Relaxation,
    found: Sequence[Configuration],
    converged: bool,
) -> None:
    search.trace.record(
        "iteration",
        lambda: {
            "model": "phase 1" if master.feasibility else "master",
            "iteration": number,
            "master": -lp.value if master.feasibility else search.shown(lp.value),
            "bound": search.shown(search.bound),
            "duals": _duals(search, lp.duals),
            "configurations": [
                {
                    "number": search.configurations[configuration],
                    "reduced_cost": lp.duals.reduced_cost(search.net, configuration),
                    "routes": _paths(search, configuration),
                }
                for configuration in found
            ],
            "ending": None if found else "the LP is optimal" if converged else "none was found",
        },
    )


def rounding(search: Search, connection: int, value: float, to: int, forced: bool) -> None:
    net = search.net
    search.trace.record(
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


def routing(search: Search, value: float, prices: Sequence[float]) -> None:
    labelled = zip(search.net.fibre_labels, prices, strict=True)
    search.trace.record(
        "routing",
        lambda: {
            "value": search.shown(value),
            "bound": search.shown(search.bound),
            "prices": {label: price for label, price in labelled if price > TOLERANCE},
        },
    )


def dive(
    search: Search, left: int, value: float, configuration: Configuration, copies: int
) -> None:
    search.trace.record(
        "dive",
        lambda: {
            "wavelengths_left": left,
            "value": search.shown(value),
            "copies": copies,
            "routes": _paths(search, configuration),
        },
    )


def integer(search: Search, solution: Solution) -> None:
    search.trace.record(
        "integer",
        lambda: {
            "value": search.shown(solution.value),
            "bound": search.shown(search.bound),
            "configurations": [
                {"number": search.configurations[c], "z": n, "routes": _paths(search, c)}
                for c, n in solution.z.items()
            ],
        },
    )


def _paths(search: Search, routes: Iterable[Route]) -> list[list[str]]:
    return [search.net.path(route) for route in routes]


def _duals(search: Search, duals: Duals) -> Event:
    net = search.net
    u3 = [
        {"from": net.name_of[s], "to": net.name_of[d], "value": u} for (s, d), u in duals.u3.items()
    ]
    u13 = {net.connection_labels[c]: toll for c, toll in duals.u13.items()}
    return {"u2": duals.u2, "u3": u3, **({"u13": u13} if net.choices else {})}
