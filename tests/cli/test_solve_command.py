"""`rwa-ampl solve` as a user runs it."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from small_instances import RING, STAR
from solver_support import solve, write_files, write_instance

import rwa_ampl
from rwa_ampl.api.solving import METHODS
from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.variants.master import score

SOLVE = [sys.executable, "-m", "rwa_ampl", "solve", "--engine", "glpk"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, signals and a pty")


def test_json_is_alone_on_stdout_and_progress_is_plain_in_a_log(tmp_path):
    path, out = write_instance(tmp_path, RING), tmp_path / "new" / "out"
    done = subprocess.run([*SOLVE, path, "--json", "--out", out], capture_output=True, check=True)
    plan = json.loads(done.stdout)
    assert plan == json.loads((out / "plan.json").read_bytes())
    assert (plan["accepted"], plan["bound"], plan["gap"], plan["status"]) == (4, 4, 0, "optimal")
    assert all(word in done.stderr for word in (b"best", b"bound", b"gap"))
    assert b"\r" not in done.stderr.replace(b"\r\n", b"\n")
    assert b"\x1b" not in done.stderr


def test_the_summary_says_what_was_blocked_and_why(command, tmp_path):
    status, out, err = command("solve", write_instance(tmp_path, STAR), "-q")
    assert (status, err) == (0, "")
    assert "3 of 7" in out
    assert "4, no route" in out
    assert "gap 0.00%" in out


@on_linux
def test_progress_is_one_live_line_on_a_terminal(tmp_path):
    ours, theirs = os.openpty()
    words, env = [*SOLVE, write_instance(tmp_path, RING), "--json"], {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=theirs, env=env) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # how a pty ends
            while chunk := os.read(ours, 4096):
                shown += chunk
        assert json.load(process.stdout)["accepted"] == 4
    os.close(ours)
    assert shown.count(b"bound") > shown.count(b"\n")
    assert shown.endswith(b"\r\x1b[K")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--gap", "5"], "--gap"),
        (["--gap", "nan"], "--gap"),
        (["--time-limit", "-1"], "--time-limit"),
        (["--solver", "a; b"], "--solver"),
        (["--problem", "oas"], "--no-cover-ports"),
    ],
)
def test_bad_input_exits_with_2(command, tmp_path, options, words):
    path = write_instance(tmp_path, replace(STAR, switching={"H": Switch(1)}))
    status, out, err = command("solve", path, "--json", *options)
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.parametrize(
    "options", [["--wavelengths", "5"], ["--wavelengths", "1"], ["--no-cover-ports"]]
)
def test_a_plan_under_other_rules_verifies(command, tmp_path, options):
    budget = 1 if "--no-cover-ports" in options else 3
    path = write_instance(tmp_path, replace(STAR, switching={"H": Switch(budget)}))
    assert command("solve", path, "--problem", "oas", "--out", tmp_path, *options)[0] == 0
    assert command("verify", path, tmp_path / "plan.json")[0] == 0


@pytest.mark.parametrize("problem", ["an", "oas"])
@pytest.mark.parametrize("seconds", [0, 0.5])
def test_a_time_limit_leaves_a_valid_plan(problem, method, seconds):
    nsfnet = rwa_ampl.load("nsfnet")
    plan = solve(nsfnet, problem, method=method, time_limit=seconds)
    assert plan.accepted > 0
    assert plan.status == ("optimal" if plan.gap == 0 else "stopped")
    assert plan.bound is None or plan.bound >= solve(nsfnet).accepted


@pytest.fixture
def stuck(cbc, tmp_path):
    """Starts a solve whose first call to the solver never ends, and waits for that call.

    Returns the process, and the ids of the solver and of the worker that started it: none, if the
    run ended before that call.
    """
    if not shutil.which("cbc"):
        pytest.skip("cbc is not on PATH")
    marker = tmp_path / "stuck"
    script = f"""#!/bin/sh
        case "$*" in *-solve*) [ -e '{marker}' ] || {{
            echo $$ $PPID > '{marker}.new'; mv '{marker}.new' '{marker}'; exec sleep 600; }}
        esac
        exec '{shutil.which("cbc")}' "$@"
    """
    (write_files(tmp_path / "bin", {"cbc": script}) / "cbc").chmod(0o755)
    env = {**os.environ, "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    words = [*SOLVE, write_instance(tmp_path, RING), "--solver", "cbc", "--out", tmp_path, "-q"]
    started = []

    def start(*options):
        process = subprocess.Popen(
            [*words, *options],
            env=env,
            stdout=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        started.append(process)
        wait_until(lambda: marker.exists() or process.poll() is not None)
        return process, marker.read_text().split() if marker.exists() else []

    yield start
    for process in started:
        process.kill()
        process.wait()


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("this never came about")


def gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


def assert_stopped_cleanly(folder, pids):
    assert pids
    plan = rwa_ampl.read_plan(folder / "plan.json")
    assert (plan.status, plan.accepted, plan.bound) == ("stopped", 4, None)
    assert rwa_ampl.verify(RING, plan) == []
    wait_until(lambda: all(map(gone, pids)))


@on_linux
def test_ctrl_c_within_a_solver_call_writes_the_plan(stuck, tmp_path, method):
    process, pids = stuck("--method", method)
    process.send_signal(signal.SIGINT)
    assert process.wait(120) == 130
    assert_stopped_cleanly(tmp_path, pids)


@on_linux
def test_a_time_limit_cuts_into_a_solver_call(stuck, tmp_path):
    for seconds in ("4", "16", "50"):  # a busy machine needs longer to get to the call
        process, pids = stuck("--time-limit", seconds)
        if pids:
            break
    assert process.wait(120) == 0
    assert_stopped_cleanly(tmp_path, pids)


@on_linux
def test_the_solver_does_not_outlive_a_killed_run(stuck):
    process, pids = stuck()
    assert pids and not any(map(gone, pids))
    process.kill()
    wait_until(lambda: all(map(gone, pids)))


CHAIN = """\
wavelengths: 2
links: [[NO, on], [on, 01], [01, 1], [1, Bodø]]
switching:
  01: {connections: [[on, 1]]}
