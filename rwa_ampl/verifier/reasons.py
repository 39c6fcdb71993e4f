"""Works out why a request is blocked. docs/plans.md defines the reasons.

A chain is a sequence of segments from source to target, which meet at sites: nodes that have
regenerators. A plain route is a chain of one segment, and a protected request can use no other.
"""

from __future__ import annotations

import math
from collections import Counter
from functools import cache, cached_property, partial

from rwa_ampl.problem.instance import KM_TOLERANCE, Pair
from rwa_ampl.reading.occupancy import Fibre, Occupancy
from rwa_ampl.verifier.route_search import RouteSearch, Spectrum, UndecidedError, Walk

Chain = list[tuple[str, Walk]]
"""The segments, each with the node that it starts from."""


class _Chains:
    """Finds chains by breadth-first search over the pairs that one segment can join."""

    def __init__(self, search: RouteSearch, reach: float, free: Spectrum) -> None:
        self.reach = reach
        self._walks_from = cache(partial(search.walks_from, reach=reach, free=free))
        self._tree = cache(self._grow_tree)

    def find(self, pair: Pair, sites: frozenset[str]) -> Chain | None:
        source, end = pair
        start_of, chain = self._tree(source, sites), []
        if end not in start_of:
            return None
        while end != source:
            start = start_of[end]
            chain.append((start, self._walks_from(start)[end]))
            end = start
        return chain

    def forget(self, start: str, end: str) -> None:
        """Drop a segment that has turned out not to exist."""
        del self._walks_from(start)[end]
        self._tree.cache_clear()

    def _grow_tree(self, source: str, sites: frozenset[str]) -> dict[str, str]:
        """Map each node that a chain can reach to the start of that chain's last segment."""
        start_of, starts = {source: source}, [source]
        for start in starts:  # the list grows on the way
            ends = [end for end in self._walks_from(start) if end not in start_of]
            start_of.update(dict.fromkeys(ends, start))
            starts += [end for end in ends if end in sites]
        return start_of


class Reasons:
    """The reasons for blocking on a network that holds all of a plan's lightpaths."""

    def __init__(self, occupancy: Occupancy, wavelengths: int) -> None:
        self._occupancy, self._wavelengths = occupancy, wavelengths
        self._search = search = RouteSearch(occupancy)
        reach_km, counts = occupancy.instance.reach_km, occupancy.instance.regenerators
        self._at_any_length = self._within_reach = _Chains(search, math.inf, search.empty_network)
        if reach_km is not None:
            self._within_reach = _Chains(search, reach_km + KM_TOLERANCE, search.empty_network)
        self._sites = frozenset(node for node, count in counts.items() if count)
        self._sites_with_spares = frozenset(Counter(counts) - occupancy.regenerated)

    def on_empty_network(self, pair: Pair, protected: bool) -> tuple[str, ...]:
        """Return why the request would be blocked even on an empty network, or `no_capacity`.

        That reason is the first item. Any further items are reasons whose search ran out of steps,
        and which a plan may therefore give too.
        """
        sites, near = frozenset() if protected else self._sites, self._within_reach
        is_possible = {
            "no_route": partial(self._has_chain, self._at_any_length, pair, sites),
            "out_of_reach": partial(self._has_chain, near, pair, sites),
        }
        if near is self._at_any_length:
            del is_possible["out_of_reach"]
        if protected and pair[0] != pair[1]:
            is_possible["no_backup"] = partial(self._search.routes_exist, pair, 2, near.reach)
        undecided: list[str] = []
        for reason, test in is_possible.items():
            self._search.steps_taken = 0
            try:
                if not test():
                    return (reason, *undecided)
            except UndecidedError:
                undecided.append(reason)
        return ("no_capacity", *undecided)

    def refute_no_regenerator(self, pair: Pair, protected: bool) -> str | None:
        """Return a fact that shows `no_regenerator` to be the wrong reason, or None."""
        if protected:
            return "a protected request is never regenerated"
        if self._sites == self._sites_with_spares:
            return "no node has run out of regenerators"
        if self._with_spectrum.find(pair, self._sites) is None:
            return "no chain has a free wavelength for each segment"
        chain = self._with_spectrum.find(pair, self._sites_with_spares)
        if chain is not None and self._fits(chain):
            return "the free wavelengths and regenerators would carry it"
        return None

    def _has_chain(self, chains: _Chains, pair: Pair, sites: frozenset[str]) -> bool:
        """Tell whether there is a chain in which every segment is a true route.

        Under duplex, a walk that uses a link twice is not a route. If no route joins the same two
        nodes either, that segment is dropped and the search for a chain is repeated.
        """
        while (chain := chains.find(pair, sites)) is not None:
            for start, walk in chain if self._occupancy.instance.duplex else ():
                ends, links = (start, walk.last[1]), [link for link, _ in walk.steps()]
                is_route = len(set(links)) == len(links)
                if not is_route and not self._search.routes_exist(ends, 1, chains.reach):
                    chains.forget(*ends)
                    break
            else:
                return True
        return False

    @cached_property
    def _with_spectrum(self) -> _Chains:
        """The chains whose segments, taken one by one, each have a free wavelength."""
        occupancy, usable = self._occupancy, range(1, self._wavelengths + 1)
        held: Counter[Fibre] = Counter()
        for wavelength, holders in occupancy.holders.items():
            if wavelength in usable:
                held.update(dict.fromkeys(holders, 1 << int(wavelength)))

        @cache
        def available(unavailable: frozenset[int]) -> int:
            return sum(1 << wavelength for wavelength in usable if wavelength not in unavailable)

        free = {
            tail: {
                (link, head): available(occupancy.links[link].unavailable)
                & ~held[occupancy.fibre(link, tail)]
                for link, head in steps
            }
            for tail, steps in self._search.empty_network.items()
        }
        return _Chains(self._search, self._within_reach.reach, free)

    def _fits(self, chain: Chain) -> bool:
        """Tell whether first fit gives the segments wavelengths without a clash between them."""
        held: Counter[Fibre] = Counter()
        for _, walk in chain:
            # A step names a fibre by its head, so all are reversed here, which changes no clash.
            fibres = [self._occupancy.fibre(*step) for step in walk.steps()]
            free = walk.wavelengths
            for fibre in fibres:
                free &= ~held[fibre]
            if not free or len(set(fibres)) < len(fibres):
                return False
            held.update(dict.fromkeys(fibres, free & -free))  # the lowest bit
        return True
