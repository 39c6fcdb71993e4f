"""Writes an instance as tidy YAML that people can go on editing."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from os import PathLike

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Connection, Instance, Link, Lit, Node, Switch
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.instance_reader import FORMAT
from rwa_ampl.reading.names import default_link_ids
from rwa_ampl.reading.ports import Ports, ports_by_node
from rwa_ampl.support.files import write_text

# Text that every YAML reader takes for a string: it starts with a letter and is no keyword.
_PLAIN = re.compile(r"[^\W\d_]([\w ./()+-]*[\w.)])?")
_KEYWORDS = frozenset({"y", "n", "yes", "no", "on", "off", "true", "false", "null"})


def save_instance(instance: Instance, path: str | PathLike[str], comment: str = "") -> None:
    """Write the instance to a file, atomically."""
    write_text(path, dump_instance(instance, comment))


def dump_instance(instance: Instance, comment: str = "") -> str:
    """Return YAML that reads back as the same instance, but with its connections sorted."""
    ports = ports_by_node((node.name for node in instance.nodes), instance.links)
    implied = _implied_ids(instance)
    lines = [
        *(f"# {_printable(line)}".rstrip() for line in comment.splitlines()),
        f"format: {FORMAT}",
        f"name: {_text(instance.name)}",
        f"wavelengths: {instance.wavelengths}",
        *_rules(instance),
        *_list("nodes", [_node(node) for node in instance.nodes]),
        *_list("links", [_link(link, link.id in implied) for link in instance.links]),
        *_switching(instance.switching, ports),
        *(_list("lit", [_lit(lit) for lit in instance.lit]) if instance.lit else ()),
        *_list("demands", list(_demands(instance))),
    ]
    return "\n".join(lines) + "\n"


def _list(key: str, entries: Sequence[str], indent: str = "") -> Iterator[str]:
    yield f"{indent}{key}:" if entries else f"{indent}{key}: []"
    for entry in entries:
        yield f"{indent}  - {entry}"


def _rules(instance: Instance) -> Iterator[str]:
    if grid := instance.grid:
        first, spacing = _number(grid.first_thz), _number(grid.spacing_ghz)
        yield f"grid: {{first_thz: {first}, spacing_ghz: {spacing}}}"
    if instance.duplex:
        yield "duplex: true"
    if instance.reach_km is not None:
        yield f"reach_km: {_number(instance.reach_km)}"
    counts = {instance.regenerators.get(node.name, 0) for node in instance.nodes}
    if len(counts) > 1:
        yield "regenerators:"
        yield from (f"  {_text(node)}: {count}" for node, count in instance.regenerators.items())
    elif any(counts):
        yield f"regenerators: {counts.pop()}"


def _lit(lit: Lit) -> str:
    fields = f"from: {_text(lit.source)}, to: {_text(lit.target)}, wavelength: {lit.wavelength}"
    joints = ", ".join(
        f"{{at: {_text(joint.at)}, hop: {joint.hop}, wavelength: {joint.wavelength}}}"
        for joint in lit.regenerated
    )
    regenerated = f", regenerated: [{joints}]" if joints else ""
    return f"{{{fields}, links: {_names(lit.links)}{regenerated}}}"


def _demands(instance: Instance) -> Iterator[str]:
    for pair in instance.demands:
        source, target = map(_text, pair)
        if count := instance.requests(pair, protected=False):
            yield f"[{source}, {target}, {count}]"
        if count := instance.requests(pair, protected=True):
            yield f"{{from: {source}, to: {target}, count: {count}, protected: true}}"


def ranges(wavelengths: Iterable[int]) -> str:
    """Write wavelengths with their runs as ranges, such as `1, 2, 41-48`."""
    parts = []
    for _, group in groupby(enumerate(sorted(wavelengths)), lambda item: item[1] - item[0]):
        run = [str(wavelength) for _, wavelength in group]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
    return ", ".join(parts)


def _node(node: Node) -> str:
    if node.lon is None or node.lat is None:
        return _text(node.name)
    return f"{{name: {_text(node.name)}, lon: {_number(node.lon)}, lat: {_number(node.lat)}}}"


def _implied_ids(instance: Instance) -> set[str]:
    """Return the link ids that need not be written, as the reader gives them by default."""
    plain = [link for link in instance.links if link.id == f"{link.source}-{link.target}"]
    ids = default_link_ids(
        [(link.source, link.target) for link in plain], (node.name for node in instance.nodes)
    )
    return set(ids) if ids == [link.id for link in plain] else set()


def _link(link: Link, id_is_implied: bool) -> str:
    source, target = _text(link.source), _text(link.target)
    fields = [] if id_is_implied else [f"id: {_text(link.id)}"]
    fields += [f"from: {source}", f"to: {target}"]
    if link.directed:
        fields.append("directed: true")
    if link.km is not None:
        fields.append(f"km: {_number(link.km)}")
    if link.risks:
        fields.append(f"risks: {_names(link.risks)}")
    if link.unavailable:
        fields.append(f"unavailable: [{ranges(link.unavailable)}]")
    return f"[{source}, {target}]" if len(fields) == 2 else f"{{{', '.join(fields)}}}"


def _switching(switching: Mapping[str, Switch], ports: Mapping[str, Ports]) -> Iterator[str]:
    restricted = {node: switch for node, switch in switching.items() if switch != Switch()}
    if restricted:
        yield "switching:"
    for node, switch in restricted.items():
        yield f"  {_text(node)}:"
        if switch.budget is not None:
            yield f"    budget: {switch.budget}"
        if switch.connections is not None:
            yield from _list("connections", _connections(switch.connections, ports[node]), "    ")


def _connections(connections: Sequence[Connection], ports: Ports) -> list[str]:
    """Write a node's connections in the order of its links, two opposite ones as one entry."""
    order = {link: index for index, link in enumerate(ports.neighbour)}
    wanted = set(connections)
    written: set[Connection] = set()
    entries = []
    for link_in, link_out in sorted(wanted, key=lambda pair: (order[pair[0]], order[pair[1]])):
        if (link_in, link_out) in written:
            continue
        first, second = _port_name(link_in, ports), _port_name(link_out, ports)
        directed = (link_out, link_in) not in wanted
        meant = ports.connections(first, second, directed)
        if ports.is_ambiguous(first) or ports.is_ambiguous(second) or not meant <= wanted:
            raise InputError(
                f"Cannot write the connections of {quote(ports.node)}: one of its links has a "
                "neighbour's name for its id. Give that link another id."
            )
        written |= meant
        first, second = _text(first), _text(second)
        entries.append(
            f"{{from: {first}, to: {second}, directed: true}}"
            if directed
            else f"[{first}, {second}]"
        )
    return entries


def _port_name(link: str, ports: Ports) -> str:
    """Name a port by its neighbour, or by its link's id if only that is unambiguous."""
    neighbour = ports.neighbour[link]
    is_clear = ports.links_to[neighbour] == [link] and not ports.is_ambiguous(neighbour)
    return neighbour if is_clear or ports.is_ambiguous(link) else link


def _names(names: Iterable[str]) -> str:
    return f"[{', '.join(map(_text, names))}]"


def _text(name: str) -> str:
    if _PLAIN.fullmatch(name) and name.lower() not in _KEYWORDS:
        return name
    return "'" + name.replace("'", "''") + "'"


def _number(value: float) -> str:
    """Write a float exactly and briefly. YAML 1.1 requires a point before an exponent."""
    text = repr(float(value)).removesuffix(".0")
    return text if "." in text else text.replace("e", ".0e")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