demands: [[NO, Bodø, 1], [01, 1, 3], [1, 01, 1]]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_names_stay_text_from_yaml_to_plan(command, tmp_path, encoding):
    path = (
        write_files(tmp_path, {"n.yaml": CHAIN.replace("\n", "\r\n").encode(encoding)}) / "n.yaml"
    )
    variant = {"master.add.mod": "Long: y['NO','Bodø'] = 1; Back: y['1','01'] = 0;"}
    models = write_files(tmp_path / "variant", variant)
    status, out, err = command("solve", path, "--models", models, "--out", tmp_path, "--json")
    assert status == 0, err
    routes = sorted(lightpath["nodes"] for lightpath in json.loads(out)["lightpaths"])
    assert routes == [["01", "1"], ["NO", "on", "01", "1", "Bodø"]]
    assert command("verify", path, tmp_path / "plan.json")[0] == 0


@pytest.mark.parametrize("problem", ["an", "oas"])
@pytest.mark.parametrize(
    "names",
    [
        ["<script>alert(1)</script>", "=1+1", "O'Hare; end;", "$x^$", "a,b]"],
        ["x" * 200, "x" * 199 + "y", "ø" * 200, "'" * 200, "東" * 33],
        ["1", "01", "1.0", "1e3", "-1"],
        ["A>B", "A", "B>C", "C", "A>B>C"],
        ["# no", "/* a", '"', "\\", "*"],
        ["'" * 50, "a" * 100, "'" * 49 + "b", ".", "Infinity"],
    ],
    ids=["markup", "long", "numbers", "arrows", "comments", "at the limit"],
)
def test_awkward_names_change_nothing(names, problem, method, tmp_path):
    name = dict(zip("ABCDE", names, strict=True))
    link = {old.id: name[old.source] for old in RING.links}
    ring = Instance(
        name=names[0],
        wavelengths=2,
        nodes=tuple(map(Node, names)),
        links=tuple(Link(link[k.id], name[k.source], name[k.target], True) for k in RING.links),
        switching={names[1]: Switch(1)},
        demands={(name[s], name[d]): n for (s, d), n in RING.demands.items()},
    )
    # An edit to pricing sends every route through pricing.mod and back.
    variant = write_files(tmp_path, {"pricing.add.mod": "Cap: sum {(s,d) in SD} a[s,d] <= 2;"})
    plan = solve(ring, problem, method=method, models=variant)
    assert (plan.accepted, plan.status) == (4, "optimal")


def test_a_method_that_ends_past_the_limit_has_been_stopped(monkeypatch):
    def late(context, incumbent):
        incumbent.offer(score(context, incumbent, {}, None))
        context.engine.deadline = 0

    monkeypatch.setitem(METHODS, "paper", late)
    assert rwa_ampl.solve("tiny", method="paper", time_limit=600).status == "stopped"
