"""What the master in use asks of a switching, read from its translated rows and objective."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rwa_ampl.bounds.tuning import LOAN_COST
from rwa_ampl.engines.protocol import Linear, Row
from rwa_ampl.heuristic.switching import kernel
from rwa_ampl.heuristic.switching.pool import Demand, Resource, Traffic, starts
from rwa_ampl.modelling import model_data
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE
from rwa_ampl.variants.context import RunContext

NEEDED = 10
"""A request that a rule insists on is worth this many times the most valuable one."""
MOST_USE = 8
"""A route lists a capped sum once for each unit that it adds, so larger terms would be slow."""


@dataclass(frozen=True)
class Goal:
    traffic: Traffic
    """Its worths and rents are in units, and so are the gains of the candidates in `rows`."""
    rows: kernel.Rows
    unit: float
    """What a typical lightpath is worth."""
    constant: float
    """What the objective is with nothing new accepted or installed."""
    exact: bool
    """Whether this is all that the master asks, so that the annealing's values can be trusted."""
    complete: bool
    """Whether `rows` has all the rules on x. It lacks those that hold other variables too."""


class Goals:
    """Reads the master once. Rules that the annealing cannot follow show in the LP's duals."""

    def __init__(self, context: RunContext) -> None:
        net = self._net = context.net
        source = context.source(context.master, context.edits.column_rules)
        linear = context.engine.linear(source, context.data(model_data.columns(net, {})))
        self._linear, self._kept = linear, Counter(net.service(route) for route, _ in net.kept)
        self._limits = {m[1]: bounds for m, bounds in linear.bounds.items() if m[0] == "y"}
        self._resources: list[Resource] = []
        self._complete = True
        self.exact = not context.edits.column_edits and all(
            name in ("x", "y", "y_protected") or (name == "load" and cost < 0)
            for (name, _), cost in linear.cost.items()
        )
        for row in linear.rows:
            names = {name for name, _ in row.terms}
            if names == {"y"} and len(row.terms) == 1:
                (((_, pair), term),) = row.terms.items()
                least, most = sorted((row.lower / term, row.upper / term))
                lower, upper = self._limits[pair]
                self._limits[pair] = max(lower, least), min(upper, most)
            elif resource := _resource(net, row):
                self._resources.append(resource)
            elif not names <= {"x"} and row.name[0] != "UnprotectedDemand":  # services keep that
                self.exact = False
                self._complete &= "x" not in names
        self._dear: dict[Service, tuple[float, float]] = {}
        self._cheap: dict[Service, tuple[float, float]] = {}

    @property
    def counts_lightpaths(self) -> bool:
        """Whether every request is worth 1 and may be accepted or not, as in the stock master."""
        demands, kept = self._net.demands, model_data.by_pair(self._kept)
        return (
            self.exact
            and self._linear.cost == {("y", pair): 1 for pair in demands}
            and not (self._linear.constant or self._resources)
            and self._limits == {pair: (kept.get(pair, 0), n) for pair, n in demands.items()}
        )

    def learn(self, accepted: Mapping[Service, float], duals: Mapping[Service, float]) -> bool:
        """Note where an LP valued services otherwise than the objective. Returns if any is new."""
        before = dict(self._dear), dict(self._cheap)
        for service in self._net.services:
            amount, dual = accepted.get(service, 0.0), duals.get(service, 0.0)
            if dual > self._worth(service) + TOLERANCE and amount > TOLERANCE:
                known = self._dear.get(service, (0.0, 0.0))
                self._dear[service] = max(amount, known[0]), max(dual, known[1])
            elif dual < self._worth(service) - TOLERANCE:
                self._cheap.setdefault(service, (amount, dual))
        return before != (self._dear, self._cheap)

    def goal(self) -> Goal:
        net, constant = self._net, self._linear.constant
        worths = [(n, self._worth(service)) for service, n in net.services.items()]
        learned = [(n, dual) for n, dual in self._dear.values() if dual < LOAN_COST / 2]
        unit = _typical(worths) or _typical(learned) or 1.0
        needed = NEEDED * max([unit, *(worth for _, worth in worths)])
        demands, kept = [], model_data.by_pair(self._kept)
        for service, requests in net.services.items():
            worth, share = self._worth(service), requests / net.demands[service.pair]
            least, most = self._limits.get(service.pair, (0, 0))
            least = self._kept[service] + share * (least - kept.get(service.pair, 0))
            most *= share
            dear, high = self._dear.get(service, (0.0, worth))
            cheap, low = self._cheap.get(service, (requests, worth))
            # Twice the difference, so that the annealing is not left undecided.
            steps = (least, needed), (dear, min(2 * high - worth, needed)), (cheap, worth)
            reached: float = self._kept[service]
            constant += worth * reached - (needed - worth) * max(least - reached, 0)
            for upto, value in (*steps, (requests, low)):
                upto = min(upto, most, requests)
                if upto > reached + TOLERANCE and value > TOLERANCE:
                    demands.append(Demand(service, upto - reached, value / unit))
                    reached = upto
        rows = _rows(net, self._linear, unit * net.wavelengths)
        rents = [max(-self._linear.cost.get(("load", f), 0.0), 0.0) for f in net.fibre_labels]
        constant -= sum(rents[fibre] for route, _ in net.kept for fibre in net.held(route))
        traffic = Traffic(demands, [rent / unit for rent in rents], self._resources)
        return Goal(traffic, rows, unit, constant, self.exact, self._complete)

    def _worth(self, service: Service) -> float:
        names = ("y", "y_protected") if service.protected else ("y",)
        return sum(self._linear.cost.get((name, service.pair), 0.0) for name in names)


def _resource(net: Network, row: Row) -> Resource | None:
    """A row that caps a sum of loads and of y, if its terms are a few times the least of them."""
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
    whole = {member: round(term / least) for member, term in terms.items()}
    if any(abs(n) > MOST_USE or abs(n - terms[m] / least) > INTEGRALITY for m, n in whole.items()):
        return None
    loads = {net.fibre_number[f]: n for (name, f), n in whole.items() if name == "load"}
    pairs = {pair: n for (name, pair), n in whole.items() if name == "y"}
    # A negative term on y may offset the load of that pair's own last fibre, as in a transit rule.
    if min(loads.values(), default=0) < 0 or any(
        n + min(loads.get(f, 0) for f in net.entering[pair[1]] or [-1]) < 0
        for pair, n in pairs.items()
    ):
        return None
    return Resource(limit / least, loads, pairs)


def _typical(worths: Sequence[tuple[float, float]]) -> float:
    """The geometric mean of what so many requests are each worth, or 0 if none is worth any."""
    worths = [(n, worth) for n, worth in worths if worth > TOLERANCE]
    requests = sum(n for n, _ in worths)
    return requests and math.exp(sum(n * math.log(worth) for n, worth in worths) / requests)


def _rows(net: Network, linear: Linear, scale: float) -> kernel.Rows:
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
    return kernel.Rows(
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


def counts_lightpaths(context: RunContext) -> bool:
    """Whether every request is worth 1 and may be accepted or not, as in the stock master."""
    return Goals(context).counts_lightpaths
