"""Why each request that a plan leaves out is blocked."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from rwa_ampl.problem.configuration import Configuration, total, with_free_fibres
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.problem.plan import Blocked
from rwa_ampl.problem.routes import RouteFinder, reasons


def blocked_requests(
    net: Network, lit: Sequence[Configuration], closed: Collection[int], restricted: bool
) -> list[Blocked]:
    """`lit` has a configuration for each lit wavelength.

    `restricted` says that a variant has rules. The plan has then been filled with what they let in.
    """
    left = Counter(net.services) - total(net, Counter(lit))
    why = reasons(net, left, closed)
    if restricted:
        routable = [service for service in left if why[service] is None]
        why |= dict.fromkeys(_with_room(net, lit, closed, routable), "rule")
    return [
        Blocked(net.name_of[s], net.name_of[d], count, why[service] or "no_capacity", protected)
        for service, count in left.items()
        for s, d, protected in [service]
    ]


def _with_room(
    net: Network, lit: Sequence[Configuration], closed: Collection[int], services: Iterable[Service]
) -> set[Service]:
    """Those for which the network has a free wavelength, so only the variant keeps them out."""
    physical = copy.copy(net)
    physical.limits = (net.reach,) if net.reach else ()
    waiting = set(services)
    found: set[Service] = set()
    for _, costs in with_free_fibres(net, lit):
        finder = RouteFinder(physical, costs, closed=closed)
        found |= {service for service in waiting - found if finder.exists(service)}
    return found
