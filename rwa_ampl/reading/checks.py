"""Checks an Instance that was not read from YAML against the rules and limits of the format."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from numbers import Integral, Real

from rwa_ampl.problem.instance import Grid, Instance, Link
from rwa_ampl.reading import limits
from rwa_ampl.reading.findings import Findings, quote
from rwa_ampl.reading.in_service import InService
from rwa_ampl.reading.names import name_fault
from rwa_ampl.reading.ports import Ports, ports_by_node

_HIGHEST_THZ = 1000
"""Past visible light. A larger figure is in another unit, such as nm or GHz."""


def check_instance(instance: Instance, where: str | None = None) -> None:
    """Raise InputError unless the instance is valid and within the limits."""
    findings = Findings(where or instance.path or str(instance.name))
    for stage in (
        _size_faults,
        _name_faults,
        _topology_faults,
        _node_and_demand_faults,
        _rule_faults,
    ):
        for fault in stage(instance):
            findings.add(None, fault)
        findings.raise_any()  # each stage relies on the ones before
    if instance.lit:
        InService(instance, "full").add_lit(findings)
        findings.raise_any()


def degree_faults(nodes: Collection[Ports]) -> Iterator[str]:
    """Yield a message for each limit on ports that is exceeded.

    The limits exist because the models list every pair of ports at a node as a possible connection.
    """
    for ports in nodes:
        if len(ports) > limits.MAX_DEGREE:
            yield (
                f"too many links at {quote(ports.node)}: {len(ports):,}, "
                f"and the limit is {limits.MAX_DEGREE:,}. Split the node."
            )
    candidates = sum(len(ports) * (len(ports) - 1) for ports in nodes)
    if candidates > limits.MAX_CONNECTIONS:
        yield (
            f"too many pairs of ports that could be connected: {candidates:,}, "
            f"and the limit is {limits.MAX_CONNECTIONS:,}. Plan a part of the network."
        )


def reach_faults(reach_km: float) -> Iterator[str]:
    if not (_is_finite(reach_km) and reach_km > 0):
        yield f"reach_km is {reach_km!r}. Give a length above 0, or leave it out for no limit."


def missing_length(link: Link) -> str:
    return (
        f"the link {quote(link.id or f'{link.source}-{link.target}')} has no km, which reach_km "
        "needs. Give its length, or remove reach_km."
    )


def grid_faults(grid: Grid) -> Iterator[str]:
    if not (_is_finite(grid.first_thz) and 0 < grid.first_thz < _HIGHEST_THZ):
        yield f"the grid's first_thz is {grid.first_thz!r}. Give it in THz, such as 191.35."
    if not (_is_finite(grid.spacing_ghz) and 0 < abs(grid.spacing_ghz) < 1000 * _HIGHEST_THZ):
        yield f"the grid's spacing_ghz is {grid.spacing_ghz!r}. Give it in GHz, such as 50 or -50."


def _size_faults(instance: Instance) -> Iterator[str]:
    if not instance.nodes:
        yield "the network is empty. Add nodes and links."
    for what, count, most in (
        ("nodes", len(instance.nodes), limits.MAX_NODES),
        ("links", len(instance.links), limits.MAX_LINKS),
        ("pairs with demands", len(instance.demands), limits.MAX_DEMANDS),
    ):
        if count > most:
            yield (
                f"too many {what}: {count:,}, and the limit is {most:,}. "
                "Plan a part of the network."
            )
    yield from _range_faults("wavelengths", instance.wavelengths, 1, limits.MAX_WAVELENGTHS)


def _name_faults(instance: Instance) -> Iterator[str]:
    names: Iterable[object] = (
        instance.name,
        *(node.name for node in instance.nodes),
        *(name for link in instance.links for name in (link.id, link.source, link.target)),
        *(risk for link in instance.links for risk in link.risks),
        *(name for lit in instance.lit for name in (lit.source, lit.target, *lit.links)),
        *instance.switching,
        *instance.regenerators,
        *(name for pair in instance.demands for name in pair),
    )
    for name in dict.fromkeys(names):
        if not isinstance(name, str):
            yield f"the name {name!r} is not text. Use a str."
        elif fault := name_fault(name):
            yield fault


def _topology_faults(instance: Instance) -> Iterator[str]:
    nodes = Counter(node.name for node in instance.nodes)
    for what, counts in (("node", nodes), ("link id", Counter(x.id for x in instance.links))):
        for name, count in counts.items():
            if count > 1:
                yield f"the {what} {quote(name)} is repeated. Rename or remove one."
    for node in instance.nodes:
        position = (node.lon, node.lat)
        if position != (None, None) and not all(map(_is_finite, position)):
            yield f"the node {quote(node.name)} needs numbers for both lon and lat, or neither."
    for link in instance.links:
        what = f"the link {quote(link.id)}"
        yield from _end_faults(what, link.source, link.target, nodes)
        if link.km is not None and not (_is_finite(link.km) and link.km >= 0):
            yield f"{what} is {link.km!r} km long. Give a length of 0 or more, or none."


def _node_and_demand_faults(instance: Instance) -> Iterator[str]:
    ports = ports_by_node((node.name for node in instance.nodes), instance.links)
    yield from degree_faults(ports.values())
    yield from _switching_faults(instance, ports)
    for node, count in instance.regenerators.items():
        if node not in ports:
            yield f"regenerators are given to the unknown node {quote(node)}. Correct the name."
        what = f"the count of regenerators at {quote(node)}"
        yield from _range_faults(what, count, 0, limits.MAX_COUNT)
    for (source, target), count in instance.demands.items():
        what = f"the demand from {quote(source)} to {quote(target)}"
        yield from _end_faults(what, source, target, ports)
        yield from _range_faults(what, count, 1, limits.MAX_COUNT)


def _rule_faults(instance: Instance) -> Iterator[str]:
    if instance.duplex not in (True, False):
        yield f"duplex must be True or False; found {instance.duplex!r}."
    if instance.reach_km is not None:
        yield from reach_faults(instance.reach_km)
        yield from (missing_length(link) for link in instance.links if link.km is None)
    if instance.grid is not None:
        yield from grid_faults(instance.grid)
    for link in instance.links:
        if isinstance(link.risks, str):
            yield f"the risks of the link {quote(link.id)} are one text. Give a tuple of names."
        if outside := [n for n in link.unavailable if n not in range(1, instance.wavelengths + 1)]:
            yield (
                f"the link {quote(link.id)} has the unavailable wavelength {outside[0]!r}, "
                f"outside 1..{instance.wavelengths}. Correct it, or change the number of "
                "wavelengths through Instance.with_wavelengths."
            )
    for pair, count in instance.protected.items():
        what = f"the count of protected requests for {pair!r}"
        yield from _range_faults(what, count, 0, limits.MAX_COUNT)
        if _is_finite(count) and count > (total := instance.demands.get(pair, 0)):
            yield f"{what} is {count}, of {total} in all. Count them in `demands` too."
    for index, lit in enumerate(instance.lit):
        what = f"the wavelength of lit[{index}]"
        for wavelength in (lit.wavelength, *(joint.wavelength for joint in lit.regenerated)):
            yield from _range_faults(what, wavelength, 1, limits.MAX_WAVELENGTHS)
        for joint in lit.regenerated:
            yield from _range_faults(f"a hop of lit[{index}]", joint.hop, 1, limits.MAX_COUNT)


def _switching_faults(instance: Instance, ports: Mapping[str, Ports]) -> Iterator[str]:
    for node, switch in instance.switching.items():
        if node not in ports:
            yield f"switching is given for the unknown node {quote(node)}. Correct the name."
            continue
        if switch.budget is not None:
            what = f"the budget of {quote(node)}"
            yield from _range_faults(what, switch.budget, 0, limits.MAX_BUDGET)
        for connection, count in Counter(switch.connections or ()).items():
            if not ports[node].allows(*connection):
                yield (
                    f"the connection {connection} at {quote(node)} is impossible. "
                    "Give the id of a link that enters the node, then of another that leaves it."
                )
            elif count > 1:
                yield f"the connection {connection} at {quote(node)} is repeated. List it once."


def _end_faults(what: str, source: str, target: str, nodes: Collection[str]) -> Iterator[str]:
    for end in (source, target):
        if end not in nodes:
            yield f"{what} ends at the unknown node {quote(end)}. Correct the name, or add it."
    if source == target:
        yield f"{what} joins a node to itself. Remove it."


def _range_faults(what: str, value: object, least: int, most: int) -> Iterator[str]:
    if isinstance(value, bool) or not isinstance(value, Integral):
        yield f"{what} must be a whole number; found {value!r}."
    elif int(value) < least:
        yield f"{what} must be at least {least}; found {value}."
    elif int(value) > most:
        yield f"{what} is past the limit of {most:,}. Use a smaller number."


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)
