"""This module points out what is valid in an instance, but may not be what its author meant."""

from __future__ import annotations

from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading.findings import quote


def instance_notes(instance: Instance) -> tuple[str, ...]:
    """Return sentences for the commands to print."""
    demands = instance.demands
    both = [(s, d) for s, d in demands if (d, s) in demands] if instance.duplex else []
    if not both:
        return ()
    source, target = both[0]
    there, back = demands[source, target], demands[target, source]
    others = len(both) // 2 - 1
    more = f", as {'is 1 other pair' if others == 1 else f'are {others:,} other pairs'}"
    return (
        f"{instance.path or instance.name}: {quote(source)} and {quote(target)} are listed from "
        f"both ends{more if others else ''}. Under duplex each request is a two-way circuit, so "
        f"{there} and {back} make {there + back} circuits. If they are the two directions of the "
        "same traffic, list it once.",
    )
