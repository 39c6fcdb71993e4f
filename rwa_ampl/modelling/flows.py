"""Lightpaths as the flows of exact pricing, and back, under the rules of a real network."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Limit, Network, Route, WavelengthClass
from rwa_ampl.problem.routes.rules import Rules, broken_rule, ceiling, shorter_first


class FlowError(Exception):
    """A solution that is no set of lightpaths. Only an edited model has one.

    Either the member `key` of `variable` has a `value` that is no whole number, or the flow of
    `pair` does not make the routes that the solution claims.
    """

    def __init__(
        self, variable: str = "", key: Any = (), value: float = 0.0, pair: Pair | None = None
    ) -> None:
        super().__init__(variable, key, value, pair)
        self.variable, self.key, self.value, self.pair = variable, key, value, pair


def layers(net: Network) -> tuple[str, ...]:
    """The models to read after pricing.mod and oas_pricing.mod."""
    applies = {
        "outward": net.protected or net.duplex or net.limits,
        "protection": net.protected,
        "duplex": net.duplex,
        "limits": net.limits,
        "wavelength_class": net.occupied,
        "kept_backups": net.protected and net.kept,
    }
    return tuple(name for name, needed in applies.items() if needed)


def replaced(net: Network) -> tuple[str, ...]:
    """The stock constraints that a later layer states again."""
    if net.duplex and net.protected:
        return "Lit", "LitWithBackups"
    return ("Lit",) if net.duplex or net.protected else ()


def left_out(net: Network, library: Library) -> list[Statement]:
    """The statements that `replaced` names. An edit to one would be lost, and so is refused."""
    homes = {"Lit": "pricing", "LitWithBackups": "protection"}
    layer = "duplex" if net.duplex else "protection"
    found = [s for name in replaced(net) for s in library[homes[name]].statements if s.name == name]
    for statement in found:
        if statement in library.added([homes[statement.name]]):
            raise statement.place.error(
                f"{statement.name} is changed, but on this instance {layer}.mod takes its place, "
                f"to count all that a lightpath holds. Put {statement.name} back, and make the "
                f"change in a copy of {layer}.mod."
            )
    return found


def size(net: Network) -> int:
    """The flow variables of exact pricing. A limit's labels cost as much as one more flow."""
    flows = len(net.demands) + sum(1 + 2 * _room(net, pair) for pair in net.protected)
    if net.limits:
        flows += len(_limited(net))
    return flows * (len(net.fibres) + len(net.ends))


def data(net: Network, wavelength_class: int | None = None) -> dict[str, Any]:
    """For the layers. Without a number into `net.classes`, nothing is dark or kept."""
    data: dict[str, Any] = {"PROTECTED": list(net.protected)} if "outward" in layers(net) else {}
    if net.protected:
        data |= _protection(net)
    if net.duplex:
        fibre, connection = net.fibre_labels, net.connection_labels
        twin = {fibre[f]: fibre[other] for f, other in enumerate(net.opposite) if other >= 0}
        twin |= {connection[c]: connection[back] for c, back in enumerate(net.reverse) if back >= 0}
        data |= {"TWO_WAY": list(twin), "twin": twin}
    if net.limits:
        data |= _limits(net)
    if wavelength_class is not None and net.occupied:
        data |= _occupied(net, net.classes[wavelength_class])
    return data


def usable(net: Network, routes: Iterable[Route]) -> dict[Pair, list[str]]:
    """USABLE, with just the arcs of these lightpaths. Those that a class keeps must be there."""
    arcs: dict[Pair, dict[str, None]] = {pair: {} for pair in net.demands}
    for route in routes:
        for leg in net.legs(route):
            arcs[net.pair(route)].update(dict.fromkeys(_arcs(net, leg)))
    return {pair: list(labels) for pair, labels in arcs.items()}


def decode(
    net: Network, values: Callable[[str], Mapping[Any, float]], wavelength_class: int | None = None
) -> list[Route]:
    """The lightpaths of a solution, sorted. Flow that only circles is no route.

    Nor is a route that passes a limit, as the solver's tolerances may let it do by a hair. The
    lightpaths that the class keeps come back just as they were written.
    """
    flows = _flows("alpha", values("alpha"))
    counts = {pair: round(count) for pair, count in values("a").items()}
    routes = []
    legs = _flows("leg", values("leg")) if net.protected else {}
    for s, d, k in (key for key, on in (values("protects") if legs else {}).items() if on > 0.5):
        (working,), (backup,) = (_follow(net, (s, d), legs[s, d, k, m], 1) for m in (1, 2))
        if not Rules.of(net).failing_with(working).isdisjoint(backup):
            raise FlowError(pair=(s, d))
        flows[s, d].subtract(_arcs(net, working))
        counts[s, d] = counts.get((s, d), 0) - 1
        routes.append(shorter_first(net, working, backup))
    for pair, count in counts.items():
        routes += _follow(net, pair, flows[pair], count)
    kept = () if wavelength_class is None else net.classes[wavelength_class].kept
    written = {as_flow(net, route): route for route in kept}
    return sorted(written.get(route, route) for route in routes if not broken_rule(net, route))


def as_flow(net: Network, kept: Route) -> Route:
    """A plan from elsewhere may put the longer leg first, or loop through a route's own ends."""
    source, target = net.pair(kept)
    legs = []
    for leg in net.legs(kept):
        end = next(at for at, fibre in enumerate(leg, 1) if net.fibres[fibre].head == target)
        start = max(at for at in range(end) if net.fibres[leg[at]].tail == source)
        legs.append(leg[start:end])
    return shorter_first(net, *legs) if len(legs) > 1 else legs[0]


