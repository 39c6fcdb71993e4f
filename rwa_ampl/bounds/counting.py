"""A lower bound for `dimension`: the wavelengths that all traffic needs, by simple counting."""

from __future__ import annotations

import math
from collections import Counter

from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import TOLERANCE


def highest_in_use(net: Network) -> int:
    """Return the highest wavelength that is lit or kept, counted from 1, or else 0."""
    lit = (segment.wavelength for path in net.instance.lit for segment in path.segments)
    return max([0, *lit, *(wavelength + 1 for _, wavelength in net.kept)])


def counting_bound(net: Network) -> int:
    """Return a number of wavelengths that no plan for all requests can do without.

    A node's lightpaths must fit on its own fibres, and the hops of all lightpaths on all fibres
    together. Every service must have a route.
    """
    finder, hops, outgoing = RouteFinder(net), 0, Counter[str]()
    incoming = outgoing if net.duplex else Counter[str]()  # a circuit leaves both of its ends
    for service, count in net.requests.items():
        if not net.regenerators:  # a chain may be shorter than any route, as it needs no connection
            hops += count * math.ceil(finder.least(service) - TOLERANCE)
        legs = count * (1 + service.protected)
        outgoing[service.source] += legs
        incoming[service.target] += legs
    loads = [(hops, len(set(net.edge)))]
    loads += ((load, len(net.leaving[node])) for node, load in outgoing.items())
    if not net.duplex:
        loads += ((load, len(net.entering[node])) for node, load in incoming.items())
    return max([1, highest_in_use(net), *(-(-load // fibres) for load, fibres in loads if load)])
