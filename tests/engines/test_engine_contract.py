"""What every engine promises the driver. It runs on a real AMPL wherever there is one."""

import importlib.util
import shutil
from math import inf

import pytest
from small_instances import RING, STAR
from solver_support import checked, solve, write_files

from rwa_ampl import ModelError
from rwa_ampl.engines.engine import Engine
from rwa_ampl.engines.protocol import Linear, Row
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source

HAS_AMPL = bool(shutil.which("ampl") or importlib.util.find_spec("ampl_module_base"))

ODD = "O'Hare, [ø]; end;"
SHOP = """\
set ROUTES;
param worth {ROUTES};
param room;
var Take {ROUTES} integer >= 0, <= 3;
maximize Worth: 10 + sum {r in ROUTES} worth[r] * Take[r];
subject to Room: sum {r in ROUTES} 2 * Take[r] <= room;
"""
DATA = {"ROUTES": [ODD, "01"], "worth": {ODD: 5, "01": 2}, "room": 9}


@pytest.fixture(params=["glpk+highs", "glpk+cbc", "double+highs", "double+cbc", "ampl+highs"])
def choice(request):
    """The engine and the solver, as options."""
    engine, solver = request.param.split("+")
    if engine == "ampl" and not HAS_AMPL:
        pytest.skip("AMPL is not installed")
    if engine == "double":
        request.getfixturevalue("ampl_double")
    elif solver == "cbc":
        request.getfixturevalue("cbc")
    return {"engine": engine.replace("double", "ampl"), "solver": solver}


@pytest.fixture
def opened(choice, tmp_path):
    """Opens a text as a model. It stands in for packing.mod, which is read by itself."""
    with Engine(choice["engine"], choice["solver"]) as engine:

        def open_text(text=SHOP, data=DATA, dat=""):
            library = Library(write_files(tmp_path, {"packing.mod": text, "packing.dat": dat}))
            return engine.open(Source(library, ["packing"]), data)

        yield open_text


def test_an_lp_gives_values_duals_and_reduced_costs(opened):
    model = opened()
    result = model.solve(relax=True)
    assert (result.status, result.objective, result.bound) == ("optimal", 28, 28)
    assert model.values("Take") == pytest.approx({ODD: 3, "01": 1.5})
    assert model.duals("Room") == pytest.approx({(): 1})
    assert model.reduced_costs("Take") == pytest.approx({ODD: 3})


def test_an_lp_value_is_exact_enough_to_round_down(opened):
    text = SHOP.replace("integer ", "") + "Third {r in ROUTES}: 3 * Take[r] <= 4;"
    routes = list(range(300))
    model = opened(text, {"ROUTES": routes, "worth": dict.fromkeys(routes, 1), "room": 9999})
    assert model.solve(relax=True).bound == pytest.approx(410, abs=1e-7)


def test_a_mip_gives_whole_values_and_a_true_bound(opened):
    model = opened()
    result = model.solve(nodes=100, start={"Take": {"01": 1}})
    assert (result.status, result.objective) == ("optimal", 27)
    assert 27 <= result.bound < 27.001
    assert model.values("Take") == pytest.approx({ODD: 3, "01": 1})
    assert model.solve(gap=0.5).bound >= 27 - 1e-6


def test_a_minimum_is_reported_as_a_maximum(opened):
    model = opened(SHOP.replace("maximize Worth: 10 +", "minimize Worth: 10 -"))
    assert model.solve(relax=True).objective == pytest.approx(8)
    assert model.duals("Room") == pytest.approx({(): 1})
    assert model.solve().bound == pytest.approx(7, abs=1e-3)


def test_a_fixed_variable_stays_fixed_through_new_data_until_it_is_freed(opened):
    model = opened()
    model.fix("Take", {ODD: 1})
    assert model.solve().objective == 21
    model.set_data({"room": 4})
    assert model.solve().objective == 17
    model.add_columns({"ROUTES": ["new"], "worth": {"new": 4}})
    assert model.solve().objective == 19
    model.unfix("Take", [ODD])
    assert model.solve().objective == 20
    assert model.values("Take") == pytest.approx({ODD: 2})


@pytest.mark.parametrize("value", [-1, 4, 0.5])
def test_a_value_that_the_declaration_forbids_is_infeasible(opened, value):
    model = opened()
    model.fix("Take", {ODD: value, "absent": 1})
    assert model.solve().status == "infeasible"
    assert model.solve(relax=True).solved == (value == 0.5)
    model.unfix("Take", [ODD])
    assert model.solve().objective == 27


def test_a_solution_can_be_read_after_the_model_has_changed(opened):
    model = opened()
    model.solve(relax=True)
    model.fix("Take", {ODD: 1})
    model.add_columns({"ROUTES": ["new"], "worth": {"new": 4}})
    assert model.values("Take") == pytest.approx({ODD: 3, "01": 1.5})
    model.set_data({"ROUTES": ["01"], "worth": {"01": 1}})
    assert model.values("Take") == pytest.approx({ODD: 3, "01": 1.5})
    assert model.duals("Room") == pytest.approx({(): 1})
    assert model.reduced_costs("Take") == pytest.approx({ODD: 3})


def test_an_objective_is_known_to_be_integral_just_when_it_is(opened):
    model = opened()
    assert model.solve().integral
    assert model.solve(prefer={"Take": {ODD: 2}}).integral
    assert not model.solve(prefer={"Take": {ODD: 0.5}}).integral
    model.set_data({"worth": {ODD: 5, "01": 2.5}})
    assert not model.solve().integral
    assert not opened(SHOP.replace("10 +", "0.5 +")).solve().integral
    assert not opened(SHOP.replace("integer ", "")).solve().integral


