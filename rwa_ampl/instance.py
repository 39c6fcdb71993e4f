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
    "Switch",
]
