"""List the configurations of a small network, for edits that prices alone serve badly."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

from rwa_ampl import tuning
from rwa_ampl.configuration import (
    Configuration,
    Switching,
    pack_greedily,
)
from rwa_ampl.network import Network, Route
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.setting import Setting


@dataclass(frozen=True)
class Listing:
    configurations: list[Configuration]
    complete: bool = False
    """Whether the master over these is as good as the master over all configurations."""


def list_configurations(
    setting: Setting, pricing: EditedPricing, effort: int = 1, x: Switching | None = None
) -> Listing:
    """Admitted configurations, one for each column of the master, unless there are too many.

    Under one switching `x` there are far fewer, as it no longer matters which connections they use.
    """
    net, edits = setting.net, setting.edits
    if pricing.size > tuning.SMALL_PRICING:
        return Listing([])
    # A rule on each configuration, such as z[c] <= 1, can tell equal columns apart.
    copies = 1 if edits.affine_columns else net.wavelengths
    columns: Counter[Hashable] = Counter()
    found: list[Configuration] = []
    refused: list[set[Route]] = []
    routes = _routes(net, frozenset() if x is None else net.choices - x)
    for configuration in sorted(_packings(net, routes), key=len):
        used = frozenset(net.chosen(configuration)) if x is None else x
        column = tuple(sorted(map(net.pair, configuration))), used
        if columns[column] >= copies:
            continue
        if edits.stock_pricing:
            if net.choices and pack_greedily(net, configuration, net.services) != configuration:
                continue  # it breaks (18)
        elif not configuration or any(map(set(configuration).issuperset, refused)):
            continue  # only a guess, since a rule may ask for more routes instead of fewer
        elif len(found) + len(refused) >= tuning.LISTED_ADMISSIONS * effort:
            break
        elif pricing.admit(configuration) != configuration:
            refused.append(set(configuration))
            continue
        columns[column] += 1
        found.append(configuration)
        if len(found) > tuning.LISTED_COLUMNS:
            return Listing([])
    exact = x is None and edits.stock_pricing and edits.affine_columns
    return Listing(found, exact and bool(found))


def _routes(net: Network, closed: frozenset[int]) -> list[Route] | None:
    """Every route that pricing.mod allows, or None if they are too many."""
    routes: list[Route] = []
    walks: list[Route] = [(fibre,) for fibre in range(len(net.fibres))]
    sources = {source for source, _ in net.demands}
    for walk in walks:
        source, at = net.pair(walk)
        if source not in sources or at == source:
            continue
        if (source, at) in net.demands and all(net.fibres[f].head != at for f in walk[:-1]):
            routes.append(walk)
        walks += [(*walk, f) for f, c in net.after[walk[-1]] if f not in walk and c not in closed]
        if len(walks) > tuning.LISTED_WALKS:
            return None
    return routes


def _packings(net: Network, routes: list[Route] | None) -> list[Configuration]:
    """Every set of fibre-disjoint routes within the demands, or none if they are too many."""
    if routes is None:
        return []
    packings: dict[tuple[Route, ...], int] = {(): 0}  # with a bit for each fibre in use
    for route in sorted(routes):
        pair, bits = net.pair(route), sum(1 << fibre for fibre in route)
        packings |= {
            (*packing, route): lit | bits
            for packing, lit in packings.items()
            if not lit & bits and [*map(net.pair, packing)].count(pair) < net.demands[pair]
        }
        if len(packings) > tuning.LISTED_CONFIGURATIONS:
            return []
    return list(map(Configuration, packings))
