"""Regenerators by enumeration, on small networks. It shares no logic with solver or verifier."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise, permutations

from brute_force import Turn
from real_cases import Case, plan_of, random_instance
from real_oracle import Oracle

from rwa_ampl.problem.instance import Lit, Regeneration
from rwa_ampl.problem.plan import Backup, Lightpath


class ChainOracle(Oracle):
    """A chain is given by its stops: the source, the nodes that regenerate it, and the target."""

    def __init__(self, instance, problem, kept=()):
        super().__init__(instance, problem, kept)
        in_service = (*instance.lit, *kept)
        self.standing = [part for path in in_service for part in self.parts(path)]
        self.spare = Counter(instance.regenerators)
        self.spare.subtract(joint.at for path in in_service for joint in path.regenerated)
        self.routes, self.services = cache(self.routes), cache(self.services)

    def parts(self, path):
        """The wavelength and the service of each segment."""
        if getattr(path, "backup", None):
            return [(path.wavelength, self.service_of(path))]
        hops = self.route(path.source, path.links)
        cuts = pairwise([0, *(joint.hop for joint in path.regenerated), len(hops)])
        wavelengths = [path.wavelength, *(joint.wavelength for joint in path.regenerated)]
        return [(n, (hops[a:b],)) for n, (a, b) in zip(wavelengths, cuts, strict=True)]

    def stops(self, request, sites):
        """Every chain that stops at no node twice. Stopping twice at one never helps."""
        source, target = request.pair
        between = [] if request.protected else sorted(set(sites) - {source, target})
        for count in range(len(between) + 1):
            yield from ((source, *way, target) for way in permutations(between, count))

    def open_services(self, pair, protected, switching):
        services = self.services(self.request(pair, protected))
        return [service for service in services if self.is_open(service, switching)]

    def has_chain(self, request, sites, can_join):
        return any(all(map(can_join, pairwise(way))) for way in self.stops(request, sites))

    def reason(self, request, switching):
        """The reason on an empty network."""
        if request.protected:
            return super().reason(request, switching)
        for reason, can_join in (
            ("no_route", lambda pair: any(self.is_open([r], switching) for r in self.routes(pair))),
            ("out_of_reach", lambda pair: self.open_services(pair, False, switching)),
        ):
            if not self.has_chain(request, self.instance.regenerators, can_join):
                return reason
        return "no_capacity"

    def has_spectrum(self, request, sites, switching, wavelengths):
        """Whether some chain has a free wavelength for each segment, taken one by one."""
        taken = [self.taken(n + 1) for n in range(wavelengths)]

        def can_join(pair):
            services = self.open_services(pair, request.protected, switching)
            return any(used.isdisjoint(self.holds(s)) for s in services for used in taken)

        return self.has_chain(request, sites, can_join)

    def outcomes(self, wavelengths=None):
        """For every plan, its lightpaths, kept ones too, and the nodes of its new joints."""
        taken = [self.taken(n + 1) for n in range(wavelengths or self.instance.wavelengths)]
        return set().union(*(self._outcomes(_packer(usable, taken)) for usable in self._usable()))

    def best(self, wavelengths=None):
        """The most lightpaths, and the fewest new regenerators with that many."""
        count, saved = max((count, -len(joints)) for count, joints in self.outcomes(wavelengths))
        return count, -saved

    def carries_one_more(self, request, switching, wavelengths):
        """Whether the free wavelengths and regenerators can carry one more of the request."""
        taken = [self.taken(n + 1) for n in range(wavelengths)]
        fits = _packer(self._fibre_sets(switching), taken)
        return any(fits(self._segments(request, way)) for way in self.stops(request, +self.spare))

    def fewest_wavelengths(self):
        """That carry all traffic, and are no fewer than what stands needs. None if none do."""
        unlimited = (self._outcomes(lambda s, u=u: all(map(u.get, s))) for u in self._usable())
        if max(map(max, unlimited))[0] < self.wanted.total():
            return None
        count = max([1, *(wavelength for wavelength, _ in self.standing)])
        while self.best(count)[0] < self.wanted.total():
            count += 1
        return count

    def _segments(self, request, way):
        return tuple(sorted(self.request(pair, request.protected) for pair in pairwise(way)))

    def _fibre_sets(self, switching):
        """For each segment that some chain could have, the fibres of each of its services."""
        segments = {
            segment
            for request in self.wanted
            for way in self.stops(request, self.instance.regenerators)
            for segment in self._segments(request, way)
        }
        return {
            segment: frozenset(
                frozenset(self.holds(s)) for s in self.open_services(*segment, switching)
            )
            for segment in sorted(segments)
        }

    def _usable(self):
        """The fibre sets under each switching, less those that another switching has too."""
        every = {tuple(u.values()): u for u in map(self._fibre_sets, self.switchings())}
        return [
            usable
            for sets, usable in every.items()
            if not any(sets != more and all(map(frozenset.issubset, sets, more)) for more in every)
        ]

    def _outcomes(self, fits):
        """Try each chain for each request in turn, wherever the segments so far fit together."""
        plans = {(self.kept.total(), (), ())}
        for request in (self.wanted - self.kept).elements():
            plans |= {
                (count + 1, tuple(sorted(joints + way[1:-1])), more)
                for count, joints, segments in plans
                for way in self.stops(request, self.spare - Counter(joints))
                if fits(more := tuple(sorted(segments + self._segments(request, way))))
            }
        return {(count, joints) for count, joints, _ in plans}


def _packer(fibre_sets, taken):
    """A test of whether segments fit together, beside the fibres taken on each wavelength."""
    bits = {}

    def mask(fibres):
        return sum(1 << bits.setdefault(fibre, len(bits)) for fibre in fibres)

    masks = {segment: list(map(mask, sets)) for segment, sets in fibre_sets.items()}
    start = tuple(sorted(map(mask, taken)))

    @cache
    def fits(segments, used=start):
        return not segments or any(
            fits(segments[1:], tuple(sorted((*used[:n], used[n] | fibres, *used[n + 1 :]))))
            for fibres in masks[segments[0]]
            for n in range(len(used))
            if not used[n] & fibres
        )

    return fits


def check_chains(case, plan):
    """The plan is valid and its reasons are true, by the oracle alone. Returns its new joints."""
    instance, kept = case.instance, case.keep.lightpaths if case.keep else ()
    oracle = ChainOracle(instance, case.problem, plan.lightpaths)
    switching = next(ChainOracle(instance, case.problem, kept).switchings())
    if case.problem == "oas":
        switching = switching[0], {Turn(n, *c) for n, on in plan.switching.items() for c in on}
    channels = Counter((n, f) for n, service in oracle.standing for f in oracle.holds(service))
    assert max(channels.values(), default=1) == 1, "a clash"
    assert not any(n in oracle.links[link].unavailable for n, (link, _) in channels)
    assert all(oracle.is_open(service, switching) for _, service in oracle.standing)
    assert min(oracle.spare.values(), default=0) >= 0, "too many regenerators"
    for path in plan.lightpaths:
        assert not (path.backup and path.regenerated)
        assert all(path.nodes[joint.hop] == joint.at for joint in path.regenerated)
        for wavelength, service in oracle.parts(path):
            assert 1 <= wavelength <= plan.wavelengths
            assert all(oracle.is_route(r) and oracle.is_within_reach(r) for r in service)

    def places(paths):
        return Counter(
            frozenset((n, f) for n, service in oracle.parts(path) for f in oracle.holds(service))
            for path in paths
        )

    assert places(path for path in plan.lightpaths if path.kept) == places(kept)
    accounted = Counter(oracle.kept)
    for entry in plan.blocked:
        request = oracle.request((entry.source, entry.target), entry.protected)
        accounted[request] += entry.count
        assert entry.reason == final_reason(oracle, request, switching, plan.wavelengths), entry
    assert accounted == oracle.wanted
    return sum(len(path.regenerated) for path in plan.lightpaths if not path.kept)


def final_reason(oracle, request, switching, wavelengths):
    """The reason for blocking a request, where the oracle keeps all of a plan's lightpaths."""
    reason = oracle.reason(request, switching)
    with_all, with_spare = (
        oracle.has_spectrum(request, sites, switching, wavelengths)
        for sites in (oracle.instance.regenerators, +oracle.spare)
    )
    return "no_regenerator" if reason == "no_capacity" and with_all and not with_spare else reason


