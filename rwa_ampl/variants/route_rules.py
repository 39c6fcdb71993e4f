"""Turn the rows of route.add.mod into limits that the route search and exact pricing both obey."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from rwa_ampl.engines.engine import Engine
from rwa_ampl.engines.protocol import Row
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Limit, Network

_Uses = frozenset[tuple[str, float]]
"""A row's left-hand side, as (arc, coefficient) pairs."""

_Side = tuple[float, dict[Pair, float]]
"""A row's right-hand side, and the pairs for which `serves` makes it another."""

_FORM = (
    "A route rule says that nonnegative uses along the route are at most a limit, as in "
    "`sum {l in FIBRES} km[l] * takes[l] <= 2000`. Write any other in pricing.add.mod, on "
    "alpha[s,d,l] and lit[l]."
)


def read_limits(net: Network, library: Library, engine: Engine, data: Data) -> tuple[Limit, ...]:
    """Return the reach, and then the variant's route rules. `data` is the traffic."""
    names = ["route", "reach"] if net.reach and library.edited(["reach"]) else ["route"]
    if not library.edited(names):
        return net.limits
    own = library.added(names)
    for statement in own:
        _refuse_declaration(statement)
    pricing = ["pricing", "oas_pricing"] if net.problem == "oas" else ["pricing"]
    stock_rules = [s for s in library.statements(names) if s.kind == "constraint" and s not in own]
    source = Source(
        library, pricing + names, [*_unneeded_statements(library, pricing), *stock_rules]
    )
    reach = {"reach_km": net.reach.most} if "reach" in names and net.reach else {}
    rows = engine.linear(source, {**data, **model_data.expanded_graph(net), **reach}).rows

    statements = {statement.name: statement for statement in own}
    limits = [net.reach] if net.reach else []
    for (name, uses), sides in _grouped(rows).items():
        most, most_for = _tightest(sides)
        least = min([*most_for.values(), most if len(most_for) < len(net.demands) else math.inf])
        if sum(use for _, use in uses if use > 0) <= least:
            continue  # no route can break it
        if any(use < 0 for _, use in uses):
            fault = "mixes positive and negative uses"
            if all(use < 0 for _, use in uses):
                fault = "asks a route to take at least so much"
            raise statements[name].place.error(f"{name} {fault}. {_FORM}")
        fibres, connections = (
            {number[arc]: use for arc, use in sorted(uses) if arc in number}
            for number in (net.fibre_number, net.connection_number)
        )
        limits.append(Limit(name, fibres, connections, most, most_for))
    return tuple(limits)


def _refuse_declaration(statement: Statement) -> None:
    if statement.kind == "objective":
        raise statement.place.error(
            "a route has no objective of its own. Put a cost on fibres in master.add.mod, "
            "with load[l]."
        )
    if statement.kind == "var":
        raise statement.place.error(
            f"route rules have no variables but the stock takes and serves. {_FORM}"
        )


def _unneeded_statements(library: Library, pricing: Sequence[str]) -> list[Statement]:
    """Return the pricing statements to leave out: all but dual-free sets and params.

    Those that stay cost nothing, because the translator works out only what a rule uses.
    """
    given = library.given(pricing)
    duals, left_out = {"u2", "u3", "u13"} & library.stock_names(*pricing), []
    for statement in library.statements(pricing):
        name, tokens = statement.name, statement.tokens
        if statement.kind not in ("set", "param"):
            left_out.append(statement)
        elif name not in given and (
            duals.intersection(tokens) or (name.startswith("u_") and ":=" not in tokens)
        ):
            duals.add(name)
            left_out.append(statement)
    return left_out


def _grouped(rows: Iterable[Row]) -> dict[tuple[str, _Uses], list[_Side]]:
    """Return each side of each row as `uses <= limit`, by constraint and uses."""
    groups = defaultdict(list)
    for row in rows:
        terms = row.terms.items()
        for sign, bound in ((1, row.upper), (-1, -row.lower)):
            if bound < math.inf:
                uses = frozenset((key, sign * x) for (var, key), x in terms if var == "takes" and x)
                special = {
                    key: _difference(bound, sign * x) for (var, key), x in terms if var == "serves"
                }
                groups[row.name[0], uses].append((bound, special))
    return groups


def _difference(number: float, other: float) -> float:
    """Subtract, but give 0 for a rounding error, since a negative limit bans every route."""
    return 0.0 if math.isclose(number, other, rel_tol=1e-12) else number - other


def _tightest(sides: list[_Side]) -> _Side:
    """Merge several right-hand sides into one that has the least limit for each pair."""
    sides = sorted(sides, key=lambda side: side[0])
    most_for: dict[Pair, float] = {}
    for _, special in sides:
        for pair, most in special.items():
            if pair not in most_for:
                most_for[pair] = next((b for b, others in sides if pair not in others), math.inf)
            most_for[pair] = min(most_for[pair], most)
    return sides[0][0], most_for
