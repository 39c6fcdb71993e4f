"""The data and the solution of the master's layers for regenerators; see regenerators.mod."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.chains import Chain, arcs_of, decomposed
from rwa_ampl.problem.configuration import Solution
from rwa_ampl.problem.network import Network, Service

REQUEST_NAMES = {"SD": "REQUESTS", "T": "T_requests", "y": "y_requests"}
"""With regenerators, how the names of master.mod are read in a statement about requests."""
SEGMENT_STATEMENTS = {"SD", "T", "y", "a", "SERVING", "Support"}
"""The statements of master.mod that are then about segments."""


def is_about_requests(statement: Statement) -> bool:
    """Return whether a variant's statement in the master speaks of requests, not configurations."""
    on_columns = statement.mentions & {"CONFIGS", "SERVING", "USING"}
    return statement.name not in SEGMENT_STATEMENTS and (
        "y" in statement.mentions or not on_columns
    )


def requests(net: Network) -> dict[str, Any]:
    """Return SD and T as they are without regenerators."""
    counts = Counter(service.pair for service in Counter(net.requests).elements())
    return {"SD": list(counts), "T": dict(counts)}


def data(net: Network) -> dict[str, Any]:
    """Return the data of regenerators.mod and chains.mod."""
    return {
        **{REQUEST_NAMES[name]: value for name, value in requests(net).items()},
        "ALL_NODES": net.nodes,
        "regenerators": net.regenerators,
        "kept_requests": Counter(service.pair for service in net.kept_requests.elements()),
        "kept_segments": Counter(net.pair(route) for route, _ in net.kept),
        "kept_regenerators": net.kept_regenerators,
        **arcs(net),
    }


def arcs(net: Network, first: int = 0) -> dict[str, Any]:
    """Return the data of the chains' arcs, from this number on."""
    numbered = list(net.chain_arcs.numbers.items())[first:]
    over, into, out = (defaultdict[Any, list[int]](list) for _ in range(3))
    for (source, start, end), number in numbered:
        over[start, end].append(number)
        into[source, end].append(number)
        out[source, start].append(number)
    sets = {"ARCS_OVER": dict(over), "ARCS_INTO": dict(into), "ARCS_FROM": dict(out)}
    return {"CHAIN_ARCS": [number for _, number in numbered], **sets}


def flow(net: Network, chains: Mapping[Chain, int]) -> dict[int, int]:
    """Return the values of chain_flow for these chains."""
    values = dict.fromkeys(net.chain_arcs.numbers.values(), 0)
    for chain, count in chains.items():
        for arc in arcs_of(chain):
            values[net.chain_arcs.numbers[arc]] += count
    return values


def with_chains(
    net: Network, values: Callable[[str], Mapping[Any, float]], solution: Solution
) -> Solution:
    """Return a master's solution with its chains, and without the segments of any cycle."""
    known = list(net.chain_arcs.numbers)
    flows = {known[number]: round(n) for number, n in values("chain_flow").items()}
    ends = {pair: round(n) for pair, n in values("chain_ends").items() if round(n)}
    chains, y = decomposed(flows, ends), Counter(solution.y)
    for (_, start, end), count in flows.items():
        y[Service(start, end)] -= count
    for chain, count in chains.items():
        y.update(dict.fromkeys((Service(*pair) for pair in pairwise(chain)), count))
    return replace(solution, y=+y, chains={c: n for c, n in chains.items() if len(c) > 2})
