"""Find the triples of fibres for which the routing LP breaks RouteTriple in routing.mod."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import permutations

from rwa_ampl.bounds.tuning import CUT_MARGIN, CUTS_PER_ROUND
from rwa_ampl.modelling.model_data import Triple
from rwa_ampl.problem.network import Route


def overloaded(flows: Mapping[Route, float], wavelengths: int) -> list[Triple]:
    """Triples with more lightpaths on two or more of their fibres than fit, worst first."""
    on: dict[int, set[Route]] = defaultdict(set)
    shared: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for route, flow in flows.items():
        for fibre in route:
            on[fibre].add(route)
        for first, second in permutations(route, 2):
            shared[first][second] += flow

    loads: dict[Triple, float] = {}
    # Of the three pairs in an overloaded triple, one carries over a third of the load.
    heavy = [(a, b) for a in shared for b in shared[a] if a < b and 3 * shared[a][b] > wavelengths]
    for a, b in heavy:
        for c in sorted(shared[a].keys() & shared[b].keys()):
            load = shared[a][b] + shared[a][c] + shared[b][c]
            if load > wavelengths + CUT_MARGIN:
                load -= 2 * sum(flows[route] for route in sorted(on[a] & on[b] & on[c]))
                if load > wavelengths + CUT_MARGIN:  # a route on all three was counted three times
                    loads[frozenset((a, b, c))] = load
    return sorted(loads, key=lambda triple: -loads[triple])[:CUTS_PER_ROUND]
