"""The public name of problem/plan.py."""

from rwa_ampl.problem.plan import (
    FORMAT,
    Backup,
    Blocked,
    Bottleneck,
    Convergence,
    Lightpath,
    Plan,
    Regeneration,
    Step,
    measured,
)

__all__ = [
    "FORMAT",
    "Backup",
    "Blocked",
    "Bottleneck",
    "Convergence",
    "Lightpath",
    "Plan",
    "Regeneration",
    "Step",
    "measured",
]
