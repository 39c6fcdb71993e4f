"""The errors and warnings for edited models that allow no plan, or forbid a kept lightpath."""

from __future__ import annotations

from os import PathLike

from rwa_ampl.errors import EngineError, InputError
from rwa_ampl.planning.models_check import wavelength_faults
from rwa_ampl.problem.configuration import bare
from rwa_ampl.problem.plan import Plan
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.variants.context import RunContext


def check_kept(context: RunContext, keep: Plan | str | PathLike[str] | None) -> None:
    """Raise if the kept lightpaths break a rule that no further lightpath could satisfy."""
    net, kept = context.net, "the kept plan" if isinstance(keep, Plan) else keep
    if net.kept and net.kept_requests.total() == net.instance.requested:
        wavelengths = {
            kind.wavelengths[0]: bare(net, k) for k, kind in enumerate(net.classes) if kind.kept
        }
        for fault in wavelength_faults(context, wavelengths):
            raise InputError(
                f"{kept}: {fault.message} No request is left to add to it. "
                "Take its lightpaths out of that plan, or loosen the rule."
            )
    for route, wavelength in net.kept:
        if name := broken_rule(net, route):
            rule = next(
                s for s in context.library.statements(context.edits.route) if s.name == name
            )
            raise InputError(
                f"{kept}: the lightpath "
                f"{' > '.join(net.path(net.legs(route)[0]))} on wavelength {wavelength + 1} breaks "
                f"{name} ({rule.place}), so it cannot be kept. "
                "Take it out of that plan, or loosen the rule."
            )


def why_empty(plan: Plan) -> str:
    """Return the warning for a plan without lightpaths."""
    files = ", ".join(plan.edited)
    if plan.spare:
        return (
            f"The plan lights nothing, because under {files} the master leaves y at 0. Its "
            f"{len(plan.spare)} routes are listed as spare. Tie y to them to have them lit."
        )
    if plan.status == "optimal":
        return f"The plan is empty, because no lightpath improves on that under {files}."
    if plan.status == "stopped":
        return (
            f"The plan is empty, because the run stopped before any lightpath had passed {files}."
        )
    return (
        f"The plan is empty: the search found no lightpaths that keep {files}, though some may "
        "exist. A rule on one wavelength is searched best in pricing.add.mod."
    )


def no_plan(context: RunContext, stopped: bool) -> Exception:
    """Return the error for a run that found no plan, but did not prove that there is none."""
    edited = context.library.added([*context.edits.master, *context.edits.pricing])
    rules = [statement for statement in edited if statement.kind == "constraint"] or edited
    if stopped:
        return EngineError(
            "The time ran out before any plan was found. The edited models may be infeasible; "
            "a run without --time-limit can tell."
            if rules
            else "The time ran out before any plan was found. Allow more."
        )
    if not rules:
        return EngineError("The solver found no plan, not even an empty one. Try another --solver.")
    return rules[-1].place.error(
        "no plan with whole lightpaths was found that keeps the edited models, so they may be "
        "infeasible. Loosen this constraint or an earlier one, or change the instance"
        + (", or keep less." if context.net.kept else ".")
    )
