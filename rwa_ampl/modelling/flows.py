"""Translate between lightpaths and the flows of exact pricing.

This module chooses the layers that an instance's rules need in pricing, makes their data, and
reads the routes out of a solution.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import pairwise, product
from typing import Any

from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import diagnosis
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Limit, Network, Route, WavelengthClass
from rwa_ampl.problem.routes.rules import Rules, broken_rule, ceiling, shorter_first
from rwa_ampl.support.tolerances import INTEGRALITY

SMALL_PRICING = 1500
"""Up to this `size`, exact pricing is as quick as any shortcut."""
AFFORDABLE_PRICING = 40_000
"""Up to this `size`, a few branch-and-bound nodes of exact pricing take seconds."""


class FlowError(Exception):
    """A solution that is no set of lightpaths. Only an edited model has one.

    Either the member `key` of `variable` has a `value` that is no whole number, or the lit arcs do
    not make the routes that the solution counts for `pair`.
    """

    def __init__(
        self, variable: str = "", key: Any = (), value: float = 0.0, pair: Pair | None = None
    ) -> None:
        super().__init__(variable, key, value, pair)
        self.variable, self.key, self.value, self.pair = variable, key, value, pair

    def explained(self, library: Library, source: Source) -> ModelError:
        """Return the error for the user, which points at a line of the models."""
        if self.pair:
            s, d = self.pair
            fault = f"a route counted in a[{s},{d}] does not lead from {s} to {d}"
            return diagnosis.impossible(library, source.names, [fault])
        error = diagnosis.not_a_count(source, self.variable, self.key, self.value)
        return ModelError(f"{error}\nWith --relax, which writes no plan, fractions are accepted.")


def layers(net: Network) -> tuple[str, ...]:
    """Return the models to read after pricing.mod and oas_pricing.mod."""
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
    """Return the stock constraints that a later layer states again."""
    if net.duplex and net.protected:
        return "Lit", "LitWithBackups"
    return ("Lit",) if net.duplex or net.protected else ()


def left_out(net: Network, library: Library) -> list[Statement]:
    """Return the statements that the layers in use make needless, or state again.

    Raise where a layer needs the paper's flows and the pricing model has none, and where an edit
    to a statement that a layer replaces would be lost.
    """
    needing = [name for name in layers(net) if name != "wavelength_class" or net.kept]
    declared = {s.name for s in library["pricing"].statements}
    if needing and (missing := {"alpha", "USABLE"} - declared):
        rules: dict[str, object] = {"duplex circuits": net.duplex, "protection": net.protected}
        rules |= {"a reach or route rule": net.limits, "kept lightpaths": net.kept}
        start = library["pricing"].main.place(0)
        raise start.error(
            f"this instance has {' and '.join(rule for rule in rules if rules[rule])}, and "
            f"{needing[0]}.mod states that on the paper's flows alpha[s,d,l] over USABLE[s,d]. "
            f"This pricing model has no {' or '.join(sorted(missing))}. Use the stock pricing.mod "
            "for this instance, with your rules in pricing.add.mod."
        )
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
    unused = () if net.kept else library["wavelength_class"].statements
    return found + [s for s in unused if s.name == "Kept" and net.occupied]


def size(net: Network) -> int:
    """Return the number of flow variables in pricing. A route limit counts as one more flow."""
    flows = len(net.demands) + sum(1 + 2 * _most_protected(net, pair) for pair in net.protected)
    if net.limits:
        flows += len(_limited(net))
    return flows * (len(net.fibres) + len(net.ends))


def data(net: Network, wavelength_class: int | None = None) -> dict[str, Any]:
    """Return the layers' data. Without a class of wavelengths, nothing is unavailable or kept."""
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


def taken_fibres(net: Network, kind: WavelengthClass) -> set[int]:
    """Return the fibres on which a class of wavelengths is unavailable or keeps a lightpath."""
    return {*kind.unavailable, *(fibre for route in kind.kept for fibre in net.held(route))}


