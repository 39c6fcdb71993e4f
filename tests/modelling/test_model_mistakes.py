"""A mistake in a model is reported at the user's own file and line, with exit status 2."""

import sys

import pytest
from small_instances import STAR
from solver_support import write_files, write_instance

from rwa_ampl.support.files import shipped

SUM_Y = "sum {(s,d) in SD} y[s,d]"


@pytest.fixture
def complaint(command, tmp_path):
    """Solves with these files as the variant, and returns the error."""

    def run(files, *options):
        folder = write_files(tmp_path / "variant", files)
        words = ["solve", write_instance(tmp_path, STAR), "--models", folder, "--engine", "glpk"]
        status, out, err = command(*words, "-q", "--out", tmp_path / "out", *options)
        assert (status, out) == (2, ""), err
        assert not (tmp_path / "out" / "plan.json").exists()
        return err.removeprefix(str(folder))[1:]

    return run


MISTAKES = [
    ("master", "s.t. Bad: y['A','B'] <= <= 1;", "syntax error"),
    ("master", "s.t. Bad: why['A','B'] <= 1;", "why not defined"),
    ("master", "s.t. Bad: y['A','B'] <= 1", "semicolon"),
    ("master", "s.t. Bad: y['A,B] <= 1;", "never closed"),
    ("master", "/* no end", "never closed"),
    ("master", "s.t. Bad: y['A','B'] ≤ 1;", "ASCII"),
    ("master", "s.t. Bad: y['A','Ø'] <= 1;", "out of domain"),
    ("master", "s.t. Bad: y['A'] <= 1;", "subscript"),
    ("master", "s.t. Bad: y['A','B'] * y['B','A'] <= 1;", "linear"),
    ("master", "s.t. Bad: abs(y['A','B']) <= 1;", "linear"),
    ("master", "s.t. Bad: y['A','B'] < 1;", "strict"),
    ("master", "s.t. Bad: y['A','B'] <= 1 / 0;", "zero divide"),
    ("master", "s.t. Bad: 1e200 * y['A','B'] <= 1;", "too large"),
    ("master", "s.t. Demand: y['A','B'] <= 1;", "another name"),
    ("master", "param top; s.t. Bad: y['A','B'] <= top;", "master.dat"),
    ("master", "set VIP; s.t. Bad {v in VIP}: y[v,'B'] <= 1;", "master.dat"),
    ("master", "check: W > 100;", "check"),
    ("master", "maximize;", ""),
    ("master", "maximise Bad: y['A','B'];", "`maximize Name: ...;`"),
    ("master", "subject to y['A','B'] <= 1;", "lacks its name"),
    ("master", "param top := 1 s.t. Bad: y['A','B'] <= top;", "missing semicolon"),
    ("master", "s.t. Bad: x['A>H>B'] = 0;", "belongs in oas.add.mod"),
    ("master", "param top default Infinity; s.t. Bad: y['A','B'] <= top;", "a large number"),
    ("pricing", "s.t. Bad: sum {l in FIBRES} alpha['A','B',l] <= 1;", "USABLE"),
    ("master", "subject to Bad;", ""),
    ("master", "s.t. Bad: y['A','B'] >= 3;", "infeasible"),
    ("master", "s.t. Bad: y['A','C'] >= 1;", "infeasible"),
    ("master", "s.t. Bad: 2 * y['A','B'] = 1;", "infeasible"),
    ("master", "var t >= 0; maximize Bad: t;", "unbounded"),
    ("master", "param top = 2;", "`param NAME := ...`"),
    ("master", "param top integer = 2;", "`param NAME := ...`"),
    ("master", "set VIP = {'A'};", "`set NAME := ...`"),
    ("master", "set VIP within NODES = {'A'};", "`set NAME := ...`"),
    ("master", f"var all_y = {SUM_Y};", "defined variable"),
    ("master", "var t := 1;", "initial value"),
    ("master", "set VIP ordered;", "ordered set"),
    ("master", "s.t. Bad: y['A','B'] = 1 ==> y['B','A'] = 0;", "implication"),
    ("master", "s.t. Bad: y['A','B'] = 0 or y['B','A'] = 0;", "logical"),
    ("master", "solve;", "command"),
    ("master", "display y;", "command"),
    ("master", "option solver cplex;", "--solver"),
    ("master", "include other.mod;", "NAME.add.mod"),
    ("master", "include other.mod", "NAME.add.mod"),
    ("master", "let W := 3;", ".dat"),
    ("master", "drop Demand;", "rwa-ampl models"),
    ("master", "table t {i in 1..2} OUT 'CSV' 'out.csv': i;", "command"),
    ("pricing", "s.t. Bad: a['A','B'] <= <= 1;", "syntax error"),
    ("pricing", "s.t. Bad: sum {(s,d) in SD} y[s,d] <= 1;", "y not defined"),
    ("pricing", "s.t. Bad: sum {l in FIBRES} km[l] * lit[l] <= 1;", "km"),
    ("pricing", "s.t. Bad: a['A','B'] <= -1;", "infeasible"),
    ("pricing", "var t >= 0; maximize Bad: t;", "unbounded"),
    ("oas", "s.t. Bad: sum {l in CANDIDATES} x[l] <= 1;", "infeasible"),
    ("oas", "s.t. Bad: x['nowhere'] = 1;", "out of domain"),
    ("oas_pricing", "s.t. Bad: nothing <= 1;", "not defined"),
]


# What shows only in solving is found at different points by the two methods.
CASES = [("dive", *mistake) for mistake in MISTAKES]
CASES += [("paper", *m) for m in MISTAKES if m[2] in ("infeasible", "unbounded", "km")]


