"""Choose the models that a run reads: the paper's, and a layer for each rule that applies.

A layer is a stock .mod file that is read after the paper's, and adds one rule or one name to it.
"""

from __future__ import annotations

from rwa_ampl.engines.engine import Engine
from rwa_ampl.modelling import flows
from rwa_ampl.modelling.library import Library, recorded
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.network import Network


def paper_models(net: Network) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the paper's models for the master, and those for pricing."""
    if net.problem == "oas":
        return ("master", "oas"), ("pricing", "oas_pricing")
    return ("master",), ("pricing",)


def master_models(net: Network, library: Library) -> tuple[str, ...]:
    """Return the models of the master. A variant gets a layer by using one of its names."""
    real = _applying(
        master_classes=net.occupied,
        master_keep=net.kept,
        master_protection=net.protected,
        oas_pinned=net.pinned,
        chains=net.regenerators,
        chains_protection=net.regenerators and net.protected,
    )
    paper = paper_models(net)[0]
    statements = library.statements(paper + real)
    used = {word for s in library.added(paper + real) for word in s.mentions}
    unknown = used - {s.name for s in statements}
    borrowed = unknown & library.stock_names("fibres")
    regenerators = net.regenerators or unknown & {"regenerated", "regenerators"}
    shared = _applying(fibres=borrowed, load="load" in borrowed, regenerators=regenerators)
    return paper + shared + real


def pricing_models(net: Network, on_load: bool) -> tuple[str, ...]:
    charges = _applying(charges=on_load or net.protected, protection_charges=net.protected)
    return paper_models(net)[1] + flows.layers(net) + charges


def routing_models(net: Network, on_load: bool, on_wavelengths: bool) -> tuple[str, ...]:
    return _applying(
        routing=True,
        oas_routing=net.problem == "oas",
        routing_exact=on_load or on_wavelengths,
        routing_load=on_load,
        routing_protection=net.protected,
        routing_classes=net.occupied,
        routing_wavelength=on_wavelengths,
        routing_regenerators=net.regenerators,
    )


def proofread(net: Network, library: Library, engine: Engine) -> None:
    """Read each edited model of a problem now, since the search might never open it."""
    shared = [name for name in master_models(net, library) if name in ("fibres", "regenerators")]
    for name, stock in recorded().items():
        if (net.problem == "oas" or not name.startswith("oas")) and library.edited([name]):
            names = [*stock["after"], name]
            names += [name for name in shared if name not in names] if "master" in names else ()
            engine.proofread(Source(library, names))


def waived(library: Library, problem: str) -> set[str]:
    """Return which of the rules "budgets" and "cover_ports" the edited master no longer keeps."""
    loosened = library.loosened(["oas"]) if problem == "oas" else set()
    rules = {"budgets": {"Budget", "S"}, "cover_ports": {"CoverIn", "CoverOut"}}
    return {rule for rule, statements in rules.items() if loosened & statements}


def _applying(**reasons: object) -> tuple[str, ...]:
    """Return the names of the keyword arguments whose values are true."""
    return tuple(name for name, reason in reasons.items() if reason)
