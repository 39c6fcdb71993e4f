"""What `auto` gives to AMPL, and what happens when AMPL warns or fails in mid-run."""

import pickle
import textwrap
import threading
import time

import pytest
from small_instances import RING
from solver_support import solve, write_files
from test_engine_contract import DATA, ODD, SHOP

from rwa_ampl import EngineError, ModelError
from rwa_ampl.engines import self_check
from rwa_ampl.engines.engine import Engine, OutOfTimeError
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source

LAPSED = "raise RuntimeError('The licence has expired.')"
AMPL_ONLY = SHOP + "param spare = 2;"  # the double reads this, but MathProg would misread it


@pytest.fixture
def trouble(ampl_double, tmp_path, monkeypatch):
    """Sets what the double does before each step, once the file `now` exists."""

    def arrange(code):
        text = "import amplpy, os, time\ndef before(step, ampl):\n"
        text += f"  if os.path.exists({str(tmp_path / 'now')!r}):\n{textwrap.indent(code, '    ')}"
        monkeypatch.syspath_prepend(write_files(tmp_path / "trouble", {"ampl_trouble.py": text}))
        return (tmp_path / "now").touch

    monkeypatch.setattr(self_check, "PATIENCE", 120)
    return arrange


@pytest.fixture
def shop(tmp_path):
    def source(text=SHOP):
        return Source(Library(write_files(tmp_path / "shop", {"packing.mod": text})), ["packing"])

    return source


def test_auto_keeps_inner_problems_off_ampl_where_it_can(trouble, shop, tmp_path):
    trouble(f"open({str(tmp_path / 'asked')!r}, 'w').close()")()
    with Engine() as engine:
        (tmp_path / "asked").unlink()
        assert engine.open(shop(), DATA).solve().objective == 27
        assert (engine.name, (tmp_path / "asked").exists()) == ("ampl", False)
        assert engine.open(shop(AMPL_ONLY), DATA).solve().objective == 27
        assert (tmp_path / "asked").exists()
    (tmp_path / "asked").unlink()
    with Engine("ampl") as engine:
        engine.open(shop(), DATA)
        assert (tmp_path / "asked").exists()


def test_auto_names_ampl_only_once_ampl_has_solved_something(ampl_double, shop):
    with Engine(solver="cbc") as engine:
        engine.open(shop(), DATA, inner=True).solve()
        assert engine.used == ("glpk", "highs")
        engine.open(shop(), DATA, inner=False).solve()
        assert engine.used == ("ampl", "cbc")


def test_the_solver_gets_the_users_options_and_the_seed(trouble, shop, tmp_path, monkeypatch):
    log = tmp_path / "options"
    trouble(f"if step == 'solve': open({str(log)!r}, 'w').write(ampl._options['highs_options'])")()
    monkeypatch.setenv("highs_options", "threads=2 mipgap=0.5")
    with Engine("ampl", seed=7) as engine:
        model = engine.open(shop(), DATA)
        assert [model.solve().objective for _ in range(2)] == [27, 27]
    assert log.read_text() == "threads=2 mipgap=0.5 mipgap=0.0 mipgapabs=1e-06 seed=7 bestbound=1"


def test_a_master_goes_to_ampl_whatever_is_read_before_it(trouble, tmp_path):
    log = tmp_path / "read"
    trouble(f"if step == 'read': open({str(log)!r}, 'a').write(ampl._text)")()
    models = write_files(tmp_path / "cap", {"master.add.mod": "Cap {l in FIBRES}: load[l] <= 1;"})
    assert solve(RING, engine="auto", models=models, method="paper").accepted == 2
    assert log.read_text().count("Cap {l in FIBRES}") > 1  # the first time is proofreading
    assert "RouteCapacity" not in log.read_text()


def test_installing_ampl_does_not_weaken_the_switching_search(trouble):
    trouble("pass")
    plan = solve("nsfnet", "oas", engine="auto")
    assert (plan.engine, plan.accepted, plan.status) == ("ampl", 685, "optimal")


@pytest.mark.parametrize("failure", [LAPSED, "os._exit(7)"], ids=["lapsed", "crashed"])
def test_open_models_outlive_a_failure_of_ampl(trouble, shop, failure):
    start, said = trouble(failure), []
    with Engine(on_fallback=said.append) as engine:
        first, second = (engine.open(shop(), DATA, inner=False) for _ in "12")
        first.fix("Take", {ODD: 1, "01": 0})
        first.unfix("Take", ["01"])
        first.set_data({"room": 4})
        first.add_columns({"ROUTES": ["new"], "worth": {"new": 4}})
        assert second.solve(relax=True).objective == 28
        assert second.duals("Room") == {(): 1}
        assert (engine.name, said) == ("ampl", [])
        start()
        assert first.solve().objective == 19
        assert first.values("Take") == {ODD: 1, "new": 1}
        assert second.values("Take") == {ODD: 3, "01": 1.5}
        assert (engine.name, len(said)) == ("glpk", 1)
        assert "going on with engine glpk" in said[0]
        assert ("has expired" in said[0]) == (failure == LAPSED)
        with pytest.raises(EngineError, match=r"cannot take its place:\n.*packing.mod:7"):
            engine.open(shop(AMPL_ONLY), DATA)


def test_two_solutions_are_never_mixed(trouble, shop):
    start = trouble(LAPSED)
    with Engine() as engine:
        model = engine.open(shop(), DATA, inner=False)
        model.solve()
        model.fix("Take", {ODD: 0})  # so that solving again gives another solution
        start()
        with pytest.raises(EngineError, match="--engine glpk"):
            model.values("Take")


def test_a_run_survives_a_licence_that_lapses(trouble, method):
    trouble(f"if step == 'solve' and 'Most' not in ampl._text: {LAPSED}")()
    plan = solve(RING, engine="auto", method=method)
    assert (plan.engine, plan.accepted, plan.status) == ("glpk", 4, "optimal")
    with pytest.raises(EngineError, match="has expired"):
        solve(RING, engine="ampl", method=method)


def test_advice_from_ampl_is_no_error_but_a_dropped_statement_is(trouble, shop):
    warning = "Caution: 0-dimensional slice\\ncontext: >>> <<<"
    warn = f"ampl._errors.warning(amplpy.AMPLException('model.txt', 2, 0, '{warning}'))"
    trouble(f"if step in ('read', 'solve'): {warn}")()
    with Engine("ampl") as engine:
        assert engine.open(shop(), DATA).solve().objective == 27
        with pytest.raises(ModelError, match="packing.mod:7: nothing"):
            engine.open(shop(SHOP + "Bad: nothing <= 1;"), DATA)


def test_another_thread_can_stop_a_sibling_and_its_models_live_on(trouble, shop, tmp_path):
    trouble(f"if step == 'solve': open({str(tmp_path / 'stuck')!r}, 'w'); time.sleep(600)")()

    def stop():
        while not (tmp_path / "stuck").exists():
            time.sleep(0.02)
        sibling.deadline = 0

    with Engine("ampl", seed=3) as engine, pickle.loads(pickle.dumps(engine.sibling())) as sibling:
        model = sibling.open(shop(), DATA)
        threading.Thread(target=stop, daemon=True).start()
        with pytest.raises(OutOfTimeError):
            model.solve()
        sibling.deadline = None
        assert (model.solve().objective, sibling.name, sibling.seed) == (27, "ampl", 3)
