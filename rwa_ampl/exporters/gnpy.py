"""Writes a plan as path requests for GNPy, which computes the signal quality of each route.

Each segment becomes one request, with its route and its frequency slot forced. A slot is the pair
(N, M) of ITU-T G.694.1: it is centred on 193.1 THz + N x 6.25 GHz, and is M x 12.5 GHz wide.
"""

from __future__ import annotations

import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from os import PathLike
from typing import Any

import networkx as nx

from rwa_ampl.importers.assembly import gnpy_chains
from rwa_ampl.importers.gnpy import Device
from rwa_ampl.problem.instance import KM_TOLERANCE, Grid, Instance, Pair
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading.findings import Findings, quote

_SPAN_KM = 90
"""GNPy's auto-design cuts a long fibre into spans of about this length."""


class Topology:
    """A GNPy topology, indexed by the node names that `rwa-ampl import` gives to its elements."""

    def __init__(self, path: str | PathLike[str]) -> None:
        name_of, lines = gnpy_chains(path)
        self.file = os.fspath(path)
        self.roadms: dict[str, str] = {}
        self.transceivers: dict[str, str] = {}
        self.lines: defaultdict[Pair, list[list[Device]]] = defaultdict(list)
        """The importer's chains of devices from one node to the next, one per parallel link."""
        self._graph: nx.DiGraph[str] = nx.DiGraph()
        for line in lines:
            for end in (line[0], line[-1]):
                uids = self.roadms if end.type == "Roadm" else self.transceivers
                uids.setdefault(name_of[end.uid], end.uid)
            tail, head = name_of[line[0].uid], name_of[line[-1].uid]
            if tail != head:
                self.lines[tail, head].append(line)
                self._graph.add_edge(tail, head, weight=float(sum(x.km for x in line)))
        self._fibre_names = cache(self._find_fibre_names)

    def hops(self, nodes: tuple[str, ...]) -> Iterator[tuple[str, str]]:
        """Yield the elements that force a route, each with its hop type."""
        for tail, head in pairwise((*nodes, None)):
            if tail in self.roadms:
                yield self.roadms[tail], "STRICT"
            if head is not None:
                yield from ((name, "LOOSE") for name in self._fibre_names(tail, head))

    def _find_fibre_names(self, tail: str, head: str) -> list[str]:
        """Return the uids that GNPy may give the link's first fibre, if a route must name it.

        GNPy takes the shortest path through the listed hops, so listing the two ROADMs forces the
        link unless another path is as short. In that case the fibre is listed too. Auto-design may
        cut and rename it, so each possible uid becomes a LOOSE hop: GNPy skips those that do not
        exist.
        """
        others = nx.restricted_view(self._graph, [], [(tail, head)])
        km = self._graph[tail][head]["weight"] + KM_TOLERANCE
        if head not in nx.single_source_dijkstra_path_length(others, tail, cutoff=km):
            return []
        fibre = next((element for element in self.lines[tail, head][0] if element.km), None)
        if fibre is None:
            return []
        spans = math.floor(fibre.km / _SPAN_KM)
        return [fibre.uid, *(f"{fibre.uid}_(1/{n})" for n in (spans, spans + 1) if n > 1)]


def path_requests(
    instance: Instance,
    plan: Plan,
    topology: Topology,
    *,
    trx_type: str,
    mode: str,
    gbps: float = 100,
    where: str = "plan",
) -> dict[str, Any]:
    """Return a valid plan as the JSON data of a GNPy service file.

    The request `7` is `lightpaths[7]`, `7.2` is its second segment, and `7.backup` is its backup.
    Raises InputError with a line for each thing that GNPy cannot express. `where` names the plan in
    those messages.
    """
    grid = _expressible_grid(instance)
    findings, requests = Findings(where), []
    for name, label, nodes, wavelength in _routes(plan):
        if faults := list(_route_faults(label, nodes, topology)):
            findings.add(None, *faults[0])
            continue
        source, target = topology.transceivers[nodes[0]], topology.transceivers[nodes[-1]]
        centre, width = map(round, _slot(grid, wavelength))
        signal = {
            "technology": "flexi-grid",
            "trx_type": trx_type,
            "trx_mode": mode,
            "spacing": abs(grid.spacing_ghz) * 1e9,
            "path_bandwidth": gbps * 1e9,
            "effective-freq-slot": [{"N": centre, "M": width}],
        }
        hops = [
            {
                "explicit-route-usage": "route-include-ero",
                "index": index,
                "num-unnum-hop": {"node-id": uid, "link-tp-id": uid, "hop-type": hop_type},
            }
            for index, (uid, hop_type) in enumerate(topology.hops(nodes))
        ]
        requests.append(
            {
                "request-id": name,
                "source": source,
                "destination": target,
                "src-tp-id": source,
                "dst-tp-id": target,
                "bidirectional": True,
                "path-constraints": {"te-bandwidth": signal},
                "explicit-route-objects": {"route-object-include-exclude": hops},
            }
        )
    findings.raise_any()
    return {"path-request": requests}


