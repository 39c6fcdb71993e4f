"""Regenerators: further instances beside `solve usanet`, and CORONET CONUS beside GNPy's planner.

GNPy's planner cannot regenerate, so the like-for-like row is our plan without regenerators. The two
still differ in what limits a route: GNPy computes its signal quality, and we take a reach in km.
"""

from __future__ import annotations

import json
import random
import tempfile
from collections import Counter
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx

from benchmarks import gnpy_runs, runs
from benchmarks.settings import Settings
from benchmarks.table import COST, PROBLEM, QUALITY, SIZE, Column, Table
from rwa_ampl import Instance, load
from rwa_ampl.exporters.gnpy import Topology, path_requests
from rwa_ampl.importers import import_network

REACH_KM = 2500
REACHES_KM = 2500, 2650, 3500
"""For the plans without regenerators. GNPy passes some routes that are longer than REACH_KM."""
REGENERATORS = 10
PAIRS = 300
"""So many pairs of nodes each ask for 1 to 10 circuits, unless --networks has traffic for CONUS."""
TRANSCEIVER, MODE = "Voyager", "mode 1"
JOINTS = Column("joints", "regenerators used", "d")


def run(settings: Settings) -> None:
    """Plan each instance of --networks that has regenerators, as `an` and as `full`."""
    instances = [instance for instance in _further(settings) if instance.regenerators]
    if not instances:
        print("\nSkipped regenerators: give a folder of instances that have some with --networks.")
        return
    columns = (Column("instance", "instance", least_width=22), PROBLEM, *SIZE, *QUALITY, JOINTS)
    ratio = Column("time_ratio", "time / usanet", ".1f")
    table = Table(settings.out / "regenerators.json", "Regenerators", (*columns, *COST, ratio))
    runs.solve(instances[0], "an")  # a first run may have to compile, which is not to be timed
    usanet = runs.solve(load("usanet"), "an")
    table.add(usanet, joints=None, time_ratio=1.0)
    for instance in instances:
        for problem in ("an", "full"):
            result = runs.solve(instance, problem)
            time_ratio = result.cost.seconds / usanet.cost.seconds
            table.add(result, joints=_joints(result), time_ratio=time_ratio)


def run_gnpy(settings: Settings) -> None:
    """Plan CONUS with regenerators and without, have GNPy check both plans, and let it plan."""
    if not gnpy_runs.is_installed():
        print(f"\nSkipped GNPy: install it, and put {gnpy_runs.PROGRAM} on the PATH.")
        return
    columns = (
        Column("planner", "planner", least_width=38),
        Column("requested", "requests", "d"),
        *QUALITY,
        JOINTS,
        Column("segments", "segments", "d"),
        Column("confirmed", "passed by GNPy", ".2%"),
        COST[0],
    )
    table = Table(settings.out / "gnpy.json", "CORONET CONUS and GNPy", columns)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "conus.json")
        file.write_text(json.dumps(gnpy_runs.example("CORONET_CONUS_Topology.json")), "utf-8")
        conus, topology = _conus(file, settings), Topology(file)
        for planner, instance in (
            (f"rwa-ampl, {REGENERATORS} regenerators a node", conus),
            *(
                (f"rwa-ampl, reach {km} km", replace(conus, regenerators={}, reach_km=km))
                for km in REACHES_KM
            ),
        ):
            result = runs.solve(instance, "an", f"--time-limit={settings.time_limit}")
            data = path_requests(instance, result.plan, topology, trx_type=TRANSCEIVER, mode=MODE)
            verdicts, requests = gnpy_runs.verdicts(file, data)[0], data["path-request"]
            roadms = set(topology.roadms.values())
            passed = sum(verdicts[r["request-id"]].confirms(r, roadms) for r in requests)
            checked = {"segments": len(requests), "confirmed": passed / len(requests)}
            table.add(result, planner=planner, joints=_joints(result), **checked)

        # GNPy takes the requests in order, each on its shortest route, by first fit.
        requests = _unrouted(conus, topology)
        for planner in ("GNPy, all of a pair's circuits or none", "GNPy, circuit by circuit"):
            verdicts, seconds = gnpy_runs.verdicts(file, {"path-request": requests})
            placed = sum(verdict.refusal is None for verdict in verdicts.values())
            blank = dict.fromkeys(("bound", "gap", "joints", "segments", "confirmed"))
            table.add(result, planner=planner, seconds=seconds, accepted=placed, **blank)
            requests = _kept_apart(requests, verdicts)


def _further(settings: Settings) -> list[Instance]:
    files = sorted(settings.networks.glob("*.yaml")) if settings.networks else []
    return list(map(load, files))


def _joints(result: runs.Run) -> int:
    return sum(len(path.regenerated) for path in result.plan.lightpaths)


def _conus(file: Path, settings: Settings) -> Instance:
    conus = import_network(file, duplex=True, reach_km=REACH_KM, regenerators=REGENERATORS).instance
    names = sorted(node.name for node in conus.nodes)
    for other in _further(settings):
        if other.duplex and sorted(node.name for node in other.nodes) == names:
            return replace(conus, demands=other.demands)
    draw = random.Random(settings.seed)
    pairs = draw.sample(list(combinations(names, 2)), PAIRS)
    return replace(conus, demands={pair: draw.randint(1, 10) for pair in pairs})


def _unrouted(instance: Instance, topology: Topology) -> list[dict[str, Any]]:
    """A request for each circuit. The shortest come first, which lets first fit place the most."""
    graph: nx.Graph[str] = nx.Graph()
    graph.add_weighted_edges_from((x.source, x.target, x.km or 0) for x in instance.links)
    pairs = sorted(instance.demands, key=lambda pair: nx.dijkstra_path_length(graph, *pair))
    circuits = [pair for pair in pairs for _ in range(instance.demands[pair])]
    signal = {"technology": "flexi-grid", "trx_type": TRANSCEIVER, "trx_mode": MODE}
    return [
        {
            "request-id": str(number),
            "source": topology.transceivers[source],
            "destination": topology.transceivers[target],
            "bidirectional": False,  # spectrum is reserved both ways all the same
            "path-constraints": {
                "te-bandwidth": signal | {"spacing": 50e9, "path_bandwidth": 1e11}
            },
        }
        for number, (source, target) in enumerate(circuits)
    ]


def _kept_apart(
    requests: list[dict[str, Any]], verdicts: dict[str, gnpy_runs.Verdict]
) -> list[dict[str, Any]]:
    """The requests whose signal is good enough, changed so that GNPy does not merge them.

    GNPy merges like requests, and then places all or none. Powers that differ by a ten-thousandth
    from the default of 1 mW keep them apart.
    """
    apart = []
    earlier: Counter[tuple[str, str]] = Counter()
    for request in requests:
        if verdicts[request["request-id"]].refusal in (None, "NO_SPECTRUM"):
            pair = request["source"], request["destination"]
            power = {"output-power": round(1e-3 + 1e-7 * earlier[pair], 8)}
            signal = request["path-constraints"]["te-bandwidth"] | power
            apart.append(request | {"path-constraints": {"te-bandwidth": signal}})
            earlier[pair] += 1
    return apart
