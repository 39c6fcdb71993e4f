"""The switchings to simulate: the given one, the full one, a chosen one, and that of a plan.

Each is expressed as an instance that has it for its given switching.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any

from rwa_ampl.api import solving
from rwa_ampl.api.dimensioning import dimension
from rwa_ampl.errors import InputError, ModelError
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.instance import Instance, Pair
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.plan import Plan
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.report import with_chosen_switching

MOST_CHOICES, CHOICE_WORK = 16, 150_000
"""`oas` seeks up to so many switchings, within this total of fibres times pairs with traffic."""


def network(instance: Instance, problem: str, options: dict[str, Any]) -> Network:
    """Return the network with the variant's route rules. Raise if it has any other rule."""
    checked = solving.Options(problem=problem, **options)
    with solving.started(replace(checked, time_limit=None)) as engine:
        context = solving.prepare(instance, checked, engine)
    # The models are taken as written: a rule that no plan can break may yet bind calls.
    library, models = Library(checked.models), [*context.master, *context.pricing]
    if files := library.edited(models):
        why = (
            "cannot be simulated: a call keeps route rules, but no rule or objective of the master "
            "or of pricing. Leave it out. To simulate a switching that was chosen under it, make a "
            "plan with these models and give that as --plan."
        )
        for statement in library.added(models):
            if statement.kind in ("constraint", "objective"):
                raise statement.place.error(f"{statement.name} {why}")
        raise ModelError(f"{files[0]}: this edit {why}")
    return context.net


def for_problem(instance: Instance, problem: str, options: dict[str, Any]) -> list[Instance]:
    """Return the instance under each candidate switching. Only `oas` has more than one.

    Traffic can grow the most under a switching that carries it on the fewest wavelengths, which
    `dimension` finds. Many tie on that count, yet block differently, so several seeds are tried.
    """
    if problem != "oas":
        return [instance if problem == "an" else replace(instance, switching={})]
    net = network(instance, problem, options)
    # Requests that no switching can serve have no say in the choice.
    finder, demands, protected = RouteFinder(net), Counter[Pair](), {}
    for service in filter(finder.exists, net.services):
        pair = net.name_of[service.source], net.name_of[service.target]
        demands[pair] += net.services[service]
        if service.protected:
            protected[pair] = net.services[service]
    if not (demands and net.choices):
        return [instance]
    tries = max(1, min(MOST_CHOICES, CHOICE_WORK // (len(net.fibres) * len(demands))))
    # Proving that the last wavelength is needed takes far longer than another seed does.
    options = options | {"gap": options.get("gap") or 0.03}
    if options.get("time_limit"):
        options = options | {"time_limit": options["time_limit"] / tries}
    served, plans = replace(instance, demands=demands, protected=protected), list[Plan]()
    for done in range(tries):
        if done > 2 * len(plans):  # so many repeats show that there are few to choose from
            break
        plan = dimension(served, "oas", **options | {"seed": options["seed"] + done})
        if all(plan.switching != other.switching for other in plans):
            plans.append(plan)
    fewest = min(plan.wavelengths for plan in plans)
    return [_switched(instance, plan) for plan in plans if plan.wavelengths == fewest]


def from_plan(instance: Instance, plan: Plan, name: str) -> Instance:
    """Return the instance with a plan's switching. Raise if the plan is for another network."""
    net = Network(instance, "full")
    name_of = net.name_of
    fibres = {(name_of[fibre.tail], name_of[fibre.head]) for fibre in net.fibres}
    connections = {(name_of[net.node_of(c)], *net.links_of(c)) for c in range(len(net.ends))}
    lacking = [f"node {node!r}" for node in plan.switching if node not in name_of.values()]
    for route in (route for path in plan.lightpaths for route in path.routes):
        steps = (step for step in pairwise(route.nodes) if step not in fibres)
        lacking += (f"fibre from {tail!r} to {head!r}" for tail, head in steps)
    for node, listed in plan.switching.items():
        turns = (turn for turn in listed if (node, *turn) not in connections)
        lacking += (f"way from {into!r} to {out!r} at {node!r}" for into, out in turns)
    if lacking:
        raise InputError(
            f"{name}: this plan is for another network: {instance.path or instance.name} has no "
            f"{lacking[0]}. Give the instance that the plan was made for."
        )
    if plan.switching:  # it holds as listed, whatever the instance gives or budgets today
        plan = replace(plan, problem="oas", waived=("budgets",))
    return _switched(instance, plan)


def _switched(instance: Instance, plan: Plan) -> Instance:
    return replace(instance, switching=with_chosen_switching(instance, plan).switching)
