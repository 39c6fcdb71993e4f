"""Edited models are obeyed: the worked variants, and other edits that a user might try."""

import math
import shutil
from dataclasses import replace

import pytest
from brute_force import Rules, Turn, optimum, possible_turns
from small_instances import RING, STAR, build, random_instance
from solver_support import by_wavelength, checked, solve, write_files

import rwa_ampl
from rwa_ampl import ModelError
from rwa_ampl.modelling import library
from rwa_ampl.problem.instance import Switch
from rwa_ampl.support.files import shipped

MODELS = shipped("models")
CAP = "s.t. Cap: sum {(s,d) in SD} a[s,d] <= 10;\n"
ONE = "s.t. One {(s,d) in SD}: y[s,d] <= 1;\n"


def stock(name, old, new):
    """A stock file with one change."""
    text = (MODELS / name).read_text()
    assert old in text
    return {name: text.replace(old, new)}


def total(y):
    return sum(y.values())


@pytest.fixture(params=["add.mod", "replaced file", "in models/"])
def edited(request, tmp_path, command, monkeypatch):
    """Appends a line to a model in one of the three ways, and returns the value for `models`."""

    def edit(name, line):
        if request.param == "add.mod":
            return write_files(tmp_path, {f"{name}.add.mod": line})
        assert command("models", "--out", tmp_path)[0] == 0
        with (tmp_path / f"{name}.mod").open("a") as file:
            file.write(line)
        if request.param == "replaced file":
            return tmp_path
        monkeypatch.setattr(library, "shipped", lambda _: tmp_path)
        return None

    return edit


def test_cap_applies_however_it_is_made(edited, method):
    plan = solve(RING, method=method, models=edited("pricing", CAP.replace("10", "1")))
    assert (plan.accepted, plan.bound, plan.status) == (2, 2, "optimal")


def test_cap_in_pricing_limits_each_wavelength(tmp_path):
    plan = solve(rwa_ampl.load("nsfnet"), models=write_files(tmp_path, {"pricing.add.mod": CAP}))
    assert (plan.accepted, plan.bound, plan.status) == (300, 300, "optimal")
    assert max(map(total, by_wavelength(plan).values())) == 10


def test_one_in_the_master_equals_demands_of_one(edited):
    nsfnet = rwa_ampl.load("nsfnet")
    expected = solve(replace(nsfnet, demands=dict.fromkeys(nsfnet.demands, 1)))
    plan = solve(nsfnet, models=edited("master", ONE))
    assert (plan.accepted, plan.bound) == (expected.accepted, expected.bound)
    assert len({(path.source, path.target) for path in plan.lightpaths}) == plan.accepted


def worked(tmp_path, name, **data):
    """A copy of a worked variant, with other data where given."""
    folder = shutil.copytree(MODELS / "variants" / name, tmp_path / name)
    return write_files(folder, {f"{model}.dat": text for model, text in data.items()})


def two_way(instance):
    possible = {turn for node in instance.switching for turn in possible_turns(instance, node)}
    return lambda y, lit, x: {Turn(t.node, t.out, t.into) for t in x} & possible <= x


