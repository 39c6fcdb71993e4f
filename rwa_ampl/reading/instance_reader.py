"""Turns the YAML tree of an instance file into an Instance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rwa_ampl.problem.instance import Instance, Link, Node, Pair
from rwa_ampl.reading import limits
from rwa_ampl.reading.checks import degree_faults, missing_length, reach_faults
from rwa_ampl.reading.findings import Findings, Typo, quote
from rwa_ampl.reading.in_service import InService
from rwa_ampl.reading.names import default_link_ids
from rwa_ampl.reading.ports import ports_by_node
from rwa_ampl.reading.spectrum_reader import SpectrumReader
from rwa_ampl.reading.switching_reader import SwitchingReader
from rwa_ampl.reading.yaml_tree import CONVERT, Items, Scalar, Table, Value
from rwa_ampl.reading.yaml_values import Shape, ValueReader, given

FORMAT = 1

INSTANCE = Shape(
    "an instance",
    "`wavelengths: 8` and `links: [[A, B], [B, C]]`, each on its own line",
    required=("wavelengths", "links"),
    optional=(
        "format",
        "name",
        "nodes",
        "switching",
        "demands",
        "duplex",
        "reach_km",
        "grid",
        "lit",
        "regenerators",
    ),
)
NODE = Shape(
    "a node", "a name or {name: A, lon: 5.3, lat: 60.4}", ("name",), optional=("lon", "lat")
)
LINK = Shape(
    "a link",
    "[A, B] or {from: A, to: B, km: 80}",
    required=("from", "to"),
    optional=("id", "directed", "km", "risks", "unavailable"),
    as_list=True,
)
DEMAND = Shape(
    "a demand",
    "[A, B, 3] or {from: A, to: B, count: 3, protected: true}",
    required=("from", "to", "count"),
    optional=("protected",),
    as_list=True,
)


class InstanceReader(ValueReader):
    """Reads one instance. It goes on past a mistake, so as to report the others too."""

    def __init__(self, findings: Findings) -> None:
        super().__init__(findings)
        self.nodes: dict[str, Node] = {}
        self.nodes_are_listed = False
        self.links_are_sound = True
        """While false, a name may be unknown only because its link could not be read."""
        self.needs_lengths = False

    def read(self, root: Value, default_name: str) -> Instance:
        self._check_kind(root)
        fields = self.record(root, INSTANCE)
        name = self._instance_name(fields.get("name")) or default_name
        wavelengths = self.whole(
            fields.get("wavelengths"), "wavelengths", 1, limits.MAX_WAVELENGTHS
        )
        self._read_nodes(given(fields.get("nodes")))
        spectrum = SpectrumReader(self.findings, wavelengths)
        reach_km = self._reach(given(fields.get("reach_km")))
        links = self._links(fields.get("links"), spectrum)
        ports = ports_by_node(self.nodes, links)
        if fault := next(degree_faults(ports.values()), None):
            raise self.findings.fatal(fields["links"].line, fault)
        reader = SwitchingReader(self.findings, ports, self.links_are_sound)
        switching = reader.read(given(fields.get("switching")), self._known_node)
        demands, protected = self._demands(fields.get("demands"))
        instance = Instance(
            name,
            spectrum.wavelengths,
            tuple(self.nodes.values()),
            tuple(links),
            switching,
            demands,
            protected=protected,
            duplex=self.flag(given(fields.get("duplex")), "duplex"),
            reach_km=reach_km,
            lit=spectrum.lit(fields.get("lit"), self._known_node),
            grid=spectrum.grid(given(fields.get("grid"))),
            regenerators=self._regenerators(given(fields.get("regenerators"))),
        )
        if instance.lit and self.links_are_sound:
            InService(instance, "full").add_lit(self.findings)
        self.findings.raise_any()
        if not self.nodes:
            raise self.findings.fatal(
                fields["links"].line, "the network is empty.", "Add links, as [A, B]."
            )
        return instance

    def _check_kind(self, root: Value) -> None:
        """Stop at a file of another kind or version, whose other mistakes would be noise."""
        if not isinstance(root, Table):
            cure = f"An instance has the keys wavelengths and links. {CONVERT}"
            raise self.findings.fatal(root.line, "this is not an instance.", cure)
        if "lightpaths" in root.entries and "links" not in root.entries:
            cure = "Name the instance's YAML file here."
            raise self.findings.fatal(root.line, "this is a plan, not an instance.", cure)
        if "elements" in root.entries and "links" not in root.entries:
            raise self.findings.fatal(root.line, "this looks like a GNPy network.", CONVERT)
        if "format" in root.entries:
            value = root.entries["format"][1]
            version = self.whole(value, "format", FORMAT, limits.MAX_COUNT)
            if version is not None and version > FORMAT:
                raise Findings(self.findings.where).fatal(
                    value.line,
                    f"format {version} is newer than this version reads, which is format {FORMAT}.",
                    "Upgrade rwa-ampl.",
                )

    def _instance_name(self, value: Value | None) -> str | None:
        return None if isinstance(value, Scalar) and not value.text else self.name(value)

    def _reach(self, value: Value | None) -> float | None:
        reach_km = self.number(value, "reach_km")
        if value is not None and reach_km is not None:
            self.needs_lengths = True
            for fault in reach_faults(reach_km):
                self.findings.add(value.line, fault)
        return reach_km

    def _regenerators(self, value: Value | None) -> dict[str, int]:
        """Read one count for every node, or a count for each node that is named."""
        key, most = "regenerators", limits.MAX_COUNT
        counts: dict[str | None, int | None] = dict.fromkeys(self.nodes)
        if isinstance(value, Table):
            entries = value.entries.values()
            counts = {self._known_node(at): self.whole(n, key, 0, most) for at, n in entries}
        elif isinstance(value, Items):
            rule = f"'{key}' must be a number, or a number for each node"
            self.refuse(value, rule, "Write 6, or {A: 12, B: 8}.")
        else:
            each = 0 if value is None else self.whole(value, key, 0, most)
            counts = dict.fromkeys(self.nodes, each)
        # An invalid count (None) becomes the maximum, so that lit lightpaths add no errors to it.
        return {node: count or most for node, count in counts.items() if node and count != 0}

    def _limited(self, value: Value | None, key: str, most: int) -> Sequence[Value]:
        items = self.items(value, key)
        if len(items) > most:
            raise self._too_many(items[most], key, most)
        return items

    def _too_many(self, value: Value, what: str, most: int) -> Exception:
        return self.findings.fatal(
            value.line, f"too many {what}; the limit is {most:,}.", "Plan a part of the network."
        )

    def _repeated(self, item: Value, what: str, name: str, at: dict[str, int], cure: str) -> None:
        cause = f"the {what} {quote(name)} is repeated; it is first on line {at[name]}."
        self.findings.add(item.line, cause, cure)

    def _read_nodes(self, value: Value | None) -> None:
        lines: dict[str, int] = {}
        for item in self._limited(value, "nodes", limits.MAX_NODES):
            self.nodes_are_listed = True
            node = self._node(item)
            if node is None:
                continue
            if node.name in lines:
                self._repeated(item, "node", node.name, lines, "Rename or remove one.")
            lines.setdefault(node.name, item.line)
            self.nodes.setdefault(node.name, node)

    def _node(self, item: Value) -> Node | None:
        fields: dict[str, Value] = (
            {"name": item} if isinstance(item, Scalar) else self.record(item, NODE)
        )
        name = self.name(fields.get("name"))
        lon, lat = given(fields.get("lon")), given(fields.get("lat"))
        if (lon is None) != (lat is None):
            self.findings.add(item.line, "a node has only one of lon and lat.", "Give both.")
        position = self.number(lon, "lon"), self.number(lat, "lat")
        return None if name is None else Node(name, *position)

    def _known_node(self, value: Value | None) -> str | None:
        name = self.name(value)
        if value is None or name is None or name in self.nodes:
            return name
        if self.nodes_are_listed:
            cause, cure = "is not listed under nodes", "Correct the name, or list it."
        elif self.links_are_sound:
            cause, cure = "is on no link", "Correct the name, or add its links."
        else:
            return None
        cause = f"unknown node {quote(name)}: it {cause}."
        self.findings.add(value.line, cause, cure, Typo(name, self.nodes))
        return None

    def _links(self, value: Value | None, spectrum: SpectrumReader) -> list[Link]:
        items = self._limited(value, "links", limits.MAX_LINKS)
        self.links_are_sound = value is not None and not isinstance(value, Table | Scalar)
        lines: dict[str, int] = {}
        links = []
        for item in items:
            link = self._link(item, spectrum)
            if link is not None and link.id in lines:
                self._repeated(item, "link id", link.id, lines, "Give each link its own.")
                link = replace(link, id="")
            if link is None:
                self.links_are_sound = False
                continue
            if link.id:
                lines[link.id] = item.line
            links.append(link)
        unnamed = [(link.source, link.target) for link in links if not link.id]
        ids = iter(default_link_ids(unnamed, taken=[*lines, *self.nodes]))
        return [link if link.id else replace(link, id=next(ids)) for link in links]

    def _link(self, item: Value, spectrum: SpectrumReader) -> Link | None:
        """Return the link, or None if its ends are wrong. Its id is "" if the file gives none."""
        fields = self.record(item, LINK)
        source, target = self._link_end(fields.get("from")), self._link_end(fields.get("to"))
        link_id = self.name(fields.get("id")) or ""
        directed = self.flag(fields.get("directed"), "directed")
        km = self.number(given(fields.get("km")), "km", least=0)
        risks = tuple(dict.fromkeys(self.names(fields.get("risks"), "risks") or ()))
        unavailable = spectrum.unavailable(fields.get("unavailable"))
        if source is None or target is None:
            return None
        if source == target:
            self.findings.add(
                item.line, f"a link joins {quote(source)} to itself.", "Correct it, or remove it."
            )
            return None
        link = Link(link_id, source, target, directed, km, risks, unavailable)
        if self.needs_lengths and given(fields.get("km")) is None:
            self.findings.add(item.line, missing_length(link))
        return link

    def _link_end(self, value: Value | None) -> str | None:
        if self.nodes_are_listed:
            return self._known_node(value)
        name = self.name(value)
        if value is not None and name is not None and name not in self.nodes:
            if len(self.nodes) == limits.MAX_NODES:
                raise self._too_many(value, "nodes", limits.MAX_NODES)
            self.nodes[name] = Node(name)
        return name

    def _demands(self, value: Value | None) -> tuple[dict[Pair, int], dict[Pair, int]]:
        """Return the number of requests for each pair, and how many of them are protected."""
        demands: dict[Pair, int] = {}
        protected: dict[Pair, int] = {}
        for item in self.items(value, "demands"):
            fields = self.record(item, DEMAND)
            source = self._known_node(fields.get("from"))
            target = self._known_node(fields.get("to"))
            count = self.whole(fields.get("count"), "count", 0, limits.MAX_COUNT)
            is_protected = self.flag(given(fields.get("protected")), "protected")
            if source is None or target is None:
                continue
            if source == target:
                self.findings.add(
                    item.line,
                    f"a demand goes from {quote(source)} to itself.",
                    "Correct it, or remove it.",
                )
            elif count:
                demands[source, target] = total = demands.get((source, target), 0) + count
                if is_protected:
                    protected[source, target] = protected.get((source, target), 0) + count
                if total > limits.MAX_COUNT:
                    raise self._too_many(item, "requests for this pair", limits.MAX_COUNT)
                if len(demands) > limits.MAX_DEMANDS:
                    raise self._too_many(item, "pairs with demands", limits.MAX_DEMANDS)
        return demands, protected
