"""Choosing an engine and a solver, and the double that stands in for AMPL."""

import importlib.util
import inspect
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import amplpy
import pytest
from small_instances import RING
from solver_support import solve, write_files, write_instance

from rwa_ampl import ModelError

without_ampl = pytest.mark.skipif(
    bool(shutil.which("ampl") or importlib.util.find_spec("ampl_module_base")),
    reason="AMPL is installed",
)


@pytest.fixture
def solve_ring(command, tmp_path):
    return lambda *options: command("solve", write_instance(tmp_path, RING), *options)


def test_the_double_has_the_signatures_of_amplpy():
    path = Path(__file__).parents[1] / "ampl_double" / "amplpy" / "__init__.py"
    spec = importlib.util.spec_from_file_location("double", path)
    double = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(double)
    classes = [c for c in vars(double).values() if getattr(c, "__module__", "") == "double"]
    compared = 0
    for ours in filter(inspect.isclass, classes):
        real = getattr(amplpy, ours.__name__)
        assert issubclass(ours, RuntimeError) == issubclass(real, RuntimeError)
        for name in (name for name in vars(ours) if not name.startswith("_")):
            mine, theirs = (inspect.signature(getattr(c, name)).parameters for c in (ours, real))
            assert list(mine.values()) == [p.replace(annotation=p.empty) for p in theirs.values()]
            compared += 1
    assert compared >= 19


def test_the_adapter_hears_the_complaints_of_the_real_amplpy():
    from rwa_ampl.engines.ampl import _Complaints

    handler, exception = _Complaints(), amplpy.AMPLException("model.txt", 3, 0, "syntax error")
    handler.error(exception)
    assert isinstance(handler, amplpy.ErrorHandler)
    assert [error.get_line_number() for error in handler.errors] == [3]


def test_threads_can_solve_at_the_same_time():
    with ThreadPoolExecutor(2) as pool:
        plans = pool.map(lambda count: solve(RING, wavelengths=count), [1, 2, 3] * 2)
        assert [plan.accepted for plan in plans] == [2, 4, 5] * 2


def test_auto_takes_an_ampl_that_passes_the_self_check(ampl_double, method):
    plan = solve(RING, engine="auto", method=method)
    assert (plan.engine, plan.accepted) == ("ampl", 4)


def test_a_mistake_is_located_on_ampl_too(ampl_double, tmp_path):
    write_files(tmp_path, {"pricing.add.mod": "\nBad: nothing <= 1;"})
    with pytest.raises(ModelError, match=r"pricing\.add\.mod:2: nothing"):
        solve(RING, engine="ampl", models=tmp_path)


def test_auto_passes_over_a_demo_licence(ampl_double, solve_ring, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(write_files(tmp_path / "licence", {"ampl_demo_licence.py": ""}))
    status, out, err = solve_ring("--json")
    assert status == 0
    assert '"engine": "glpk"' in out
    assert "engine glpk (AMPL failed its self-check" in err
    assert "demo license" in err


def test_auto_passes_over_an_ampl_that_lacks_the_solver(ampl_double, glpsol):
    assert solve(RING, engine="auto", solver="glpk").engine == "glpk"


def test_a_missing_ampl_solver_says_how_to_install_it(ampl_double, solve_ring):
    status, _, err = solve_ring("--engine", "ampl", "--solver", "gurobi")
    assert status == 3
    assert "Cannot invoke gurobi" in err
    assert "amplpy.modules install" in err


@without_ampl
def test_auto_says_why_it_took_the_embedded_engine(solve_ring):
    assert "engine glpk (AMPL is not installed)" in solve_ring()[2]


@without_ampl
def test_a_missing_ampl_says_how_to_install_it(solve_ring):
    status, out, err = solve_ring("--engine", "ampl", "--json")
    assert (status, out) == (3, "")
    assert "amplpy.modules install" in err
    assert "--engine glpk" in err


@pytest.mark.parametrize(
    ("solver", "cure"), [("cbc", "apt install coinor-cbc"), ("nonesuch", "pyomo help --solvers")]
)
def test_a_missing_solver_says_how_to_install_it(solve_ring, tmp_path, monkeypatch, solver, cure):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.syspath_prepend(write_files(tmp_path, {"cbcbox.py": "raise ImportError"}))
    status, _, err = solve_ring("--engine", "glpk", "--solver", solver)
    assert status == 3
    assert cure in err


def test_a_missing_package_says_how_to_install_it(solve_ring, tmp_path, monkeypatch):
    absent = "raise ModuleNotFoundError('No module named highspy', name='highspy')"
    monkeypatch.syspath_prepend(write_files(tmp_path, {"highspy.py": absent}))
    status, _, err = solve_ring("--engine", "glpk")
    assert status == 3
    assert "pip install highspy" in err