def random_chain_case(seed):
    """A small instance with regenerators and a random mix of the other rules.

    Four in five are drawn again until the best plan needs a new regenerator.
    """
    draw = random.Random(f"chains {seed}")
    while True:
        instance, problem, keep = case = _any_case(draw, seed)
        if (
            seed % 5 == 0
            or ChainOracle(instance, problem, keep.lightpaths if keep else ()).best()[1]
        ):
            return case


def _any_case(draw, seed):
    problem = ("an", "oas", "full")[seed % 3]
    instance = random_instance(draw, seed)
    names = [node.name for node in instance.nodes]
    pairs = list(permutations(names, 2))
    adjacent = {frozenset((link.source, link.target)) for link in instance.links}
    pairs.sort(key=lambda pair: draw.random() + 0.7 * (frozenset(pair) in adjacent))
    demands = {pair: draw.randint(1, 3) for pair in pairs[: draw.randint(2, 4)]}
    instance = replace(
        instance,
        name=f"chains-{seed}",
        links=tuple(
            replace(link, km=draw.choice([0, 100, 200, 200, 200])) for link in instance.links
        ),
        reach_km=draw.choice([None, 200, 200, 300, 400]),
        demands=demands,
        protected={pair: 1 for pair in demands if draw.random() < 0.15},
        regenerators={name: draw.randint(1, 2) for name in draw.sample(names, draw.randint(1, 3))},
    )
    switching = draw.choice(list(Oracle(instance, problem).switchings()))
    for _ in range(draw.choice([0, 0, 1, 2])):
        oracle = ChainOracle(instance, problem)
        for path in random_lightpath(
            draw, oracle, oracle.request(draw.choice(pairs), False), switching
        ):
            lit = Lit(path.source, path.target, path.wavelength, path.links, None, path.regenerated)
            instance = replace(instance, lit=(*instance.lit, lit))
    kept = random_lightpaths(draw, instance, problem, switching, draw.choice([0, 0, 1, 3]))
    return Case(instance, problem, plan_of(instance, problem, kept) if kept else None)