def shares(instance, problem):
    routable = [
        pair
        for pair in instance.demands
        if optimum(replace(instance, demands={pair: 1}), "an" if problem == "an" else "full") == 1
    ]
    return lambda y, *_: all(y[pair] >= instance.demands[pair] // 2 for pair in routable)


_DATA = {
    "min-share": {"master": "param share := 0.5;"},
    "hop-limit": {"pricing": "param limit := 2;"},
    "km-limit": {"pricing": "param limit := 300;"},
}
_WORKED = {
    "priority": lambda *_: Rules(value=lambda y, *_: total(y) + 2 * y["A", "C"]),
    "min-share": lambda instance, problem: Rules(plan=shares(instance, problem)),
    "hop-limit": lambda *_: Rules(route=lambda route: len(route) <= 2),
    "km-limit": lambda *_: Rules(route=lambda route: sum(hop.km for hop in route) <= 300),
    "two-way": lambda instance, _: Rules(plan=two_way(instance), any_switching=True),
    "network-budget": lambda *_: Rules(pooled_budget=True),
}


ON_NSFNET = {
    "all-or-nothing": 584,
    "fewest-wavelengths": 83,
    "km-cost": 366.868,
    "latency": 578,
    "long-band": 457,
    "max-hops": 591,
    "max-min": 693.666,
    "no-long-spans": 590,
    "shared-duct": 520,
    "symmetric": 506,
    "transit": 561,
    "worth-lighting": 591,
}
"""Plans that an independent route x wavelength ILP found, so no bound may be worse."""
FORMULATIONS = ("by-source", "lp-pricing", "pair-13", "pair-17", "stabilised")
_SLOW = ("max-min", "symmetric", "long-band")  # `make bench` runs these, and the trials small ones


@pytest.mark.parametrize("name", [name for name in ON_NSFNET if name not in _SLOW])
def test_a_worked_variant_on_nsfnet(name):
    fewest = {"problem": "full", "wavelengths": 100} if name == "fewest-wavelengths" else {}
    plan = solve(rwa_ampl.load("nsfnet"), models=name, **fewest)
    sign = -1 if fewest else 1
    assert sign * plan.objective >= sign * ON_NSFNET[name]
    assert plan.gap <= 0.02
    assert rwa_ampl.verify_models("nsfnet", plan, name) == []


def agrees(instance, problem, rules, **options):
    """Whether the plan is optimal. An error is right only where no plan keeps the rules."""
    try:
        plan, best = checked(instance, problem, rules, **options)
    except ModelError as error:
        assert optimum(instance, problem, rules) is None, error
        assert "infeasible" in str(error)
        return True
    return plan.objective == pytest.approx(best)


def test_every_worked_variant_is_tested():
    in_test_regenerators = "regenerator-cost", "regenerator-sites"
    worked = {folder.name for folder in library.worked_variants()}
    assert worked == {*_WORKED, *ON_NSFNET, *FORMULATIONS, *in_test_regenerators}


@pytest.mark.parametrize("name", FORMULATIONS)
def test_a_worked_formulation_states_the_stock_problem(name):
    plan, best = checked(STAR, "oas", models=name)
    assert (plan.objective, plan.status) == (best, "optimal")


@pytest.mark.parametrize("name", _WORKED)
def test_worked_variant_against_brute_force(name, method, tmp_path):
    folder = worked(tmp_path, name, **_DATA.get(name, {}))
    problems = ["oas"] * 3 if name in ("two-way", "network-budget") else ["an", "full", "oas"]
    optimal = [
        agrees(instance, problem, _WORKED[name](instance, problem), method=method, models=folder)
        for instance, problem in zip(map(random_instance, range(6)), problems * 2, strict=True)
    ]
    assert sum(optimal) >= 5


LINE = build("AB BC", {"AC": 2, "AB": 2, "BC": 2}, 2)


def long_ones(plan):
    return sum((path.source, path.target) == ("A", "C") for path in plan.lightpaths)


def test_priority_prefers_the_heavy_pair(method):
    assert long_ones(solve(LINE, method=method)) == 0
    plan = solve(LINE, method=method, models="priority")
    assert (long_ones(plan), plan.accepted, plan.objective, plan.bound) == (2, 2, 6, 6)


def test_min_share_serves_every_pair(method, tmp_path):
    plan = solve(LINE, method=method, models=worked(tmp_path, "min-share", **_DATA["min-share"]))
    assert (long_ones(plan), plan.accepted, plan.status) == (1, 3, "optimal")


@pytest.mark.parametrize("name", ["hop-limit", "km-limit"])
def test_a_limit_holds_for_each_lightpath_not_on_average(name, method, tmp_path):
    square = build("AB BC CD DA", {"AB": 2})
    square = replace(square, links=tuple(replace(link, km=150) for link in square.links))
    assert solve(square, method=method).accepted == 2
    plan = solve(square, method=method, models=worked(tmp_path, name, **_DATA[name]))
    assert (plan.accepted, plan.status) == (1, "optimal")


def test_two_way_rules_out_a_rotating_hub(method):
    star = build("AH BH CH", {"AB": 1, "BC": 1, "CA": 1}, 1, {"H": Switch(4)})
    assert solve(star, "oas").accepted == 3
    assert solve(star, "oas", method=method, models="two-way").accepted == 2


def test_network_budget_moves_connections_to_where_they_pay(method):
    demands = {"AB": 1, "BA": 1, "AC": 1, "CA": 1}
    star = build("AH BH CH", demands, 2, {"H": Switch(3), "A": Switch(1)})
    assert solve(star, "oas").accepted == 2
    plan = solve(star, "oas", method=method, models="network-budget")
    assert (plan.accepted, len(plan.switching["H"]), plan.waived) == (4, 4, ("budgets",))


def master(text, **others):
    return {"master.add.mod": text, **{k.replace("_", "."): v for k, v in others.items()}}


GOS = "maximize GoS: sum {(s,d) in SD} y[s,d];"
SUM_Y = "sum {(s,d) in SD} y[s,d]"
SUM_Z = "sum {c in CONFIGS} z[c]"
AT_MOST_ONE = Rules(plan=lambda y, *_: max(y.values(), default=0) <= 1)
TWO_A_WAVELENGTH = Rules(wavelength=lambda a: total(a) <= 2)
HALF_FROM_A = Rules(
    value=lambda y, *_: sum(n * (0.5 if s == "A" else 1) for (s, _), n in y.items())
)
_HALF = "sum {(s,d) in SD} (if s = 'A' then 0.5 else 1) * y[s,d]"

EDITS = {
    "objective in place": (stock("master.mod", GOS, f"maximize GoS: {_HALF};"), HALF_FROM_A),
    "objective added": (master(f"maximize Mine: {_HALF};"), HALF_FROM_A),
    "objective declared again": (master(f"maximize GoS: {_HALF};"), HALF_FROM_A),
    "minimise blocking": (
        master(f"minimize Lost: 40 - {SUM_Y};"),
        Rules(value=lambda y, *_: total(y) - 40),
    ),
    "constant": (
        master(f"maximize Mine: {SUM_Y} - 20.5;"),
        Rules(value=lambda y, *_: total(y) - 20.5),
    ),
    "tiny weights": (
        master(f"maximize Mine: 0.001 * {SUM_Y};"),
        Rules(value=lambda y, *_: 0.001 * total(y)),
    ),
    "huge weights": (
        master(f"maximize Mine: 1e6 * {SUM_Y};"),
        Rules(value=lambda y, *_: 1e6 * total(y)),
    ),
    "max-min": (
        master(f"var t >= 0; Least {{(s,d) in SD}}: t <= y[s,d]; maximize Fair: 10 * t + {SUM_Y};"),
        lambda i: Rules(value=lambda y, *_: 10 * min(y[pair] for pair in i.demands) + total(y)),
    ),
    "all or nothing": (
        master("var g {SD} binary; subject to Whole {(s,d) in SD}: y[s,d] = T[s,d] * g[s,d];"),
        lambda i: Rules(plan=lambda y, *_: all(y[p] in (0, n) for p, n in i.demands.items())),
    ),
    "bound on y in place": (
        stock("master.mod", "var y {SD} integer >= 0", "var y {SD} integer >= 0, <= 1"),
        AT_MOST_ONE,
    ),
    "fewer wavelengths": (master(f"s.t. Few: {SUM_Z} <= 1;"), Rules(plan=lambda y, n, x: n <= 1)),
    "spare wavelength in place": (
        stock("master.mod", "z[c] <= W;", "z[c] <= W - 1;"),
        lambda i: Rules(plan=lambda y, lit, x: lit < i.wavelengths),
    ),
    "cost on z": (
        master(f"maximize Net: {SUM_Y} - 1.5 * {SUM_Z};"),
        Rules(value=lambda y, lit, x: total(y) - 1.5 * lit),
    ),
    "fewest wavelengths": (
        master(f"minimize Lit: {SUM_Z}; s.t. Three: {SUM_Y} >= 3;"),
        Rules(value=lambda y, lit, x: -lit, plan=lambda y, *_: total(y) >= 3),
    ),
    "rule per configuration": (
        master("s.t. Thin {c in CONFIGS: sum {(s,d) in SD} a[c,s,d] > 2}: z[c] = 0;"),
        TWO_A_WAVELENGTH,
    ),
    "cap": ({"pricing.add.mod": CAP.replace("10", "2")}, TWO_A_WAVELENGTH),
    "closed link": (
        {"pricing.add.mod": "s.t. Cut {l in FIBRES: link[l] = 'e0'}: lit[l] = 0;"},
        Rules(route=lambda route: all(hop.link != "e0" for hop in route)),
    ),
    "own data": (
        master(
            "set VIP within NODES; param most {VIP};\n"
            "s.t. Most {v in VIP}: sum {(s,d) in SD: s = v} y[s,d] <= most[v];",
            master_dat="data;\nset VIP := A 'B';\nparam most := A 0  B 0;\nend;\n",
        ),
        Rules(plan=lambda y, *_: not any(n for (s, _), n in y.items() if s in "AB")),
    ),
    "inline data": (
        master("param top; One {(s,d) in SD}: y[s,d] <= top;\ndata;\nparam top := 1;\nend;\nnotes"),
        AT_MOST_ONE,
    ),
    "end": (
        stock("master.mod", "<= T[s,d];", "<= T[s,d];\nend;") | master(f"{ONE}end;"),
        AT_MOST_ONE,
    ),
    "spare semicolons": (master(f"; # so; it goes\n{ONE};;\nparam last_one := 1;;"), AT_MOST_ONE),
    "windows": (master(f"# Blåbær\r\n{ONE[:-1]}\r\n".encode("utf-8-sig")), AT_MOST_ONE),
    "names of dummy indices": (
        master(
            "param r := 1; param l := 0; param k := 0; set v := {1}; param p := 0; param c := 0;\n"
            "One {(i,j) in SD}: y[i,j] <= r + l + k + p + c;"
        )
        | {"pricing.add.mod": "param l := 1; param v := 2;"},
        AT_MOST_ONE,
    ),
    "names of the helper models": (
        master(
            "set ROUTES := {1}; param master_value := 1; param route_hops := 0;\n"
            "var missing_routes; param FLOW_FIBRES := 0; MasterValue: missing_routes = 0;\n"
            "RouteCapacity {(s,d) in SD}: y[s,d] <= master_value + route_hops;\n"
            f"maximize RouteValue: {SUM_Y};"
        ),
        AT_MOST_ONE,
    ),
    "names of the other model's data": (
        master(
            "param km; set FIBRES; param u2 default 0; param worth default 0;\n"
            "One {(s,d) in SD}: y[s,d] <= km + card(FIBRES) + u2 + worth;",
            master_dat="param km := 1; set FIBRES := ;",
        ),
        AT_MOST_ONE,
    ),
}


@pytest.mark.parametrize("name", EDITS)
def test_edit_against_brute_force(name, method, tmp_path):
    files, rules = EDITS[name]
    write_files(tmp_path, files)
    cases = [(RING, "an"), (STAR, "oas"), (random_instance(5), "full")]
    optimal = [
        agrees(i, problem, rules(i) if callable(rules) else rules, method=method, models=tmp_path)
        for i, problem in cases
    ]
    assert sum(optimal) >= 2


def test_an_infeasible_edit_in_oas_is_no_crash(method, tmp_path):
    files, rules = EDITS["fewest wavelengths"]
    folder = write_files(tmp_path, files)
    assert agrees(random_instance(18), "oas", rules, method=method, models=folder)


def test_symmetric_configurations(method, tmp_path):
    text = "s.t. Duplex {(s,d) in SD}: a[s,d] = (if (d,s) in SD then a[d,s]);"
    instance = build("AB BC CA>", {"AB": 2, "BA": 2, "AC": 2, "CA": 2, "BC": 1}, 2)
    rules = Rules(wavelength=lambda a: all(n == a[d, s] for (s, d), n in a.items()))
    folder = write_files(tmp_path, {"pricing.add.mod": text})
    plan, best = checked(instance, "an", rules, method=method, models=folder)
    assert plan.accepted == best == 4


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("s.t. Never: x['A>H>B'] = 0;", {"plan": lambda y, n, x: ("H", "AH", "BH") not in x}),
        (
            f"maximize Net: {SUM_Y} - 0.75 * sum {{l in CANDIDATES}} x[l];",
            {"value": lambda y, n, x: total(y) - 0.75 * len(x)},
        ),
    ],
    ids=["constraint", "cost"],
)
def test_edits_on_x(text, rules, method, tmp_path):
    instance = replace(STAR, switching={"H": Switch(5)})
    folder = write_files(tmp_path, {"oas.add.mod": text})
    plan, best = checked(
        instance, "oas", Rules(**rules, any_switching=True), method=method, models=folder
    )
    assert math.isclose(plan.objective, best, abs_tol=1)


def test_nodes_go_by_their_own_names(method, tmp_path):
    files = master("s.t. Few: y['Oslo','Bodø'] <= 1;")
    files["n.yaml"] = "wavelengths: 4\nlinks: [[Oslo, Bodø]]\ndemands: [[Oslo, Bodø, 3]]\n"
    write_files(tmp_path, files)
    plan = solve(rwa_ampl.load(tmp_path / "n.yaml"), method=method, models=tmp_path)
    assert (plan.accepted, plan.status, plan.edited) == (1, "optimal", ("master.add.mod",))


def test_comments_and_spacing_are_no_edit(tmp_path):
    write_files(tmp_path, stock("master.mod", "maximize GoS:", "/* mine; */ maximize\n GoS :"))
    assert solve(RING, models=tmp_path).edited == ()
