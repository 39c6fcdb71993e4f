"""The errors of `dimension` for traffic that no number of wavelengths can carry."""

from __future__ import annotations

from collections import Counter

from rwa_ampl.errors import InputError
from rwa_ampl.modelling.statements import depending_on
from rwa_ampl.planning.blocking import reasons_on_empty_network
from rwa_ampl.problem.configuration import Solution
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.variants.context import RunContext

_MOST_NAMED = 50
_LACKING_AND_CURE = {
    "no_route": ("no route", "Add links or connections"),
    "out_of_reach": ("no route within reach", "Raise reach_km, add links or connections"),
    "no_backup": ("no route with a backup", "Add links or connections, drop the protection"),
    "rule": ("no route that keeps the route rules", "Loosen those rules"),
}


def refuse_route_rules_on_w(context: RunContext) -> None:
    """Raise if a route rule depends on W. Such rules are read once, but `dimension` varies W."""
    own = context.library.added([*context.edits.pricing, *context.edits.route])
    on_routes = context.library.added(context.edits.route)
    for rule in depending_on(["W"], own):
        if rule in on_routes and rule.kind == "constraint":
            raise rule.place.error(
                f"{rule.name} depends on W, which dimension is to find. Give it a number instead."
            )


def refuse_requests_without_route(net: Network) -> None:
    """Raise an error that names all such requests, with a line for each reason."""
    why, lines = reasons_on_empty_network(net, net.requests), []
    for reason, (lacking, cure) in _LACKING_AND_CURE.items():
        if unserved := [service for service in why if why[service] == reason]:
            cause = f"no number of wavelengths helps, as {lacking} serves"
            lines.append(_sentence(net, unserved, cause, f"{cure}, or remove these demands."))
    if lines:
        raise InputError("\n".join(lines))


def never_enough(net: Network, best: Solution | None) -> InputError:
    """Return the error for a plan that falls short even with a wavelength for each request."""
    left = list(Counter(net.requests) - (best.served(net) if best else Counter()))
    cause = f"even with {net.wavelengths} wavelengths, no plan was found that serves"
    suspects = "regenerators, the budgets" if net.regenerators else "budgets"
    cure = f"The {suspects} or the edited models stand in the way."
    return InputError(_sentence(net, left, cause, cure))


def where(net: Network) -> str:
    """Return the instance's file, or else its name."""
    return net.instance.path or net.instance.name


def _sentence(net: Network, services: list[Service], cause: str, cure: str) -> str:
    pairs = list(dict.fromkeys(service.pair for service in services))
    named = [f"{net.name_of[s]} > {net.name_of[d]}" for s, d in pairs[:_MOST_NAMED]]
    more = f" and {len(pairs) - _MOST_NAMED} more" if len(pairs) > _MOST_NAMED else ""
    return f"{where(net)}: {cause} {', '.join(named)}{more}. {cure}"
