"""Why even an empty network has no lightpath for a request."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable

from rwa_ampl.problem.network import Limit, Network, Service
from rwa_ampl.problem.routes.finder import RouteFinder, Wanted


def reasons(
    net: Network, services: Iterable[Service], closed: Collection[int] = ()
) -> dict[Service, str | None]:
    """For each service no_route, out_of_reach, no_backup or rule, or None if it has a lightpath."""

    def finder(limits: tuple[Limit, ...]) -> RouteFinder:
        other = copy.copy(net)
        other.limits = limits
        return ruled if limits == net.limits else RouteFinder(other, closed=closed)

    ruled = RouteFinder(net, closed=closed)
    free, within_reach = finder(()), finder((net.reach,) if net.reach else ())

    def why(service: Service) -> str | None:
        if ruled.exists(service):
            return None
        if not free.exists(service.pair):
            return "no_route"
        if not within_reach.exists(service.pair):
            return "out_of_reach"
        return "rule" if within_reach is not ruled and within_reach.exists(service) else "no_backup"

    return {service: why(service) for service in services}


def reason(net: Network, service: Wanted, closed: Collection[int] = ()) -> str | None:
    """For one service. `reasons` shares the searches among many."""
    return reasons(net, [Service(*service)], closed)[Service(*service)]