@pytest.mark.parametrize(("method", "model", "line", "words"), CASES)
def test_a_mistake_is_shown_at_its_line(complaint, method, model, line, words):
    files = {f"{model}.add.mod": f"# A comment.\nparam fine := 1; /* another */\n\n{line}\n"}
    problem = "oas" if model.startswith("oas") else "an"
    message = complaint(files, "--method", method, "--problem", problem)
    assert message.startswith(f"{model}.add.mod:4: ")
    assert f"\n    {line}" in message
    assert words in message.splitlines()[0]


def test_the_line_is_counted_within_a_long_statement(complaint):
    text = "s.t. Long {(s,d) in SD}:\r\n  # why\r\n  y[s,d]\r\n  <= nothing;\r\n"
    assert complaint({"master.add.mod": text}).startswith("master.add.mod:4: nothing not defined")


def test_data_for_a_pair_without_traffic_is_blamed_on_the_data(complaint):
    model = "param w {SD} default 1;\nmaximize Mine: sum {(s,d) in SD} w[s,d] * y[s,d];"
    message = complaint({"master.add.mod": model, "master.dat": "\nparam w := A B 2  'C' B 3;"})
    assert message.startswith("master.dat:2: w[C,B] out of domain")


def test_the_objective_keeps_its_lines_inside_the_relaxations(complaint):
    text = "maximize\n  Mine:\n  sum {(s,d) in SD}\n  nothing * y[s,d];\n"
    assert complaint({"master.add.mod": text}).startswith("master.add.mod:4: nothing not defined")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("param top := many;", "numeric"),
        ("param other := 1;", "not a parameter"),
        ("param W := 1;", "driver gives"),
        ("var top := 1;", "`set` and `param`"),
        ("param top := -1;", ">= 0"),
        ("param top := 1,5;", ""),
    ],
)
def test_a_mistake_in_the_data(complaint, data, words):
    model = "param top >= 0;\ns.t. Top: y['A','B'] <= top;"
    message = complaint({"master.add.mod": model, "master.dat": f"# Data.\n{data}\n"})
    assert message.startswith("master.dat:2: ")
    assert words in message
    assert data in message


def changed(name, old, new):
    """A stock file with one change, and the line of that change."""
    text = (shipped("models") / name).read_text()
    return {name: text.replace(old, new)}, text[: text.index(old)].count("\n") + 1


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("master.mod", "<= T[s,d]", "<= U[s,d]", "U not defined"),
        ("pricing.mod", "lit[l] <= 1", "lit[l] <= <= 1", "syntax error"),
        ("pricing.mod", "lit[l] <= 1", "lit[l] <= 2", "physically impossible"),
        ("master.mod", "z[c] <= W;", "z[c] <= W + 1;", "physically impossible"),
        ("master.mod", "var y {SD} integer >= 0", "var y {SD} integer >= 2, <= 1", "infeasible"),
    ],
)
def test_a_mistake_in_a_replaced_file(complaint, method, name, old, new, words):
    files, line = changed(name, old, new)
    message = complaint(files, "--method", method, "--problem", "full", "--wavelengths", "1")
    assert message.startswith(f"{name}:{line}: ")
    assert words in message


@pytest.mark.parametrize(
    ("name", "old", "words"),
    [
        ("master.mod", "var z {CONFIGS} integer >= 0;", "z is not declared"),
        ("master.mod", "maximize GoS: sum {(s,d) in SD} y[s,d];", "no objective"),
        ("master.mod", "subject to Demand {(s,d) in SD}: y[s,d] <= T[s,d];", "Demand"),
        ("pricing.mod", "var a {SD} integer >= 0;", "a is not declared"),
        ("pricing.mod", "subject to Disjoint {l in ARCS}: lit[l] <= 1;", "Disjoint"),
    ],
)
def test_a_removed_statement_is_named(complaint, method, name, old, words):
    files, _ = changed(name, old, "")
    wavelengths = 5 if words == "Demand" else 1  # enough, or too few, for the lack to show
    options = ["--method", method, "--problem", "full", "--wavelengths", wavelengths]
    message = complaint(files, *options)
    assert message.startswith(f"{name}:")
    assert words in message


@pytest.mark.parametrize("name", ["pricing", "packing", "routing", "feasibility"])
@pytest.mark.parametrize("options", [["--time-limit", "0"], ["--method", "paper"]])
def test_a_mistake_in_a_model_that_the_run_could_do_without(complaint, name, options):
    message = complaint({f"{name}.add.mod": "s.t. Bad: nothing <= 1;"}, *options)
    assert message.startswith(f"{name}.add.mod:1: nothing not defined")


@pytest.mark.parametrize("name", ["Master.mod", "pricing_add.mod", "oas.add.mod.txt", "my.dat"])
def test_a_stray_file_is_refused(complaint, name):
    assert complaint({name: ""}).startswith(f"{name}: this file matches no model. Did you mean")


def test_a_missing_folder_is_refused(command, tmp_path):
    status, _, err = command("solve", "nsfnet", "--models", tmp_path / "absent")
    assert status == 2
    assert "no such folder" in err


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped on Linux only")
@pytest.mark.parametrize(
    "line",
    [
        "param f {i in 1..2} := f[i] + 1; s.t. Bad: y['A','B'] <= f[1];",
        "set BIG := 1..2e9 union {0}; s.t. Bad: y['A','B'] <= card(BIG);",
    ],
    ids=["endless recursion", "enormous set"],
)
def test_a_runaway_model_ends_only_the_engine(complaint, monkeypatch, line):
    monkeypatch.setenv("RWA_AMPL_MEMORY_MB", "40")
    assert complaint({"master.add.mod": line}).startswith(
        "master.add.mod:1: the translator stopped"
    )
