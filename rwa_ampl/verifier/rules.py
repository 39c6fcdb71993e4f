"""Defines a violation, and works out which rules a plan is held to."""

from __future__ import annotations

from dataclasses import dataclass

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan


@dataclass(frozen=True)
class Violation:
    rule: str
    """One word, such as `clash`. docs/plans.md lists them."""
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@dataclass(frozen=True)
class Rules:
    """The instance's rules, less those that the caller or the plan sets aside."""

    wavelengths: int
    budgets: bool
    cover_ports: bool
    notes: tuple[str, ...]
    """A sentence for each rule that is set aside on the plan's word alone."""

    @classmethod
    def of(
        cls,
        instance: Instance,
        plan: Plan,
        *,
        wavelengths: int | None = None,
        cover_ports: bool = True,
        strict: bool = False,
    ) -> Rules:
        waived = set() if strict else set(plan.waived)
        if not strict and plan.wavelengths_bound is not None:
            waived.add("wavelengths")
        notes = []
        if wavelengths is None:
            wavelengths = instance.wavelengths
            if "wavelengths" in waived and plan.wavelengths > wavelengths:
                notes.append(
                    f"The plan was made for {plan.wavelengths} wavelengths and is checked against "
                    f"that number; the instance has {wavelengths}."
                )
                wavelengths = plan.wavelengths
        if plan.problem == "oas" and "budgets" in waived:
            notes.append("The plan's model replaced the nodes' budgets, so they are not checked.")
        if plan.problem == "oas" and "cover_ports" in waived and cover_ports:
            notes.append("The plan was made with --no-cover-ports, so rule (15) is not checked.")
        return cls(
            wavelengths=wavelengths,
            budgets="budgets" not in waived,
            cover_ports=cover_ports and "cover_ports" not in waived,
            notes=tuple(notes),
        )