def usable(net: Network, routes: Iterable[Route]) -> dict[Pair, list[str]]:
    """Return USABLE with just the arcs of these lightpaths, which must include any kept ones."""
    arcs: dict[Pair, dict[str, None]] = {pair: {} for pair in net.demands}
    for route in routes:
        for leg in net.legs(route):
            arcs[net.pair(route)].update(dict.fromkeys(arc_labels(net, leg)))
    return {pair: list(labels) for pair, labels in arcs.items()}


def decode(
    net: Network,
    values: Callable[[str], Mapping[Any, float]],
    declared: Collection[str] = ("alpha",),
    wavelength_class: int | None = None,
) -> list[Route]:
    """Return the lightpaths in a solution of a pricing model that declares these names, sorted.

    They are read from the paper's flows alpha if the model has those, and otherwise from `lit`.
    Closed loops are dropped, and so is a route that the solver's tolerances let pass a limit. The
    lightpaths that the class keeps come back just as they were written.
    """
    alpha = values("alpha") if "alpha" in declared else {}
    by_pair = bool(alpha) and all(_is_flow_index(net, key) for key in alpha)
    try:
        routes = _from_alpha(net, alpha, values) if by_pair else _from_lit(net, values)
    except FlowError as error:
        if not by_pair or "lit" not in declared or layers(net):
            raise
        try:  # a variant's alpha may have the paper's indices and another meaning
            routes = _from_lit(net, values)
        except FlowError:
            raise error from None
    kept = () if wavelength_class is None else net.classes[wavelength_class].kept
    written = {as_flow(net, route): route for route in kept}
    return sorted(written.get(route, route) for route in routes if not broken_rule(net, route))


def _is_flow_index(net: Network, key: Any) -> bool:
    is_triple = isinstance(key, tuple) and len(key) == 3 and key[:2] in net.demands
    return is_triple and (key[2] in net.fibre_number or key[2] in net.connection_number)


def _from_alpha(
    net: Network, alpha: Mapping[Any, float], values: Callable[[str], Mapping[Any, float]]
) -> list[Route]:
    """Follow each pair's flow from its source, and the two legs of each protected lightpath."""
    flows, counts = _flows("alpha", alpha), Counter({p: round(n) for p, n in values("a").items()})
    routes = []
    legs = _flows("leg", values("leg")) if net.protected else {}
    for s, d, k in (key for key, on in (values("protects") if legs else {}).items() if on > 0.5):
        (working,), (backup,) = (_follow(net, (s, d), legs[s, d, k, m], 1) for m in (1, 2))
        if not Rules.of(net).failing_with(working).isdisjoint(backup):
            raise FlowError(pair=(s, d))
        flows[s, d].subtract(arc_labels(net, working))
        counts[s, d] -= 1
        routes.append(shorter_first(net, working, backup))
    for pair, count in counts.items():
        routes += _follow(net, pair, flows[pair], count)
    return routes


def _from_lit(net: Network, values: Callable[[str], Mapping[Any, float]]) -> list[Route]:
    """Join the lit fibres by the lit connections, and cut the routes that `a` counts from them.

    An arc carries at most one route, so the lit arcs form disjoint paths and closed loops.
    """
    lit, wanted = _whole("lit", values("lit")), +_whole("a", values("a"))
    onward = dict(net.ends[net.connection_number[c]] for c in lit if c in net.connection_number)
    fibres = {net.fibre_number[arc] for arc in lit if arc in net.fibre_number}
    paths = [[fibre] for fibre in sorted(fibres.difference(onward.values()))]
    for path in paths:
        while onward.get(path[-1]) in fibres:
            path.append(onward.pop(path[-1]))
    routes = []
    for ends_only in (True, False):  # a path serves the pair of its own ends first
        for path in list(paths):
            starts, ends = (path[:1], path[-1:]) if ends_only else (path, path[::-1])
            for first, last in product(starts, ends):
                part = tuple(path[path.index(first) : path.index(last) + 1])
                if part and wanted[net.pair(part)] > 0:
                    wanted[net.pair(part)] -= 1
                    routes.append(_trimmed(net, net.pair(part), part))
                    paths.remove(path)
                    break
    if +wanted:
        raise FlowError(pair=next(iter(+wanted)))
    return routes


