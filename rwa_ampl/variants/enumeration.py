"""Enumerate the configurations of a small network.

Under some rules, such as all-or-nothing, the best plan needs configurations that no LP asks for.
An integer master over all of them finds that plan, and proves it optimal. A *packing* is a set of
routes that fit on one wavelength, before the variant's rules have been checked.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace

from rwa_ampl.modelling import flows
from rwa_ampl.modelling.flows import SMALL_PRICING
from rwa_ampl.problem.configuration import Configuration, Switching
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext

LISTED_WALKS, LISTED_CONFIGURATIONS = 2000, 50_000
"""Past so many routes, or sets of routes, the enumeration alone would take several seconds."""
LISTED_COLUMNS = 5000
"""Past so many different columns, the integer master would seldom be solved to the end."""
LISTED_QUESTIONS = 500
"""Each question to the feasibility check is a small MIP, so only so many are asked."""

_Key = Callable[[Configuration], Hashable]


@dataclass(frozen=True)
class Enumeration:
    configurations: list[Configuration]
    complete: bool = False
    """Whether these configurations are proven to suffice for an optimal plan."""


def list_configurations(
    context: RunContext, effort: int = 1, x: Switching | None = None
) -> Enumeration:
    """Return an allowed configuration for each distinct column, or none if there are too many.

    Under one switching `x` there are far fewer, as it no longer matters which connections they use.
    """
    net, edits = context.net, context.edits
    routes = _routes(context, x) if flows.size(net) <= SMALL_PRICING else None
    packings = [] if routes is None else _packings(net, routes)
    column = _key_function(net, connections=x is None, fibres=edits.on_load)
    # A rule on each configuration, such as z[c] <= 1, can tell equal columns apart.
    copies = 1 if edits.columns.affine else net.wavelengths
    rules = _RuleFilter(context, LISTED_QUESTIONS * effort)
    columns: Counter[Hashable] = Counter()
    found: list[Configuration] = []
    for packing in rules.likely_first(packings):
        key = column(packing)
        if not edits.columns.entries and columns[key] >= copies:
            continue
        for reading in rules.readings(packing):
            if columns[whole := (key, reading.entries) if edits.columns.entries else key] < copies:
                columns[whole] += 1
                found.append(reading)
        if len(found) > LISTED_COLUMNS:
            return Enumeration([])
    return Enumeration(found, bool(found) and x is None and rules.complete and _is_exact(context))


def _is_exact(context: RunContext) -> bool:
    """Return whether a master over all packings has the same optimum as the problem."""
    edits = context.edits
    # Where lit routes and spare ones count differently, no list of packings holds every column.
    return edits.columns.affine and not (edits.unlit_routes_matter and edits.columns.spare)


class _RuleFilter:
    """Checks packings against the rules, with as few questions to the solver as it can."""

    def __init__(self, context: RunContext, questions: int) -> None:
        self._context, self._questions = context, questions
        self.complete = context.rules.complete
        """Whether no reading of any packing has been missed."""
        net, edits, rules = context.net, context.edits, context.rules
        words = {word for s in context.library.added(edits.pricing) for word in s.tokens}
        self._rule_key: _Key = lambda packing: packing
        if not edits.pricing_edits.needs_flows:
            self._rule_key = _key_function(
                net, connections=True, fibres="lit" in words, all_connections="lit" in words
            )
        self._verdicts: dict[Hashable, list[Configuration]] = {}
        self._refused: list[set[Route]] = []
        open_rows = {row for rows in rules.own.values() for row in rows}
        self._limits = {g: most for g, most in enumerate(rules.limits) if g not in open_rows}
        self._uses: dict[Route, dict[int, float]] = {}

    def likely_first(self, packings: list[Configuration]) -> Iterator[Configuration]:
        """Yield the packings from small to large, but put supersets of refused ones last."""
        if packings and not self._context.edits.stock_pricing:
            self._context.feasibility.prepare(route for packing in packings for route in packing)
        later = []
        for packing in sorted(packings, key=len):
            if any(map(set(packing).issuperset, self._refused)):
                later.append(packing)
            else:
                yield packing
        yield from later

    def readings(self, packing: Configuration) -> list[Configuration]:
        """Return the packing with each set of column entries that the rules allow it, if any."""
        feasibility = self._context.feasibility
        if self._context.edits.stock_pricing or not packing:
            return [packing] if _keeps_to_budgets(self._context.net, packing) else []
        if not self._keeps_simple_rules(packing):
            return []
        if (key := self._rule_key(packing)) not in self._verdicts:
            if len(self._verdicts) >= self._questions:
                self.complete = False
                return []
            self._verdicts[key], sure = feasibility.all_readings(packing)
            self.complete &= sure
            if not self._verdicts[key]:
                self._refused.append(set(packing))
        return [replace(packing, entries=other.entries) for other in self._verdicts[key]]

    def _keeps_simple_rules(self, packing: Configuration) -> bool:
        """Return whether it keeps the rules on a and lit alone, which take no solver to check."""
        used = dict.fromkeys(self._limits, 0.0)
        for route in packing if used else ():
            if route not in self._uses:
                uses = self._context.rules.use(self._context.net, route)
                self._uses[route] = {row: use for row, use in uses.items() if row in used}
            for row, use in self._uses[route].items():
                used[row] += use
        return all(used[row] <= most + INTEGRALITY for row, most in self._limits.items())


def _keeps_to_budgets(net: Network, packing: Configuration) -> bool:
    """Return whether a packing keeps (18)."""
    crossed = Counter(map(net.node_of, net.chosen(packing))) if net.choices else {}
    return all(count <= net.budgets[node] for node, count in crossed.items())


def _key_function(
    net: Network, connections: bool, fibres: bool, all_connections: bool = False
) -> _Key:
    """Return a key for packings: their class, their services and, if asked for, their arcs."""

    def key(packing: Configuration) -> Hashable:
        crossed = (c for route in packing for c in net.crossings(route))
        return (
            packing.wavelength_class,
            tuple(sorted(map(net.service, packing))),
            connections and frozenset(crossed if all_connections else net.chosen(packing)),
            fibres and frozenset(fibre for route in packing for fibre in net.edges(route)),
        )

    return key


def _routes(context: RunContext, x: Switching | None) -> list[Route] | None:
    """Return every lightpath that can matter, or None if they are too many."""
    net = context.net
    finder = RouteFinder(net, closed=() if x is None else net.choices - x)
    routes: list[Route] = []
    for service in net.services:
        if context.edits.unlit_routes_matter or context.edits.columns.edited:
            # Under such edits, even a route with a needless loop may help to keep a rule.
            more = finder.every(service, LISTED_WALKS)
        else:
            more = [route for _, route in finder.in_order(service, LISTED_WALKS, math.inf)]
        if more is None or finder.cut_short or len(routes) + len(more) > LISTED_WALKS:
            return None
        routes += more
    return sorted(routes)


def _packings(net: Network, routes: list[Route]) -> list[Configuration]:
    """Return all packings for each class of wavelengths, or none if there are too many."""
    found: list[Configuration] = []
    for number, kind in enumerate(net.classes):
        closed = flows.taken_fibres(net, kind)
        packings = {kind.kept: 0}  # Each packing maps to a bit mask of the edges that it uses.
        for route in filter(closed.isdisjoint, routes):
            service, bits = net.service(route), sum(1 << edge for edge in net.edges(route))
            packings |= {
                (*packing, route): lit | bits
                for packing, lit in packings.items()
                if not lit & bits
                and [*map(net.service, packing)].count(service) < net.services[service]
            }
            if len(found) + len(packings) > LISTED_CONFIGURATIONS:
                return []
        found += (Configuration.of(packing, number) for packing in packings)
    return found
