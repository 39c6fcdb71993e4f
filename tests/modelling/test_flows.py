"""The layered pricing model has the optimum that enumerating the configurations gives."""

import os
import random
from collections import Counter
from dataclasses import replace

import pytest
from lightpath_oracle import all_lightpaths, ruled_network
from small_instances import build

from rwa_ampl.engines.engine import Engine
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import flows, model_data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.plan import Lightpath
from rwa_ampl.support.files import shipped

SEEDS = range(int(os.environ.get("RWA_AMPL_SEEDS", "30")))


@pytest.fixture(scope="module")
def engine():
    with Engine("glpk") as engine:
        yield engine


def open_pricing(engine, net, library=None, wavelength_class=None, **more):
    library = library or Library()
    names = ["pricing", *["oas_pricing"] * (net.problem == "oas"), *flows.layers(net)]
    data = model_data.traffic(net) | model_data.expanded_graph(net)
    data |= flows.data(net, wavelength_class) | {"u2": 0, "u3": dict.fromkeys(net.demands, 1)}
    return engine.open(Source(library, names, flows.left_out(net, library)), data | more)


def fits(net, routes, unavailable=()):
    held = [fibre for route in routes for fibre in net.held(route)]
    at_node = Counter(map(net.node_of, net.chosen(routes)))
    return (
        len({*held, *unavailable}) == len(held) + len(unavailable)
        and not Counter(map(net.service, routes)) - Counter(net.services)
        and all(count <= net.budgets[node] for node, count in at_node.items())
    )


def occupy(net, draw, lightpaths):
    """Give the first wavelength some dark fibres, and some kept lightpaths."""
    links = {fibre.link for fibre in net.fibres if draw.random() < 0.08}
    net.unavailable = [int(fibre.link in links) for fibre in net.fibres]
    net.taken, kept = list(net.unavailable), []
    for route in draw.sample(lightpaths, min(len(lightpaths), 2)):
        route = sum(net.legs(route)[:: draw.choice([1, -1])], ())
        if fits(
            net, [*kept, route], [f for f, unavailable in enumerate(net.unavailable) if unavailable]
        ):
            kept.append(route)
            for fibre in net.held(route):
                net.taken[fibre] = 1
    net.kept = [(route, 0) for route in kept]


def best_value(net, lightpaths, value, chosen, unavailable):
    others = [route for route in lightpaths if fits(net, [*chosen, route], unavailable)]
    more = (
        best_value(net, others[i + 1 :], value, [*chosen, r], unavailable)
        for i, r in enumerate(others)
    )
    return max([sum(map(value, chosen)), *more])


@pytest.mark.parametrize("small", [False, True])
def test_the_optimum_is_that_of_the_best_configuration(engine, small):
    for seed in SEEDS:
        net, draw = ruled_network(seed, small), random.Random(seed)
        lightpaths = [route for service in net.services for route in all_lightpaths(net, service)]
        if len(lightpaths) > 80:
            continue
        if draw.random() < 0.5:
            occupy(net, draw, lightpaths)
        alike = net.classes[0]
        worth = {pair: draw.uniform(0, 2) for pair in net.demands}
        bonus = {pair: draw.uniform(-1, 2) for pair in net.protected}
        price = {arc: draw.uniform(0.01, 0.1) for arc in net.fibre_labels + net.connection_labels}

        def value(route, net=net, worth=worth, bonus=bonus, price=price):
            service = net.service(route)
            arcs = [net.fibre_labels[fibre] for fibre in net.held(route)]
            arcs += [net.connection_labels[c] for c in net.crossings(route)]
            gain = worth[service.pair] + (bonus[service.pair] if service.protected else 0)
            return gain - sum(price[arc] for arc in arcs)

        prefer = {"a": worth, "lit": {arc: -x for arc, x in price.items()}}
        prefer |= {"a_protected": bonus} if bonus else {}
        best = best_value(net, lightpaths, value, list(alike.kept), alike.unavailable)
        with open_pricing(engine, net, wavelength_class=0) as model:
            assert model.solve(prefer=prefer).objective == pytest.approx(best, abs=1e-5), seed
            found = flows.decode(net, model.values, wavelength_class=0)
        assert fits(net, found, alike.unavailable)
        assert set(alike.kept) <= set(found) <= {*lightpaths, *alike.kept}
        assert sum(map(value, found)) == pytest.approx(best, abs=1e-5)
        with open_pricing(engine, net, None, 0, USABLE=flows.usable(net, found)) as model:
            assert model.solve(prefer=prefer).objective == pytest.approx(best, abs=1e-5)


