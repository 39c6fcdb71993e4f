"""Choosing the switching: the annealing, the cores, and stopped runs."""

import random
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace
from itertools import permutations

import pytest
from real_cases import random_case
from real_oracle import Oracle
from small_instances import STAR, build, random_instance
from solver_support import checked, solve, tune, write_files, write_instance

import rwa_ampl
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.engines.engine import Engine, OutOfTimeError
from rwa_ampl.errors import ModelError
from rwa_ampl.heuristic.switching.annealing import Annealer
from rwa_ampl.heuristic.switching.goal import Goals
from rwa_ampl.heuristic.switching.population import Population
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.instance import Switch
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.support.files import shipped
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.switching_rules import SwitchingRules

ALL_PAIRS = dict.fromkeys(map("".join, permutations("ABC", 2)), 1)
HUB = build("AH BH CH", ALL_PAIRS, 10, {"H": Switch(3)})
"""Each request needs a connection of its own, so three fit. Under (13), x = 0.1 serves each."""


@pytest.fixture
def annealing_alone(monkeypatch):
    """Search as on a large network, where there is no branching."""
    tune(monkeypatch, "TINY_FLOW_MODEL", 0)
    tune(monkeypatch, "SMALL_FLOW_MODEL", 0)
    tune(monkeypatch, "ANNEAL_SWEEPS", {"first": 256, "start": 256, "region": 128})
    tune(monkeypatch, "REGION_ROUNDS", 1)


@pytest.mark.parametrize("seed", range(12))
def test_annealing_agrees_with_brute_force(seed, annealing_alone):
    plan, best = checked(replace(random_instance(seed), wavelengths=3), "oas")
    assert plan.accepted == best


CROSS = build(
    "AH BH CH DH",
    {"AB": 5, "BA": 1, "AC": 4, "AD": 3, "CD": 2, "DC": 2, "BC": 1},
    12,
    {"H": Switch(4)},
)
"""No fibre fills up, so four connections carry the four pairs that are worth most."""

EDITS = {
    "stock": ({}, 14),
    # A to B and back, and A to C or C to D and back.
    "both ways": (shipped("models") / "variants" / "two-way", 10),
    "two from a port": (
        {"oas.add.mod": "s.t. Fan: sum {l in CANDIDATES: port_in[l] = 'AH'} x[l] <= 2;"},
        13,
    ),
    # A rule with a variable of its own: only one port may send, and A has most to.
    "one port": (
        {
            "oas.add.mod": "var sends {PORTS_IN['H']} binary;"
            "s.t. Sends {l in CANDIDATES}: x[l] <= sends[port_in[l]];"
            "s.t. Few: sum {p in PORTS_IN['H']} sends[p] <= 1;"
        },
        12,
    ),
    "a price on connections": (
        {"oas.add.mod": "maximize Net: sum{(s,d) in SD} y[s,d] - sum{l in CANDIDATES} 2.5*x[l];"},
        12 - 3 * 2.5,
    ),
    "weights": (
        {"master.add.mod": "maximize Pay: sum {(s,d) in SD} (if s = 'B' then 9 else 1) * y[s,d];"},
        9 + 9 + 5 + 4,
    ),
    "a cap on a load": ({"master.add.mod": "s.t. Cap: load['A>H'] <= 5;"}, 5 + 2 + 2 + 1),
    "a cap on two pairs": ({"master.add.mod": "s.t. Cap: y['A','C'] + y['A','D'] <= 1;"}, 10),
    "a cost on a load": (
        {"master.add.mod": "maximize Net: sum {(s,d) in SD} y[s,d] - 1.1 * load['A>H'];"},
        2 + 2 + 1 + 1,
    ),
    "a floor for two": ({"master.add.mod": "s.t. Floor: y['B','C'] + y['B','A'] >= 1;"}, 13),
    "a floor": ({"master.add.mod": "s.t. Floor: y['B','C'] >= 1;"}, 13),
}


