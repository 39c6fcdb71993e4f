"""The steps that all formats share, from a network file and its traffic to a checked instance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from os import PathLike
from pathlib import Path

from rwa_ampl.errors import InputError
from rwa_ampl.importers import demands_csv, formats, net2plan, rwa_benchmark
from rwa_ampl.importers.draft import Draft, Flow, Imported, counted, some
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.topology import to_links, to_nodes
from rwa_ampl.importers.traffic import NodeIndex, to_demands
from rwa_ampl.instance import Instance, Node
from rwa_ampl.reading import check_instance, loads
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.reading.names import as_name

DEFAULT_WAVELENGTHS = 80
"""The C band on the 50 GHz grid."""


@dataclass(frozen=True)
class Options:
    rate: Fraction | None
    wavelengths: int | None
    name: str | None
    both_ways: bool
    layer: str | None

    def __post_init__(self) -> None:
        if self.wavelengths is not None and not 1 <= self.wavelengths <= MAX_WAVELENGTHS:
            raise InputError(
                f"--wavelengths must be from 1 to {MAX_WAVELENGTHS:,}, not {self.wavelengths}."
            )


@dataclass(frozen=True)
class _Network:
    """An instance whose demands are still to be settled."""

    instance: Instance
    flows: list[Flow]
    by_key: dict[str, str]
    """Node names, by the keys and aliases that the network's own format refers to them by."""

    def index(self, *, keys_first: bool) -> NodeIndex:
        by_name = {node.name: node.name for node in self.instance.nodes}
        if keys_first:
            return NodeIndex(by_name | self.by_key)
        # A bare number is no name: in a table, it is more likely a slip than a node's inner id.
        return NodeIndex({k: v for k, v in self.by_key.items() if not k.isdigit()} | by_name)


def assemble(
    path: str | PathLike[str], demands: str | PathLike[str] | None, options: Options
) -> Imported:
    source = Source.read(path)
    companion = None if demands is None else Source.read(demands)
    if companion and formats.is_traffic_alone(source):
        source, companion = companion, source
    notes: list[str] = []
    network = _read_network(source, options, notes)
    if companion is None and len(rwa_benchmark.counts(source)) == 2:
        companion = _requests_beside(Path(source.name), notes)

    if companion is None:
        flows, nodes = network.flows, NodeIndex(network.by_key)
    else:
        flows, nodes = _read_companion(companion, network, options, notes)
    wanted = to_demands(
        companion or source, flows, nodes, notes, rate=options.rate, both_ways=options.both_ways
    )
    if not wanted:
        notes.append(
            "There is no traffic yet. Give some with --demands FILE, or draw some on the "
            "instance with `rwa-ampl generate`."
        )
    instance = replace(
        network.instance,
        name=network.instance.name if options.name is None else as_name(options.name),
        wavelengths=options.wavelengths or network.instance.wavelengths,
        demands=wanted,
    )
    check_instance(instance, source.name)
    files = tuple(each.name for each in (source, companion) if each)
    return Imported(instance, tuple(notes), files)


def _read_network(source: Source, options: Options, notes: list[str]) -> _Network:
    if formats.is_instance(source):
        return _from_instance(source, notes)
    draft = formats.read_network(source, options.layer)
    notes += [draft.summary(source.name), *draft.notes]
    if options.layer and draft.format != net2plan.FORMAT:
        notes.append("Ignored --layer: only Net2Plan files have layers.")
    nodes = to_nodes(source, draft.sites, notes)
    links = to_links(source, draft.edges, nodes, notes)
    if not links:
        source.fail(None, "this file has no links. If it is traffic, give it with --demands.")
    if options.wavelengths is None:
        notes.append(_wavelengths_note(draft))
    instance = Instance(
        name=as_name(Path(source.name).stem),
        wavelengths=draft.wavelengths or DEFAULT_WAVELENGTHS,
        nodes=tuple(nodes.values()),
        links=links,
    )
    return _Network(instance, draft.flows, _names_by_key(draft, nodes))


def _names_by_key(draft: Draft, nodes: dict[str, Node]) -> dict[str, str]:
    names = {key: node.name for key, node in nodes.items()}
    return names | {alias: names[key] for alias, key in draft.aliases.items()}


def _from_instance(source: Source, notes: list[str]) -> _Network:
    instance = loads(source.text, source.name)
    notes.append(f"Read {Path(source.name).name} as an instance.")
    flows = [Flow(*pair, "demands", Fraction(count)) for pair, count in instance.demands.items()]
    return _Network(instance, flows, {node.name: node.name for node in instance.nodes})


def _wavelengths_note(draft: Draft) -> str:
    if draft.wavelengths:
        return f"Took {counted(draft.wavelengths, 'wavelength')} from the capacity of the links."
    return (
        f"Assumed {DEFAULT_WAVELENGTHS} wavelengths, as the file gives no count. "
        "--wavelengths sets another."
    )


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
) -> tuple[list[Flow], NodeIndex]:
    """The flows that replace the network's own, and the index that finds their nodes."""
    if formats.is_instance(companion):
        flows = _from_instance(companion, notes).flows
        _note_replaced(network, notes)
        return flows, network.index(keys_first=False)
    draft = formats.read_traffic(companion, options.layer)
    nodes = network.index(keys_first=draft is not None and not draft.sites)
    if draft is None:
        draft = demands_csv.read(companion, nodes, has_rate=options.rate is not None)
    notes += [draft.summary(companion.name), *draft.notes]
    _note_replaced(network, notes)
    if draft.sites and not draft.flows:
        companion.fail(
            None, "this file has a network but no traffic. Import one network at a time."
        )
    if not draft.sites:
        return draft.flows, nodes
    # Another network's ids mean nothing in this one, so its traffic goes by name.
    names = _names_by_key(draft, to_nodes(companion, draft.sites, notes=[]))
    flows = [
        replace(f, source=names.get(f.source, f.source), target=names.get(f.target, f.target))
        for f in draft.flows
    ]
    return flows, nodes


def _note_replaced(network: _Network, notes: list[str]) -> None:
    if network.flows:
        notes.append(f"Dropped the network file's own {counted(len(network.flows), 'demand')}.")
