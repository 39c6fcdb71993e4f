"""The rows of route.add.mod become the limits that they mean, or are refused at their line."""

from dataclasses import replace

import pytest
from lightpath_oracle import all_legs
from small_instances import build

from rwa_ampl.engines.engine import Engine
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.variants.route_rules import read_limits

KM = {"AB": 100, "BC": 100, "CD": 100, "AD": 500, "BD": 250}
HOPS = "sum {l in FIBRES} takes[l]"
ALL = {"AD", "ABD", "ABCD", "ABC", "ADC", "ABDC", "ADBC"}


@pytest.fixture(scope="module")
def engine():
    with Engine("glpk") as engine:
        yield engine


def ruled(engine, folder, files, reach=None):
    for name, text in files.items():
        (folder / name).write_text(text)
    square = build(" ".join(KM), {"AD": 1, "AC": 2})
    links = tuple(replace(link, km=KM[link.id]) for link in square.links)
    net = Network(replace(square, links=links, reach_km=reach), "an")
    net.limits = read_limits(net, Library(folder), engine, model_data.traffic(net))
    return net


def allowed(net):
    routes = [route for pair in net.demands for route in all_legs(net, pair, ())]
    return {"".join(net.path(route)) for route in routes if not broken_rule(net, route)} & ALL


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (f": {HOPS} <= 2", {"AD", "ABD", "ABC", "ADC"}),
        (f": 1 >= {HOPS}", {"AD"}),
        (f": 0 <= {HOPS} <= 1", {"AD"}),
        (": sum {l in CONNECTIONS} takes[l] = 0", {"AD"}),
        (": takes['A>B'] = 0", {"AD", "ADC", "ADBC"}),
        (": serves['A','C'] = 0", {"AD", "ABD", "ABCD"}),
        (": serves['A','C'] >= 1", {"ABC", "ADC", "ABDC", "ADBC"}),
        (": sum {(s,d) in SD} serves[s,d] = 1", ALL),
        (": takes['A>B'] >= 0", ALL),
        (f": {HOPS} <= -1", set()),
        (": 0 >= 1", set()),
        (": takes['A>D'] <= serves['A','D']", {"AD", "ABD", "ABCD", "ABC", "ABDC"}),
        (f": {HOPS} <= sum {{(s,d) in SD}} T[s,d] * serves[s,d]", {"AD", "ABC", "ADC"}),
        (f"{{(a,b) in SD}}: {HOPS} <= T[a,b] + 99 * (1 - serves[a,b])", {"AD", "ABC", "ADC"}),
        (": takes['A>B'] + (0.1 + 0.2) * serves['A','D'] <= 0.3", {"AD", "ADC", "ADBC"}),
        (": sum {l in FIBRES} km[l] / 1000 * takes[l] <= 0.3", {"ABCD", "ABC"}),
    ],
)
def test_a_rule_allows_just_the_routes_that_satisfy_it(engine, tmp_path, rule, expected):
    assert allowed(ruled(engine, tmp_path, {"route.add.mod": f"s.t. R {rule};"})) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"s.t. R: {HOPS} >= 2;", "R asks a route to take at least.*pricing.add.mod"),
        (f"s.t. R: {HOPS} = 2;", "R asks a route to take at least"),
        ("s.t. R: takes['A>B'] <= takes['B>C'];", "R mixes.*pricing.add.mod"),
        ("var mine >= 0;", "no variables.*pricing.add.mod"),
        (f"minimize Short: {HOPS};", "no objective.*master.add.mod"),
        ("s.t. R: lit['A>B'] = 0;", "lit belongs in pricing.add.mod"),
        (f"s.t. R: {HOPS} <= u3['A','D'];", "u3 belongs in pricing.add.mod"),
        (f"param most; s.t. R: {HOPS} <= most;", "Give the data in .*route.dat"),
    ],
)
def test_any_other_form_is_refused_at_its_line(engine, tmp_path, text, words):
    with pytest.raises(ModelError, match=rf"route.add.mod:2: .*{words}"):
        ruled(engine, tmp_path, {"route.add.mod": f"# Mine.\n{text}\n"})


def test_the_params_of_the_pricing_variant_are_in_scope(engine, tmp_path):
    files = {
        "pricing.add.mod": "param limit; param half := u2 / 2; s.t. Few: a['A','C'] <= limit;",
        "pricing.dat": "param limit := 3;",
        "route.add.mod": f"param spare; s.t. Hops: {HOPS} <= limit - spare;",
        "route.dat": "param spare := 2;",
    }
    assert allowed(ruled(engine, tmp_path, files)) == {"AD"}


def test_a_variant_can_tighten_the_reach_and_cannot_loosen_it(engine, tmp_path):
    net = ruled(engine, tmp_path, {}, reach=350)
    assert (net.limits, allowed(net)) == ((net.reach,), {"ABD", "ABCD", "ABC"})
    net = ruled(engine, tmp_path, {"reach.mod": "param reach_km;"}, reach=350)
    assert allowed(net) == {"ABD", "ABCD", "ABC"}
    margin = "s.t. Margin: sum {l in FIBRES} (km[l] + 50) * takes[l] <= reach_km;"
    net = ruled(engine, tmp_path, {"reach.add.mod": margin}, reach=350)
    assert allowed(net) == {"ABC"}
    ways = ["AD"], ["AB", "BD"]
    assert [broken_rule(net, net.route_along("A", way)) for way in ways] == ["reach", "Margin"]
