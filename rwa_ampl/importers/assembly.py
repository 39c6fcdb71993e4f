"""This module takes the steps of an import in order, from the files to a checked instance."""

from __future__ import annotations

import re
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

from rwa_ampl.importers import (
    demands_csv,
    formats,
    gnpy,
    link_tables,
    net2plan,
    rwa_benchmark,
    topology,
)
from rwa_ampl.importers.draft import Draft, Imported, Options
from rwa_ampl.importers.source import Source, counted, some
from rwa_ampl.importers.traffic import NodeIndex, with_traffic
from rwa_ampl.problem.instance import Instance, Lit
from rwa_ampl.reading import check_instance, shipped_instances
from rwa_ampl.reading.names import as_name


def assemble(options: Options) -> Imported:
    """Decide which file holds the network and which the traffic, and import them."""
    shipped = shipped_instances().get(fspath(options.path))
    source = Source.read(shipped if shipped and not Path(options.path).is_file() else options.path)
    second = None if options.demands is None else Source.read(options.demands)
    if second and formats.is_traffic_alone(source):  # a shell's wildcard may put the traffic first
        source, second = second, source
    if second is None and link_tables.holds_traffic_too(source, options):
        second = Source(source.name, workbook=source.workbook)
    if source.workbook and not (second and second.workbook) and not options.network_sheet:
        options = replace(options, sheet=None, network_sheet=options.sheet)
    network = formats.read_network(source, options)
    if second is None and network.format == rwa_benchmark.FORMAT and not network.flows:
        second = rwa_benchmark.requests_beside(source)
    return build(network, second, options)


def build(network: Draft, second: Source | None, options: Options) -> Imported:
    """Make the instance of a network. The traffic of a `second` file replaces its own."""
    if network.instance:
        instance = network.instance
        instance = instance.with_wavelengths(options.wavelengths or instance.wavelengths)
        names = {node.name: node.name for node in instance.nodes}
    else:
        instance, names = topology.to_instance(network, options)
    instance = _with_options(instance, network.source, options)
    traffic, nodes = network, NodeIndex(names)
    if second:
        traffic, nodes = _read_traffic(second, instance, names, options)
        second.note_count("Dropped the network file's own {}", "demand", len(network.flows))
    instance = with_traffic(instance, traffic, nodes, options)
    if not instance.demands:
        keep = " --switching keep" * bool(instance.switching or network.crossings)
        traffic.source.note(
            "There is no traffic yet. Give some with --demands FILE, or draw some on the "
            f"instance with `rwa-ampl generate{keep}`."
        )
    _note_ignored_options(network, traffic, options)
    check_instance(instance, network.source.name)
    drafts = [network, traffic] if second else [network]
    notes = tuple(note for draft in drafts for note in draft.notes())
    return Imported(instance, notes, tuple(draft.source.name for draft in drafts))


def gnpy_chains(path: str | PathLike[str]) -> tuple[dict[str, str], list[list[gnpy.Device]]]:
    """Return a GNPy topology's node names by ROADM or transceiver uid, and its chains."""
    draft, chains = gnpy.read_chains(Source.read(path))
    names = topology.names_by_key(draft)
    draft.source.check()
    return names, chains


def _with_options(instance: Instance, source: Source, options: Options) -> Instance:
    """Apply --name, --duplex, --reach-km and --regenerators."""
    if options.name is not None:
        instance = replace(instance, name=as_name(options.name))
    if options.duplex and not instance.duplex:
        lit = _as_circuits(instance.lit)
        joined = len(instance.lit) - len(lit)
        source.note_count("Joined opposite lit lightpaths into {}", "circuit", joined)
        one_way = [link.id for link in instance.links if link.directed]
        source.note_count("No two-way circuit can use {}", "one-way link", one_way)
        instance = replace(instance, duplex=True, lit=lit)
    if (km := options.reach_km) is not None:
        if missing := [link.id for link in instance.links if link.km is None]:
            source.fail(
                None,
                f"--reach-km needs the length of every link, and there is none for {some(missing)}."
                " Import without it, and add their km to the instance.",
            )
        source.note(f"Limited routes to {km:g} km.")
        long = [link.id for link in instance.links if (link.km or 0) > km]
        source.note_count("No route can use {} longer than that", "link", long)
        instance = replace(instance, reach_km=float(km))
    if (count := options.regenerators) is not None:
        source.note(f"Gave every node {counted(count, 'regenerator')}.")
        instance = replace(instance, regenerators={n.name: count for n in instance.nodes if count})
    return instance


