"""Each lightpath follows a real route, on a wavelength of its own."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rwa_ampl.plan import Lightpath, Plan
from rwa_ampl.verifier.fabric import Fabric
from rwa_ampl.verifier.rules import Rules, Violation

Fibre = tuple[str, str, str]
"""(link, from, to)."""

Fault = tuple[str, str]
"""(rule, what the lightpath does wrong)."""


class _Route(NamedTuple):
    fibres: tuple[int, ...]
    faults: tuple[Fault, ...]


def check_lightpaths(plan: Plan, rules: Rules, fabric: Fabric) -> Iterator[Violation]:
    yield from _check_wavelength_count(plan, rules)
    highest = min(plan.wavelengths, rules.wavelengths)
    fibres = [
        (link, tail, head) for tail, ways in fabric.leaving.items() for link, head in ways.items()
    ]
    numbers = {fibre: number for number, fibre in enumerate(fibres)}
    routes: dict[tuple[object, ...], _Route] = {}
    users: defaultdict[int, dict[int, int]] = defaultdict(dict)  # wavelength -> fibre -> lightpath
    for index, path in enumerate(plan.lightpaths):
        key = (path.source, path.target, tuple(path.nodes), tuple(path.links))
        route = routes.get(key)
        if route is None:
            route = routes[key] = _trace(path, fabric, numbers)
        for rule, fault in route.faults:
            yield Violation(rule, f"{_label(index, path)} {fault}")
        if not 1 <= path.wavelength <= highest or path.wavelength % 1:
            yield Violation(
                "wavelength",
                f"{_label(index, path)} has wavelength {path.wavelength}, outside 1..{highest}",
            )
        user = users[path.wavelength]
        for number in route.fibres:
            if (first := user.setdefault(number, index)) != index:
                yield Violation(
                    "clash",
                    f"{_label(index, path)} and {_label(first, plan.lightpaths[first])} both use "
                    f"wavelength {path.wavelength} on {_fibre_label(fibres[number])}",
                )


def _check_wavelength_count(plan: Plan, rules: Rules) -> Iterator[Violation]:
    if plan.wavelengths > rules.wavelengths:
        yield Violation(
            "wavelength",
            f"the plan is for {plan.wavelengths} wavelengths, but there are {rules.wavelengths}",
        )
    if plan.wavelengths < 0:
        yield Violation("wavelength", f"the plan is for {plan.wavelengths} wavelengths")


def _trace(path: Lightpath, fabric: Fabric, numbers: dict[Fibre, int]) -> _Route:
    """The fibres of a lightpath's route, and what is wrong with it whatever its wavelength."""
    nodes, links = path.nodes, path.links
    if not links or len(nodes) != len(links) + 1:
        fault = f"has {len(nodes)} nodes and {len(links)} links, which make no route"
        return _Route((), (("route", fault),))
    hops = list(zip(links, nodes, nodes[1:], strict=False))
    faults = [("route", _why_no_fibre(hop, fabric)) for hop in hops if hop not in numbers]
    if not faults:
        faults.extend(_turn_faults(path, fabric))
    if (nodes[0], nodes[-1]) != (path.source, path.target):
        faults.append(("route", f"has a route from {nodes[0]!r} to {nodes[-1]!r}"))
    if len(set(hops)) < len(hops):
        repeated = (hop for hop, count in Counter(hops).items() if count > 1)
        faults.extend(("clash", f"uses {_fibre_label(hop)} twice") for hop in repeated)
    return _Route(tuple(numbers[hop] for hop in hops if hop in numbers), tuple(faults))


def _turn_faults(path: Lightpath, fabric: Fabric) -> Iterator[Fault]:
    for node, link_in, link_out in zip(path.nodes[1:], path.links, path.links[1:], strict=False):
        if link_in == link_out:
            yield "switching", f"turns back at {node!r} through the port {link_in!r}"
        elif not fabric.is_connected(node, link_in, link_out):
            yield (
                "switching",
                f"crosses {node!r} from {link_in!r} to {link_out!r}, where there is no connection",
            )


def _why_no_fibre(hop: Fibre, fabric: Fabric) -> str:
    link_id, tail, head = hop
    link = fabric.links.get(link_id)
    if link is None:
        return f"uses the unknown link {link_id!r}"
    if (link.source, link.target) == (head, tail):
        return f"goes from {tail!r} to {head!r}, against the one-way link {link_id!r}"
    return (
        f"goes from {tail!r} to {head!r} by the link {link_id!r}, "
        f"which joins {link.source!r} and {link.target!r}"
    )


def _label(index: int, path: Lightpath) -> str:
    return f"lightpaths[{index}] ({path.source!r} to {path.target!r})"


def _fibre_label(fibre: Fibre) -> str:
    link, tail, head = fibre
    return f"the fibre of {link!r} from {tail!r} to {head!r}"
