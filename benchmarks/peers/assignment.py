"""What a peer returns, and the same as a plan that the verifier can check."""

from __future__ import annotations

from dataclasses import dataclass

from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.plan import Backup, Lightpath, Plan
from rwa_ampl.reading import PartialPlan
from rwa_ampl.verifier import complete


@dataclass(frozen=True)
class Assignment:
    lightpaths: list[tuple[Route, int]]
    """Each with its wavelength, counted from 1."""
    seconds: float
    """For the assignment alone, once the routes are known and the model is built."""
    stopped: bool = False


def as_plan(net: Network, method: str, assignment: Assignment) -> Plan:
    """It claims no bound, since a peer sees only some of the routes."""
    instance = net.instance
    lightpaths = tuple(_lightpath(net, *lit) for lit in assignment.lightpaths)
    given = {net.name_of[node] for node in net.restricted}
    plan = PartialPlan(
        instance=instance.name,
        problem=net.problem,
        wavelengths=instance.wavelengths,
        requested=instance.requested,
        accepted=len(lightpaths),
        objective=len(lightpaths),
        lightpaths=lightpaths,
        switching={n: s.connections or () for n, s in instance.switching.items() if n in given},
        status="stopped" if assignment.stopped else "feasible",
        method=method,
        seconds=assignment.seconds,
        unstated=("blocked",),
    )
    return complete(instance, plan)


def _lightpath(net: Network, route: Route, wavelength: int) -> Lightpath:
    (nodes, links), *backup = (
        (tuple(net.path(leg)), tuple(net.fibres[fibre].link for fibre in leg))
        for leg in net.legs(route)
    )
    second = Backup(*backup[0]) if backup else None
    return Lightpath(nodes[0], nodes[-1], wavelength, nodes, links, second)