def _as_circuits(lightpaths: tuple[Lit, ...]) -> tuple[Lit, ...]:
    """Drop each lit lightpath that runs back along an earlier one, on the same wavelengths."""
    circuits: dict[object, Lit] = {}
    for lit in lightpaths:
        hops = tuple((link, part.wavelength) for part in lit.segments for link in part.links)
        if (lit.target, hops[::-1]) not in circuits:
            circuits[lit.source, hops] = lit
    return tuple(circuits.values())


def _note_ignored_options(network: Draft, traffic: Draft, options: Options) -> None:
    """Note each option that was given but does not apply to these files."""
    has_attributes = re.search("GML|GraphML|node-link|networkx|of links|distances", network.format)
    has_sheet = traffic is not network and traffic.source.workbook
    has_column = traffic is not network and traffic.format.startswith("a list")
    names_length = options.length is not None and options.length.lower() != "none"
    for option, given, applies, reason in (
        ("--layer", options.layer, network.format == net2plan.FORMAT, "only Net2Plan has layers"),
        ("--sheet", options.sheet, has_sheet, "the traffic is in no workbook"),
        ("--network-sheet", options.network_sheet, network.source.workbook, "it is no workbook"),
        ("--column", options.column, has_column, "there is no list of traffic"),
        ("--length", names_length, has_attributes, "the format has its own"),
    ):
        if given and not applies:
            traffic.source.note(f"Ignored {option}: {reason}.")


def _read_traffic(
    source: Source, instance: Instance, keys: dict[str, str], options: Options
) -> tuple[Draft, NodeIndex]:
    """Return a second file's traffic, and the index that finds its nodes in the instance.

    `keys` gives the nodes' names by the ids that the network's own file has for them.
    """
    names = {node.name: node.name for node in instance.nodes}
    # Numeric ids are left out: a number in a table is more likely a mistake than a node's id.
    nodes = NodeIndex(names | {k: v for k, v in keys.items() if not (k.isdigit() or k in names)})
    draft = formats.read_traffic(source, options)
    if draft is None:
        return demands_csv.read(source, nodes, options), nodes
    if draft.sites and not draft.flows:
        source.fail(None, "this file has a network but no traffic. Import one network at a time.")
    if draft.by_position and not (draft.sites and all(nodes.get(s.label) for s in draft.sites)):
        return draft, _by_position(draft, nodes.in_order)
    if draft.sites:  # another network's ids mean nothing in this one, so its traffic goes by name
        _rename(draft, topology.names_by_key(draft))
    return draft, nodes if draft.sites or draft.instance else NodeIndex(names | keys)


def _by_position(draft: Draft, names: list[str]) -> NodeIndex:
    """Let the draft's first node stand for the network's first, and so on."""
    _rename(draft, {site.key: str(index) for index, site in enumerate(draft.sites)})
    positions = {str(index): name for index, name in enumerate(names)}
    for flow in draft.flows:
        if beyond := [end for end in (flow.source, flow.target) if end and end not in positions]:
            draft.source.fail(
                flow.place,
                f"there is no node at position {some(beyond)}: this file counts the network's "
                f"nodes from 0, and there are {len(names)}. Check that it is the right network.",
            )
    shown = some([f"{index} is {name}" for index, name in positions.items()], most=3)
    draft.source.note(f"Matched the traffic's nodes to the network's by position: {shown}.")
    if len(draft.sites) not in (0, len(names)):
        draft.source.note(f"The traffic has {len(draft.sites)} nodes, the network {len(names)}.")
    return NodeIndex(positions)


def _rename(draft: Draft, names: dict[str, str]) -> None:
    draft.flows = [
        replace(f, source=names.get(f.source, f.source), target=names.get(f.target, f.target))
        for f in draft.flows
    ]
