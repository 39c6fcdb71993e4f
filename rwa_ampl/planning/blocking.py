"""Give the reason for each request that a plan leaves out. docs/plans.md defines the reasons."""

from __future__ import annotations

import copy
import functools
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence

from rwa_ampl.problem.chains import SegmentGraph
from rwa_ampl.problem.configuration import Configuration, Solution, with_free_fibres
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Limit, Network, Service
from rwa_ampl.problem.plan import Blocked
from rwa_ampl.problem.routes import RouteFinder, reasons
from rwa_ampl.reading.occupancy import Occupancy
from rwa_ampl.verifier.reasons import Reasons


def blocked_requests(
    net: Network, solution: Solution, lit: Sequence[Configuration], has_rules: bool
) -> list[Blocked]:
    """Return the blocked requests. `lit` has a configuration for each lit wavelength.

    `has_rules` says that edited models may refuse requests. The plan then holds all that they
    allow, so a request that the network could still carry gets the reason "rule".
    """
    left, closed = Counter(net.requests) - solution.served(net), net.choices - solution.x
    why = reasons_on_empty_network(net, left, closed)
    physical = _with_limits(net, (net.reach,) if net.reach else ())

    @functools.cache
    def finders() -> list[RouteFinder]:
        return [
            RouteFinder(physical, free, closed=closed) for _, free in with_free_fibres(net, lit)
        ]

    def has_free_wavelength(service: Service | Pair) -> bool:
        return any(finder.exists(service) for finder in finders())

    spare = Counter(net.regenerators) - net.kept_regenerators - solution.regenerated
    has_chain = _chain_test(net.demands, has_free_wavelength)
    for service in (service for service in left if why[service] is None):
        if service.protected or not net.regenerators:
            why[service] = "rule" if has_rules and has_free_wavelength(service) else None
        elif has_chain(frozenset(spare), service.pair):
            why[service] = "rule" if has_rules else None
        elif has_chain(frozenset(net.regenerators), service.pair):
            why[service] = "no_regenerator"
    return [
        Blocked(net.name_of[s], net.name_of[d], count, why[service] or "no_capacity", protected)
        for service, count in left.items()
        for s, d, protected in [service]
    ]


def reasons_on_empty_network(
    net: Network, services: Iterable[Service], closed: Collection[int] = ()
) -> dict[Service, str | None]:
    """Return why even an empty network cannot carry each service, or None if it can."""
    why = reasons(net, services, closed, functools.partial(_reason_from_verifier, net, closed))
    if not net.regenerators:
        return why

    def chains_within(limits: tuple[Limit, ...]) -> Callable[[frozenset[str], Pair], bool]:
        finder = RouteFinder(_with_limits(net, limits), closed=closed)
        pairs = ((start, end) for start in net.nodes for end in net.nodes if start != end)
        return _chain_test(pairs, lambda pair: finder.least(pair) < math.inf)

    tests = {
        "no_route": chains_within(()),
        "out_of_reach": chains_within((net.reach,) if net.reach else ()),
        "rule": chains_within(net.limits),
    }
    sites = frozenset(net.regenerators)
    for service in (service for service in why if why[service] and not service.protected):
        failed = (reason for reason, test in tests.items() if not test(sites, service.pair))
        why[service] = next(failed, None)
    return why


def _reason_from_verifier(net: Network, closed: Collection[int], service: Service) -> str | None:
    """Return the reason by the verifier's longer search, for when the route search gives up."""
    occupancy = Occupancy(net.instance, net.switching_without(closed))
    pair = net.name_of[service.source], net.name_of[service.target]
    reason = Reasons(occupancy, net.wavelengths).on_empty_network(pair, service.protected)[0]
    return None if reason == "no_capacity" else reason


def _chain_test(
    pairs: Iterable[Pair], is_segment: Callable[[Pair], bool]
) -> Callable[[frozenset[str], Pair], bool]:
    """Return a test of whether a chain of segments, regenerated at given sites, joins a pair."""
    graph = SegmentGraph(pairs)
    cost = functools.cache(lambda pair: 1.0 if is_segment(pair) else math.inf)

    @functools.cache
    def reached(sites: frozenset[str], source: str) -> Collection[str]:
        return graph.cheapest_chains(source, cost, dict.fromkeys(sites, 0.0))

    return lambda sites, pair: pair[1] in reached(sites, pair[0])


def _with_limits(net: Network, limits: tuple[Limit, ...]) -> Network:
    other = copy.copy(net)
    other.limits = limits
    return other