def test_an_instance_without_the_rules_reads_no_layer():
    net = Network(build("AB BC", {"AC": 1, "CA": 2}), "an")
    assert (flows.layers(net), flows.replaced(net), flows.data(net, 0)) == ((), (), {})
    assert flows.size(net) == 2 * (4 + 2)


def test_a_pair_has_two_protected_lightpaths_across_two_risks(engine):
    four = build("AB1 AB2 AB3 AB4", {"AB": 3})
    for risks, most in (("xxyy", 2), ("xxxy", 1), ("xxxx", 0)):
        links = tuple(replace(x, risks=(r,)) for x, r in zip(four.links, risks, strict=True))
        net = Network(replace(four, links=links, protected=four.demands), "an")
        with open_pricing(engine, net) as model:
            assert model.solve().objective == pytest.approx(most)
            assert len(flows.decode(net, model.values)) == most


def test_a_kept_route_may_loop_through_its_own_source(engine):
    instance = build("AB> BC> CA> AD>", {"AD": 1, "BC": 1})
    old = Lightpath("A", "D", 1, tuple("ABCAD"), ("AB>", "BC>", "CA>", "AD>"))
    net = Network(instance, "an", kept=[old])
    with open_pricing(engine, net, wavelength_class=0) as model:
        assert model.solve().objective == pytest.approx(1)
        assert flows.decode(net, model.values, wavelength_class=0) == [(0, 1, 2, 3)]


def test_a_rule_on_lit_holds_for_backups_and_circuits(engine, tmp_path):
    (tmp_path / "pricing.add.mod").write_text(
        "var come {FIBRES} >= 1, <= 3; s.t. Next {k in CONNECTIONS}:"
        "come[fibre_out[k]] >= come[fibre_in[k]] + 1 - 3 * (1 - lit[k]);"
    )
    for links, most in (("AB BC CD DA", 1), ("AB BC CD DE EA", 0)):  # the limit is 3 hops
        ring = build(links, {"AB": 1})
        net = Network(replace(ring, protected=ring.demands, duplex=True), "an")
        with open_pricing(engine, net, Library(tmp_path)) as model:
            assert model.solve().objective == pytest.approx(most)


def test_a_changed_lit_is_refused_only_where_a_layer_replaces_it(tmp_path):
    text = (shipped("models") / "pricing.mod").read_text().replace("lit[l] = sum", "lit[l] >= sum")
    (tmp_path / "pricing.mod").write_text(text)
    line = build("AB", {"AB": 1})
    assert flows.left_out(Network(line, "an"), Library(tmp_path)) == []
    with pytest.raises(ModelError, match=r"pricing.mod:\d+: Lit is changed.* copy of duplex.mod"):
        flows.left_out(Network(replace(line, duplex=True), "an"), Library(tmp_path))


def test_a_flow_that_is_no_route_is_named():
    net = Network(build("AB BC", {"AC": 1}), "an")
    for flow, expected in ((0.5, ("alpha", 0.5, None)), (1, ("", 0, ("A", "C")))):
        with pytest.raises(flows.FlowError) as caught:
            flows.decode(net, {"alpha": {("A", "C", "A>B"): flow}, "a": {("A", "C"): 1}}.get)
        assert (caught.value.variable, caught.value.value, caught.value.pair) == expected


@pytest.mark.parametrize(
    ("lit", "counts", "expected"),
    [
        ("ABC CD", "AC CD", ["ABC", "CD"]),
        ("AB BCDBC", "AB", ["AB"]),  # a closed loop
        ("ABCDB", "AB", ["AB"]),  # it passes its destination, and comes back
        ("ABCD", "AC", ["ABC"]),  # it passes its destination, and ends elsewhere
        ("ABC", "AC AC", None),
        ("AB BC", "AC", None),
    ],
)
def test_routes_are_read_from_the_lit_arcs(lit, counts, expected):
    net = Network(build("AB BC CD DB", {"AB": 1, "AC": 2, "CD": 1}), "an")
    arcs = {
        ">".join(path[at : at + n]): 1
        for path in lit.split()
        for n in (2, 3)
        for at in range(len(path) - n + 1)
    }
    values = {"lit": arcs, "a": Counter(map(tuple, counts.split()))}.get
    if expected is None:
        with pytest.raises(flows.FlowError):
            flows.decode(net, values, declared=())
    else:
        assert ["".join(net.path(r)) for r in flows.decode(net, values, declared=())] == expected


def test_a_layer_that_needs_the_papers_flows_says_so():
    net = Network(replace(build("AB", {"AB": 1}), duplex=True), "an")
    with pytest.raises(ModelError, match=r"duplex circuits.* no USABLE or alpha"):
        flows.left_out(net, Library("by-source"))