@pytest.mark.parametrize("edit", EDITS)
def test_the_annealing_follows_the_models_in_use(edit, annealing_alone, monkeypatch, tmp_path):
    monkeypatch.setattr("rwa_ampl.heuristic.pipeline.tighten_bound", lambda *_: None)
    models, best = EDITS[edit]
    folder = write_files(tmp_path, models) if isinstance(models, dict) else models
    plan = solve(CROSS, "oas", cover_ports=False, models=folder if models else None)
    assert plan.objective == pytest.approx(best)


@pytest.mark.parametrize("models", [None, "two-way", "network-budget"])
def test_an_annealed_switching_keeps_the_rules_and_is_valued_like_the_lp(models):
    with Engine("glpk") as engine:
        net = Network(rwa_ampl.load("nsfnet"), "oas")
        context = RunContext.of(net, Library(models), engine)
        rules, routing = SwitchingRules(context), RoutingLP(context)
        routing.bound()
        goal, prices = Goals(context).goal(), routing.exact_duals.prices
        annealer = Annealer(net, goal, rules, prices, lambda: None)
        trial = annealer.anneal(annealer.start(rules.witness), net.choices, 512, random.Random(1))
        (trial,) = annealer.with_more_routes([trial])
        assert rules.allow({c: int(c in trial.x) for c in net.choices})
        routing.switch(trial.x)
        assert trial.value == pytest.approx(routing.bound(), abs=1)
        assert trial.value > 650  # the given connections reach 591


def test_the_plan_is_the_same_on_any_number_of_cores(annealing_alone):
    instance, threads = rwa_ampl.load("nsfnet"), threading.active_count()
    one, many = (solve(instance, "oas", jobs=jobs, seed=3) for jobs in (1, 4))
    assert replace(one, seconds=0) == replace(many, seconds=0)
    assert one.bound < 691  # the cuts were taken
    assert not [t for t in threading.enumerate()[threads:] if "ThreadPool" in t.name]


@contextmanager
def population_of(instance, jobs=1, models=None):
    with Engine("glpk") as engine:
        net = Network(instance, "oas", cover_ports=False)
        context = RunContext.of(net, Library(models), engine, jobs)
        rules, prices = SwitchingRules(context), [0.0] * len(net.fibres)
        yield engine, Population(context, Goals(context).goal(), rules, prices, rules.witness)


@pytest.mark.parametrize("jobs", [1, 2, 4])
def test_as_many_anneals_run_at_once_as_there_are_jobs(jobs, monkeypatch):
    def anneal(_, trial, *__):
        together.wait(timeout=30)
        at_once.append(threading.active_count() - before)
        together.wait(timeout=30)
        return trial

    together, at_once = threading.Barrier(jobs), []
    monkeypatch.setattr(Annealer, "anneal", anneal)
    with population_of(CROSS, jobs) as (_, population):
        before = threading.active_count()
        list(population.search(2))
    assert set(at_once) == {0 if jobs == 1 else jobs}


def test_ctrl_c_ends_the_anneals_under_way(monkeypatch):
    def interrupted(futures, timeout):
        running.extend(futures)
        raise KeyboardInterrupt

    running = []
    tune(monkeypatch, "ANNEAL_SWEEPS", {"first": 10**12})
    monkeypatch.setattr("rwa_ampl.heuristic.switching.population.wait", interrupted)
    with population_of(CROSS, 2) as (_, population), pytest.raises(KeyboardInterrupt):
        next(population.search(1))
    assert [type(task.exception(timeout=0)) for task in running] == [OutOfTimeError] * 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_time_limit_ends_an_anneal(jobs, monkeypatch):
    tune(monkeypatch, "ANNEAL_SWEEPS", {"first": 10**12})
    with population_of(CROSS, jobs) as (engine, population), pytest.raises(OutOfTimeError):
        engine.deadline = 0
        next(population.search(1))


