"""The rules of a real network, by enumeration. It shares no logic with solver or verifier."""

from collections import Counter, namedtuple
from itertools import combinations, product

import brute_force
from brute_force import Hop, Rules, Turn, turns

Request = namedtuple("Request", "pair protected")
STOCK = Rules()


class Oracle:
    """A service is what one request gets: one route, or two if it is protected."""

    def __init__(self, instance, problem, kept=(), rules=STOCK):
        self.instance, self.problem, self.rules = instance, problem, rules
        self.links = {link.id: link for link in instance.links}
        self.wanted = Counter()
        for pair, count in instance.demands.items():
            protected = instance.protected.get(pair, 0)
            self.wanted[self.request(pair, False)] += count - protected
            self.wanted[self.request(pair, True)] += protected
        self.wanted = +self.wanted
        self.kept = Counter(map(self.request_of, kept))
        self.standing = [(x.wavelength, (self.route(x.source, x.links),)) for x in instance.lit]
        self.standing += [(path.wavelength, self.service_of(path)) for path in kept]

    def request(self, pair, protected):
        return Request(tuple(sorted(pair)) if self.instance.duplex else tuple(pair), protected)

    def request_of(self, path):
        return self.request((path.source, path.target), path.backup is not None)

    def service_of(self, path):
        ways = [path, path.backup] if path.backup else [path]
        return tuple(self.route(path.source, way.links) for way in ways)

    def route(self, source, links):
        hops = []
        for link in map(self.links.get, links):
            head = link.target if source == link.source else link.source
            hops.append(Hop(link.id, source, head, link.km))
            source = head
        return tuple(hops)

    def needs(self, service):
        """Its Turns."""
        there = {turn for route in service for turn in turns(route)}
        back = {Turn(turn.node, turn.out, turn.into) for turn in there}
        return there | back if self.instance.duplex else there

    def holds(self, service):
        """Its fibres, each as often as it takes it."""
        there = [(hop.link, hop.tail) for route in service for hop in route]
        back = [(hop.link, hop.head) for route in service for hop in route]
        return there + back if self.instance.duplex else there

    def is_open(self, service, switching):
        limited, x = switching
        return all(turn in x or turn.node not in limited for turn in self.needs(service))

    def is_route(self, route):
        held = self.holds([route])
        one_way = any(self.links[hop.link].directed for hop in route)
        return len(set(held)) == len(held) and not (one_way and self.instance.duplex)

    def is_within_reach(self, route):
        reach = self.instance.reach_km
        return reach is None or sum(hop.km for hop in route) <= reach

    def are_disjoint(self, first, second):
        ours, theirs = (
            {cause for hop in route for cause in ((hop.link,), *self.links[hop.link].risks)}
            for route in (first, second)
        )
        return not ours & theirs

    def routes(self, pair):
        return list(filter(self.is_route, brute_force.walks(self.instance, *pair)))

    def services(self, request):
        """All that serve it on an empty network of fully connected nodes, under the stock rules."""
        near = list(filter(self.is_within_reach, self.routes(request.pair)))
        if request.protected:
            return [two for two in combinations(near, 2) if self.are_disjoint(*two)]
        return [(route,) for route in near]

    def reason(self, request, switching):
        routes = [r for r in self.routes(request.pair) if self.is_open([r], switching)]
        if not routes:
            return "no_route"
        if not any(map(self.is_within_reach, routes)):
            return "out_of_reach"
        served = any(self.is_open(service, switching) for service in self.services(request))
        return "no_capacity" if served else "no_backup"

    def switchings(self):
        """Those that carry what is lit and kept."""
        for switching in brute_force.switchings(self.instance, self.problem, self.rules):
            if all(self.is_open(service, switching) for _, service in self.standing):
                yield switching

    def taken(self, wavelength):
        """The fibres on which the wavelength is unavailable, lit or kept."""
        taken = {f for n, service in self.standing if n == wavelength for f in self.holds(service)}
        for link in self.instance.links:
            if wavelength in link.unavailable:
                taken |= {(link.id, link.source), (link.id, link.target)}
        return frozenset(taken)

    def optimum(self, wavelengths=None):
        """The best value of the rules, which may speak of `y` and of routes. None without plans."""
        values = []
        for totals in self._totals(wavelengths or self.instance.wavelengths):
            counts = totals[-1]
            if self.rules.value is not STOCK.value or self.rules.plan is not STOCK.plan:
                counts = {y for most in counts for y in product(*(range(n + 1) for n in most))}
            for new in counts:
                y = self.accepted(Counter(dict(zip(self.wanted, new, strict=True))) + self.kept)
                if self.rules.plan(y, None, None):
                    values.append(self.rules.value(y, None, None))
        return max(values, default=None)

    @staticmethod
    def accepted(by_request):
        """`y`, which counts both kinds of a pair's requests."""
        return Counter(request.pair for request in by_request.elements())

    def fewest_wavelengths(self):
        """That carry all traffic, and are no fewer than what stands needs. None if none do."""
        least = max([1, *(wavelength for wavelength, _ in self.standing)])
        everything = tuple(self.wanted[request] - self.kept[request] for request in self.wanted)
        enough = [
            count
            for totals in self._totals(self.instance.wavelengths + sum(everything), most_only=True)
            for count, reached in enumerate(totals, 1)
            if everything in reached
        ]
        return max(least, min(enough)) if enough else None

    def _totals(self, wavelengths, most_only=False):
        """For each switching and each number of wavelengths, the new lightpaths that can be had."""
        left = [self.wanted[request] - self.kept[request] for request in self.wanted]
        every = [
            (index, service)
            for index, request in enumerate(self.wanted)
            for service in self.services(request)
            if all(map(self.rules.route, service))
        ]
        usable = {
            frozenset((i, frozenset(self.holds(s))) for i, s in every if self.is_open(s, switching))
            for switching in self.switchings()
        }
        for services in usable:
            if any(services < others for others in usable):
                continue
            alone, totals = {}, [{(0,) * len(left)}]
            for taken in map(self.taken, range(1, wavelengths + 1)):
                if taken not in alone:
                    alone[taken] = _one_wavelength(services, taken, left)
                sums = product(totals[-1], alone[taken])
                totals.append({tuple(map(min, map(int.__add__, *two), left)) for two in sums})
                if most_only and tuple(left) in totals[-1]:
                    break
            yield totals[1:]


def _one_wavelength(services, taken, left):
    """The counts that fit together beside the fibres that are taken."""
    packings = {(taken, (0,) * len(left))}
    for i, fibres in services:
        packings |= {
            (used | fibres, (*counts[:i], counts[i] + 1, *counts[i + 1 :]))
            for used, counts in packings
            if counts[i] < left[i] and used.isdisjoint(fibres)
        }
    return {counts for _, counts in packings}
