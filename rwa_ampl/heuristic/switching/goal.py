"""What the master in use asks of a switching, in the terms that the annealing can follow.

The annealing solves no model, so it reads the master's translated rows and objective. It follows
rules and costs on x, worths and limits of single y, and costs and caps on loads. For any other rule
it learns from the routing LP what each service's lightpaths are worth.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rwa_ampl.bounds.routing_model import ARTIFICIAL_COST
from rwa_ampl.engines.protocol import Linear, Row
from rwa_ampl.errors import ModelError
from rwa_ampl.heuristic.switching import kernel
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.edits import Edits

LARGEST_RATIO = 10
"""The annealing converges slowly on numbers of very different size. So a request that a rule
insists on is worth only this many times the most valuable one, and a cap's terms may differ by no
more than this factor."""


class Demand(NamedTuple):
    """Requests of one service that are worth the same."""

    service: Service
    requests: float
    worth: float


class Cap(NamedTuple):
    """A limit on a sum over the lightpaths."""

    limit: float
    uses: dict[int | Pair, int]
    """What a lightpath adds for holding a fibre, or for serving a pair."""


class Goal(NamedTuple):
    """The objective and the constraints that the annealing works with."""

    unit: float
    """What a typical lightpath is worth. The worths, costs and gains below are multiples of it."""
    demands: list[Demand]
    fibre_costs: list[float]
    caps: list[Cap]
    rules: kernel.Rules
    constant: float
    """What the objective is with nothing new accepted or installed."""
    exact: bool
    """Whether this is all that the master asks, so that the annealing's values can be trusted."""
    complete: bool
    """Whether `rules` has all the rules on x. It lacks those with other variables in them."""


class Goals:
    """Reads the master once, and makes a goal from that and from what it has learned since."""

    def __init__(self, context: RunContext) -> None:
        net = self._net = context.net
        self._linear, self._complete = _translated(context)
        self._kept = Counter(net.service(route) for route, _ in net.kept)
        self._limits = {m[1]: bounds for m, bounds in self._linear.bounds.items() if m[0] == "y"}
        self._caps: list[Cap] = []
        known_costs = all(
            name in ("x", "y", "y_protected") or (name == "load" and cost < 0)
            for (name, _), cost in self._linear.cost.items()
        )
        self.exact = self._complete and known_costs and not context.edits.columns.edited
        for row in self._linear.rows:
            names = {name for name, _ in row.terms}
            if names == {"y"} and len(row.terms) == 1:
                (((_, pair), term),) = row.terms.items()
                least, most = sorted((row.lower / term, row.upper / term))
                lower, upper = self._limits[pair]
                self._limits[pair] = max(lower, least), min(upper, most)
            elif cap := _as_cap(net, row):
                self._caps.append(cap)
            elif not names <= {"x"} and row.name[0] != "UnprotectedDemand":  # services keep that
                self.exact = False
                self._complete &= "x" not in names
        self._underrated: dict[Service, tuple[float, float]] = {}
        self._overrated: dict[Service, tuple[float, float]] = {}
        """The amount and the dual of each service that an LP valued above or below its worth."""

    def learn(self, accepted: Mapping[Service, float], duals: Mapping[Service, float]) -> bool:
        """Note where an LP valued services otherwise than the objective. Returns if any is new."""
        before = dict(self._underrated), dict(self._overrated)
        for service in self._net.services:
            amount, dual = accepted.get(service, 0.0), duals.get(service, 0.0)
            worth = self._worth(service)
            # Lightpaths that earn nothing themselves are there for a rule, even at a dual of 0.
            earning = self._limits.get(service.pair, (0, 0))[1] if worth > 0 else 0
            if amount > TOLERANCE and (dual > worth + TOLERANCE or amount > earning + TOLERANCE):
                known = self._underrated.get(service, (0.0, 0.0))
                self._underrated[service] = max(amount, known[0]), max(dual, known[1])
            elif dual < worth - TOLERANCE:
                self._overrated.setdefault(service, (amount, dual))
        return before != (self._underrated, self._overrated)

    def goal(self) -> Goal:
        net, constant = self._net, self._linear.constant
        worths = [(n, self._worth(service)) for service, n in net.services.items()]
        learned = [(n, dual) for n, dual in self._underrated.values() if dual < ARTIFICIAL_COST / 2]
        unit = _typical(worths) or _typical(learned) or 1.0
        needed = LARGEST_RATIO * max([unit, *(worth for _, worth in worths)])
        demands, kept = [], model_data.by_pair(self._kept)
        for service in net.services:
            worth, reached = self._worth(service), float(self._kept[service])
            steps = list(self._steps(service, kept.get(service.pair, 0), unit, needed))
            constant += worth * reached - (needed - worth) * max(steps[0][0] - reached, 0)
            for amount, value in steps:
                if amount > reached + TOLERANCE and value > TOLERANCE:
                    demands.append(Demand(service, amount - reached, value / unit))
                    reached = amount
        costs = [max(-self._linear.cost.get(("load", f), 0.0), 0.0) for f in net.fibre_labels]
        constant -= sum(costs[fibre] for route, _ in net.kept for fibre in net.held(route))
        costs, rules = [c / unit for c in costs], _rules(net, self._linear, unit * net.wavelengths)
        return Goal(unit, demands, costs, self._caps, rules, constant, self.exact, self._complete)

    def _steps(
        self, service: Service, kept: float, unit: float, needed: float
    ) -> Iterator[tuple[float, float]]:
        """Yields amounts of a service, each with the worth of one lightpath up to that amount."""
        requests, worth = self._net.services[service], self._worth(service)
        # The limits on y are shared between a pair's protected and unprotected requests.
        share = requests / max(self._net.demands.get(service.pair, 0), requests)
        least, most = self._limits.get(service.pair, (0, 0))
        most = min(share * most, requests)
        yield min(self._kept[service] + share * (least - kept), most), needed
        if service in self._underrated:
            amount, dual = self._underrated[service]
            # Twice the difference, so that the annealing is not left undecided.
            yield amount, min(max(2 * dual - worth, worth if worth > 0 else unit), needed)
        amount, dual = self._overrated.get(service, (most, worth))
        yield min(amount, most), worth
        yield most, dual

    def _worth(self, service: Service) -> float:
        names = ("y", "y_protected") if service.protected else ("y",)
        return sum(self._linear.cost.get((name, service.pair), 0.0) for name in names)