def test_a_master_that_only_ampl_reads_is_still_followed(annealing_alone, monkeypatch, tmp_path):
    """The annealing gets the stock rows, and oas_choice.mod must bring in the variant's rule."""

    def linear(engine, source, data):
        if "Fan" in source.declared and sys._getframe(1).f_code.co_name == "_translated":
            refused.append(source)
            raise ModelError("this needs AMPL")
        return translate(engine, source, data)

    translate, refused = Engine.linear, []
    monkeypatch.setattr(Engine, "linear", linear)
    edit = "two from a port"
    test_the_annealing_follows_the_models_in_use(edit, annealing_alone, monkeypatch, tmp_path)
    assert refused


def test_lightpaths_that_earn_nothing_are_valued_as_the_lp_wants_them(tmp_path):
    """Only the share counts, so the objective gives no service a worth. H to A has no y at all."""
    share = "var t; s.t. Share {(s,d) in SD}: y[s,d] >= t * T[s,d]; maximize Fair: t;"
    library = Library(write_files(tmp_path, {"master.add.mod": share}))
    ab, ac, ad, ha = (Service(*pair) for pair in ("AB", "AC", "AD", "HA"))
    with Engine("glpk") as engine:
        context = RunContext.of(Network(CROSS, "oas"), library, engine)
        context.net.services[ha] = 4
        goals = Goals(context)
    accepted, duals = {ab: 5, ac: 2, ha: 3}, {ab: 0.25, ad: 0.25}
    assert goals.learn(accepted, duals)
    assert not goals.learn(accepted, duals)
    goal = goals.goal()
    assert goal.unit == pytest.approx(0.25)
    assert goal.demands == [(ab, 5, pytest.approx(2)), (ac, 2, 1), (ha, 3, 1)]


@pytest.mark.parametrize("tasks", [0, 2, 4])
def test_a_stopped_run_has_the_best_switching_so_far(tasks, annealing_alone, monkeypatch):
    def stopping(population, effort):
        for _, round_ended in zip(range(tasks), search(population, effort), strict=False):
            yield round_ended
        raise OutOfTimeError

    search = Population.search
    monkeypatch.setattr(Population, "search", stopping)
    plan = solve(rwa_ampl.load("nsfnet"), "oas")
    assert plan.status == "stopped"
    assert plan.accepted == 591 if tasks == 0 else plan.accepted > 591


def test_a_small_run_does_without_numba(tmp_path):
    code = (
        "import sys, rwa_ampl; plan = rwa_ampl.solve(rwa_ampl.load(sys.argv[1]), 'oas');"
        "print(plan.status, 'numba' in sys.modules)"
    )
    command = [sys.executable, "-c", code, write_instance(tmp_path, STAR)]
    assert subprocess.check_output(command, text=True).split() == ["optimal", "False"]


def test_a_given_switching_that_meets_the_bound_is_left_alone():
    for ring in ("ABC", "ACB"):
        given = tuple((f"{a}H", f"{b}H") for a, b in zip(ring, ring[1:] + ring[0], strict=True))
        instance = replace(HUB, wavelengths=1, switching={"H": Switch(3, given)})
        assert set(solve(instance, "oas").switching["H"]) == set(given)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_without_any_lp_agrees_with_brute_force(seed, annealing_alone, monkeypatch):
    tune(monkeypatch, "LARGE_FOR_OAS", 0)
    plan, best = checked(replace(random_instance(seed), wavelengths=3), "oas")
    assert plan.accepted == best


@pytest.mark.parametrize("edit", EDITS)
def test_a_large_network_follows_the_models_too(edit, annealing_alone, monkeypatch, tmp_path):
    tune(monkeypatch, "LARGE_FOR_OAS", 0)
    test_the_annealing_follows_the_models_in_use(edit, annealing_alone, monkeypatch, tmp_path)


@pytest.mark.parametrize("seed", range(1, 48, 3))
def test_annealing_under_the_rules_of_a_real_network(seed, annealing_alone, monkeypatch):
    if seed % 2:
        tune(monkeypatch, "LARGE_FOR_OAS", 0)
    instance, problem, keep = random_case(seed)
    plan = solve(instance, problem, keep=keep)
    best = Oracle(instance, problem, keep.lightpaths if keep else ()).optimum()
    assert problem == "oas"
    assert plan.accepted == best <= plan.bound
