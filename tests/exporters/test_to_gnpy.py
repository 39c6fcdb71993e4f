"""`to-gnpy` forces each segment's route and slot, and refuses by name what GNPy cannot express.

The round trips run the real GNPy, whose `gnpy-path-request` has to be on the PATH.
"""

import json
import os
from pathlib import Path

import pytest

from benchmarks import gnpy_runs

# The link from Ash to Cedar is longer than the way round through Birch, and so is the one from
# Dogwood to Fir, which is short enough for GNPy to leave it uncut.
KM = {
    ("Ash", "Birch"): 200,
    ("Birch", "Cedar"): 200,
    ("Ash", "Cedar"): 480,
    ("Cedar", "Dogwood"): 400,
    ("Dogwood", "Elm"): 50,
    ("Elm", "Fir"): 50,
    ("Dogwood", "Fir"): 120,
}
ROADMS = {f"roadm {name}" for ends in KM for name in ends}
TO_GNPY = ("to-gnpy", "net.yaml", "plan.json", "--topology", "net.json", "--out", "requests.json")
VOYAGER = ("--type", "Voyager", "--mode", "mode 1")


def topology(lengths):
    elements, joined = [], []
    for name in sorted({name for ends, _ in lengths for name in ends}):
        elements += [{"uid": f"trx {name}", "type": "Transceiver"}]
        elements += [{"uid": f"roadm {name}", "type": "Roadm"}]
        joined += [(f"trx {name}", f"roadm {name}"), (f"roadm {name}", f"trx {name}")]
    for ends, km in lengths:
        for tail, head in (ends, ends[::-1]):
            uid = f"fibre {tail} → {head}, {km}"
            params = {"length": km, "length_units": "km", "loss_coef": 0.2}
            elements += [{"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params}]
            joined += [(f"roadm {tail}", uid), (uid, f"roadm {head}")]
    connections = [{"from_node": tail, "to_node": head} for tail, head in joined]
    return json.dumps({"elements": elements, "connections": connections})


def lightpath(nodes, wavelength, **fields):
    nodes = nodes.split()
    return {"from": nodes[0], "to": nodes[-1], "wavelength": wavelength, "nodes": nodes, **fields}


BY_HAND = [
    lightpath(
        "Ash Cedar Dogwood Fir", 1, regenerated=[{"at": "Cedar", "hop": 1, "wavelength": 96}]
    ),
    lightpath("Cedar Birch Ash", 2, backup={"nodes": ["Cedar", "Ash"]}),
    lightpath("Birch Cedar", 3),
    lightpath("Birch Cedar", 4),
]


def edit(file, old, new):
    text = Path(file).read_text(encoding="utf-8")
    assert old in text
    Path(file).write_text(text.replace(old, new), encoding="utf-8")


def write_plan(lightpaths):
    Path("plan.json").write_text(json.dumps({"lightpaths": lightpaths}))


@pytest.fixture
def exported(command, tmp_path, monkeypatch):
    """Imports the network, writes the plan made by hand, and returns a function that exports it."""
    monkeypatch.chdir(tmp_path)
    Path("net.json").write_text(topology(KM.items()))
    Path("traffic.yaml").write_text(
        "wavelengths: 1\nduplex: true\nlinks: [[Ash, Fir], [Birch, Cedar]]\n"
        "demands: [[Ash, Fir, 6], [Birch, Cedar, 2],"
        " {from: Ash, to: Cedar, count: 1, protected: true}]"
    )
    rules = ("--duplex", "--reach-km", 600, "--regenerators", 4, "--demands", "traffic.yaml")
    assert command("import", "net.json", *rules, "--out", "net.yaml")[0] == 0
    write_plan(BY_HAND)

    def run(*options):
        status, _, err = command(*TO_GNPY, *VOYAGER, *options)
        if status == 0:
            return json.loads(Path("requests.json").read_text())["path-request"]
        assert (status, Path("requests.json").exists()) == (2, False)
        return err

    return run


@pytest.fixture
def unconfirmed():
    """A function that gives the ids of the requests that GNPy does not pass as they are."""
    if not gnpy_runs.is_installed():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("GNPy is not installed")

    def run(requests):
        verdicts, _ = gnpy_runs.verdicts(Path("net.json").resolve(), {"path-request": requests})
        named = {request["request-id"]: request for request in requests}
        return [name for name in named if not verdicts[name].confirms(named[name], ROADMS)]

    return run


def hops(request, hop_type):
    listed = request["explicit-route-objects"]["route-object-include-exclude"]
    assert [hop["index"] for hop in listed] == list(range(len(listed)))
    steps = [hop["num-unnum-hop"] for hop in listed]
    return [step["node-id"] for step in steps if step["hop-type"] == hop_type]


def test_each_segment_and_backup_is_a_request_on_its_route_and_slot(exported):
    requests = {request["request-id"]: request for request in exported()}
    signals = {name: r["path-constraints"]["te-bandwidth"] for name, r in requests.items()}
    assert {name: signal["effective-freq-slot"] for name, signal in signals.items()} == {
        name: [{"N": centre, "M": 4}]
        for name, centre in {
            "0.1": -284,
            "0.2": 476,
            "1": -276,
            "1.backup": -276,
            "2": -268,
            "3": -260,
        }.items()
    }
    second = requests["0.2"]
    assert (second["source"], second["destination"]) == ("trx Cedar", "trx Fir")
    assert hops(second, "STRICT") == ["roadm Cedar", "roadm Dogwood", "roadm Fir"]
    assert hops(second, "LOOSE") == ["fibre Dogwood → Fir, 120", "fibre Dogwood → Fir, 120_(1/2)"]
    assert hops(requests["1"], "LOOSE") == []
    assert (signals["2"]["spacing"], signals["2"]["path_bandwidth"]) == (50e9, 100e9)


def test_a_grid_may_count_downwards(exported):
    edit("net.yaml", "191.325, spacing_ghz: 50", "196.1, spacing_ghz: -37.5")
    signal = exported("--gbps", 10)[-1]["path-constraints"]["te-bandwidth"]
    assert signal["effective-freq-slot"] == [{"N": 462, "M": 3}]  # 195.9875 THz
    assert (signal["spacing"], signal["path_bandwidth"]) == (37.5e9, 10e9)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("net.yaml", "grid:", "# grid:", "net.yaml: there is no grid"),
        ("net.yaml", "191.325", "191.33", "this grid is not among GNPy's"),
        ("net.yaml", "spacing_ghz: 50", "spacing_ghz: 33", "this grid is not among GNPy's"),
        ("net.yaml", "reach_km: 600", "reach_km: 500", "not a valid plan for 'net': reach"),
        ("net.json", "Birch", "Beech", "the node 'Birch' is not in net.json"),
        ("net.json", '"elements"', '"items"', "net.json: this is not a GNPy topology"),
    ],
)
def test_files_that_gnpy_cannot_follow_are_refused(exported, file, old, new, words):
    edit(file, old, new)
    assert words in exported()


