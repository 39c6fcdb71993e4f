"""The steps that all formats share, from a network file and its traffic to a checked instance."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from os import PathLike
from pathlib import Path

from rwa_ampl.importers import demands_csv, formats, link_rules, net2plan, rwa_benchmark, topology
from rwa_ampl.importers.draft import Draft, Flow, Imported, counted, some
from rwa_ampl.importers.options import Options
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.traffic import NodeIndex, with_traffic
from rwa_ampl.problem.instance import Instance, Lit, Node
from rwa_ampl.reading import check_instance, loads
from rwa_ampl.reading.names import as_name


@dataclass(frozen=True)
class _Network:
    """An instance whose demands are still to be settled."""

    source: Source
    instance: Instance
    own: Draft
    """What the network's file holds, for its traffic."""
    by_key: dict[str, str]
    """Node names, by the keys and aliases that the network's own format refers to them by."""

    def index(self, *, keys_first: bool) -> NodeIndex:
        by_name = {node.name: node.name for node in self.instance.nodes}
        if keys_first:
            return NodeIndex(by_name | self.by_key)
        # A bare number is no name: in a table, it is more likely a slip than a node's inner id.
        aliases = {k: v for k, v in self.by_key.items() if not k.isdigit() and k not in by_name}
        return NodeIndex(by_name | aliases)


def assemble(
    path: str | PathLike[str], demands: str | PathLike[str] | None, options: Options
) -> Imported:
    source = Source.read(path)
    companion = None if demands is None else Source.read(demands)
    if companion and formats.is_traffic_alone(source):
        source, companion = companion, source
    if companion is None and formats.holds_both(source, options):
        companion = Source(source.name, workbook=source.workbook)
    if not (companion and companion.workbook) and source.workbook and not options.network_sheet:
        options = replace(options, sheet=None, network_sheet=options.sheet)
    notes: list[str] = []
    if formats.is_instance(source):
        instance = loads(source.text, source.name)
        notes.append(f"Read {Path(source.name).name} as an instance.")
        instance = instance.with_wavelengths(options.wavelengths or instance.wavelengths)
        names = {node.name: node.name for node in instance.nodes}
        network = _Network(source, instance, _traffic_of(instance), names)
    else:
        network = _from_draft(source, formats.read_network(source, options), options, notes)
    if companion is None and network.own.format == rwa_benchmark.FORMAT and not network.own.flows:
        companion = _requests_beside(Path(source.name), notes)
    return _finish(network, companion, options, notes)


def assemble_draft(source: Source, draft: Draft, options: Options) -> Imported:
    """The instance of a network that comes from no file."""
    source.check()
    notes: list[str] = []
    return replace(
        _finish(_from_draft(source, draft, options, notes), None, options, notes), files=()
    )


def _finish(
    network: _Network, companion: Source | None, options: Options, notes: list[str]
) -> Imported:
    source, instance = network.source, network.instance
    if companion is None:
        draft, nodes = network.own, NodeIndex(network.by_key)
    else:
        draft, nodes = _read_companion(companion, network, options, notes)
    if options.duplex and not instance.duplex:
        instance = _as_duplex(instance, notes)
    instance = with_traffic(instance, companion or source, draft, nodes, options, notes)
    if not instance.demands:
        keep = " --switching keep" * bool(instance.switching or network.own.crossings)
        notes.append(
            "There is no traffic yet. Give some with --demands FILE, or draw some on the "
            f"instance with `rwa-ampl generate{keep}`."
        )
    if options.name is not None:
        instance = replace(instance, name=as_name(options.name))
    if options.reach_km is not None:
        instance = _with_reach(source, instance, options.reach_km, notes)
    if (count := options.regenerators) is not None:
        notes.append(f"Gave every node {counted(count, 'regenerator')}.")
        instance = replace(instance, regenerators={n.name: count for n in instance.nodes if count})
    notes += [*source.notes, *(companion.notes if companion else ())]
    notes += _idle_options(network, companion, draft, options)
    check_instance(instance, source.name)
    return Imported(
        instance, tuple(notes), tuple(each.name for each in (source, companion) if each)
    )


def _from_draft(source: Source, draft: Draft, options: Options, notes: list[str]) -> _Network:
    notes += [draft.summary(source.name), *draft.notes]
    nodes = topology.to_nodes(source, draft.sites, notes)
    edges = topology.join_edges(source, draft.edges, nodes, notes)
    if not edges:
        source.fail(None, "this file has no links. If it is traffic, give it with --demands.")
    may_estimate = draft.estimates_lengths
    if options.length and options.length.lower() == "none":
        edges, may_estimate = [replace(edge, km=None) for edge in edges], False
    edges = link_rules.with_lengths(edges, list(nodes.values()), may_estimate, notes)
    wavelengths, edges = link_rules.with_spectrum(source, draft, edges, options.wavelengths, notes)
    links = topology.to_links(edges, nodes, notes)
    instance = Instance(
        name=as_name(Path(source.name).stem),
        wavelengths=wavelengths,
        nodes=tuple(nodes.values()),
        links=links,
        switching=link_rules.to_switching(source, draft, nodes, edges, links, notes),
        duplex=draft.duplex,
        reach_km=draft.reach_km,
        lit=draft.lit,
        grid=draft.grid,
    )
    return _Network(source, instance, draft, _names_by_key(draft, nodes))


def _names_by_key(draft: Draft, nodes: dict[str, Node]) -> dict[str, str]:
    names = {key: node.name for key, node in nodes.items()}
    return names | {alias: names[key] for alias, key in draft.aliases.items()}


