"""Says why even an empty network has no lightpath for a request."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Iterable
from math import inf

from rwa_ampl.problem.network import Limit, Network, Service
from rwa_ampl.problem.routes.finder import RouteFinder


def reasons(
    net: Network,
    services: Iterable[Service],
    closed: Collection[int] = (),
    undecided: Callable[[Service], str | None] = lambda _: None,
) -> dict[Service, str | None]:
    """Return the reason why each service has no lightpath, or None if it has one.

    The reasons are no_route, out_of_reach, no_backup and rule, and each is given only with proof.
    Where a search runs out of work, `undecided` answers.
    """

    def finder(limits: tuple[Limit, ...]) -> RouteFinder:
        other = copy.copy(net)
        other.limits = limits
        return ruled if limits == net.limits else RouteFinder(other, closed=closed)

    ruled = RouteFinder(net, closed=closed)
    free, within_reach = finder(()), finder((net.reach,) if net.reach else ())

    def why(service: Service) -> str | None:
        if ruled.exists(service):
            return None
        for reason, search, wanted in (
            ("no_route", free, service.pair),
            ("out_of_reach", within_reach, service.pair),
            ("no_backup", within_reach, service),
            ("rule", ruled, service),
        ):
            if not search.exists(wanted):
                return reason if search.least(wanted) == inf else undecided(service)
        return None

    return {service: why(service) for service in services}