def _translated(context: RunContext) -> tuple[Linear, bool]:
    """Returns the master's rows apart from those on configurations, and whether they are its own.

    Only the embedded translator gives rows. If the master needs AMPL, the stock one stands in.
    """
    data = context.data(model_data.columns(context.net, {}))
    try:
        source = context.source(context.master, context.edits.columns.rules)
        return context.engine.linear(source, data), True
    except ModelError:
        stock = Edits(library := Library(), context.net)
        source = Source(library, stock.master, stock.columns.rules)
        return context.engine.linear(source, data), False


def _as_cap(net: Network, row: Row) -> Cap | None:
    """Returns a row as a cap, if it limits a sum of small whole multiples of loads and of y."""
    terms, limit = row.terms, row.upper
    if row.lower > -math.inf:
        terms, limit = {member: -term for member, term in terms.items()}, -row.lower
    if (
        {name for name, _ in terms} - {"y", "load"}
        or math.isfinite(row.lower - row.upper)
        or not 0 <= limit < math.inf
        or max(terms.values(), default=0) <= 0
    ):
        return None
    least = min(map(abs, terms.values()))
    multiples = {member: term / least for member, term in terms.items()}
    if any(abs(n) > LARGEST_RATIO or abs(n - round(n)) > INTEGRALITY for n in multiples.values()):
        return None
    loads = {net.fibre_number[f]: round(n) for (name, f), n in multiples.items() if name == "load"}
    pairs = {pair: round(n) for (name, pair), n in multiples.items() if name == "y"}
    # A negative term on y may offset the load of that pair's own last fibre, as in a transit rule.
    if min(loads.values(), default=0) < 0 or any(
        n + min(loads.get(f, 0) for f in net.entering[pair[1]] or [-1]) < 0
        for pair, n in pairs.items()
    ):
        return None
    return Cap(limit / least, dict([*loads.items(), *pairs.items()]))


def _typical(worths: Sequence[tuple[float, float]]) -> float:
    """Returns the geometric mean of what so many requests are each worth, or 0 if none earns."""
    worths = [(n, worth) for n, worth in worths if worth > TOLERANCE]
    requests = sum(n for n, _ in worths)
    return requests and math.exp(sum(n * math.log(worth) for n, worth in worths) / requests)


def _rules(net: Network, linear: Linear, scale: float) -> kernel.Rules:
    """Returns the rows and bounds that involve only x, and the costs of x divided by `scale`."""
    candidates = sorted(net.choices)
    place = {("x", net.connection_labels[c]): i for i, c in enumerate(candidates)}
    rules = [(r.lower, r.upper, r.terms) for r in linear.rows if r.terms.keys() <= place.keys()]
    rules += [
        (*bounds, {member: 1.0})
        for member, bounds in linear.bounds.items()
        if member in place and bounds != (0, 1)
    ]
    rows = np.repeat(np.arange(len(rules), dtype=np.uint32), [len(terms) for *_, terms in rules])
    members = np.array([place[member] for *_, terms in rules for member in terms], np.uint32)
    terms = np.array([term for *_, terms in rules for term in terms.values()], float)
    by_member = np.argsort(members, kind="stable")
    partners = [net.reverse[c] if net.duplex and net.reverse[c] >= 0 else c for c in candidates]
    return kernel.Rules(
        np.array([lower - TOLERANCE for lower, _, _ in rules], float),
        np.array([upper + TOLERANCE for _, upper, _ in rules], float),
        starts(len(terms) for *_, terms in rules),
        members,
        terms,
        starts(np.bincount(members, minlength=len(candidates))),
        rows[by_member],
        terms[by_member],
        np.array([linear.cost.get(member, 0.0) / scale for member in place], float),
        np.searchsorted(candidates, partners).astype(np.uint32),
    )


def starts(lengths: Iterable[int]) -> kernel.Indices:
    """Returns where each of some lists begins when they are joined, and where the last one ends."""
    return np.array([0, *itertools.accumulate(lengths)], np.uint32)
