"""What a variant means, by enumeration. It shares no logic with the package, and reads no model.

A plan is its lightpaths as written. Each lit wavelength keeps the rules on wavelengths by itself,
an unlit one is subject to none, and every figure of the master is counted from the lightpaths.
"""

from collections import Counter, namedtuple
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from operator import add, le

import brute_force
from brute_force import Hop, Turn, turns

Figures = namedtuple("Figures", "y lit total x")
"""Of a plan: lightpaths by pair, lit wavelengths, the rules' totals by name, installed Turns."""

_MOST_CONFIGURATIONS, _MOST_SUMS = 400, 150_000


class TooLargeError(Exception):
    """Enumeration would take more than a moment."""


def _always(_):
    return True


@dataclass(frozen=True)
class Rule:
    """One edit, said twice: as model text by file, and in Python."""

    text: Mapping[str, str]
    route: Callable = _always
    """Of a tuple of Hops."""
    wavelength: Callable = _always
    """Of the routes on one lit wavelength."""
    totals: Mapping[object, Callable] = field(default_factory=dict)
    """Numbers that each lit wavelength has, to be summed over the plan."""
    plan: Callable = _always
    """Of Figures."""
    value: Callable | None = None
    """The objective, of Figures, as a maximum."""
    distinct: bool = False
    """No two wavelengths have the same routes."""
    charge: str = ""
    """A term for the pricing objective."""
    steers: bool = False
    """It changes the search alone."""
    change: tuple[str, str, str] | None = None
    """To a stock file: the model, a piece of its text, and what takes its place."""


def pair(route):
    return route[0].tail, route[-1].head


class Oracle:
    def __init__(self, instance, problem, rules, cover_ports=True):
        self.instance, self.rules = instance, list(rules)
        self._totals = {name: f for rule in self.rules for name, f in rule.totals.items()}
        self._distinct = any(rule.distinct for rule in self.rules)
        self._walks = {p: list(brute_force.walks(instance, *p)) for p in instance.demands}
        on_x = any("oas" in rule.text for rule in self.rules)
        choosing = brute_force.Rules(cover_ports=cover_ports, any_switching=on_x)
        self._switchings = list(brute_force.switchings(instance, problem, choosing))
        self._sums = 0

    def optimum(self):
        """The best value, or None when no plan keeps the rules."""
        known, values = {}, []
        for limited, x in self._switchings:
            usable = [r for p in self._walks for r in self.routes(p, limited, x) if self.admits(r)]
            if (key := tuple(usable)) not in known:
                known[key] = self._outcomes(self._configurations(usable))
            self._spend(len(known[key]))
            everything = (self._figures(outcome, x) for outcome in known[key])
            values += (self.value(figures) for figures in everything if self._holds(figures))
        return max(values, default=None)

    def routes(self, pair, limited, x):
        """A pair's routes, where the `limited` nodes have only the Turns in x."""
        walks = self._walks[pair]
        return [r for r in walks if all(t in x or t.node not in limited for t in turns(r))]

    def admits(self, route):
        return all(rule.route(route) for rule in self.rules)

    def value(self, figures):
        objective = next((rule.value for rule in self.rules if rule.value), None)
        return objective(figures) if objective else figures.y.total()

    def worth(self, wavelengths, x):
        """The value of a plan, given as the routes on each wavelength. None if it breaks a rule."""
        lit = [routes for routes in wavelengths if routes]
        figures = self._figures(list(map(sum, zip(*map(self._tally, [(), *lit]), strict=True))), x)
        keeps = (
            all(self.admits(route) for routes in lit for route in routes)
            and all(rule.wavelength(routes) for rule in self.rules for routes in lit)
            and not (self._distinct and len({frozenset(routes) for routes in lit}) < len(lit))
            and self._holds(figures)
        )
        return self.value(figures) if keeps else None

    def as_written(self, plan):
        """A Plan as the routes on each of its wavelengths, and its Turns."""
        km = {link.id: link.km for link in self.instance.links}
        wavelengths = [[] for _ in range(plan.wavelengths)]
        for path in plan.lightpaths:
            steps = zip(path.links, pairwise(path.nodes), strict=True)
            wavelengths[path.wavelength - 1].append(tuple(Hop(k, *e, km[k]) for k, e in steps))
        return wavelengths, {Turn(node, *c) for node, on in plan.switching.items() for c in on}

    def _holds(self, figures):
        return all(rule.plan(figures) for rule in self.rules)

    def _configurations(self, routes):
        found = [()]
        for route in routes:
            found += [
                (*others, route)
                for others in found
                if all(set(route).isdisjoint(other) for other in others)
                and sum(pair(o) == pair(route) for o in others) < self.instance.demands[pair(route)]
            ]
            if len(found) > _MOST_CONFIGURATIONS:
                raise TooLargeError
        self._spend(len(found))
        return [c for c in found[1:] if all(rule.wavelength(c) for rule in self.rules)]

    def _tally(self, routes):
        """What one wavelength adds to a plan: itself, its lightpaths by pair, and its totals."""
        counts = Counter(map(pair, routes))
        totals = (total(routes) if routes else 0 for total in self._totals.values())
        return (int(bool(routes)), *(counts[p] for p in self.instance.demands), *totals)

    def _figures(self, tally, x):
        y = Counter(dict(zip(self.instance.demands, tally[1:], strict=False)))
        return Figures(y, tally[0], dict(zip(self._totals, tally[1 + len(y) :], strict=True)), x)

    def _outcomes(self, configurations):
        """The tallies of all plans. `by_lit[n]` holds those with n lit wavelengths."""
        most = (self.instance.wavelengths, *self.instance.demands.values())
        by_lit = [{self._tally(())}, *(set() for _ in range(most[0]))]
        tallies = list(map(self._tally, configurations))
        for tally in tallies if self._distinct else set(tallies):
            # Going downward uses a configuration once, and going upward as often as it fits.
            for lit in reversed(range(most[0])) if self._distinct else range(most[0]):
                self._spend(len(by_lit[lit]))
                sums = (tuple(map(add, tally, other)) for other in by_lit[lit])
                by_lit[lit + 1].update(total for total in sums if all(map(le, total, most)))
        return set().union(*by_lit)

    def _spend(self, sums):
        self._sums += sums
        if self._sums > _MOST_SUMS:
            raise TooLargeError
