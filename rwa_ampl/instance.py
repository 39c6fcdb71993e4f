"""The public name of problem/instance.py."""

from rwa_ampl.problem.instance import (
    KM_TOLERANCE,
    Connection,
    Grid,
    Instance,
    Link,
    Lit,
    Node,
    Pair,
    Regeneration,
    Switch,
)

__all__ = [
    "KM_TOLERANCE",
    "Connection",
    "Grid",
    "Instance",
    "Link",
    "Lit",
    "Node",
    "Pair",
    "Regeneration",
    "Switch",
]