def random_lightpaths(draw, instance, problem, switching, tries):
    paths = []
    for _ in range(tries):
        oracle = ChainOracle(instance, problem, paths)
        if left := list(oracle.wanted - oracle.kept):
            paths += random_lightpath(draw, oracle, draw.choice(left), switching)
    return paths


def random_lightpath(draw, oracle, request, switching):
    """A list of one lightpath that fits, or of none. A duplex one starts from either end."""
    if oracle.instance.duplex and draw.random() < 0.5:
        request = request._replace(pair=request.pair[::-1])
    ways = list(oracle.stops(request, +oracle.spare))
    for way in draw.sample(ways, len(ways)):
        taken = {n + 1: set(oracle.taken(n + 1)) for n in range(oracle.instance.wavelengths)}
        parts = []
        for pair in pairwise(way):
            free = [
                (n, service)
                for service in oracle.services(request._replace(pair=pair))
                for n in taken
                if oracle.is_open(service, switching) and taken[n].isdisjoint(oracle.holds(service))
            ]
            if not free:
                break
            parts.append(draw.choice(free))
            taken[parts[-1][0]].update(oracle.holds(parts[-1][1]))
        else:
            return [_lightpath(request.pair, parts)]
    return []


def _lightpath(pair, parts):
    def listed(hops):
        return (hops[0].tail, *(hop.head for hop in hops)), tuple(hop.link for hop in hops)

    (first, (hops, *backup)), joints = parts[0], []
    for wavelength, (route,) in parts[1:]:
        joints.append(Regeneration(route[0].tail, len(hops), wavelength))
        hops += route
    backup = Backup(*listed(backup[0])) if backup else None
    return Lightpath(*pair, first, *listed(hops), backup, regenerated=tuple(joints))