def as_flow(net: Network, kept: Route) -> Route:
    """Return a kept lightpath as pricing would find it: trimmed, with the shorter leg first."""
    legs = [_trimmed(net, net.pair(kept), leg) for leg in net.legs(kept)]
    return shorter_first(net, *legs) if len(legs) > 1 else legs[0]


def _trimmed(net: Network, pair: Pair, leg: Route) -> Route:
    """Return the part from the last departure at the source to the first arrival at the target."""
    end = next(at for at, fibre in enumerate(leg, 1) if net.fibres[fibre].head == pair[1])
    start = max(at for at in range(end) if net.fibres[leg[at]].tail == pair[0])
    return leg[start:end]


def arc_labels(net: Network, leg: Route) -> list[str]:
    """Return the arcs from the source to the destination, and not back, even under duplex."""
    connections = (net.connection_labels[net.connections[step]] for step in pairwise(leg))
    return [*(net.fibre_labels[fibre] for fibre in leg), *connections]


def _most_protected(net: Network, pair: Pair) -> int:
    """Return how many protected lightpaths fit a wavelength. Each takes two fibres at an end."""
    fibres = min(len(net.leaving[pair[0]]), len(net.entering[pair[1]]))
    return min(net.protected[pair], fibres // 2)


def _protection(net: Network) -> dict[str, Any]:
    rules, label = Rules.of(net), net.fibre_labels
    failures = dict.fromkeys(fibres for of_fibre in rules.failures for fibres in of_fibre)
    cut_by = {g: [label[f] for f in sorted(fibres)] for g, fibres in enumerate(failures, 1)}
    return {
        "T_protected": net.protected,
        "room": {pair: _most_protected(net, pair) for pair in net.protected},
        "FAILURES": list(cut_by),
        "CUT_BY": cut_by,
        "leg_span": dict(zip(label, rules.spans, strict=True)),
    }


def _limited(net: Network) -> list[tuple[Limit, list[Pair]]]:
    """Return the limits that do more than ban arcs, each with the pairs that could pass it."""
    rules, pairs = Rules.of(net), defaultdict(list)
    for pair in net.demands:
        for resource in rules.allowance(net, pair).resources:
            if ceiling(net, resource.limit, pair) >= 0:  # else every fibre is banned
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


def _occupied(net: Network, kind: WavelengthClass) -> dict[str, Any]:
    kept: defaultdict[Pair, list[str]] = defaultdict(list)
    kept_legs: dict[tuple[str, str, int, int], list[str]] = {}
    numbers = Counter[Pair]()
    unavailable = set(kind.unavailable)
    for written in kind.kept:
        route = as_flow(net, written)
        unavailable |= set(net.held(written)).difference(net.held(route))
        pair, legs = net.pair(route), net.legs(route)
        if len(legs) > 1:
            numbers[pair] += 1
            kept_legs |= {(*pair, numbers[pair], m): arc_labels(net, legs[m - 1]) for m in (1, 2)}
        kept[pair] += arc_labels(net, legs[0])
    labels = [net.fibre_labels[fibre] for fibre in sorted(unavailable)]
    return {"DARK": labels, "KEPT": dict(kept), "KEPT_LEG": kept_legs}


def _whole(variable: str, values: Mapping[Any, float]) -> Counter[Any]:
    """Return the nonzero values of a variable, which must be whole numbers."""
    for key, value in values.items():
        if abs(value - round(value)) > INTEGRALITY:
            raise FlowError(variable, key, value)
    return Counter({key: round(value) for key, value in values.items() if round(value)})


def _flows(variable: str, values: Mapping[Any, float]) -> defaultdict[Any, Counter[str]]:
    """Return the units on each arc, by the indices before the arc."""
    flows: defaultdict[Any, Counter[str]] = defaultdict(Counter)
    for key, flow in _whole(variable, values).items():
        flows[key[:-1]][key[-1]] = flow
    return flows


def _follow(net: Network, pair: Pair, flow: Counter[str], count: int) -> list[Route]:
    """Return that many routes along a pair's flow, from its source."""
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
