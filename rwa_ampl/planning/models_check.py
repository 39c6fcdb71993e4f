"""Check any plan against the models in use, for `verify --models`, and name what it breaks."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from rwa_ampl.driver.method import MASTER_NODES
from rwa_ampl.modelling import chain_data, model_data
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, Solution, total
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.plan import Lightpath, Plan
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.reading.kept import reversed_circuit
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import open_master
from rwa_ampl.verifier import Violation


def model_violations(context: RunContext, plan: Plan) -> list[Violation]:
    """Return the rules of the models that a plan breaks. It must have passed `verify` already."""
    net = context.net
    paths = _as_requested(net, plan.lightpaths)
    lit, spare = _by_wavelength(net, paths), _by_wavelength(net, _as_requested(net, plan.spare))
    class_of = {w: n for n, kind in enumerate(net.classes) for w in kind.wavelengths}
    written = {
        w: Configuration(lit[w], class_of[w], spare=spare[w])
        for w in sorted({*lit, *spare}.intersection(class_of))
    }
    faults = [*_route_faults(context, written), *wavelength_faults(context, written)]
    return faults or list(
        _master_faults(context, replace(plan, lightpaths=paths), Counter(written.values()))
    )


def _as_requested(net: Network, paths: Sequence[Lightpath]) -> tuple[Lightpath, ...]:
    """Return the lightpaths, with each duplex circuit turned to start where its request does."""
    left = Counter(
        {(net.name_of[s], net.name_of[d], p): n for (s, d, p), n in net.requests.items()}
    )
    turned = []
    for path in paths:
        forwards = path.source, path.target, bool(path.backup)
        back = path.target, path.source, bool(path.backup)
        is_turned = net.duplex and left[forwards] <= 0 < left[back]
        left[back if is_turned else forwards] -= 1
        turned.append(reversed_circuit(path) if is_turned else path)
    return tuple(turned)


def _by_wavelength(net: Network, paths: Sequence[Lightpath]) -> Mapping[int, tuple[Route, ...]]:
    symbol = {name: node for node, name in net.name_of.items()}
    routes = defaultdict[int, tuple[Route, ...]](tuple)
    for segment in (segment for path in paths for segment in path.segments):
        source, at = symbol[segment.source], segment.wavelength - 1
        route = tuple(f for leg in segment.routes for f in net.route_along(source, leg.links))
        routes[at] = tuple(sorted([*routes[at], route]))
    return routes


def _route_faults(context: RunContext, written: Mapping[int, Configuration]) -> Iterator[Violation]:
    net = context.net
    rules = {s.name: s for s in context.library.added(context.edits.route)}
    for wavelength, configuration in written.items():
        for route in configuration:
            if (name := broken_rule(net, route)) in rules:
                path = " > ".join(net.path(net.legs(route)[0]))
                yield _broken(f"the lightpath {path} on wavelength {wavelength + 1}", rules[name])


def wavelength_faults(
    context: RunContext, written: Mapping[int, Configuration]
) -> Iterator[Violation]:
    """Yield a violation for each wavelength whose routes the pricing model does not allow."""
    feasibility, edits = context.feasibility, context.edits
    rules = [
        s for s in _constraints(context, edits.pricing) if s not in edits.pricing_edits.steering
    ]
    for wavelength, configuration in written.items():
        held = [
            f for route in (*configuration, *configuration.spare) for f in context.net.held(route)
        ]
        if len(held) > len(set(held)):
            yield Violation("model", f"a spare route on wavelength {wavelength + 1} is not free.")
        elif not feasibility.readings(replace(configuration, spare=())):
            rule = _first_conflicting_rule(
                rules, partial(feasibility.allows_without, configuration.routes)
            )
            yield _broken(f"wavelength {wavelength + 1}", rule)


def _master_faults(
    context: RunContext, plan: Plan, written: Counter[Configuration]
) -> Iterator[Violation]:
    """Yield a violation if the master, fixed to the plan, is infeasible or has another value.

    A plan gives routes, but not the entries that edited models add to a column. So the master may
    choose among the `readings` of each configuration: the same routes with different entries.
    """
    net = context.net
    readings = [
        [
            replace(reading, spare=c.spare)
            for reading in context.feasibility.readings(replace(c, spare=()))
        ]
        for c in written
    ]
    columns = [reading for of_one in readings for reading in of_one]
    number = {reading: n for n, reading in enumerate(columns, 1)}
    data = {
        "WRITTEN": list(range(len(readings))),
        "written_copies": dict(enumerate(written.values())),
        "READINGS": {
            g: [number[reading] for reading in of_one] for g, of_one in enumerate(readings)
        },
    }
    unlit = [Configuration((), kind) for kind in range(len(net.classes))]
    installed = {(node, *on) for node, given in plan.switching.items() for on in given}
    x = frozenset(
        c for c in net.choices if (net.name_of[net.node_of(c)], *net.links_of(c)) in installed
    )

    symbol = {name: node for node, name in net.name_of.items()}
    chains = Counter(
        (symbol[path.source], *(symbol[segment.target] for segment in path.segments))
        for path in plan.lightpaths
        if path.regenerated
    )
    net.chain_arcs.add(chains)

    def solved(without: Collection[Statement]) -> Solution | None:
        master = open_master(context, [*columns, *unlit], ["all_lit", "written"], without, data)
        with master.model:
            master.switch(x)
            master.fix("y", dict.fromkeys(net.demands, 0) | model_data.by_pair(total(net, written)))
            if net.regenerators:
                master.fix("chain_flow", chain_data.flow(net, chains))
            return master.solve(MASTER_NODES)

    if (solution := solved(())) is None:
        rules = _constraints(context, context.edits.master)
        yield _broken(
            "the plan", _first_conflicting_rule(rules, lambda less: solved(less) is not None)
        )
    elif plan.edited:  # a plan made without these models has an objective of another meaning
        edits = context.edits
        value = edits.unit * (-solution.value if edits.minimises else solution.value)
        if abs(value - plan.objective) > 1e-4 * edits.unit + 1e-9 * abs(value):
            name = (edits.objective.original or edits.objective).name
            message = f"the plan claims {plan.objective:.10g}, but its {name} is {value:.10g}."
            yield Violation("model_objective", message)


def _constraints(context: RunContext, names: Sequence[str]) -> list[Statement]:
    """Return the variant's constraints or, if it has none, the statements that it changed."""
    added = context.library.added(names)
    return [s for s in added if s.kind == "constraint"] or added


def _first_conflicting_rule(
    rules: Sequence[Statement], holds_without: Callable[[Sequence[Statement]], bool]
) -> Statement | None:
    """Return the first constraint that cannot hold along with those before it."""
    constraints = [rule for rule in rules if rule.kind == "constraint"]
    found = (s for i, s in reversed(list(enumerate(constraints))) if holds_without(constraints[i:]))
    return next(found, rules[0] if rules else None)


def _broken(what: str, rule: Statement | None) -> Violation:
    if rule is None:
        return Violation("model", f"{what} is no solution of the models.")
    return Violation("model", f"{what} breaks {rule.name} ({rule.place}).")