def test_a_joint_needs_a_transceiver(exported):
    parts = json.loads(topology(KM.items())).items()
    fewer = {key: [x for x in part if "trx Cedar" not in x.values()] for key, part in parts}
    Path("net.json").write_text(json.dumps(fewer))
    assert "a segment ends at 'Cedar', which has no transceiver" in exported()


def test_a_one_way_plan_is_refused(exported):
    edit("net.yaml", "duplex: true", "duplex: false")
    write_plan(BY_HAND[2:])
    assert "net.yaml: this is a one-way plan" in exported()


def test_a_route_that_visits_a_node_twice_is_refused_unless_it_is_regenerated_between(exported):
    edit("net.yaml", "reach_km: 600", "reach_km: 2000")
    edit("net.yaml", "[Birch, Cedar, 2]", "[Cedar, Dogwood, 1]")
    write_plan([lightpath("Cedar Ash Birch Cedar Dogwood", 1)])
    assert "lightpaths[0], from 'Cedar' to 'Dogwood', visits 'Cedar' twice" in exported()
    joint = {"at": "Ash", "hop": 1, "wavelength": 1}
    write_plan([lightpath("Cedar Ash Birch Cedar Dogwood", 1, regenerated=[joint])])
    assert len(exported()) == 2


def test_missing_and_parallel_links_are_refused_once(exported):
    Path("net.json").write_text(topology([*KM.items(), (("Birch", "Cedar"), 210)]))
    [line] = exported().splitlines()
    assert "parallel links between 'Birch' and 'Cedar'" in line
    Path("net.json").write_text(topology(list(KM.items())[:-1]))
    assert "no fibre each way between 'Dogwood' and 'Fir'" in exported()


def test_the_topology_is_not_written_over(exported):
    assert "one of the input files" in exported("--out", "net.json")


def test_gnpy_keeps_to_routes_that_are_not_the_shortest_and_sees_a_clash(exported, unconfirmed):
    requests = exported()
    clashing = requests[0] | {
        "request-id": "clash",
        "source": "trx Cedar",
        "destination": "trx Ash",
    }
    clashing["explicit-route-objects"] = requests[3]["explicit-route-objects"]
    clashing["path-constraints"] = json.loads(json.dumps(clashing["path-constraints"]))
    clashing["path-constraints"]["te-bandwidth"]["trx_type"] = "vendorA_trx-type1"  # so not merged
    assert unconfirmed([*requests, clashing]) == ["clash"]


def test_gnpy_confirms_a_solved_plan_with_regenerators(exported, unconfirmed, command):
    status, out, _ = command("solve", "net.yaml", "--json", "-q", "--engine", "glpk")
    Path("plan.json").write_text(out)
    plan, requests = json.loads(out), exported()
    joints = sum(len(path.get("regenerated", ())) for path in plan["lightpaths"])
    # Ash to Fir is 900 km. Only Cedar halves it within reach, and Birch with Dogwood also serves.
    assert (status, plan["accepted"], joints) == (0, 9, 4 + 2 * 2)
    assert len(requests) == 9 + joints + 1
    assert unconfirmed(requests) == []