def _routes(plan: Plan) -> Iterator[tuple[str, str, tuple[str, ...], int]]:
    """Yield each request's id, its name for messages, its nodes and its wavelength."""
    for index, path in enumerate(plan.lightpaths):
        label = f"lightpaths[{index}], from {quote(path.source)} to {quote(path.target)},"
        for number, segment in enumerate(path.segments, 1):
            name = f"{index}.{number}" if path.regenerated else str(index)
            yield name, label, segment.nodes, segment.wavelength
        if path.backup:
            yield f"{index}.backup", f"the backup of {label}", path.backup.nodes, path.wavelength


def _slot(grid: Grid, wavelength: int) -> tuple[float, float]:
    return (grid.thz(wavelength) - 193.1) / 0.00625, abs(grid.spacing_ghz) / 12.5


def _expressible_grid(instance: Instance) -> Grid:
    """Return the grid. Raises InputError unless it suits GNPy and the instance is duplex."""
    findings, grid = Findings(instance.path or instance.name), instance.grid
    if not instance.duplex:
        cause = "this is a one-way plan, and GNPy reserves every slot in both directions."
        findings.add(None, cause, "Add `duplex: true`, or import with --duplex, and solve again.")
    cure = "For GNPy's default band, write `grid: {first_thz: 191.325, spacing_ghz: 50}`."
    if grid is None:
        raise findings.fatal(None, "there is no grid, so the wavelengths have no frequency.", cure)
    if any(abs(number - round(number)) > 1e-3 for number in _slot(grid, 1)):
        cause = (
            "this grid is not among GNPy's, whose channels are a multiple of 12.5 GHz apart "
            "and a multiple of 6.25 GHz from 193.1 THz."
        )
        findings.add(None, cause, cure)
    findings.raise_any()
    return grid


def _route_faults(
    label: str, nodes: tuple[str, ...], topology: Topology
) -> Iterator[tuple[str, str]]:
    """Yield the cause and the cure of each thing that keeps GNPy from taking the route.

    A fault of the topology does not name the lightpath, so that `Findings` merges its repeats.
    """
    wrong_file = "Give --topology the file that the instance was imported from."
    for node, visits in Counter(nodes).items():
        if node not in topology.roadms and node not in topology.transceivers:
            yield f"the node {quote(node)} is not in {topology.file}.", wrong_file
        if visits > 1:
            cause = f"{label} visits {quote(node)} twice, which a GNPy route cannot."
            yield cause, "Delete that lightpath from the plan, or solve with --problem full."
    for node in (nodes[0], nodes[-1]):
        if node not in topology.transceivers:
            cause = f"a segment ends at {quote(node)}, which has no transceiver in {topology.file}."
            yield cause, "Connect one to its ROADM."
    for tail, head in pairwise(nodes):
        between = f"between {' and '.join(sorted(map(quote, (tail, head))))} in {topology.file}"
        counts = len(topology.lines[tail, head]), len(topology.lines[head, tail])
        if min(counts) == 0:
            yield f"there is no fibre each way {between}.", wrong_file
        elif max(counts) > 1:
            cause = f"there are parallel links {between}, and GNPy cannot tell them apart."
            yield cause, "Put a ROADM on one of them, import the topology and solve again."
