"""The speed-ups change no LP value, and the bounds that they prove are true."""

import os
import random

import pytest
from lightpath_oracle import ruled_network
from small_instances import random_instance
from solver_support import checked, solve, tune

import rwa_ampl
from rwa_ampl.driver.duals import Duals
from rwa_ampl.engines.engine import Engine
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.network import Network
from rwa_ampl.speedups.relaxed_pricing import RelaxedPricing
from rwa_ampl.support.trace import Trace
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices
from rwa_ampl.variants.pricing import open_pricing

SEEDS = range(int(os.environ.get("RWA_AMPL_SEEDS", "10")))


@pytest.fixture(scope="module")
def engine():
    with Engine("glpk") as engine:
        yield engine


def drawn_duals(net, draw):
    u13 = {net.connection_labels[c]: draw.uniform(0, 0.3) for c in net.choices}
    closed = frozenset(c for c in net.choices if draw.random() < 0.2)
    return Duals(draw.random(), {pair: draw.random() for pair in net.demands}, u13, closed)


@pytest.mark.parametrize("problem", ["an", "oas"])
@pytest.mark.parametrize("models", [None, "by-source"])
def test_pricing_by_source_has_the_optimum_of_the_papers(engine, problem, models):
    for seed in SEEDS:
        net = Network(random_instance(seed), problem)
        duals = drawn_duals(net, random.Random(seed))
        paper = open_pricing(RunContext.of(net, Library(), engine)).solve(duals)
        context = RunContext.of(net, Library(models), engine)
        column = open_pricing(context, by_source=not models).solve(duals)
        expected = pytest.approx(paper.reduced_cost, abs=1e-5)
        assert (column.reduced_cost, column.bound) == (expected, expected), seed


def test_no_configuration_passes_the_limit_of_the_lp_relaxation(engine):
    tight = 0
    for seed in SEEDS:
        ruled, draw = ruled_network(seed, small=True), random.Random(seed)
        net = Network(ruled.instance, ruled.problem, ruled.cover_ports)
        context = RunContext.of(net, Library(), engine)
        backups = {pair: draw.uniform(-1, 2) for pair in net.protected}
        prices = Prices(**vars(drawn_duals(net, draw)), backups=backups)
        best = open_pricing(context).solve(prices)
        most = RelaxedPricing(context).reduced_cost_bound(prices)
        assert best.reduced_cost <= most + 1e-6, seed
        tight += most <= best.reduced_cost + 1e-5
    assert tight >= len(SEEDS) / 2


@pytest.mark.parametrize("problem", ["an", "oas"])
def test_the_lp_is_the_same_with_the_speed_ups(monkeypatch, problem):
    plain = [solve(random_instance(seed), problem, method="paper").lp for seed in SEEDS]
    tune(monkeypatch, "SMALL_PRICING", 0)
    for seed, lp in zip(SEEDS, plain, strict=True):
        plan, _ = checked(random_instance(seed), problem, method="paper")
        assert plan.lp == pytest.approx(lp), seed
        assert all(step.master - 1e-6 <= lp <= step.bound + 1e-6 for step in plan.convergence)


def test_nsfnet_takes_few_iterations_and_each_has_a_bound():
    trace = Trace()
    plan = solve(rwa_ampl.load("nsfnet"), method="paper", trace=trace)
    assert (plan.lp, plan.bound) == (591, 591)
    assert plan.accepted >= 590
    assert len(plan.convergence) == trace.counts["iteration"] < 40
    assert min(step.bound for step in plan.convergence) == 591
