"""The optimum of a small instance by enumeration. It shares no logic with the package."""

from collections import Counter, namedtuple
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, product

Hop = namedtuple("Hop", "link tail head km")
Turn = namedtuple("Turn", "node into out")


def _always(*_):
    return True


@dataclass(frozen=True)
class Rules:
    """An edited problem, said in Python. The defaults are the stock problem."""

    value: Callable = lambda y, lit, x: sum(y.values())
    """To maximise, of the accepted counts, the wavelengths in use and the installed Turns."""
    plan: Callable = _always
    """Of the same three."""
    wavelength: Callable = _always
    """Of the counts per pair on one wavelength."""
    route: Callable = _always
    """Of a tuple of Hops."""
    pooled_budget: bool = False
    cover_ports: bool = True
    any_switching: bool = False
    """Try switchings that leave budget unspent too: needed when the rules speak of x."""


def optimum(instance, problem, rules=Rules()):  # noqa: B008
    """The best value, or None when no plan keeps the rules."""
    pairs = list(instance.demands)
    routes = [r for pair in pairs for r in walks(instance, *pair) if rules.route(r)]
    outcomes, best = {}, None
    for limited, x in switchings(instance, problem, rules):
        usable = tuple(r for r in routes if all(t in x or t.node not in limited for t in turns(r)))
        if usable not in outcomes:
            outcomes[usable] = _outcomes(instance, usable, rules)
        for counts, lit in outcomes[usable]:
            y = Counter(dict(zip(pairs, counts, strict=True)))
            if rules.plan(y, lit, x) and (best is None or rules.value(y, lit, x) > best):
                best = rules.value(y, lit, x)
    return best


def hops(instance):
    for link in instance.links:
        yield Hop(link.id, link.source, link.target, link.km)
        if not link.directed:
            yield Hop(link.id, link.target, link.source, link.km)


def turns(route):
    return [Turn(a.head, a.link, b.link) for a, b in zip(route, route[1:], strict=False)]


def possible_turns(instance, node):
    return [
        Turn(node, a.link, b.link)
        for a, b in product(hops(instance), repeat=2)
        if a.head == node == b.tail and a.link != b.link
    ]


def budgets(instance):
    return {
        node: len(switch.connections) if switch.budget is None else switch.budget
        for node, switch in instance.switching.items()
        if switch.budget is not None or switch.connections is not None
    }


def walks(instance, source, target, so_far=()):
    """Walks that repeat no fibre. Going on from the target, or back to the source, never helps."""
    at = so_far[-1].head if so_far else source
    if at == target:
        yield so_far
        return
    for hop in hops(instance):
        turns_back = so_far and hop.link == so_far[-1].link
        if hop.tail == at and hop.head != source and hop not in so_far and not turns_back:
            yield from walks(instance, source, target, (*so_far, hop))


def switchings(instance, problem, rules):
    """Each as the restricted nodes and the set of their Turns."""
    if problem != "oas":
        given = {n: s.connections for n, s in instance.switching.items() if problem == "an"}
        given = {node: on for node, on in given.items() if on is not None}
        yield given, {Turn(node, *c) for node, on in given.items() for c in on}
        return
    most = budgets(instance)
    choices = [list(_choices(instance, node, most[node], rules)) for node in most]
    for chosen in product(*choices):
        x = {turn for at_node in chosen for turn in at_node}
        if len(x) <= sum(most.values()):
            yield most, x


def _choices(instance, node, budget, rules):
    possible = possible_turns(instance, node)
    top = len(possible) if rules.pooled_budget else min(budget, len(possible))
    for size in range(0 if rules.any_switching or rules.pooled_budget else top, top + 1):
        for chosen in combinations(possible, size):
            covers = all({t[end] for t in chosen} == {t[end] for t in possible} for end in (1, 2))
            if covers or not rules.cover_ports:
                yield chosen


def _outcomes(instance, routes, rules):
    """Every (accepted counts, wavelengths in use) that these routes allow."""
    pairs, wanted = list(instance.demands), list(instance.demands.values())
    packings = {(frozenset(), (0,) * len(pairs))}
    for route in routes:
        i = pairs.index((route[0].tail, route[-1].head))
        packings |= {
            (used.union(route), (*counts[:i], counts[i] + 1, *counts[i + 1 :]))
            for used, counts in packings
            if counts[i] < wanted[i] and used.isdisjoint(route)
        }
    one = {counts for _, counts in packings}
    one = {c for c in one if rules.wavelength(Counter(dict(zip(pairs, c, strict=True))))}
    found, totals = set(), {(0,) * len(pairs)}
    for lit in range(instance.wavelengths + 1):
        # The master may accept fewer lightpaths than its configurations carry.
        found |= {(y, lit) for t in totals for y in product(*(range(n + 1) for n in t))}
        totals = {tuple(map(min, map(int.__add__, t, c), wanted)) for t in totals for c in one}
    return found
