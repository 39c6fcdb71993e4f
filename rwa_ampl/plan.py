"""The public name of problem/plan.py."""

from rwa_ampl.problem.plan import (
    FORMAT,
    Backup,
    Blocked,
    Bottleneck,
    Lightpath,
    Plan,
    Step,
    measured,
)

__all__ = ["FORMAT", "Backup", "Blocked", "Bottleneck", "Lightpath", "Plan", "Step", "measured"]