def test_a_column_fixed_at_zero_has_its_reduced_cost(opened):
    model = opened(data={**DATA, "room": 4})
    model.fix("Take", {ODD: 0})
    model.solve(relax=True)
    assert model.reduced_costs("Take") == pytest.approx({ODD: 3})


@pytest.mark.parametrize("relax", [True, False])
def test_preferred_weights_hold_for_one_solve(opened, relax):
    model = opened(SHOP + "var Idle >= 0;", {**DATA, "room": 8})
    assert model.solve(relax=relax).objective == pytest.approx(27)
    weights = {"Take": {ODD: -1, "01": 2, "absent": 9}, "Idle": {(): 1}, "Absent": {1: 1}}
    assert model.solve(relax=relax, prefer=weights).objective == pytest.approx(6)
    assert model.values("Take") == pytest.approx({"01": 3})
    if relax:
        assert model.reduced_costs("Take") == pytest.approx({ODD: -1, "01": 2})
    model.add_columns({"ROUTES": ["new"], "worth": {"new": 4}})
    assert model.solve(relax=relax, prefer={"Take": {"new": 1}}).objective == pytest.approx(3)
    assert model.solve(relax=relax).objective == pytest.approx(29)
    anything = model.solve(relax=relax, prefer={})
    assert (anything.status, anything.objective) == ("optimal", 0)
    model.set_data({"room": -1})
    assert model.solve(relax=relax, prefer={}).status == "infeasible"


def test_a_model_can_be_had_as_plain_data(choice, tmp_path):
    text = SHOP.replace("maximize", "var Spare; minimize") + "Void: 0 * Spare >= 1; Is: Spare = 2;"
    source = Source(Library(write_files(tmp_path, {"packing.mod": text})), ["packing"])
    odd, plain, spare = ("Take", ODD), ("Take", "01"), ("Spare", ())
    with Engine(choice["engine"], choice["solver"]) as engine:
        assert engine.linear(source, DATA) == Linear(
            rows=[
                Row(("Room", ()), -inf, 9, {odd: 2, plain: 2}),
                Row(("Void", ()), 1, inf, {}),
                Row(("Is", ()), 2, 2, {spare: 1}),
            ],
            cost={odd: -5, plain: -2},
            constant=-10,
            bounds={odd: (0, 3), plain: (0, 3), spare: (-inf, inf)},
            integer=frozenset({odd, plain}),
        )
        with pytest.raises(ModelError, match=r"packing\.mod:3: .*room"):
            engine.linear(source, {"ROUTES": [], "worth": {}})


def test_numbers_and_tuples_come_back_as_they_went_in(opened):
    text = SHOP.replace("ROUTES;", "ROUTES dimen 2;").replace("r in", "(r,k) in")
    routes = [(1, "1"), (2, "a,b]")]
    data = {"ROUTES": routes, "worth": dict.fromkeys(routes, 1), "room": 99}
    model = opened(text.replace("[r]", "[r,k]"), data)
    model.fix("Take", {(1, "1"): 2})
    model.solve()
    assert model.values("Take") == pytest.approx({(1, "1"): 2, (2, "a,b]"): 3})


@pytest.mark.parametrize("relax", [True, False])
def test_infeasible_unbounded_and_empty_models(opened, relax):
    assert opened(data={**DATA, "room": -1}).solve(relax=relax).status == "infeasible"
    endless = SHOP.replace(", <= 3", "").replace("<= room", ">= room")
    assert opened(endless).solve(relax=relax).status == "unbounded"
    empty = opened(data={"ROUTES": [], "worth": {}, "room": 0})
    assert (empty.solve(relax=relax).objective, empty.values("Take")) == (10, {})
    empty.set_data({"room": -1})
    assert empty.solve(relax=relax).status == "infeasible"


def test_a_node_limit_never_gives_a_false_bound(opened):
    text = """
        set ROUTES; param worth {ROUTES}; var Take {ROUTES} binary;
        maximize Worth: sum {r in ROUTES} worth[r] * Take[r] - 1000;
        Room {k in 1..4}: sum {r in ROUTES} (10 + (r * r * k + 7 * k) mod 37) * Take[r] <= 250;
    """
    worth = {r: 20 + r * r % 11 for r in range(24)}
    model = opened(text, {"ROUTES": list(worth), "worth": worth})
    best, limited = model.solve(), model.solve(nodes=1)
    assert limited.objective - 1e-6 <= best.objective <= limited.bound + 1e-6


@pytest.mark.parametrize(
    ("more", "dat", "where"),
    [
        ("Bad: Take['01'] <= <= 1;", "", "packing.mod:7: "),
        ("Bad: nothing <= 1;", "", "packing.mod:7: nothing"),
        ("param top;\nBad: Take['01'] <= top;", "", "packing.mod:7: .*packing.dat"),
        ("param top;", "\nparam other := 1;", "packing.dat:2: "),
    ],
)
def test_a_mistake_is_found_at_its_line(opened, more, dat, where):
    with pytest.raises(ModelError, match=where):
        opened(SHOP + more, dat=dat).solve()


def test_both_methods_run_on_it(choice, method):
    plan, _ = checked(RING, method=method, **choice)
    assert (plan.engine, plan.accepted, plan.status) == (choice["engine"], 4, "optimal")
    plan, best = checked(STAR, "oas", method=method, **choice)
    assert plan.accepted == best


def test_an_edited_master_runs_on_it(choice, tmp_path):
    text = "minimize Lit: sum {c in CONFIGS} z[c]; Some: y['A','C'] + y['B','D'] >= 2;"
    plan = solve(RING, models=write_files(tmp_path, {"master.add.mod": text}), **choice)
    assert (plan.objective, plan.bound, plan.sense) == (2, pytest.approx(2), "minimize")