def _arcs(net: Network, leg: Route) -> list[str]:
    """From the source to the destination, even under duplex."""
    connections = (net.connection_labels[net.connections[step]] for step in pairwise(leg))
    return [*(net.fibre_labels[fibre] for fibre in leg), *connections]


def _room(net: Network, pair: Pair) -> int:
    """Each protected lightpath takes two fibres at either end."""
    fibres = min(len(net.leaving[pair[0]]), len(net.entering[pair[1]]))
    return min(net.protected[pair], fibres // 2)


def _protection(net: Network) -> dict[str, Any]:
    rules, label = Rules.of(net), net.fibre_labels
    failures = dict.fromkeys(fibres for of_fibre in rules.failures for fibres in of_fibre)
    cut_by = {g: [label[f] for f in sorted(fibres)] for g, fibres in enumerate(failures, 1)}
    return {
        "T_protected": net.protected,
        "room": {pair: _room(net, pair) for pair in net.protected},
        "FAILURES": list(cut_by),
        "CUT_BY": cut_by,
        "leg_span": dict(zip(label, rules.spans, strict=True)),
    }


def _limited(net: Network) -> list[tuple[Limit, list[Pair]]]:
    """The limits that do more than ban arcs, each with the pairs that could pass it."""
    rules, pairs = Rules.of(net), defaultdict(list)
    for pair in net.demands:
        for resource in rules.allowance(net, pair).resources:
            pairs[id(resource.limit)].append(pair)
    return [(limit, pairs[id(limit)]) for limit in net.limits if id(limit) in pairs]


def _limits(net: Network) -> dict[str, Any]:
    fibre, connection = net.fibre_labels, net.connection_labels
    banned = {}
    for pair in net.demands:
        fibres, connections, _ = Rules.of(net).allowance(net, pair)
        if fibres or connections:
            banned[pair] = [fibre[f] for f in sorted(fibres)]
            banned[pair] += [connection[c] for c in sorted(connections)]
    limited, utmost = {}, {}
    allowed: dict[tuple[int, str, str], float] = {}
    uses: dict[tuple[int, str], float] = {}
    for r, (limit, pairs) in enumerate(_limited(net), 1):
        by_arc = {fibre[f]: use for f, use in limit.fibres.items()}
        by_arc |= {connection[c]: use for c, use in limit.connections.items()}
        ceilings = {ceiling(net, limit, pair) for pair in net.demands.keys() - set(pairs)}
        limited[r] = pairs
        allowed |= {(r, *pair): limit.most_for.get(pair, limit.most) for pair in pairs}
        utmost[r] = max(
            [allowed[r, *pair] for pair in pairs]
            + [sum(use for use in by_arc.values() if use <= most) for most in ceilings]
        )
        # An arc that uses far more is banned for every pair, and would only spoil the scaling.
        uses |= {(r, arc): min(use, 2 * utmost[r]) for arc, use in by_arc.items() if use}
    return {
        "BANNED": banned,
        "LIMITS": list(limited),
        "LIMITED": limited,
        "allowed": allowed,
        "utmost": utmost,
        "uses": uses,
    }


def _occupied(net: Network, alike: WavelengthClass) -> dict[str, Any]:
    kept: defaultdict[Pair, list[str]] = defaultdict(list)
    kept_legs: dict[tuple[str, str, int, int], list[str]] = {}
    numbers = Counter[Pair]()
    unavailable = set(alike.unavailable)
    for written in alike.kept:
        route = as_flow(net, written)
        unavailable |= set(net.held(written)).difference(net.held(route))
        pair, legs = net.pair(route), net.legs(route)
        if len(legs) > 1:
            numbers[pair] += 1
            kept_legs |= {(*pair, numbers[pair], m): _arcs(net, legs[m - 1]) for m in (1, 2)}
        kept[pair] += _arcs(net, legs[0])
    labels = [net.fibre_labels[fibre] for fibre in sorted(unavailable)]
    return {"DARK": labels, "KEPT": dict(kept), "KEPT_LEG": kept_legs}


def _flows(variable: str, values: Mapping[Any, float]) -> defaultdict[Any, Counter[str]]:
    """The whole units on each arc, by the indices before the arc."""
    flows: defaultdict[Any, Counter[str]] = defaultdict(Counter)
    for key, flow in values.items():
        if abs(flow - round(flow)) > 1e-4:
            raise FlowError(variable, key, flow)
        flows[key[:-1]][key[-1]] = round(flow)
    return flows


def _follow(net: Network, pair: Pair, flow: Counter[str], count: int) -> list[Route]:
    """That many routes along a pair's flow, from its source."""
    starts: list[int] = []
    onward: defaultdict[int, list[int]] = defaultdict(list)
    for arc in flow.elements():
        if arc in net.connection_number:
            into, out = net.ends[net.connection_number[arc]]
            onward[into].append(out)
        elif net.fibres[net.fibre_number[arc]].tail == pair[0]:
            starts.append(net.fibre_number[arc])
    whole = []
    for route in ([fibre] for fibre in starts):
        while net.fibres[route[-1]].head != pair[1] and onward[route[-1]]:
            route.append(onward[route[-1]].pop())
        if net.fibres[route[-1]].head == pair[1]:
            whole.append(tuple(route))
    if len(whole) < count:
        raise FlowError(pair=pair)
    return whole[: max(count, 0)]