def _traffic_of(instance: Instance) -> Draft:
    flows = [
        Flow(*pair, "demands", Fraction(count), protected=protected)
        for pair in instance.demands
        for protected in (False, True)
        if (count := instance.requests(pair, protected))
    ]
    return Draft("an instance", flows=flows, duplex=instance.duplex)


def _as_duplex(instance: Instance, notes: list[str]) -> Instance:
    """A lit lightpath and the one that runs back over its links become one circuit."""
    circuits: dict[tuple[str, int, tuple[str, ...]], Lit] = {}
    for lit in instance.lit:
        if (lit.target, lit.wavelength, lit.links[::-1]) not in circuits:
            circuits[lit.source, lit.wavelength, lit.links] = lit
    if pairs := len(instance.lit) - len(circuits):
        notes.append(
            f"Joined {2 * pairs} opposite lit lightpaths into {counted(pairs, 'circuit')}."
        )
    if one_way := [link.id for link in instance.links if link.directed]:
        notes.append(f"No two-way circuit can use the one-way links: {some(one_way)}.")
    return replace(instance, duplex=True, lit=tuple(circuits.values()))


def _with_reach(source: Source, instance: Instance, km: float, notes: list[str]) -> Instance:
    if missing := [link.id for link in instance.links if link.km is None]:
        source.fail(
            None,
            f"--reach-km needs the length of every link, and there is none for {some(missing)}. "
            "Import without it, and add their km to the instance.",
        )
    notes.append(f"Limited routes to {km:g} km.")
    if long := [link.id for link in instance.links if (link.km or 0) > km]:
        notes.append(f"No route can use the links that are longer by themselves: {some(long)}.")
    return replace(instance, reach_km=float(km))


def _idle_options(
    network: _Network, companion: Source | None, traffic: Draft, options: Options
) -> list[str]:
    kind, is_table = network.own.format, companion and traffic.format.startswith("a list")
    has_attributes = re.search("GML|GraphML|node-link|networkx|list of links", kind)
    idle = {
        "--layer: only Net2Plan files have layers": options.layer and kind != net2plan.FORMAT,
        "--sheet: the traffic is in no workbook": options.sheet
        and not (companion and companion.workbook),
        "--network-sheet: the network is no workbook": options.network_sheet
        and not network.source.workbook,
        "--column: there is no table of traffic": options.column and not is_table,
        "--length: this format says where its lengths are": options.length not in (None, "none")
        and not has_attributes,
    }
    return [f"Ignored {option}." for option, is_idle in idle.items() if is_idle]


def _requests_beside(network: Path, notes: list[str]) -> Source | None:
    found = rwa_benchmark.request_files(network)
    if same := [file for file in found if file.stem == network.stem]:
        notes.append(f"Found {same[0].name} beside {network.name}. --demands names another file.")
        return Source.read(same[0])
    if found:
        names = some([file.name for file in found], most=12)
        notes.append(f"Left the traffic files beside it for --demands to choose from: {names}.")
    return None


def _read_companion(
    companion: Source, network: _Network, options: Options, notes: list[str]
) -> tuple[Draft, NodeIndex]:
    """The traffic that replaces the network's own, and the index that finds its nodes."""
    nodes = network.index(keys_first=False)
    if formats.is_instance(companion):
        draft = _traffic_of(loads(companion.text, companion.name))
    elif (marked := formats.read_traffic(companion, options)) is None:
        draft = demands_csv.read(companion, nodes, options)
    else:
        draft, nodes = marked, network.index(keys_first=not marked.sites)
    notes += [draft.summary(companion.name), *draft.notes]
    if network.own.flows:
        notes.append(f"Dropped the network file's own {counted(len(network.own.flows), 'demand')}.")
    if draft.sites and not draft.flows:
        companion.fail(
            None, "this file has a network but no traffic. Import one network at a time."
        )
    if draft.by_position and not (draft.sites and all(nodes.get(s.label) for s in draft.sites)):
        return draft, _by_position(companion, draft, network.instance, notes)
    if draft.sites:  # another network's ids mean nothing in this one, so its traffic goes by name
        _rename(draft, _names_by_key(draft, topology.to_nodes(companion, draft.sites, notes=[])))
    return draft, nodes


def _by_position(source: Source, draft: Draft, instance: Instance, notes: list[str]) -> NodeIndex:
    names = [node.name for node in instance.nodes]
    _rename(draft, {site.key: str(index) for index, site in enumerate(draft.sites)})
    positions = {str(index): name for index, name in enumerate(names)}
    for flow in draft.flows:
        if beyond := [end for end in (flow.source, flow.target) if end and end not in positions]:
            source.fail(
                flow.place,
                f"there is no node at position {some(beyond)}: this file counts the network's "
                f"nodes from 0, and there are {len(names)}. Check that it is the right network.",
            )
    shown = some([f"{index} is {name}" for index, name in positions.items()], most=3)
    notes.append(f"Matched the traffic's nodes to the network's by position: {shown}.")
    if draft.sites and len(draft.sites) != len(names):
        notes.append(
            f"The traffic is for {len(draft.sites)} nodes, and the network has {len(names)}."
        )
    return NodeIndex(positions)


def _rename(draft: Draft, names: dict[str, str]) -> None:
    draft.flows = [
        replace(f, source=names.get(f.source, f.source), target=names.get(f.target, f.target))
        for f in draft.flows
    ]
